"""xlsx workbooks in and out. A formula counts by its saved value, and text that we write is never a formula."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from ..errors import InputError, unknown_name
from ..model import limits
from ..notes import printable
from .grid import Row
from .text import LocatedError, Source

_UNSAVED_FORMULA = re.compile(rb"(?:</f>|<f [^<>]{0,200}/>)(?:<v ?/>|<v></v>)?</c>")
_MAX_STYLES_BYTES = 4 * 2**20
_EXCEL_ROWS = 1_048_576


def sheets(source: Source) -> dict[str, Callable[[], Iterator[Row]]]:
    try:
        _check_archive(source)
        import openpyxl

        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(source.content), read_only=True, data_only=True, keep_links=False)
        by_name = {sheet.title: sheet for sheet in book.worksheets}
    except LocatedError:
        raise
    except Exception as error:  # A damaged archive fails in as many ways as it has parts.
        raise _damaged(source, error) from None
    wanted = source.options.sheet
    if wanted is not None and wanted not in by_name:
        raise source.error(str(unknown_name("sheet", wanted, by_name)))
    return {name: partial(_rows, source, sheet) for name, sheet in by_name.items() if wanted in (None, name)}


def _damaged(source: Source, error: Exception) -> LocatedError:
    return source.error(f"not a readable xlsx workbook; is it truncated? ({type(error).__name__})")


def _check_archive(source: Source) -> None:
    """zipfile yields no more than a member's declared size, so the declared sizes bind."""
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > limits.MAX_UNPACKED_BYTES:
            raise source.error(
                f"the workbook unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES // 2**20} MiB"
            )
        for member in members:
            if member.filename.endswith(("styles.xml", "workbook.xml")) and member.file_size > _MAX_STYLES_BYTES:
                raise source.error(f"its styles or names are over the limit of {_MAX_STYLES_BYTES // 2**20} MiB")
            if member.filename.endswith((".xml", ".rels")):
                with archive.open(member) as part:
                    _check_part(source, iter(partial(part.read, 2**22), b""))


def _check_part(source: Source, chunks: Iterable[bytes]) -> None:
    rows, carried = 0, b""
    for chunk in chunks:
        rows += chunk.count(b"<row")
        window, carried = carried + chunk, chunk[-400:]
        if rows > limits.MAX_ROWS:
            raise source.error(f"a sheet is over the limit of {limits.MAX_ROWS:,} rows")
        if b"<!DOCTYPE" in window:
            raise source.error("the workbook declares XML entities, which no spreadsheet writes")
        for match in _UNSAVED_FORMULA.finditer(window) if b"<f" in window else ():
            tag = window[max(0, window.rfind(b"<c ", 0, match.start())) : match.start()].partition(b">")[0]
            if b't="str"' not in tag:  # Otherwise its value is the empty text.
                cell = re.search(rb'r="([A-Z]+[0-9]+)"', tag)
                message = "a formula has no saved value; open the workbook in a spreadsheet and save it"
                raise source.error(message, f"cell {cell[1].decode()}" if cell else "")


def _rows(source: Source, sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # The declared size is often wrong.
    cells_seen = 0
    try:
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            cells_seen += len(values)
            if line > limits.MAX_ROWS or cells_seen > limits.MAX_CELLS:
                raise source.error(
                    f"a sheet is over the limit of {limits.MAX_ROWS:,} rows or {limits.MAX_CELLS:,} cells"
                )
            if any(cells := list(map(_text, values))):
                yield line, cells
    except LocatedError:
        raise
    except Exception as error:
        raise _damaged(source, error) from None


def _text(value: object) -> str:
    if isinstance(value, float):
        text = f"{value:.15g}"  # The digits that a spreadsheet keeps.
        # A fourth decimal keeps 1.125 from looking like a number with a thousands separator.
        return text + "0" if text[-4:-3] == "." else text
    return "" if value is None else str(value).replace("\xa0", " ").strip()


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
