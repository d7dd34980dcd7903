"""The shops that a file may have been taken for: under other answers, or by an earlier release."""

import dataclasses
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...model.instance import Instance
from ...notes import notes_held
from ..cells.document import Document, with_saved
from ..cells.source import LocatedError
from ..layouts.reading import Reading
from ..options import ReadOptions
from .references import evident_roles
from .shops import understood

_MAX_READS = 30
_ONCE_LEFT_OUT = ("weight", "order")


def other_readings(path: Path | Any, options: ReadOptions) -> Iterator[Instance]:
    opener, options = Document.opener(path), with_saved(options, path)
    for release in (4, 3, 2, 1):
        waiting = deque([dataclasses.replace(options, release=release)])
        for _ in range(_MAX_READS):
            if not waiting:
                break
            tried, document, shop = waiting.pop(), None, None
            with notes_held():
                try:
                    reading = understood(document := opener(tried))
                    shop, branches = reading.instance, _without_a_column(reading)
                except LocatedError as error:
                    branches = _answers_to(error, document)
                except InputError:
                    branches = []
            waiting += map(tried.with_words, reversed(branches))
            yield from [shop] if shop else ()


def _without_a_column(reading: Reading) -> list[list[str]]:
    """The second release left out weights that were not whole, and the numbers beside steps' names."""
    return [
        ["--ignore", sheet.address(title)]
        for (sheet, _), (title, meaning) in reading.columns.items()
        if meaning in _ONCE_LEFT_OUT
    ]


def _answers_to(error: LocatedError, document: Document | None) -> list[list[str]]:
    try:
        evident = [list(words)] if document and (words := evident_roles(document)) else []
    except InputError:
        evident = []
    if len(error.each) == 1:
        return [*evident, *map(list, error.each[0].answers)]
    ends = dict.fromkeys(
        tuple(word for each in error.each if each.answers for word in each.answers[at]) for at in (-1, 0)
    )
    return [*evident, *(list(words) for words in ends if words)]
