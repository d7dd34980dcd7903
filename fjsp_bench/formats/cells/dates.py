"""Dates and times of day, as local time."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone

from ..options import offset_in, zone_named
from .column import Column
from .source import LocatedError

_DATE = re.compile(
    r"([0-9]{1,4})([-/.])([0-9]{1,2})\2([0-9]{1,4})"
    r"(?:(?:T|,? +)([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:\.([0-9]{1,6})0*)?)? ?([ap]m)?"
    r" ?(Z|UTC|GMT|(?:UTC|GMT)?[-+][01][0-9](?::?[0-5][0-9])?)?)?\Z",
    re.IGNORECASE,
)
_USUAL_ZONES = (
    *("Europe/Berlin", "Europe/London", "Europe/Helsinki", "Europe/Istanbul", "Asia/Kolkata", "Asia/Shanghai"),
    *("Asia/Tokyo", "Australia/Sydney", "America/New_York", "America/Chicago", "America/Denver"),
    *("America/Los_Angeles", "America/Mexico_City", "America/Sao_Paulo"),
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
    """It offers the usual zones that have the file's offsets at the file's dates, and an offset that all share."""
    zoned = [match for each in _cells_of_file(column) if (match := _matched(each)) and match[10]]
    offsets = {match[10].upper().replace("Z", "UTC") for match in zoned}
    zones = [*offsets] * (len({*map(offset_in, offsets)}) == 1)
    if set(map(offset_in, offsets)) != {timedelta()}:
        zones = [name for name in _USUAL_ZONES if all(_is_in(name, match) for match in zoned[:1000])][:3] + zones[:1]
    message = (
        f"{cell} names a time zone, and a shop has one clock; --time-zone names the shop's, such as "
        f"{zones[0] if zones else 'Europe/Berlin'}. Such times are converted to it, and all others are in it"
    )
    return column.error_at(cell, message).settled_by(*(("--time-zone", zone) for zone in zones or ["UTC"]))


def _is_in(zone: str, match: re.Match[str]) -> bool:
    try:
        return _date(match, "dmy").replace(tzinfo=zone_named(zone)).utcoffset() == offset_in(match[10])
    except (ValueError, OverflowError):
        return True


def _cells_of_file(column: Column) -> Iterator[str]:
    """Yields the different cells of each column of the same file or folder that may hold dates."""
    yield from column.filled
    for table in column.sheet.source.tables:
        with suppress(LocatedError):
            for other in table.columns:
                yield from other.filled if any(map(is_date, other.filled[:5])) else ()


def _orders_shown_by(matches: Iterable[re.Match[str]]) -> set[str]:
    """A number above 12 is a day, and dates with stops have the day first."""
    shown = set()
    for match in (each for each in matches if len(each[1]) < 3):
        shown |= {"dmy"} if int(match[1]) > 12 or match[2] == "." else set()
        shown |= {"mdy"} if int(match[3]) > 12 else set()
    return shown


def _order_of(column: Column, matches: dict[str, re.Match[str]]) -> str:
    """`03/04/2027` is settled by the rest of its column, or else by the rest of the file, or by the user."""
    doubtful = [cell for cell, match in matches.items() if len(match[1]) < 3 and int(match[1]) != int(match[3])]
    shown = _orders_shown_by(matches.values())
    if doubtful and not shown:
        others = filter(None, map(_matched, _cells_of_file(column)))
        shown = _orders_shown_by(match for match in others if match[2] == matches[doubtful[0]][2])
    if doubtful and len(shown) != 1:
        message = f"{doubtful[0]} may have the day or the month first; --dates dmy or --dates mdy decides"
        raise column.error_at(doubtful[0], message).settled_by(("--dates", "dmy"), ("--dates", "mdy"))
    return min(shown, default="mdy")


def read_dates(column: Column) -> list[datetime | None]:
    matches, options = {cell: _matched(cell) for cell in column.values if cell}, column.sheet.source.options
    order = options.dates or _order_of(column, {cell: match for cell, match in matches.items() if match})
    dates, zone = {}, options.time_zone and zone_named(options.time_zone)
    offsets = {cell: offset_in(match[10] or "") for cell, match in matches.items() if match}
    if not zone and set(offsets.values()) not in ({None}, {timedelta()}, set()):
        raise zone_question(column, next(cell for cell, offset in offsets.items() if offset is not None))
    if isinstance(zone, timezone) and len(set(offsets.values()) - {None}) > 1:
        column.sheet.source.note("its offsets differ; only a named zone such as Europe/Berlin follows summer time")
    for cell, match in matches.items():
        try:
            dates[cell] = _date(match, order)
            if (offset := offsets[cell]) is not None:
                dates[cell] = dates[cell].replace(tzinfo=timezone(offset)).astimezone(zone or UTC).replace(tzinfo=None)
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
