"""A column of yes and no."""

from ...errors import excerpt
from ..vocabulary import NO, YES
from .column import Column


def read_flags(column: Column) -> list[bool]:
    for cell in column.values:
        if cell.casefold() not in YES | NO:
            raise column.error_at(cell, f"{excerpt(cell)} is neither yes nor no")
    return [cell.casefold() in YES for cell in column.cells]
