"""Remarks that are not errors, such as a safe guess about a file. They go to the `fjsp_bench` logger."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

logger = logging.getLogger("fjsp_bench")

_CONTROL_CHARACTERS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


_held: ContextVar[list[str] | None] = ContextVar("held", default=None)


def note(message: str) -> None:
    if (held := _held.get()) is None:
        logger.warning("%s", printable(message))
    else:
        held.append(message)


@contextmanager
def notes_held() -> Iterator[list[str]]:
    """For an attempt that may not count. The notes are collected instead of said."""
    token = _held.set(held := list[str]())
    try:
        yield held
    finally:
        _held.reset(token)


def printable(text: str) -> str:
    """Users' text on one line, without the control characters that would steer a terminal or break a document."""
    return _CONTROL_CHARACTERS.sub(" ", text)
