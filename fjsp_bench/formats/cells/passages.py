"""The runs of like lines in a log, any of which may be a table of its own."""

import re
from collections.abc import Callable, Iterator
from itertools import groupby

from .document import Document
from .sections import Section
from .tokens import DECORATION

_MAX_LINES, _MAX_PASSAGES = 500_000, 60
_NUMBER = re.compile(r"[0-9]+(?:\.[0-9]+)?")


def numbers_in(line: str) -> int:
    return len(_NUMBER.findall(line))


_LIKENESSES: tuple[Callable[[str], object], ...] = (
    numbers_in,
    lambda line: max(map(line.count, ",;|\t")),
    lambda line: re.match(r"\W*[^\W\d]*", line)[0],  # type: ignore[index]
    lambda line: True,
)
Line = tuple[int, str]


def lines_of(document: Document) -> list[Line]:
    """Of a text, or of a workbook's only sheet."""
    if document.is_plain_text:
        lines = list(document.source.lines()) if document.source.text.count("\n") < _MAX_LINES else []
    else:
        tables = document.tables if len(document.tables) == 1 and not document.is_text else []
        lines = [(at, "\t".join(cells).rstrip()) for table in tables for at, cells in table.sheet.rows()]
    return lines


def passages_in(document: Document, lines: list[Line], least_numbers: int) -> Iterator[tuple[range, Document]]:
    """Each with its positions among the lines. It is given with the line above it, its header, and then without."""
    found: dict[range, None] = {}
    counts = [numbers_in(line) for _, line in lines]
    for likeness in _LIKENESSES:
        # Within a paragraph, a line's number and its position differ by the same amount.
        kinds = [(number - at, likeness(line)) for at, (number, line) in enumerate(lines)]
        for _, alike in groupby(range(len(lines)), kinds.__getitem__):
            own = list(alike)
            if sum(counts[own[0] : own[-1] + 1]) >= least_numbers:
                found[range(own[0], own[-1] + 1)] = None
    for run in sorted(found, key=len, reverse=True)[:_MAX_PASSAGES]:
        above = next((at for at in range(run.start - 1, -1, -1) if not DECORATION.match(lines[at][1])), None)
        for first in (above, run.start) if above is not None and not counts[above] else (run.start,):
            text = "".join(f"{line}\n" for _, line in lines[first : run.stop])
            yield range(first, run.stop), Document(Section(document.source, lines[first][0] - 1, text))


def is_like(line: str, other: str) -> bool:
    """Whether it could be one more record of the other's table."""
    return (
        numbers_in(line) > 2
        and all(likeness(line) == likeness(other) for likeness in _LIKENESSES[1:])
        and abs(len(line.split()) - len(other.split())) < 2
    )
