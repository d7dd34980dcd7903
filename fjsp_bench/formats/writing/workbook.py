"""xlsx workbooks, in which text is never a formula."""

import io
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from itertools import zip_longest
from typing import Any

from ...errors import InputError
from ...notes import printable

_EXCEL_ROWS = 1_048_576
_ROWS_MEASURED = 100


def format_workbook(sheets: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    """Rows that begin with `#` are remarks, and the first other one has the titles."""
    import openpyxl
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        if len(rows) > _EXCEL_ROWS:
            raise InputError(f"a sheet holds {_EXCEL_ROWS:,} rows; write CSV instead")
        sheet = book.create_sheet(title)
        header = next((at for at, row in enumerate(rows) if not str(row[0]).startswith("# ")), 0)
        sheet.freeze_panes = f"A{header + 2}"
        for at, cells in enumerate(zip_longest(*rows[header : header + _ROWS_MEASURED], fillvalue=""), 1):
            sheet.column_dimensions[get_column_letter(at)].width = min(40, 3 + max(len(str(cell)) for cell in cells))
        for at, row in enumerate(rows):
            sheet.append([_cell(sheet, value, at == header) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _cell(sheet: Any, value: Any, is_title: bool) -> Any:
    is_text = isinstance(value, str)
    if not is_title and (value.isalnum() if is_text else not isinstance(value, date)):
        return value
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    cell = WriteOnlyCell(sheet, printable(value) if is_text else value)
    if is_text:
        cell.data_type = "s"
        cell.quotePrefix = value[:1] in "=+-@"  # It then stays text when someone edits it.
    if isinstance(value, date):
        cell.number_format = (
            "yyyy-mm-dd" + " hh:mm" * isinstance(value, datetime) + ":ss" * bool(getattr(value, "second", 0))
        )
    if is_title:
        cell.font = Font(bold=True)
    return cell
