"""A plant's machines: their groups, when they are open, and the changeovers and transport that they need."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches
from itertools import product

from ....errors import excerpt, unknown_name
from ....model.calendar import Calendar, Span
from ....model.times import SECONDS_IN, Time, exact
from ...cells.column import NOTHING, Column
from ...cells.dates import has_dates, has_time_of_day
from ...cells.labels import tidy
from ...vocabulary import days_in, plain_title, words_in
from ..named import machines_in
from .clock import Clock
from .sheets import PAIRS, PlantSheet

_DAY = SECONDS_IN["d"]
_TIME_OF_DAY = re.compile(r"([0-9]{1,2})(?:[:h]([0-5][0-9])(?::([0-5][0-9]))?)? ?([ap]m|h)?\Z", re.IGNORECASE)
_EVERY, _FIRST = ("", "*", "all", "any"), ("", "-", "start", "initial", "none", "empty", "idle")


class Machines:
    def __init__(self, sheets: Sequence[PlantSheet], in_routing: Sequence[str]) -> None:
        self.sheets, self._groups = sheets, defaultdict[str, list[str]](list)
        self._calendar_of: dict[str, tuple[str, PlantSheet, int]] = {}
        listed: dict[str, None] = {}
        for sheet in self._of_kind("machines"):
            for row, (name, groups, calendar) in sheet.rows("machine", "group", "calendar"):
                if not name:
                    raise sheet.error(row, "the machine is missing", "machine")
                listed[name] = None
                for group in machines_in(groups) if groups not in NOTHING else ():
                    self._groups[group].append(name)
                if (
                    calendar not in NOTHING
                    and self._calendar_of.setdefault(name, (calendar, sheet, row))[0] != calendar
                ):
                    raise sheet.error(row, f"{excerpt(name)} has two calendars", "calendar")
        self.numbers = {name: number for number, name in enumerate(listed or in_routing, 1)}
        self.sheets = [self._settled(sheet) if sheet.kind == PAIRS else sheet for sheet in sheets]

    def _settled(self, sheet: PlantSheet) -> PlantSheet:
        return sheet._replace(
            kind="transport" if any(map(self.members, sheet.columns["from"].labels())) else "changeovers"
        )

    def _of_kind(self, kind: str) -> list[PlantSheet]:
        return [sheet for sheet in self.sheets if sheet.kind == kind]

    def members(self, name: str) -> list[int]:
        """Of a machine or a group. Empty if there is none of this name."""
        return [self.numbers[each] for each in self._groups.get(name, [name]) if each in self.numbers]

    def unknown(self, name: str) -> str:
        return str(unknown_name("machine", name, [*self.numbers, *self._groups]))

    def _named(self, sheet: PlantSheet, row: int, cell: str, role: str = "machine") -> list[int]:
        """A blank stands for all."""
        if members := self.members(cell) or list(self.numbers.values()) * (cell.casefold() in _EVERY):
            return members
        for name in machines_in(cell):
            if not self.members(name):
                raise sheet.error(row, self.unknown(name), role)
        return [number for name in machines_in(cell) for number in self.members(name)]

    def calendars(self, clock: Clock) -> dict[int, Calendar]:
        shifts, closed = self._shifts(clock), defaultdict[int, list[Span]](list)
        for sheet in self._of_kind("downtime"):
            first, last = sheet.columns["from"], sheet.columns["to"]
            ends = clock.instants(last, lambda row, first=first: not has_time_of_day(first.cells[row]))  # type: ignore[misc]
            for (row, names), begin, end in zip(
                sheet.rows("machine", "group"), clock.instants(first), ends, strict=True
            ):
                if begin is None or end is None or end < begin:
                    raise sheet.error(row, "a downtime needs a begin, and an end after it", "to")
                for machine in self._named(sheet, row, names[0] or names[1]):
                    closed[machine].append((begin, end))
        every = dict.fromkeys(closed, (None, ())) | shifts
        return {machine: Calendar(period, spans, closed[machine]) for machine, (period, spans) in every.items()}

    def _shifts(self, clock: Clock) -> dict[int, tuple[Time, list[Span]]]:
        """A calendar is for the machines that name it, or for the machine or group of its name, or else for all."""
        shifts: dict[int, tuple[Time, list[Span]]] = {}
        users, defined = defaultdict[str, list[int]](list), set()
        for user, (calendar, _, _) in self._calendar_of.items():
            users[calendar].append(self.numbers[user])
        for sheet in self._of_kind("shifts"):
            rows = list(sheet.rows("calendar", "machine", "group"))
            is_for_all = not users and len({names for _, names in rows}) == 1
            for (row, (name, *named)), (period, spans) in zip(rows, _spans(sheet, clock), strict=True):
                defined.add(name)
                if name and not users and not is_for_all and not self.members(name):
                    raise sheet.error(
                        row, f"no machine has the calendar {excerpt(name)}; a sheet `machines` says which do"
                    )
                machines = (
                    users.get(name)
                    or self.members(name)
                    or (self._named(sheet, row, "".join(named)) if is_for_all or not name else [])
                )
                for machine in machines:
                    if shifts.setdefault(machine, (period, []))[0] != period:
                        raise sheet.error(row, "one machine's shifts have two different periods")
                    shifts[machine][1].extend(spans)
        for calendar, sheet, row in self._calendar_of.values():
            if calendar not in defined and plain_title(calendar) not in ("always", "247", "24x7"):
                raise sheet.error(row, str(unknown_name("calendar", calendar, defined)), "calendar")
        return shifts

    def transport(self, clock: Clock) -> dict[tuple[int, int], Time]:
        times: dict[tuple[int, int], Time] = {}
        for sheet in self._of_kind("transport"):
            # What is said of single machines goes before what is said of their groups.
            for row, _, source, target, time in sorted(
                _pairs(sheet, clock), key=lambda entry: sum(each in self.numbers for each in entry[2:4])
            ):
                for pair in product(self._named(sheet, row, source, "from"), self._named(sheet, row, target, "to")):
                    if pair[0] != pair[1] or source == target in self.numbers:
                        times[pair] = time
        return times

    def setups(self, clock: Clock, families: Collection[str]) -> dict[int, dict[tuple[str, str], Time]]:
        setups: dict[int, dict[tuple[str, str], Time]] = defaultdict(dict)
        for sheet in self._of_kind("changeovers"):
            entries = sorted(_pairs(sheet, clock), key=lambda entry: (entry[1] in self.numbers, bool(entry[1])))
            in_name = [
                name
                for name in self.numbers
                if " ".join(words_in(sheet.table.sheet.name)[1:])
                and plain_title(sheet.table.sheet.name).endswith(plain_title(name) or "?")
            ]
            _check_families(sheet, entries, families)
            for row, cell, before, after, time in entries:
                before = "" if before.casefold() in _FIRST and before not in families else before
                for machine in self._named(sheet, row, cell or max(in_name, key=len, default="")):
                    setups[machine][before, after] = time
        return setups


_Entry = tuple[int, str, str, str, Time]


def _pairs(sheet: PlantSheet, clock: Clock) -> Iterator[_Entry]:
    """Row, machine, from, to and time, of a list or of a matrix."""
    seen: dict[tuple[str, str, str], Time] = {}
    for column in sheet.square or [sheet.columns["time"]]:
        for (row, (machine, group, source, target)), time in zip(
            sheet.rows("machine", "group", "from", "to"), clock.lengths(column), strict=True
        ):
            key = machine or group, source, tidy(column.title) if sheet.square else target
            if time is None and not sheet.square:
                raise sheet.error(row, "the time is missing", "time")
            if time is not None:
                if seen.setdefault(key, time) != time:
                    raise column.error(
                        row, f"there are two different times from {excerpt(key[1])} to {excerpt(key[2])}"
                    )
                yield row, *key, time


def _check_families(sheet: PlantSheet, entries: Sequence[_Entry], families: Collection[str]) -> None:
    """A plant's list may cover more than today's products. But a slip in a name would drop a changeover."""
    named = {name: entry[0] for entry in entries for name in entry[2:4] if name.casefold() not in _FIRST}
    unknown = [name for name in named if name not in families]
    folded = [family.casefold() for family in families if family not in named]
    for name in unknown:
        if len(unknown) == len(named) or get_close_matches(name.casefold(), folded, 1, 0.75):
            raise sheet.error(named[name], str(unknown_name("family or product", name, families)))
    if unknown:
        sheet.table.sheet.source.note(
            f"no operation is of these families in its changeovers: {', '.join(map(excerpt, unknown[:20]))}"
        )


def _spans(sheet: PlantSheet, clock: Clock) -> Iterator[tuple[Time, list[Span]]]:
    """For each row of shifts, the period and the open spans. With a period, from and to are plain times."""
    first, last = sheet.columns["from"], sheet.columns["to"]
    if has_dates(first) or ("day" in sheet.columns and has_dates(sheet.columns["day"])):
        raise first.error(0, "shifts repeat by day of the week, and these have dates; list exceptions as downtime")
    if "period" in sheet.columns:
        for row, (period, begin, end) in enumerate(
            zip(*map(clock.lengths, (sheet.columns["period"], first, last)), strict=True)
        ):
            if not period or not (begin or 0) <= (end or 0) <= period:
                raise sheet.error(row, "a shift needs a period, and must lie within it")
            yield period, [(begin or 0, end or 0)]
        return
    clock.needs_unit(first, "times of day")
    origin = clock.origin
    offset = origin.weekday() * _DAY + 3600 * origin.hour + 60 * origin.minute + origin.second if origin else 0
    if origin is None:
        first.sheet.source.note("it has shifts and no dates, so time 0 is a Monday at 0:00; --start-date sets it")
    for row, (cell,) in sheet.rows("day"):
        if (days := days_in(cell)) is None:
            raise sheet.error(row, f"{excerpt(cell)} is no day of the week, nor a range such as Mon-Fri", "day")
        begin, end = _time_of_day(first, row), _time_of_day(last, row)
        length, week = (end - begin) % _DAY or _DAY, 7 * _DAY
        begins = [(day * _DAY + begin - offset) % week for day in days]
        yield week, [span for at in begins for span in ((at, min(week, at + length)), (0, max(0, at + length - week)))]


def _time_of_day(column: Column, row: int) -> Time:
    match = _TIME_OF_DAY.match(column.cells[row])
    if not match or int(match[1]) > 24:
        raise column.error(row, f"{excerpt(column.cells[row])} is no time of day such as 6:00")
    hour, half = int(match[1]), (match[4] or "").lower()
    hour = hour % 12 + 12 * (half == "pm") if half in ("am", "pm") else hour
    return exact(3600 * hour + 60 * int(match[2] or 0) + int(match[3] or 0))
