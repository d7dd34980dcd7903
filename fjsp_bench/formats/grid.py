"""Tables as rows of text cells, from CSV, TSV or a workbook, with the header found below any title."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import TypeAlias

from ..errors import InputError, excerpt
from ..model import limits
from ..model.times import Time
from .delimited_output import unguarded
from .headers import find_roles, plain_title
from .json_text import check_version
from .numbers import NumberReader
from .text import LocatedError, Source

Row: TypeAlias = tuple[int, list[str]]
HeaderTest: TypeAlias = Callable[[list[str], list[str], bool], bool]
"""Given a row, the next one and whether only spaces part the cells: is the row a header?"""

TABLE_FORMAT = 1
_MARKER = re.compile(r"# fjsp-bench (matrix|routing) format ([0-9]{1,9})")
_TITLE_ROWS = 50
_LINE = re.compile(r"[^\n]*\n|[^\n]+")


class Grid:
    def __init__(self, source: Source, rows: Callable[[], Iterator[Row]], above: Sequence[Row], delimiter: str) -> None:
        """`above` are the rows down to the header. A workbook has no delimiter."""
        self.source, self._rows, self._delimiter = source, rows, delimiter
        self.header_line, self.titles = above[-1]
        self._times: dict[str, Time] = {}
        self.roles = find_roles(self.titles)
        marked = next(filter(None, (_MARKER.match(cells[0]) for _, cells in above)), None)
        self.is_ours, self.our_layout = bool(marked), marked[1] if marked else ""
        if marked:
            check_version(source, int(marked[2]), TABLE_FORMAT)
        cells = lambda: (cell for _, row in self.body() for cell in row)  # noqa: E731
        self._number = NumberReader(source.options.decimal, cells, point_is_usual=self.is_ours or delimiter != ";")

    def body(self) -> Iterator[Row]:
        """The rows below the header, each as wide as the header, without comments or repeats of the header."""
        width, short_line, earlier_short = len(self.titles), 0, False
        for line, cells in self._rows():
            if line <= self.header_line or (cells[0][:1] in "#/" and self._is_comment(cells)):
                continue
            if cells == self.titles and not self.is_ours:
                continue
            earlier_short, short_line = earlier_short or bool(short_line), line * (len(cells) < width)
            if len(cells) > width and any(cells[width:]):
                extra = next(at for at in range(width, len(cells)) if cells[at])
                raise self.error(f"leftover value {excerpt(cells[extra])}: its column has no title", line, extra)
            yield line, cells if len(cells) >= width else cells + [""] * (width - len(cells))
        if short_line and not earlier_short and self._delimiter and not self.source.ends_with_line_break:
            raise self.error("the file is truncated: its last row has fewer cells than the others", short_line)

    def first_row(self) -> list[str]:
        return next(
            (cells for line, cells in self._rows() if line > self.header_line and not self._is_comment(cells)), []
        )

    def _is_comment(self, cells: list[str]) -> bool:
        if self.is_ours or not cells[0].startswith(("#", "//")):
            return False
        if not any(cells[1:]) or cells[0].split()[0] in ("#", "//"):
            return True
        self.source.note(f"the row that begins {excerpt(cells[0])} is read as data; a comment begins with '# '")
        return False

    def error(self, message: str, line: int, column: int | None = None) -> LocatedError:
        if column is None:
            return self.source.error(message, line if self._delimiter else f"row {line}")
        letters, rest = "", column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return self.source.error(
            message, f"line {line}, column {letters}" if self._delimiter else f"cell {letters}{line}"
        )

    def number(self, cell: str, line: int, column: int) -> Time:
        if cell.isdigit() and cell.isascii() and len(cell) < 16:
            return int(cell)
        try:
            return self._number(cell)
        except InputError as error:
            raise self.error(str(error), line, column) from None

    def time(self, cell: str, line: int, column: int) -> Time:
        if (time := self._times.get(cell)) is None:
            if (time := self.number(cell, line, column)) < 0:
                raise self.error(f"the time {cell} is negative", line, column)
            self._times[cell] = time
        return time

    def refuse_repeated_roles(self) -> None:
        plain = [plain_title(title) for title in self.titles]
        for column in self.roles.values():
            if plain.count(plain[column]) > 1:
                raise self.error(f"two columns are titled {excerpt(self.titles[column])}", self.header_line)


def marker(layout: str) -> str:
    return f"# fjsp-bench {layout} format {TABLE_FORMAT}"


def find_grid(source: Source, is_header: HeaderTest) -> Grid | None:
    if source.is_workbook:
        from .workbook import sheets

        found = {name: grid for name, rows in sheets(source).items() if (grid := _try(source, rows, "", is_header))}
        if len(found) > 1:
            raise source.error(f"the sheets {' and '.join(map(excerpt, found))} each hold a table; --sheet decides")
        return next(iter(found.values()), None)
    declared = re.match(r'\s*"?sep=(.)', source.text, re.IGNORECASE)
    for delimiter in [declared[1]] if declared and declared[1] != '"' else "\t;,| ":
        if grid := _try(source, partial(_delimited_rows, source, delimiter), delimiter, is_header):
            if source.text.count(delimiter) > limits.MAX_CELLS or source.text.count("\n") > limits.MAX_ROWS:
                raise source.error(
                    f"the table is over the limit of {limits.MAX_ROWS:,} rows or {limits.MAX_CELLS:,} cells"
                )
            return grid
    return None


def _try(source: Source, rows: Callable[[], Iterator[Row]], delimiter: str, is_header: HeaderTest) -> Grid | None:
    top: list[Row] = []
    try:
        top.extend(islice(rows(), _TITLE_ROWS))
    except LocatedError:
        if not delimiter:
            raise
    uncommented = [at for at, (_, cells) in enumerate(top) if not re.match(r"# ?\w|//", cells[0])]
    for at, below in zip(uncommented, [*uncommented[1:], None], strict=False):
        cells = top[at][1]
        if len(cells) > 1 and is_header(cells, [] if below is None else top[below][1], delimiter == " "):
            return Grid(source, rows, top[: at + 1], delimiter)
    return None


def _delimited_rows(source: Source, delimiter: str) -> Iterator[Row]:
    text = source.text.replace("\t", " ") if delimiter == " " else source.text
    has_guards = "'" in text
    reader = csv.reader(_lines(source, text, delimiter), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = list(map(str.strip, row))
            if any(cells):
                yield reader.line_num, list(map(unguarded, cells)) if has_guards else cells
    except csv.Error as error:
        raise source.error(f"not valid CSV: {error}", reader.line_num) from None


def _lines(source: Source, text: str, delimiter: str) -> Iterator[str]:
    for match in _LINE.finditer(text):
        line = match.group()
        if len(line) > limits.MAX_COLUMNS and line.count(delimiter) > limits.MAX_COLUMNS:
            raise source.error(f"a row is over the limit of {limits.MAX_COLUMNS:,} columns")
        yield line
