"""What a sheet says beside its values."""

from dataclasses import dataclass, field

from ...model import limits
from .source import Source


@dataclass
class Marks:
    """Rows and columns count from 0."""

    replaced: dict[tuple[int, int], str] = field(default_factory=dict)
    """The cells that hold an error or an uncalculated formula."""
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)
    """The first and the last cell of each range."""
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    is_hidden: bool = False


def fits(rows: int, columns: int) -> bool:
    return rows <= limits.MAX_ROWS and columns <= limits.MAX_COLUMNS and rows * columns <= limits.MAX_CELLS


def check_extent(source: Source, rows: int, columns: int) -> None:
    """The reader keeps every cell up to the last row and column that hold anything."""
    if not fits(rows, columns):
        raise source.error(f"a sheet is over the limit of {limits.MAX_ROWS:,} rows or {limits.MAX_CELLS:,} cells")
