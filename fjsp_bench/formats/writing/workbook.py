"""xlsx workbooks, in which text is never a formula."""

import io
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from itertools import zip_longest
from typing import Any

from ...errors import InputError
from ...notes import printable

_EXCEL_ROWS = 1_048_576
_EXCEL_PAGE_BREAKS = 1026
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
"""A workbook writes a space as `_x0020_`, so text that really has those letters needs its first one escaped."""
_ROWS_MEASURED = 100
_WIDEST = 30
"""Characters. Longer text is wrapped, so that a printed page keeps a readable size."""


def format_workbook(sheets: Mapping[str, Sequence[Sequence[Any]]], paged_by_first_column: str = "") -> bytes:
    """Rows that begin with `#` are remarks, and the first other one has the titles. Every sheet prints one page wide.

    In the sheets whose names begin with `paged_by_first_column`, each new value there begins a page, as far as
    Excel allows.
    """
    import openpyxl

    book, buffer = openpyxl.Workbook(write_only=True), io.BytesIO()
    try:
        _add_sheets(book, sheets, paged_by_first_column)
        book.save(buffer)
    except OSError as error:  # The sheets are put together in temporary files.
        for sheet in book.worksheets:
            _abandon(sheet)
        raise InputError(f"cannot make the workbook in the folder for temporary files: {error.strerror}") from None
    return buffer.getvalue()


def _abandon(sheet: Any) -> None:
    """A sheet that is left open prints a traceback when it is collected."""
    for stream in (getattr(sheet, "_rows", None), getattr(sheet, "_writer", None)):
        with suppress(Exception):
            stream.close()  # type: ignore[union-attr]


def _add_sheets(book: Any, sheets: Mapping[str, Sequence[Sequence[Any]]], paged_by_first_column: str) -> None:
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.pagebreak import Break
    from openpyxl.worksheet.properties import PageSetupProperties

    for title, rows in sheets.items():
        if len(rows) > _EXCEL_ROWS:
            raise InputError(f"a sheet holds {_EXCEL_ROWS:,} rows; write CSV instead")
        sheet = book.create_sheet(title)
        header = next((at for at, row in enumerate(rows) if row and not _is_remark(row)), 0)
        sheet.freeze_panes = f"A{header + 2}"
        for at, cells in enumerate(
            zip_longest(*(row for row in rows[header : header + _ROWS_MEASURED] if not _is_remark(row)), fillvalue=""),
            1,
        ):
            longest = max(len(str(cell or "").removesuffix(":00")) for cell in cells)
            sheet.column_dimensions[get_column_letter(at)].width = 2 + min(_WIDEST, longest)
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        is_one_table = all(rows)
        sheet.print_title_rows, sheet.print_options.gridLines = (
            f"{header + 1}:{header + 1}" * is_one_table or None,
            is_one_table,
        )
        for at, row in enumerate(rows):
            if (
                paged_by_first_column
                and title.startswith(paged_by_first_column)
                and len(sheet.row_breaks) < _EXCEL_PAGE_BREAKS
                and at > header + 1
                and row[0] != rows[at - 1][0]
            ):
                sheet.row_breaks.append(Break(id=at))
            is_title = at == header or (at > 0 and _is_remark(rows[at - 1]) and not _is_remark(row))
            sheet.append([_cell(sheet, value, is_title) for value in row])


def _is_remark(row: Sequence[Any]) -> bool:
    return bool(row) and str(row[0]).startswith("# ")


def _cell(sheet: Any, value: Any, is_title: bool) -> Any:
    is_text = isinstance(value, str)
    if not is_title and (value.isalnum() if is_text else not isinstance(value, date)):
        return value
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font

    cell = WriteOnlyCell(sheet, _LOOKS_ESCAPED.sub("_x005F_", printable(value)) if is_text else value)
    if is_text:
        cell.data_type = "s"
        cell.quotePrefix = value[:1] in "=+-@"  # It then stays text when someone edits it.
        if len(value) > _WIDEST and not _is_remark([value]):
            cell.alignment = Alignment(wrap_text=True)
    if isinstance(value, date):
        cell.number_format = (
            "yyyy-mm-dd" + " hh:mm" * isinstance(value, datetime) + ":ss" * bool(getattr(value, "second", 0))
        )
    if is_title:
        cell.font = Font(bold=True)
    return cell
