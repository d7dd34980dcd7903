"""Finding a table's header below any title, and with it the separator of a text."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ..conventions import MARKER
from ..vocabulary import kind_of_sheet, plain_title, plant_role_of, role_of
from . import delimited
from .numbers import NUMBER
from .sheet import Row, Sheet
from .source import LocatedError
from .table import TITLE_ROWS, Table, is_rule, is_series, is_units, roles_in

_DIGIT = re.compile("[0-9]")


class _Merit(NamedTuple):
    """Of a row as the header. The earlier fields count first."""

    known_titles: int
    has_data_below: bool = True
    is_separated: bool = True
    fits_next_row: bool = True
    tie_break: int = 0


_CERTAIN = 9


def table_in(*sheets: Sheet) -> Table | None:
    """Given a file as several separators split it, the split with the likeliest header."""
    headers = [(merit, sheet, top) for sheet in sheets for merit, top in _headers(sheet)]
    if not headers:
        return None
    _, sheet, top = max(headers, key=lambda header: header[0])
    return Table(sheet, top[:-1], top[-1])


def _headers(sheet: Sheet) -> Iterator[tuple[_Merit, list[Row]]]:
    """Each with the rows up to it."""
    top = _top_rows(sheet)
    if sheet.kind == "key" or any(MARKER.match(cells[0]) for _, cells in top[:1]):
        count = 1 if sheet.kind == "key" else 2
        if len(top) >= count:
            yield _Merit(_CERTAIN, tie_break=len(top[count - 1][1])), top[:count]
        return
    first = next((at for at, (_, cells) in enumerate(top) if not cells[0].startswith("# ")), 0)
    if len(top) > 1 and not any(cell for _, cells in top[first:] for cell in cells[1:]):
        may_be_holidays = not sheet.delimiter or kind_of_sheet(sheet.name) == "downtime"
        if may_be_holidays and plant_role_of(top[first][1][0]) == "day":
            yield _Merit(1), top[: first + 1]
        return
    comment = r"#|//" if _is_spaced(sheet) else r"# \w|//"
    counted = [
        at
        for at, (_, cells) in enumerate(top)
        if not (re.match(comment, cells[0]) or is_rule(cells) or is_units(cells))
    ]
    for place, at in enumerate(counted):
        below = (top[each][1] for each in counted[place + 1 : place + 4])
        following = next((row for row in below if any(row[1:])), [])
        if _may_be_titles(top[at][1], following) and (merit := _merit(sheet, top[at], following)):
            yield merit, top[: at + 1]


def _top_rows(sheet: Sheet) -> list[Row]:
    """A wrong separator may make a text invalid CSV. The rows before the fault still count."""
    top: list[Row] = []
    try:
        top.extend(islice(sheet.rows(), TITLE_ROWS))
    except LocatedError:
        if not sheet.delimiter:
            raise
    return top


def _is_spaced(sheet: Sheet) -> bool:
    return sheet.delimiter in (" ", delimited.ALIGNED)


def _may_be_titles(cells: list[str], following: list[str]) -> bool:
    if not any(cells[1:]) or all(map(NUMBER.match, cells)):
        return False
    # Sentences and rows of data repeat words from one line to the next; a header does not.
    is_echoed = any(cell == other and cell[:1].isalpha() for cell, other in zip(cells, following, strict=False))
    return not is_echoed or cells == following


def _merit(sheet: Sheet, row: Row, following: list[str]) -> _Merit | None:
    (line, cells), is_spaced = row, _is_spaced(sheet)
    roles = roles_in(sheet, cells[:200])
    # Machines and families may be called 1, 2, 3.
    has_corner = roles.get("job") == 0 or not cells[0] or (not is_spaced and plant_role_of(cells[0]) == "from")
    if any(map(NUMBER.match, cells)) and not (has_corner and not (is_spaced and len(roles) > 2)):
        return None
    of_plants = set() if is_spaced else {role_of(cell) or plant_role_of(cell) for cell in cells[:20]} - {None}
    known, has_data_below = max(len(roles), len(of_plants)), any(map(_DIGIT.search, following[1:]))
    is_list = not is_spaced and (plant_role_of(cells[0]) == "day" or plain_title(cells[0]).endswith("id"))
    if known < 2 and not (has_data_below or is_list):
        return None
    fits = len(following) - len(cells) in (0, is_series(cells)) or not sheet.delimiter
    return _Merit(min(known, 4), has_data_below, not is_spaced, fits, -line if roles else sum(map(bool, cells)))
