"""Workbooks as sheets of text. A formula counts by its saved value, and a merged value stands in all its cells."""

import io
import re
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

from ...errors import unknown_name
from ...model import limits
from .marks import Marks
from .ods_marks import marks_in_ods
from .sheet import Row, Sheet
from .source import Source
from .xlsx_marks import marks_in_xlsx

_DAY_ZERO, _DAY_ZERO_OF_MACS, _LONGEST = datetime(1899, 12, 31), datetime(1904, 1, 1), timedelta(60)
"""Soon after its day zero, a spreadsheet's date is a length of time, such as 24:00."""
_ISO_LENGTH = re.compile(r"PT([0-9]{1,7})H([0-9]{2})M([0-9]{2}(?:\.[0-9]{1,9})?)S\Z")


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return any(name.startswith("xl/") or name == "content.xml" for name in archive.namelist())


def sheets_in_archive(source: Source, archive: zipfile.ZipFile) -> list[Sheet]:
    if "xl/workbook.bin" in archive.namelist():
        raise source.error("this is a binary workbook (xlsb), whose errors cannot be told from blanks; save it as xlsx")
    is_ods = "content.xml" in archive.namelist()
    marks = (marks_in_ods if is_ods else marks_in_xlsx)(source, archive)
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(source.content)), []
    tables = {each.name: each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet}
    for name in wanted_sheets(source, tables):
        sheet, own = book.get_sheet_by_name(name, load_merged_cells=not is_ods), marks[name]
        own.is_hidden = tables[name].visible != SheetVisibleEnum.Visible
        if not is_ods:  # There the marks have them, as calamine does not.
            own.merged += sheet.merged_cell_ranges
        sheets += as_sheet(source, name, sheet.to_python(skip_empty_area=False), own)
    return sheets


def sheets_in_xls(source: Source) -> list[Sheet]:
    """By xlrd, which tells errors from blanks and knows what is hidden."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=source.content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def value_of(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:  # Before March 1900 it is a length of time.
            return timedelta(cell.value) if cell.value < 61 else xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        return ("FALSE", "TRUE")[cell.value] if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    sheets = []
    for name in wanted_sheets(source, book.sheet_names()):
        sheet = book.sheet_by_name(name)
        marks = Marks(
            merged=[((top, left), (below - 1, beyond - 1)) for top, below, left, beyond in sheet.merged_cells],
            hidden_rows={row for row, facts in sheet.rowinfo_map.items() if facts.hidden},
            hidden_columns={column for column, facts in sheet.colinfo_map.items() if facts.hidden},
            is_hidden=bool(sheet.visibility),
        )
        sheets += as_sheet(source, name, [list(map(value_of, row)) for row in sheet.get_rows()], marks)
    return sheets


def wanted_sheets(source: Source, names: Iterable[str]) -> list[str]:
    options, names = source.options, list(names)
    if options.sheet is not None and options.sheet not in names:
        raise source.error(str(unknown_name("sheet", options.sheet, names)))
    return [name for name in names if options.sheet in (None, name) and not options.ignores(name)]


class _Texts(dict[Any, str]):
    """Most values occur many times. TRUE equals 1, as it does in a spreadsheet's sums."""

    def __missing__(self, value: Any) -> str:
        text = self[value] = _text(value)
        return text


def _text(value: Any) -> str:
    if isinstance(value, float):
        text = f"{value:.15g}"  # The digits that a spreadsheet keeps.
        # A fourth decimal keeps 1.125 from looking like a number with a thousands separator.
        return text + "0" if text[-4:-3] == "." else text
    if isinstance(value, date | time | timedelta):
        return _time_text(value)
    text = str(int(value) if isinstance(value, bool) else value)
    if text.startswith("PT") and (parts := _ISO_LENGTH.match(text)):
        return _time_text(timedelta(hours=int(parts[1]), minutes=int(parts[2]), seconds=float(parts[3])))
    if not text.isascii():
        text = " ".join(text.replace("\u200b", "").split())
        text = plain if (plain := unicodedata.normalize("NFKC", text)).replace(".", "").isdecimal() else text
    return text.strip()


def _time_text(value: date | time | timedelta) -> str:
    """The same whichever library read it. No workbook can tell a midnight from a whole day."""
    if isinstance(value, time):
        value = datetime.combine(_DAY_ZERO, value, None)
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        if moment.year < 9999:
            moment += timedelta(microseconds=500)
        zero = _DAY_ZERO_OF_MACS if moment.year == _DAY_ZERO_OF_MACS.year else _DAY_ZERO
        if moment.tzinfo or not zero <= moment < zero + _LONGEST:
            text = moment.isoformat(" ", "milliseconds").replace(".000", "")
            return text.removesuffix(" 00:00:00")
        value = moment - timedelta(microseconds=500) - zero
    minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")


def as_sheet(source: Source, name: str, values: list[list[Any]], marks: Marks) -> list[Sheet]:
    """None of it, if it is blank or skipped."""
    text_of = _Texts().__getitem__
    grid = [list(map(text_of, row)) for row in values]
    for (row, column), text in marks.replaced.items():
        _put(grid, row, column, text)
    _fill_merged(source, grid, marks)
    hidden = [row for row in sorted(marks.hidden_rows) if row < len(grid) and any(grid[row])]
    width = max(map(len, grid), default=0)
    columns = [column for column in marks.hidden_columns if column < width]
    if source.options.hidden == "skip":
        for row, cells in enumerate([] if marks.is_hidden else grid):
            grid[row] = (
                [] if row in marks.hidden_rows else ["" if at in columns else cell for at, cell in enumerate(cells)]
            )
        grid = [] if marks.is_hidden else grid
    elif source.options.hidden is None and (hidden or columns or marks.is_hidden) and any(map(any, grid)):
        what = (
            "is hidden"
            if marks.is_hidden
            else f"has hidden rows, from row {hidden[0] + 1}"
            if hidden
            else "has hidden columns"
        )
        source.note(f"the sheet {name!r} {what}; what is hidden counts too, unless you give --hidden skip")
    rows = [row for row in enumerate(grid, 1) if any(row[1])]
    margin = next((at for at in range(width) if any(any(cells[at : at + 1]) for _, cells in rows)), 0)
    rows = [(line, cells[margin:]) for line, cells in rows] if margin else rows

    def each_row() -> Iterator[Row]:
        return iter(rows)

    return [Sheet(source, name, each_row, margin=margin)] if rows else []


def _put(grid: list[list[str]], row: int, column: int, text: str) -> None:
    grid += [[] for _ in range(row + 1 - len(grid))]
    grid[row] += [""] * (column + 1 - len(grid[row]))
    grid[row][column] = text


def _fill_merged(source: Source, grid: list[list[str]], marks: Marks) -> None:
    width, filled = max(map(len, grid), default=0) if marks.merged else 0, 0
    for (top, left), (bottom, right) in marks.merged:
        if top >= len(grid) or left >= len(grid[top]) or not (text := grid[top][left]):
            continue
        if sum(map(bool, grid[top])) == 1 and top == bottom:
            continue  # A heading across the table.
        for row in range(top, min(bottom + 1, len(grid))):
            for column in range(left, min(right + 1, width)):
                _put(grid, row, column, text)
            if (filled := filled + min(right + 1, width) - left) > limits.MAX_ROWS:
                raise source.error(f"a sheet is over the limit of {limits.MAX_ROWS:,} merged cells")
