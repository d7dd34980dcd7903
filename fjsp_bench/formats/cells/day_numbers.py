"""A spreadsheet's dates that have lost their format, and stand as numbers of days such as 46391."""

import dataclasses
import re
from datetime import datetime, timedelta

from ...errors import excerpt
from ..vocabulary import INSTANT_ROLES, plant_role_of, role_of
from .column import Column
from .dates import is_date
from .source import LocatedError

_DAY_ZERO = datetime(1899, 12, 30)
_DAY_NUMBER = re.compile(r"(?:4[4-9][0-9]{3}|2958465)(?:[.,][0-9]{1,20})?\Z")
"""From 2020 to 2036, or the last day of 9999."""


def with_day_numbers_read(column: Column) -> Column:
    if column.sheet.source.options.day_numbers != "dates":
        return column
    if (column.given_role or plant_role_of(column.title) or role_of(column.title)) not in INSTANT_ROLES:
        return column
    dates = {cell: _date_of(cell) for cell in set(column.cells) if _DAY_NUMBER.match(cell)}
    return dataclasses.replace(column, cells=[dates.get(cell, cell) for cell in column.cells]) if dates else column


def _date_of(cell: str) -> str:
    seconds = min(round(86400 * float(cell.replace(",", "."))), (datetime.max - _DAY_ZERO) // timedelta(seconds=1))
    return (_DAY_ZERO + timedelta(seconds=seconds)).isoformat(" ").removesuffix(" 00:00:00")


def day_number_question(column: Column) -> LocatedError | None:
    """Returns the question if nobody has answered it, and the column holds nothing but such numbers and dates."""
    # A role that the title has anyway was once the way to say that they are times.
    is_said = column.given_role and column.given_role == plant_role_of(column.title)
    if is_said or column.unit or column.sheet.source.options.day_numbers:
        return None
    if not all(_DAY_NUMBER.match(cell) or is_date(cell) for cell in column.filled):
        return None
    if (cell := next(filter(_DAY_NUMBER.match, column.filled), None)) is None:
        return None
    message = (
        f"{excerpt(column.title)} seems to hold a spreadsheet's day numbers, in which {cell} is {_date_of(cell)}; "
        "--day-numbers dates or --day-numbers times decides"
    )
    return column.error_at(cell, message).settled_by(("--day-numbers", "dates"), ("--day-numbers", "times"))
