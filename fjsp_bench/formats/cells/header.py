"""Finding a table's header below any title, and with it the separator of a text."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ..conventions import MARKER
from ..vocabulary import kind_of_sheet, plain_title, plant_role_of, role_of
from . import delimited
from .dates import is_date
from .labels import VISIT
from .numbers import NUMBER
from .sheet import Row, Sheet
from .source import LocatedError
from .table import TITLE_ROWS, Table, is_rule, is_series, is_units, roles_in

_DIGIT = re.compile("[0-9]")
_LENGTH = re.compile(r"[0-9]{1,4}:[0-5][0-9]|[0-9][0-9.,]{0,9} ?(?:s|min|h|d)\Z")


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
    if (
        sheets
        and (row := sheets[0].source.options.title_row_of(sheets[0].name)) is not None
        and sheets[0].kind != "key"
    ):
        return with_titles_in(likeliest_split(sheets), row)
    headers = [(merit, sheet, top) for sheet in sheets for merit, top in _headers(sheet)]
    if not headers:
        return None
    merit, sheet, top = max(headers, key=lambda header: header[0])
    if not merit.is_separated and not _is_spaced(other := likeliest_split(sheets)):
        is_split_wrongly = not merit.fits_next_row and any(other.delimiter in cell for cell in top[-1][1])
        if is_split_wrongly or not merit.known_titles:
            return table_in(other)  # The spaces are within names, as in `Worker 1, welding`.
    return Table(sheet, top[:-1], top[-1])


def likeliest_split(sheets: Sequence[Sheet]) -> Sheet:
    """Returns the split that gives the most rows one width above 1. Spaces count last, as names hold them too."""

    def merit(sheet: Sheet) -> tuple[int, bool, int]:
        widths = Counter(len(cells) for _, cells in _top_rows(sheet) if len(cells) > 1)
        width, count = widths.most_common(1)[0] if widths else (0, 0)
        return count, not _is_spaced(sheet), width

    return max(sheets, key=merit)


def with_titles_in(sheet: Sheet, line: int) -> Table:
    """With 0, the columns are called by their numbers."""
    top = _top_rows(sheet)
    if not line:
        widest = max((len(cells) for _, cells in top), default=0)
        return Table(sheet, (), (0, [f"column {number}" for number in range(1, widest + 1)]))
    if (header := next((row for row in top if row[0] == line), None)) is None:
        raise sheet.error(f"row {line} cannot have the titles, as it is blank or not among the first {TITLE_ROWS}")
    return Table(sheet, top[: top.index(header)], header)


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
        titles = [at for at in range(first, min(first + 3, len(top))) if plant_role_of(top[at][1][0]) == "day"]
        if may_be_holidays and titles:
            yield _Merit(1), top[: titles[0] + 1]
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
            neighbours = following, top[counted[place - 1]][1] if place else []
            if not any(_have_values_alike(top[at][1], other) for other in neighbours):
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


def _have_values_alike(cells: list[str], others: list[str]) -> bool:
    """Two rows that have dates, times or visits such as `Saw (3)` in one column are both data."""
    kinds = (is_date, _LENGTH.match, VISIT.fullmatch)
    return len(cells) == len(others) and any(
        kind(cell) and kind(other)
        for cell, other in zip(cells[:50], others, strict=False)
        if not (cell.isdigit() or other.isdigit()) and _DIGIT.search(cell) and _DIGIT.search(other)
        for kind in kinds
    )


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
    # A list of names such as `name, skills` has no digit to tell its titles from its rows.
    is_list = is_list or (known > 0 and line == 1 and not is_spaced and len(following) == len(cells))
    if known < 2 and not (has_data_below or is_list):
        return None
    fits = len(following) - len(cells) in (0, is_series(cells)) or not sheet.delimiter
    return _Merit(min(known, 4), has_data_below, not is_spaced, fits, -line if roles else sum(map(bool, cells)))
