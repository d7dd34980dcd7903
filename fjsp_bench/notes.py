"""Remarks that are not errors, such as a safe guess about a file. They go to the `fjsp_bench` logger."""

import logging
import re

logger = logging.getLogger("fjsp_bench")

_CONTROL_CHARACTERS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def note(message: str) -> None:
    logger.warning("%s", printable(message))


def printable(text: str) -> str:
    """Users' text on one line, without the control characters that would steer a terminal or break a document."""
    return _CONTROL_CHARACTERS.sub(" ", text)
