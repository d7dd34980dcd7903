"""When a plant's machines and workers are open: its sheets of shifts and of downtime.

Here a worker or a tool goes by its number, negated.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from ....errors import InputError, excerpt, unknown_name
from ....model.calendar import Calendar, Span, joined, with_closed, without
from ....model.times import SECONDS_IN, Time, exact
from ...cells.column import NOTHING, Column
from ...cells.dates import has_dates, has_time_of_day, is_date
from ...cells.numbers import NUMBER
from ...vocabulary import days_in, plain_title
from .clock import Clock
from .machines import Machines
from .resources import Resources
from .sheets import PlantSheet

_DAY = SECONDS_IN["d"]
_WEEK = 7 * _DAY
_TIME_OF_DAY = re.compile(r"([0-9]{1,2})(?:[:h]([0-5][0-9])(?::([0-5][0-9]))?)? ?([ap]m|h)?\Z", re.IGNORECASE)
_MAX_PERIODS, _MAX_ROWS_COMPARED = 5000, 300
_ALWAYS = ("always", "247", "24x7")
_Crews = Mapping[int, Sequence[Sequence[Collection[int]]]]
"""For each machine, and each operation that it can run, who can take each place in the crew."""


class _Shift(NamedTuple):
    """One row of shifts: spans that repeat with a period, or spans that do not."""

    sheet: PlantSheet
    row: int
    period: Time | None
    spans: list[Span]
    first: Time | None = None
    last: Time | None = None
    """It repeats only between these."""

    def within(self, until: Time) -> tuple[Span, ...]:
        if self.period is None:
            return joined(self.spans)
        last = until if self.last is None else min(until, self.last)
        return tuple(Calendar(self.period, self.spans).open_between(self.first or 0, last))


def calendars_of(
    machines: Machines, resources: Resources, clock: Clock, crews_on: _Crews
) -> tuple[dict[int, Calendar], dict[int, Calendar], dict[int, Sequence[Span]]]:
    """Returns those of the machines, those of the resources, and the downtime that is no holiday.

    Overtime wins over a holiday, and downtime over both.
    """
    users = _Users(machines, resources)
    shifts, (closed, holidays) = _shifts(machines, users, clock), _downtime(machines, users, clock)
    different = {tuple(map(id, own)): own for own in shifts.values()}
    made = {rows: _calendar(own) for rows, own in different.items()}
    on_holidays, downtime = set(), dict[int, Sequence[Span]]({number: joined(own) for number, own in closed.items()})
    for machine, days in holidays.items():
        overtime = [each for each in shifts.get(machine, ()) if each.period is None]
        on_holidays |= {id(each) for each in overtime if without(each.spans, joined(days)) != each.spans}
        closed[machine] += without(joined(days), joined(span for each in overtime for span in each.spans))
    _doubt_idle_rows(list(different.values()), on_holidays)
    calendars = {}
    for machine in {**closed, **shifts}:
        own = made.get(tuple(map(id, shifts.get(machine, ()))), Calendar())
        calendars[machine] = with_closed(own, [*own.closed, *closed[machine]])
    _doubt_overtime_without_workers(shifts, calendars, crews_on)
    of_machines = {number: own for number, own in calendars.items() if number > 0}
    return of_machines, {-number: own for number, own in calendars.items() if number < 0}, downtime


def _calendar(shifts: list[_Shift]) -> Calendar:
    """The rows that never end give the pattern. Up to the last date, overtime and closed time say how it differs."""
    repeating = [each for each in shifts if each.period is not None]
    if not repeating:
        return Calendar()
    if odd := next((each for each in repeating if each.period != repeating[0].period), None):
        raise odd.sheet.error(odd.row, "one machine's shifts have two different periods")
    if not (lasting := [each for each in repeating if each.last is None]):
        raise repeating[0].sheet.error(
            repeating[0].row, "no shift goes on after this one ends; add one without `valid until`"
        )
    pattern, until = Calendar(lasting[0].period, [span for each in lasting for span in each.spans]), _last_date(shifts)
    usual, real = list(pattern.open_between(0, until)), joined(span for each in shifts for span in each.within(until))
    return Calendar(pattern.period, pattern.open, without(usual, real), without(real, usual))


def _last_date(shifts: list[_Shift]) -> Time:
    ends = [
        end
        for each in shifts
        for end in (each.first, each.last, *(span[1] for span in each.spans if each.period is None))
    ]
    if (until := max([0, *filter(None, ends)])) > _MAX_PERIODS * min(
        (each.period for each in shifts if each.period), default=until
    ):
        raise shifts[-1].sheet.error(shifts[-1].row, "a date lies too far ahead; leave `valid until` blank for no end")
    return until


def _doubt_idle_rows(by_machine: list[list[_Shift]], on_holidays: set[int]) -> None:
    """Rows only add open time, so a shorter Friday under `Mon-Fri` would change nothing."""
    idle: dict[int, _Shift | None] = {}
    for shifts in by_machine:
        periods = [each.period for each in shifts if each.period is not None]
        until = _last_date(shifts) + 2 * max(periods, default=0)
        spans = [each.within(until) for each in shifts]
        counts = Counter(spans)
        for shift, own in zip(shifts, spans, strict=True):
            others = (
                joined(span for each in counts if each != own for span in each)
                if len(counts) < _MAX_ROWS_COMPARED
                else ()
            )
            adds = not own or id(shift) in on_holidays or (bool(periods) and bool(without(own, others)))
            idle[id(shift)] = None if adds else idle.get(id(shift), shift)
    for shift in filter(None, idle.values()):
        _ask_about(
            shift,
            "its machines are open then anyway, and rows only add open time. For a shorter day, leave that day out of "
            "the other row. A machine without shifts that repeat is always open",
        )


def _doubt_overtime_without_workers(
    shifts: Mapping[int, list[_Shift]], calendars: Mapping[int, Calendar], crews_on: _Crews
) -> None:
    unstaffed: dict[int, _Shift | None] = {}
    # Illness is left aside: it must not turn a row that was understood into a question.
    workers = {-at: with_closed(own, ()) for at, own in calendars.items() if at < 0}
    for machine, own in shifts.items() if workers else ():
        for shift in (each for each in own if each.period is None and joined(each.spans)):
            begin, end = shift.spans[0]
            absent = {each for each, hours in workers.items() if hours.worked(begin) == hours.worked(end)}
            if machine < 0 or any(not any(map(absent.issuperset, places)) for places in crews_on.get(machine, ())):
                unstaffed[id(shift)] = None
            elif crews_on.get(machine):
                unstaffed.setdefault(id(shift), shift)
    for shift in filter(None, unstaffed.values()):
        _ask_about(shift, "none of its machines' workers is there then. Give them overtime too, in a column `worker`")


def _ask_about(shift: _Shift, reason: str) -> None:
    sheet = shift.sheet.table.sheet
    if sheet.source.options.repeats is None:
        message = f"this row changes nothing: {reason}. If the row is meant, --repeats once says so"
        raise sheet.error(message, shift.sheet.table.columns[0].lines[shift.row]).settled_by(("--repeats", "once"))


def _downtime(machines: Machines, users: "_Users", clock: Clock) -> list[dict[int, list[Span]]]:
    """Returns the downtime, and then the holidays."""
    downtime, holidays = defaultdict[int, list[Span]](list), defaultdict[int, list[Span]](list)
    for sheet in machines.of_kind("downtime"):
        is_holidays = "holiday" in plain_title(sheet.table.sheet.name)
        closed = holidays if is_holidays and sheet.table.sheet.source.options.release > 3 else downtime
        first, last = sheet.columns["from"], sheet.columns["to"]
        ends = clock.instants(last, lambda row, first=first: not has_time_of_day(first.cells[row]))  # type: ignore[misc]
        for (row, names), begin, end in zip(
            sheet.rows("machine", "group", "worker"), clock.instants(first), ends, strict=True
        ):
            if begin is None or end is None or end < begin:
                raise sheet.error(row, "a downtime needs a begin, and an end after it", "to")
            for machine in users.named(sheet, row, names[0] or names[1], names[2]):
                closed[machine].append((begin, end))
    return [downtime, holidays]


class _Users:
    """A calendar is for the machines that name it, or for the machine or group of its name, or else for all."""

    def __init__(self, machines: Machines, resources: Resources) -> None:
        self._machines, self._resources, self._by_calendar = machines, resources, defaultdict[str, list[int]](list)
        self._named_at: dict[str, tuple[str, PlantSheet, int]] = {}
        self._defined: set[str] = set()
        self._lists = [sheet for sheet in machines.of_kind("machines") if "calendar" in sheet.columns]
        for sheet in self._lists:
            for row, (name, calendar) in sheet.rows("machine", "calendar"):
                if calendar not in NOTHING:
                    if self._named_at.setdefault(name, (calendar, sheet, row))[0] != calendar:
                        raise sheet.error(row, f"{excerpt(name)} has two calendars", "calendar")
                    self._by_calendar[calendar] += machines.members(name)
        for sheet in resources.sheets:
            for row, (name, calendar) in sheet.rows("name", "calendar"):
                if calendar not in NOTHING:
                    self._named_at[f"resource {name}"] = calendar, sheet, row
                    self._by_calendar[calendar].append(-resources.numbers[name])

    def named(self, sheet: PlantSheet, row: int, machine: str, worker: str) -> list[int]:
        """Two blanks stand for all machines. A worker may also stand where a machine does."""
        if machine and not worker and not self._machines.members(machine) and self._resources.members(machine):
            machine, worker = "", machine
        try:
            workers = [-number for own in self._resources.each_in(worker) for number in own]
        except InputError as error:
            raise sheet.error(row, str(error), "worker") from None
        return workers + (self._machines.named(sheet, row, machine) if machine or not workers else [])

    def of_rows(self, sheet: PlantSheet) -> Iterator[list[int]]:
        rows = list(sheet.rows("calendar", "machine", "group", "worker"))
        is_for_all = not self._lists and len({names for _, names in rows}) == 1
        for row, (name, machine, group, worker) in rows:
            self._defined.add(name)
            of_that_name = self._machines.members(name) or [-each for each in self._resources.members(name)]
            if users := self._by_calendar.get(name) or of_that_name:
                yield users
            elif is_for_all or not name:
                yield self.named(sheet, row, machine or group, worker)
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


def _shifts(machines: Machines, users: _Users, clock: Clock) -> dict[int, list[_Shift]]:
    shifts = defaultdict[int, list[_Shift]](list)
    for sheet in machines.of_kind("shifts"):
        columns, blank = sheet.columns, [None] * len(sheet.columns["from"].cells)
        firsts = clock.instants(columns["valid_from"], lambda _: False) if "valid_from" in columns else blank
        lasts = clock.instants(columns["valid_until"], lambda _: True) if "valid_until" in columns else blank
        for row, (own, shift) in enumerate(zip(users.of_rows(sheet), _rows_of(sheet, clock), strict=True)):
            dated = shift and _Shift(sheet, row, *shift, firsts[row], lasts[row])
            for machine in own if dated else ():
                shifts[machine] += [dated] if dated else []
    users.check_all_defined()
    return shifts


def _rows_of(sheet: PlantSheet, clock: Clock) -> Iterator[tuple[Time | None, list[Span]] | None]:
    first, last = sheet.columns["from"], sheet.columns["to"]
    is_overtime = "day" not in sheet.columns and (has_dates(first) or "overtime" in plain_title(sheet.table.sheet.name))
    if "period" in sheet.columns:
        yield from _by_period(sheet, clock)
    elif is_overtime:
        for row, (begin, end) in enumerate(zip(clock.instants(first), clock.instants(last), strict=True)):
            if begin is None or end is None or end <= begin:
                raise sheet.error(row, "overtime needs a begin, and an end after it", "to")
            yield None, [(max(0, begin), end)]
    elif first.cells:
        yield from _by_day(sheet, clock)


def _by_period(sheet: PlantSheet, clock: Clock) -> Iterator[tuple[Time, list[Span]] | None]:
    """From and to are plain times."""
    lengths = (clock.lengths(sheet.columns[role]) for role in ("period", "from", "to"))
    for row, (period, begin, end) in enumerate(zip(*lengths, strict=True)):
        if not period or not (begin or 0) <= (end or 0) <= period:
            raise sheet.error(row, "a shift needs a period, and must lie within it")
        yield period, [(begin or 0, end or 0)]


def _by_day(sheet: PlantSheet, clock: Clock) -> Iterator[tuple[Time | None, list[Span]] | None]:
    """None for a machine's row that gives no hours."""
    first, last = sheet.columns["from"], sheet.columns["to"]
    clock.needs_unit(first, "times of day")
    origin = clock.origin
    offset = origin.weekday() * _DAY + 3600 * origin.hour + 60 * origin.minute + origin.second if origin else 0
    if origin is None:
        first.sheet.source.note("it has shifts and no dates, so time 0 is a Monday at 0:00; --start-date sets it")
    rows = list(sheet.rows("day"))
    dated = [row for row, (cell,) in rows if is_date(cell)]
    midnights = clock.instants(sheet.columns["day"].picked(dated)) if dated else []
    dates = {row: midnight or 0 for row, midnight in zip(dated, midnights, strict=True)}
    # Day 0 is Monday to some and Sunday to others. Without dates it is the day of time 0 to both.
    monday = 0 if origin is None and any(cell.startswith("0") for _, (cell,) in rows) else 1
    for row, (cell,) in rows:
        if "machine" in sheet.columns and {cell, first.cells[row], last.cells[row]} <= NOTHING:
            yield None
            continue
        begin, end = _time_of_day(first, row), _time_of_day(last, row)
        length = (end - begin) % _DAY or _DAY
        if row in dates:
            yield None, [(max(0, dates[row] + begin), dates[row] + begin + length)]
            continue
        if (days := days_in(cell, monday)) is None:
            raise sheet.error(row, f"{excerpt(cell)} is no date, day of the week, or range such as Mon-Fri", "day")
        begins = [(day * _DAY + begin - offset) % _WEEK for day in days]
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
