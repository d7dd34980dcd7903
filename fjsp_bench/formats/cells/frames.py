"""DataFrames as the sheets of a workbook, so that every layout reads them."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from .marks import Marks, check_extent
from .sheet import Sheet
from .source import Source
from .workbook import as_sheet, wanted_sheets


def sheets_in_frames(source: Source, given: Any) -> list[Sheet]:
    frames = {str(name): frame for name, frame in given.items()} if isinstance(given, Mapping) else {"table": given}
    sheets = [
        sheet
        for name in wanted_sheets(source, frames)
        for sheet in as_sheet(source, name, _values(source, frames[name]), Marks())
    ]
    if not sheets:
        raise source.error("it is empty")
    return sheets


def _values(source: Source, frame: Any) -> list[list[Any]]:
    """An index counts as columns unless it only numbers the rows, and titles count unless they only number columns."""
    import pandas

    if frame.columns.nlevels > 1:
        raise source.error("its columns have several levels of titles; give each column one")
    has_titles = not (isinstance(frame.columns, pandas.RangeIndex) and frame.columns.start == 0)
    if any(frame.index.names) or not pandas.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(names=[name or "" for name in frame.index.names], allow_duplicates=True)
    check_extent(source, *frame.shape)
    columns = [_cells(column) for _, column in frame.items()]
    return [list(map(_cell, frame.columns))] * has_titles + list(map(list, zip(*columns, strict=True)))


def _cells(column: Any) -> list[Any]:
    missing = column.isna().tolist()
    if str(column.dtype).lower() in ("float16", "float32"):  # As a double, 0.1 would gain digits.
        column = column.astype(str).mask(missing, "0").astype(float)
    return ["" if is_missing else _cell(value) for value, is_missing in zip(column.tolist(), missing, strict=True)]


def _cell(value: Any) -> Any:
    if isinstance(value, Decimal):
        return f"{value:f}" + "0" * (value.as_tuple().exponent == -3)  # Or it would look like thousands.
    return str(value) if isinstance(value, list | dict | set) or type(value).__name__ == "ndarray" else value
