"""What a real shop has beyond chains of operations, and what each rule means for an operation's start."""

import dataclasses
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, Self, TypeAlias

from .calendar import ALWAYS_OPEN, Calendar
from .times import Time

Key: TypeAlias = tuple[int, int]
"""(job, operation), both from 1."""

FEATURES = {
    "precedence": "a precedence graph",
    "release": "release dates",
    "wait": "waiting times",
    "transport": "transport times",
    "calendars": "shifts or closed times",
    "setups": "setup times",
    "started": "a time `now` or started operations",
}
"""The rules that decide whether a schedule is feasible. Due dates and weights enter objectives only."""


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Jobs and machines are numbers from 1. What is not listed has its default. An `Instance` checks them."""

    after: Mapping[Key, tuple[Key, ...]] = field(default_factory=dict)
    """The operations that must end first, where that is not just the one before in the job."""
    release: Mapping[int, Time] = field(default_factory=dict)
    due: Mapping[int, Time] = field(default_factory=dict)
    weight: Mapping[int, int] = field(default_factory=dict)
    wait: Mapping[Key, Time] = field(default_factory=dict)
    transport: Mapping[tuple[int, int], Time] = field(default_factory=dict)
    calendars: Mapping[int, Calendar] = field(default_factory=dict)
    unbroken: Collection[Key] = frozenset()
    """The operations that may not pause."""
    family: Mapping[Key, str] = field(default_factory=dict)
    setups: Mapping[int, Mapping[tuple[str, str], Time]] = field(default_factory=dict)
    """For each machine, by the families before and after. A machine's first operation comes after ""."""
    now: Time = 0
    started: Mapping[Key, tuple[int, Time]] = field(default_factory=dict)
    """Machine and start."""

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def predecessors(self, key: Key) -> tuple[Key, ...]:
        return self.after.get(key, ((key[0], key[1] - 1),) if key[1] > 1 else ())

    def calendar(self, machine: int) -> Calendar:
        return self.calendars.get(machine, ALWAYS_OPEN)

    def lag(self, key: Key, source: int, machine: int) -> Time:
        """Between the end of a predecessor on `source` and this operation's start on `machine`."""
        return self.wait.get(key, 0) + self.transport.get((source, machine), 0)

    def setup(self, machine: int, before: Key | None, key: Key) -> Time:
        if machine not in self.setups:
            return 0
        pair = "" if before is None else self.family.get(before), self.family.get(key)
        return self.setups[machine].get(pair, 0)  # type: ignore[arg-type]

    def ready(self, key: Key, machine: int, ended: Callable[[Key], tuple[int, Time]]) -> Time:
        """When its job lets an operation start on a machine. `ended` gives a predecessor's machine and end."""
        ready = self.release.get(key[0], 0)
        for source, end in map(ended, self.predecessors(key)):
            ready = max(ready, end + self.lag(key, source, machine))
        return ready

    def earliest(self, key: Key, machine: int, time: Time, ready: Time, before: Key | None, free: Time) -> Time:
        """The first start from `ready` behind the operation `before`, which ends at `free`."""
        calendar, free = self.calendar(machine), free if key in self.started else max(free, self.now)
        set_up = calendar.after(free, self.setup(machine, before, key))
        return calendar.earliest(max(ready, set_up), time, key in self.unbroken)

    def with_times(self, change: Callable[[Time], Time]) -> Self:
        """The same rules with every time changed, as for another unit."""

        def each(times: Mapping[Any, Time]) -> dict[Any, Time]:
            return {key: change(time) for key, time in times.items()}

        def changed(own: Calendar) -> Calendar:
            spans = ([tuple(map(change, span)) for span in spans] for spans in (own.open, own.closed))
            return Calendar(own.period and change(own.period), *spans)

        return dataclasses.replace(
            self,
            release=each(self.release),
            due=each(self.due),
            wait=each(self.wait),
            transport=each(self.transport),
            calendars={machine: changed(own) for machine, own in self.calendars.items()},
            setups={machine: each(table) for machine, table in self.setups.items()},
            now=change(self.now),
            started={key: (machine, change(start)) for key, (machine, start) in self.started.items()},
        )

    def times(self) -> set[Time]:
        tables: tuple[Mapping[Any, Time], ...] = (
            self.release,
            self.due,
            self.wait,
            self.transport,
            *self.setups.values(),
        )
        times = {self.now, *(start for _, start in self.started.values())}.union(*(each.values() for each in tables))
        for own in self.calendars.values():
            times.update([own.period or 0], *own.open, *own.closed)
        return times


NO_RULES = Rules()
