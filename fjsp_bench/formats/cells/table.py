"""A sheet as titled columns."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, islice

from ...errors import excerpt
from ..conventions import MARKER, TABLE_FORMAT
from ..options import folded
from ..vocabulary import find_roles, per_what, plain_title, plant_role_of, role_of, unit_in, unit_named
from . import delimited
from .column import Column
from .day_numbers import with_day_numbers_read
from .json_text import check_version
from .numbers import NumberReader
from .rows import without_skipped, without_totals
from .sheet import Row, Sheet
from .source import LocatedError
from .tokens import DECORATION

TITLE_ROWS = 50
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
        below = self._body(islice(sheet.rows(), TITLE_ROWS + 3))
        self.first_row = next((cells for _, cells in below if not is_units(cells)), [])
        if header and len(self.first_row) == len(titles) + 1 and self.first_row[-1] and is_series(titles):
            self.titles.insert(0, "")  # The blank corner cell was trimmed away.
        self.roles = roles_in(sheet, self.titles)
        self.skipped: list[Column] = []
        """Has the rows that the user leaves out, once the columns are read."""

    @property
    def is_spaced(self) -> bool:
        return self.sheet.delimiter.isspace() and self.sheet.delimiter != "\t"

    @property
    def has_numbered_titles(self) -> bool:
        """Says that the user has declared it to have none, so that its columns are called `column 1` and so on."""
        return self.has_header and self.sheet.kind != "key" and not self.header_line

    def error(self, message: str) -> LocatedError:
        return self.sheet.error(message, self.header_line)

    @cached_property
    def columns(self) -> list[Column]:
        """Without comments, rules, totals and repeats of the header, and without what the user waves off."""
        sheet, columns = self.sheet, self._all_columns()
        if columns and not (self.is_ours or sheet.source.is_our_plan or "schedule_format" in self.titles):
            columns, self.skipped = without_skipped(without_totals(columns))
        return [with_day_numbers_read(each) for each in columns if not (each.title and sheet.ignores(each.title))]

    def _all_columns(self) -> list[Column]:
        sheet = self.sheet
        if sheet.delimiter:
            delimited.check_size(sheet)
        body = self._body(sheet.rows())
        units = body.pop(0)[1] if body and not self.is_ours and is_units(body[0][1]) else []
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
            own: Sequence[str] = cells[at]
            if new := sheet.source.options.replacements(title, sheet.name):
                own = [new.get(folded(cell), cell) for cell in own]
            columns.append(Column(sheet, at, title, self.header_line, own, lines, number, unit, self.is_ours))
        return columns

    @cached_property
    def by_role(self) -> dict[str, Column]:
        at = {column.at: column for column in self.columns}
        return {role: at[position] for role, position in self.roles.items()}

    def refuse_repeated_roles(self) -> None:
        titles = Counter((plain_title(column.title), per_what(column.title)) for column in self.columns)
        for column in self.by_role.values():
            if titles[plain_title(column.title), per_what(column.title)] > 1:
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
            return bool(cells[0] or not cells[-1]) and is_rule(cells)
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


def roles_in(sheet: Sheet, titles: Sequence[str]) -> dict[str, int]:
    given = {role: at for at, title in enumerate(titles) if (role := sheet.role_given_to(title))}
    others = ["" if sheet.role_given_to(title) or sheet.ignores(title) else title for title in titles]
    roles = find_roles(others)
    kinds = {role: plant_role_of(titles[at]) for role, at in roles.items()}
    if "operation" in roles and kinds.get("job") == "product" and kinds.get("position") == "job":
        roles["job"] = roles.pop("position")  # Beside a product and a step, an order is the job.
    if "duration" in roles:
        per_piece = (
            at for at, title in enumerate(others) if per_what(title) == "piece" and role_of(title) == "duration"
        )
        roles["duration"] = next(per_piece, roles["duration"])
    if "product" in given and "job" not in roles:
        given = {"job": given.pop("product")} | given
    return roles | {role: at for role, at in given.items() if not sheet.ignores(titles[at])}


def is_units(cells: list[str]) -> bool:
    """As `, , , min`, or a row without digits that has a unit in brackets, or nothing but dashes."""
    filled = [cell for cell in cells if cell.strip("-[]() ") and plain_title(cell) not in ("unit", "units")]
    is_bracketed = any(cell[0] in "([" and unit_named(cell) for cell in filled)
    return all(map(unit_named, filled)) or (is_bracketed and not _DIGIT.search("".join(cells)))


def is_rule(cells: list[str]) -> bool:
    return all(DECORATION.match(cell) for cell in cells if cell) and not any(map(str.isalpha, "".join(cells)))


def is_series(titles: Sequence[str]) -> bool:
    """As `M1`, `M2`, `M3`."""
    return len({_DIGIT.sub("", title) for title in titles}) == 1 and all(map(_DIGIT.search, titles))
