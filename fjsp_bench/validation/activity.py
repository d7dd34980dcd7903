"""Could an operation of a feasible schedule start earlier, with all others keeping their times?"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from decimal import localcontext
from operator import itemgetter
from typing import NamedTuple

from ..model.instance import Instance
from ..model.rules import Key
from ..model.times import EXACT_ARITHMETIC, Time
from .feasibility import Inspection
from .resources import full_spans
from .visits import Visit


class LeftShift(NamedTuple):
    visit: Visit
    start: Time
    end: Time
    keeps_order: bool
    """True if it passes no other operation, so that the schedule is not even semi-active."""


def left_shifts(instance: Instance, found: Inspection) -> list[LeftShift]:
    with localcontext(EXACT_ARITHMETIC):
        resources = _Resources(instance, found)
        machines = (_Machine(instance, found, timeline, resources) for timeline in found.timelines.values())
        return sorted(shift for machine in machines for shift in machine.shifts())


class _Resources:
    def __init__(self, instance: Instance, found: Inspection) -> None:
        self._rules, self._found = instance.rules, found
        self._full: dict[tuple[int, int], list[tuple[Time, Time]]] = {}

    def taken_until(self, visit: Visit, start: Time, end: Time) -> Time | None:
        """If its crew is not free from this start to this end, when it next is. From its own start on, it is."""
        crew = self._found.crews.get(visit.key, ()) if visit.end > visit.start else ()
        for resource in (held := self._rules.held(visit.key, visit.machine, crew)):
            limit = resource, self._rules.capacity.get(resource, 1) + 1 - held.count(resource)
            if limit not in self._full:
                self._full[limit] = full_spans(self._found.holders[resource], limit[1])
            spans = self._full[limit]
            last = bisect_left(spans, min(end, visit.start), key=itemgetter(0))
            if bisect_right(spans, start, key=itemgetter(1)) < last:
                return spans[last - 1][1]
        return None


class _Machine:
    """Gap i is the idle time before the visit in position i."""

    def __init__(self, instance: Instance, found: Inspection, timeline: list[Visit], resources: _Resources) -> None:
        self._instance, self._crews, self._resources = instance, found.crews, resources
        self._rules, self._visits, self._is_plain = instance.rules, found.visits, not instance.features
        # Nothing may pass a started operation, and those come first.
        self._timeline = sorted(timeline, key=lambda visit: visit.key not in instance.rules.started)
        self._machine = timeline[0].machine
        self._calendar = self._rules.calendar(self._machine)
        self._free = [0, *(visit.end for visit in self._timeline)]
        self._gaps = [self._open(free, visit.start) for free, visit in zip(self._free, self._timeline, strict=False)]

    def shifts(self) -> Iterator[LeftShift]:
        timeline, gaps = self._timeline, self._gaps
        longer = [-1] * len(timeline)  # For each gap, the last one before it that is longer.
        first = sum(visit.key in self._rules.started for visit in timeline) if self._rules.started else 0
        own = first
        for position in range(first, len(timeline)):
            visit, gap = timeline[position], position - 1
            while gap >= first and gaps[gap] <= gaps[position]:
                gap = longer[gap]
            longer[position] = gap
            # Operations of length 0 at one instant have no order among them: any may count as the first.
            own = own if visit[:2] == timeline[own][:2] else position
            ready, time, gap = self._ready(visit), self._time(visit), own
            while gap >= first and ready < visit.start and ready + time <= timeline[gap].start + time * (gap == own):
                if gap < own and gaps[gap] < time:
                    gap = longer[gap]
                elif shift := self._into(gap, position, gap == own, ready, time):
                    yield shift
                    break
                else:
                    gap -= 1

    def _open(self, begin: Time, end: Time) -> Time:
        return end - begin if self._is_plain else self._calendar.worked(end) - self._calendar.worked(begin)

    def _time(self, visit: Visit) -> Time:
        crew = self._crews.get(visit.key)
        return self._instance.time_of(visit.key, self._machine, crew) if crew else self._open(visit.start, visit.end)

    def _ready(self, visit: Visit) -> Time:
        if self._is_plain:
            return self._visits[visit.job, visit.operation - 1].end if visit.operation > 1 else 0
        return self._rules.ready(
            visit.key, self._machine, lambda key: (self._visits[key].machine, self._visits[key].end)
        )

    def _into(self, gap: int, position: int, keeps_order: bool, ready: Time, time: Time) -> LeftShift | None:
        timeline, visit = self._timeline, self._timeline[position]
        crew = self._crews.get(visit.key, ())
        calendar = self._rules.calendar(self._machine, crew, visit.key) if crew else self._calendar
        if self._is_plain:
            start = max(ready, self._free[gap])
        else:
            before = timeline[gap - 1].key if gap else None
            start = self._rules.earliest(visit.key, self._machine, time, ready, before, self._free[gap], crew)
        while crew and start < visit.start and start <= timeline[gap].start:
            if (until := self._resources.taken_until(visit, start, calendar.after(start, time))) is None:
                break
            start = calendar.earliest(until, time, visit.key in self._rules.unbroken)
        if start >= visit.start:
            return None
        end = calendar.after(start, time)
        if (
            not keeps_order
            and not (
                self._fits(visit.key, end, timeline[gap])
                # Its old neighbours meet, and may need a longer setup than the time that it leaves.
                and all(
                    self._fits(timeline[position - 1].key, self._free[position], each)
                    for each in timeline[position + 1 : position + 2]
                )
            )
        ):
            return None
        return LeftShift(visit, start, end, keeps_order)

    def _fits(self, before: Key, end: Time, visit: Visit) -> bool:
        return self._calendar.after(end, self._rules.setup(self._machine, before, visit.key)) <= visit.start
