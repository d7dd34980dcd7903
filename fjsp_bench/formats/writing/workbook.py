"""xlsx workbooks, in which text is never a formula."""

import io
from collections.abc import Sequence
from typing import Any

from ...errors import InputError
from ...notes import printable

_EXCEL_ROWS = 1_048_576


def format_workbook(rows: Sequence[Sequence[Any]], title: str) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    if len(rows) > _EXCEL_ROWS:
        raise InputError(f"a sheet holds {_EXCEL_ROWS:,} rows; write CSV instead")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet(title)
    for letter in "ABCDEFGHIJK":
        sheet.column_dimensions[letter].width = 14

    def text_cell(text: str) -> Any:
        cell = WriteOnlyCell(sheet, printable(text))
        cell.data_type = "s"
        cell.quotePrefix = text[:1] in "=+-@"  # It then stays text when someone edits it.
        return cell

    for row in rows:
        sheet.append([text_cell(value) if isinstance(value, str) and not value.isalnum() else value for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
