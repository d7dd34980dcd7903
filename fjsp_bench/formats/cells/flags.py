"""A column of yes and no."""

from ...errors import excerpt
from ..vocabulary import NO, YES
from .column import Column


def read_flags(column: Column) -> list[bool]:
    for cell in column.values:
        if cell.casefold() not in YES | NO:
            raise column.error_at(cell, f"{excerpt(cell)} is neither yes nor no")
    return [cell.casefold() in YES for cell in column.cells]


def is_flag(column: Column) -> bool:
    """Returns whether it holds only yes and no, or 0 and 1."""
    return all(cell.casefold() in YES | NO for cell in column.filled[:10])
