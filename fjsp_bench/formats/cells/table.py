"""A sheet as titled columns, with the header found below any title."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

from ...errors import excerpt
from ..conventions import MARKER, TABLE_FORMAT
from ..vocabulary import TOTALS, find_roles, plain_title, plant_role_of, role_of, unit_in, unit_named
from . import delimited
from .column import Column
from .json_text import check_version
from .numbers import NUMBER, NumberReader
from .sheet import Row, Sheet
from .source import LocatedError
from .tokens import DECORATION

_TITLE_ROWS = 50
_DIGIT = re.compile("[0-9]")


class Table:
    def __init__(self, sheet: Sheet, above: Sequence[Row] = (), header: Row | None = None) -> None:
        """`above` are the rows before the header. A table without a header has blank titles."""
        self.sheet, self.above, self.has_header = sheet, above, header is not None
        self.header_line, titles = header or (0, [])
        self.titles = [titles[0].removeprefix("#").strip() or titles[0], *titles[1:]] if titles else []
        marked = next(filter(None, (MARKER.match(cells[0]) for _, cells in above)), None)
        self.is_ours, self.our_layout = bool(marked), marked[1] if marked else ""
        if marked:
            check_version(sheet.source, int(marked[2]), TABLE_FORMAT)
        below = self._body(islice(sheet.rows(), _TITLE_ROWS + 3))
        self.first_row = next((cells for _, cells in below if not _is_units(cells)), [])
        if header and len(self.first_row) == len(titles) + 1 and self.first_row[-1] and _is_series(titles):
            self.titles.insert(0, "")  # The blank corner cell was trimmed away.
        self.roles = _roles(sheet, self.titles)

    @property
    def is_spaced(self) -> bool:
        return self.sheet.delimiter.isspace() and self.sheet.delimiter != "\t"

    @property
    def titles_without_role(self) -> list[str]:
        return [title for at, title in enumerate(self.titles) if title and at not in self.roles.values()]

    def error(self, message: str, *advice: Sequence[str]) -> LocatedError:
        return self.sheet.error(message, self.header_line, None, *advice)

    @cached_property
    def columns(self) -> list[Column]:
        """Without comments, rules and repeats of the header. Those that the user waves off are left out."""
        sheet = self.sheet
        if sheet.delimiter:
            delimited.check_size(sheet)
        body = self._body(sheet.rows())
        units = body.pop(0)[1] if body and not self.is_ours and _is_units(body[0][1]) else []
        lines, rows = [line for line, _ in body], [cells for _, cells in body]
        width = len(self.titles) if self.has_header else max(map(len, rows), default=0)
        if set(map(len, rows)) != {width}:
            rows = self._squared(lines, rows, width)
        cells = list(zip(*rows, strict=True)) or [()] * width
        all_cells = lambda: set(chain.from_iterable(cells))  # noqa: E731
        number = NumberReader(sheet.source.options.decimal, all_cells, self.is_ours or sheet.delimiter != ";")
        columns = []
        for at, title in enumerate(self.titles or [""] * width):
            unit = None if self.is_ours else unit_named("".join(units[at : at + 1])) or unit_in(title)
            if not (title and sheet.source.options.ignores(title)):
                columns.append(Column(sheet, at, title, self.header_line, cells[at], lines, number, unit, self.is_ours))
        return columns

    @cached_property
    def by_role(self) -> dict[str, Column]:
        at = {column.at: column for column in self.columns}
        return {role: at[position] for role, position in self.roles.items()}

    def without_totals(self, label: Column, columns: Sequence[Column], blank: Column | None = None) -> list[Column]:
        """The columns without the rows that are labelled as totals and, if given, have nothing under `blank`."""
        totals = {cell for cell in label.values if cell.casefold().rstrip(":") in TOTALS}
        if self.is_ours or not totals:
            return list(columns)
        rows = [row for row, cell in enumerate(label.cells) if cell not in totals or (blank and blank.cells[row])]
        if len(rows) < len(label.cells):
            self.sheet.source.note(f"the row {excerpt(min(totals))} is left out")
        return [column.picked(rows) for column in columns]

    def refuse_repeated_roles(self) -> None:
        plain = [plain_title(column.title) for column in self.columns]
        for column in self.by_role.values():
            if plain.count(plain_title(column.title)) > 1:
                raise self.error(f"two columns are titled {excerpt(column.title)}")

    def _body(self, rows: Iterable[Row]) -> list[Row]:
        header, titles, is_ours = self.header_line, self.titles, self.is_ours
        return [
            row
            for row in rows
            if row[0] > header
            and (is_ours or (row[1] != titles and not (row[1][0][:1] in "#/-=+:" and self._is_aside(row[1]))))
        ]

    def _is_aside(self, cells: list[str]) -> bool:
        if not cells[0].startswith(("#", "//")):
            return bool(cells[0] or not cells[-1]) and _is_rule(cells)
        if not any(cells[1:]) or cells[0].split()[0] in ("#", "//"):
            return True
        if not cells[0].endswith(("!", "?", "/A")):
            self.sheet.source.note(
                f"the row that begins {excerpt(cells[0])} is read as data; a comment begins with '# '"
            )
        return False

    def _squared(self, lines: list[int], rows: list[list[str]], width: int) -> list[list[str]]:
        for line, cells in zip(lines, rows, strict=True):
            if len(cells) > width and any(cells[width:]):
                extra = next(at for at in range(width, len(cells)) if cells[at])
                raise self.sheet.error(f"leftover value {excerpt(cells[extra])}: its column has no title", line, extra)
        is_last_short = [len(cells) < width for cells in rows] == [False] * (len(rows) - 1) + [True]
        if is_last_short and self.sheet.delimiter and not self.sheet.source.ends_with_line_break:
            raise self.sheet.error("the file is truncated: its last row has fewer cells than the others", lines[-1])
        return [cells[:width] + [""] * (width - len(cells)) for cells in rows]


def _roles(sheet: Sheet, titles: Sequence[str]) -> dict[str, int]:
    options = sheet.source.options
    given = {role: at for at, title in enumerate(titles) if (role := options.role_given_to(title))}
    others = ["" if options.role_given_to(title) or options.ignores(title) else title for title in titles]
    roles = find_roles(others)
    kinds = {role: plant_role_of(titles[at]) for role, at in roles.items()}
    if "operation" in roles and kinds.get("job") == "product" and kinds.get("position") == "job":
        roles["job"] = roles.pop("position")  # Beside a product and a step, an order is the job.
    return roles | {role: at for role, at in given.items() if not options.ignores(titles[at])}


def _is_units(cells: list[str]) -> bool:
    """As `, , , min`, or a row without digits that has a unit in brackets, or nothing but dashes."""
    filled = [cell for cell in cells if cell.strip("-[]() ") and plain_title(cell) not in ("unit", "units")]
    is_bracketed = any(cell[0] in "([" and unit_named(cell) for cell in filled)
    return all(map(unit_named, filled)) or (is_bracketed and not _DIGIT.search("".join(cells)))


def _is_rule(cells: list[str]) -> bool:
    return all(DECORATION.match(cell) for cell in cells if cell) and not any(map(str.isalpha, "".join(cells)))


def _is_series(titles: Sequence[str]) -> bool:
    """As `M1`, `M2`, `M3`."""
    return len({_DIGIT.sub("", title) for title in titles}) == 1 and all(map(_DIGIT.search, titles))


class _Header(NamedTuple):
    merit: tuple[int, ...]
    sheet: Sheet
    top: list[Row]


def table_in(*sheets: Sheet) -> Table | None:
    """Given a file as several separators split it, the split with the likeliest header."""
    headers = [header for sheet in sheets for header in _headers(sheet)]
    best = max(headers, key=lambda header: header.merit, default=None)
    return None if best is None else Table(best.sheet, best.top[:-1], best.top[-1])


def _headers(sheet: Sheet) -> list[_Header]:
    top: list[Row] = []
    try:
        top.extend(islice(sheet.rows(), _TITLE_ROWS))
    except LocatedError:
        if not sheet.delimiter:
            raise
    if sheet.kind == "key" or any(MARKER.match(cells[0]) for _, cells in top[:1]):
        count = 1 if sheet.kind == "key" else 2
        return [_Header((9, len(top[count - 1][1])), sheet, top[:count])] if len(top) >= count else []
    is_spaced = sheet.delimiter in (" ", delimited.ALIGNED)
    comment = r"#|//" if is_spaced else r"# \w|//"
    counted = [
        at
        for at, (_, cells) in enumerate(top)
        if not (re.match(comment, cells[0]) or _is_rule(cells) or _is_units(cells))
    ]
    headers = []
    for place, at in enumerate(counted):
        below = (top[each][1] for each in counted[place + 1 : place + 4])
        cells, following = top[at][1], next((row for row in below if any(row[1:])), [])
        filled = [cell for cell in cells if cell]
        if len(cells) < 2 or not filled or (len(filled) < 2 and cells[0]):
            continue
        numbers = sum(bool(NUMBER.match(cell)) for cell in filled)
        # Sentences and rows of data repeat words from one line to the next; a header does not.
        is_echoed = any(cell == other and cell[:1].isalpha() for cell, other in zip(cells, following, strict=False))
        if numbers == len(cells) or (is_echoed and cells != following):
            continue
        roles = _roles(sheet, cells[:200])
        is_numbered = (roles.get("job") == 0 or not cells[0]) and not (
            is_spaced and len(roles) > 2
        )  # Machines may be called 1, 2, 3.
        has_data_below = len(following) > 1 and any(map(_DIGIT.search, following[1:]))
        known = max(
            len(roles), 0 if is_spaced else len({role_of(cell) or plant_role_of(cell) for cell in cells[:20]} - {None})
        )
        if (not numbers or is_numbered) and (known > 1 or has_data_below):
            fits = len(following) - len(cells) in (0, _is_series(cells)) or not sheet.delimiter
            merit = min(known, 4), has_data_below, not is_spaced, fits, -top[at][0] if roles else len(filled)
            headers.append(_Header(merit, sheet, top[: at + 1]))
    return headers
