"""Pausing Python's garbage collector, which slows down work that makes millions of small objects.

`campaigns/guest.py` runs this file in other installations, so it imports only from the standard library.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_NEVER = 2**31 - 1
_SHORT_RUN_SECONDS = 10
"""A full collection would take a noticeable share of such a run. A longer one may need it to free memory."""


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
def collections_off_the_clock(time_limit: float | None) -> Iterator[None]:
    """A run begins with no young objects but its own. If it is short, a full collection must wait until its end."""
    gc.collect(1)  # Loading a solver leaves so many that a collection would take some 40 ms.
    young, middle, full = gc.get_threshold()
    if time_limit and time_limit <= _SHORT_RUN_SECONDS:
        gc.set_threshold(young, middle, _NEVER)
    try:
        yield
    finally:
        if full != _NEVER:  # Otherwise a block in another thread began first, and will restore it.
            gc.set_threshold(young, middle, full)
