"""Text broken to the width of a terminal, in which a Chinese letter takes two columns."""

import os
import unicodedata
from contextlib import suppress
from typing import TextIO

_NARROWEST = 20


def terminal_width(stream: TextIO) -> int | None:
    """None if it is no terminal."""
    with suppress(OSError, ValueError):
        if stream.isatty():
            stated = os.environ.get("COLUMNS", "")
            columns = int(stated) if stated.isdecimal() else os.get_terminal_size(stream.fileno()).columns
            return max(_NARROWEST, columns or 80)
    return None


def width_of(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(each) else 1 + (unicodedata.east_asian_width(each) in "WF") for each in text)


def wrapped(text: str, width: int) -> list[str]:
    """At spaces, and within a word only if it is longer than a line."""
    if width_of(text) <= width:
        return [text]
    lines = [""]
    for word in text.split():
        if lines[-1] and width_of(lines[-1]) + 1 + width_of(word) > width:
            lines.append("")
        lines[-1] += " " * bool(lines[-1])
        for letter in word:
            if lines[-1] and width_of(lines[-1] + letter) > width:
                lines.append("")
            lines[-1] += letter
    return lines
