"""When a plant's machines are open: its sheets of shifts and of downtime."""

import re
from collections import defaultdict
from collections.abc import Iterator

from ....errors import excerpt, unknown_name
from ....model.calendar import Calendar, Span
from ....model.times import SECONDS_IN, Time, exact
from ...cells.column import NOTHING, Column
from ...cells.dates import has_dates, has_time_of_day
from ...cells.numbers import NUMBER
from ...vocabulary import days_in, plain_title
from .clock import Clock
from .machines import Machines
from .sheets import PlantSheet

_DAY = SECONDS_IN["d"]
_WEEK = 7 * _DAY
_TIME_OF_DAY = re.compile(r"([0-9]{1,2})(?:[:h]([0-5][0-9])(?::([0-5][0-9]))?)? ?([ap]m|h)?\Z", re.IGNORECASE)
_ALWAYS = ("always", "247", "24x7")


def calendars_of(machines: Machines, clock: Clock) -> dict[int, Calendar]:
    shifts, closed = _shifts(machines, clock), _downtime(machines, clock)
    every = dict.fromkeys(closed, (None, ())) | shifts
    return {machine: Calendar(period, spans, closed[machine]) for machine, (period, spans) in every.items()}


def _downtime(machines: Machines, clock: Clock) -> dict[int, list[Span]]:
    closed = defaultdict[int, list[Span]](list)
    for sheet in machines.of_kind("downtime"):
        first, last = sheet.columns["from"], sheet.columns["to"]
        ends = clock.instants(last, lambda row, first=first: not has_time_of_day(first.cells[row]))  # type: ignore[misc]
        for (row, names), begin, end in zip(sheet.rows("machine", "group"), clock.instants(first), ends, strict=True):
            if begin is None or end is None or end < begin:
                raise sheet.error(row, "a downtime needs a begin, and an end after it", "to")
            for machine in machines.named(sheet, row, names[0] or names[1]):
                closed[machine].append((begin, end))
    return closed


class _Users:
    """A calendar is for the machines that name it, or for the machine or group of its name, or else for all."""

    def __init__(self, machines: Machines) -> None:
        self._machines, self._by_calendar = machines, defaultdict[str, list[int]](list)
        self._named_at: dict[str, tuple[str, PlantSheet, int]] = {}
        self._defined: set[str] = set()
        self._lists = [sheet for sheet in machines.of_kind("machines") if "calendar" in sheet.columns]
        for sheet in self._lists:
            for row, (name, calendar) in sheet.rows("machine", "calendar"):
                if calendar not in NOTHING:
                    if self._named_at.setdefault(name, (calendar, sheet, row))[0] != calendar:
                        raise sheet.error(row, f"{excerpt(name)} has two calendars", "calendar")
                    self._by_calendar[calendar] += machines.members(name)

    def of_rows(self, sheet: PlantSheet) -> Iterator[list[int]]:
        rows = list(sheet.rows("calendar", "machine", "group"))
        is_for_all = not self._lists and len({names for _, names in rows}) == 1
        for row, (name, machine, group) in rows:
            self._defined.add(name)
            if users := self._by_calendar.get(name) or self._machines.members(name):
                yield users
            elif is_for_all or not name:
                yield self._machines.named(sheet, row, machine or group)
            elif self._by_calendar:
                yield []
            else:
                raise self._unused(sheet, row, name)

    def _unused(self, sheet: PlantSheet, row: int, name: str) -> Exception:
        message = (
            f"no machine has the calendar {excerpt(name)}; a column `calendar` of the machines says which do, and "
            "--ignore leaves the shifts out"
        )
        for_blanks = [each.columns["calendar"].replaced("", name) for each in self._lists]
        error = sheet.table.sheet.error(message, sheet.table.columns[0].lines[row])
        return error.settled_by(*for_blanks, ("--ignore", sheet.table.sheet.name))

    def check_all_defined(self) -> None:
        for calendar, sheet, row in self._named_at.values():
            if calendar not in self._defined and plain_title(calendar) not in _ALWAYS:
                raise sheet.error(row, str(unknown_name("calendar", calendar, self._defined)), "calendar")


def _shifts(machines: Machines, clock: Clock) -> dict[int, tuple[Time, list[Span]]]:
    shifts: dict[int, tuple[Time, list[Span]]] = {}
    users = _Users(machines)
    for sheet in machines.of_kind("shifts"):
        rows = _by_period(sheet, clock) if "period" in sheet.columns else _by_day(sheet, clock)
        for row, (own, shift) in enumerate(zip(users.of_rows(sheet), rows, strict=True)):
            for machine in own:
                if shift and shifts.setdefault(machine, (shift[0], []))[0] != shift[0]:
                    raise sheet.error(row, "one machine's shifts have two different periods")
                if shift:
                    shifts[machine][1].extend(shift[1])
    users.check_all_defined()
    return shifts


def _by_period(sheet: PlantSheet, clock: Clock) -> Iterator[tuple[Time, list[Span]] | None]:
    """From and to are plain times."""
    lengths = (clock.lengths(sheet.columns[role]) for role in ("period", "from", "to"))
    for row, (period, begin, end) in enumerate(zip(*lengths, strict=True)):
        if not period or not (begin or 0) <= (end or 0) <= period:
            raise sheet.error(row, "a shift needs a period, and must lie within it")
        yield period, [(begin or 0, end or 0)]


def _by_day(sheet: PlantSheet, clock: Clock) -> Iterator[tuple[Time, list[Span]] | None]:
    """None for a machine's row that gives no hours."""
    first, last = sheet.columns["from"], sheet.columns["to"]
    if has_dates(first) or ("day" in sheet.columns and has_dates(sheet.columns["day"])):
        raise first.error(0, "shifts repeat by day of the week, and these have dates; list exceptions as downtime")
    clock.needs_unit(first, "times of day")
    origin = clock.origin
    offset = origin.weekday() * _DAY + 3600 * origin.hour + 60 * origin.minute + origin.second if origin else 0
    if origin is None:
        first.sheet.source.note("it has shifts and no dates, so time 0 is a Monday at 0:00; --start-date sets it")
    rows = list(sheet.rows("day"))
    # Day 0 is Monday to some and Sunday to others. Without dates it is the day of time 0 to both.
    monday = 0 if origin is None and any(cell.startswith("0") for _, (cell,) in rows) else 1
    for row, (cell,) in rows:
        if "machine" in sheet.columns and {cell, first.cells[row], last.cells[row]} <= NOTHING:
            yield None
            continue
        if (days := days_in(cell, monday)) is None:
            raise sheet.error(row, f"{excerpt(cell)} is no day of the week, nor a range such as Mon-Fri", "day")
        begin, end = _time_of_day(first, row), _time_of_day(last, row)
        length, begins = (end - begin) % _DAY or _DAY, [(day * _DAY + begin - offset) % _WEEK for day in days]
        spans = (((at, min(_WEEK, at + length)), (0, max(0, at + length - _WEEK))) for at in begins)
        yield _WEEK, [span for pair in spans for span in pair]


def _time_of_day(column: Column, row: int) -> int:
    """In seconds. A plain number is in the column's unit, or else an hour."""
    cell = column.cells[row]
    seconds = exact(column.number(cell) * SECONDS_IN[column.unit]) if column.unit and NUMBER.match(cell) else None
    if isinstance(seconds, int) and 0 <= seconds <= _DAY:
        return seconds
    if not (match := _TIME_OF_DAY.match(cell)) or int(match[1]) > 24:
        raise column.error(row, f"{excerpt(cell)} is no time of day such as 6:00")
    hour, half = int(match[1]), (match[4] or "").lower()
    hour = hour % 12 + 12 * (half == "pm") if half in ("am", "pm") else hour
    return 3600 * hour + 60 * int(match[2] or 0) + int(match[3] or 0)
