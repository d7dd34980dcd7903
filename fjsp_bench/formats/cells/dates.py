"""Dates and times of day, as local time."""

import re
from datetime import datetime, timedelta

from ..options import offset_in
from .column import Column
from .source import LocatedError

_DATE = re.compile(
    r"([0-9]{1,4})([-/.])([0-9]{1,2})\2([0-9]{1,4})"
    r"(?:(?:T|,? +)([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:\.([0-9]{1,6})0*)?)? ?([ap]m)?"
    r" ?(Z|UTC|GMT|(?:UTC|GMT)?[-+][01][0-9](?::?[0-5][0-9])?)?)?\Z",
    re.IGNORECASE,
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"({'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_WITH_MONTH = re.compile(rf"(?:([0-9]{{1,2}})\.?[- ]{_MONTH}|{_MONTH} ([0-9]{{1,2}})),?[- ]([0-9]{{4}})", re.IGNORECASE)


def _matched(cell: str) -> re.Match[str] | None:
    """`4 Jan 2027` and `January 4, 2027` count as `2027-1-4`."""
    if named := _WITH_MONTH.match(cell):
        month = _MONTHS.index((named[2] or named[3]).casefold()) + 1
        cell = f"{named[5]}-{month}-{named[1] or named[4]}{cell[named.end() :]}"
    return _DATE.match(cell)


def has_dates(column: Column) -> bool:
    return any(_matched(cell) for cell in column.values if not cell.isdigit())


def is_date(cell: str) -> bool:
    return _matched(cell) is not None


def has_time_of_day(cell: str) -> bool:
    return ":" in cell


def zone_in(cell: str) -> str | None:
    return match[10] if (match := _matched(cell)) else None


def zone_question(column: Column, cell: str) -> LocatedError:
    zone = (zone_in(cell) or "").upper().replace("Z", "UTC")
    message = (
        f"{cell} names a time zone, and a shop has one clock; --time-zone {zone} converts such times to that zone, "
        "and takes all others to be in it"
    )
    return column.error_at(cell, message, ("--time-zone", zone))


def read_dates(column: Column) -> list[datetime | None]:
    """`03/04/2027` is settled by the rest of its column, or by the user."""
    matches = {cell: _matched(cell) for cell in column.values if cell}
    open_ones = {cell: match for cell, match in matches.items() if match and len(match[1]) < 3}
    order = column.sheet.source.options.dates
    if order is None and open_ones:
        day_first = any(int(match[1]) > 12 or match[2] == "." for match in open_ones.values())
        month_first = any(int(match[3]) > 12 for match in open_ones.values())
        doubtful = [cell for cell, match in open_ones.items() if int(match[1]) != int(match[3])]
        if day_first == month_first and doubtful:
            message = f"{doubtful[0]} may have the day or the month first; --dates dmy or --dates mdy decides"
            raise column.error_at(doubtful[0], message, ("--dates", "dmy"), ("--dates", "mdy"))
        order = "dmy" if day_first else "mdy"
    dates, zone = {}, column.sheet.source.options.time_zone
    offsets = {cell: offset_in(match[10] or "") for cell, match in matches.items() if match}
    if zone is None and set(offsets.values()) not in ({None}, {timedelta()}, set()):
        raise zone_question(column, next(cell for cell, offset in offsets.items() if offset is not None))
    for cell, match in matches.items():
        try:
            dates[cell] = _date(match, order)
            if (offset := offsets[cell]) is not None:
                dates[cell] += (offset_in(zone or "") or timedelta()) - offset
        except (ValueError, OverflowError):
            raise column.error_at(cell, f"{cell[:40]!r} is not a date, under {column.title[:40]!r}") from None
    return list(map(dates.get, column.cells))


def _date(match: re.Match[str] | None, order: str | None) -> datetime:
    if match is None:
        raise ValueError
    first, second, third = int(match[1]), int(match[3]), int(match[4])
    if len(match[1]) > 2:
        year, month, day = first, second, third
    else:
        year, (day, month) = third + 2000 * (len(match[4]) < 3), (first, second) if order == "dmy" else (second, first)
    hour, minute, seconds = (int(part or 0) for part in match.group(5, 6, 7))
    if match[9]:
        hour = hour % 12 + 12 * (match[9].lower() == "pm")
    if (hour, minute, seconds) == (24, 0, 0):
        return datetime(year, month, day) + timedelta(1)
    return datetime(year, month, day, hour, minute, seconds, int((match[8] or "").ljust(6, "0")))
