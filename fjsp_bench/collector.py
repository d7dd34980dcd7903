"""Pausing Python's garbage collector, which slows down work that makes millions of small objects."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_NEVER = 2**31 - 1


@contextmanager
def collector_paused() -> Iterator[None]:
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def full_collections_postponed() -> Iterator[None]:
    """Young objects are still collected. A full collection visits every loaded library, and comes after the block."""
    young, middle, full = gc.get_threshold()
    gc.set_threshold(young, middle, _NEVER)
    try:
        yield
    finally:
        if full != _NEVER:  # Otherwise a block in another thread began first, and will restore it.
            gc.set_threshold(young, middle, full)
