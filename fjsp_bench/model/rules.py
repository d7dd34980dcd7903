"""What a real shop has beyond chains of operations, and what each rule means for an operation's start."""

import dataclasses
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, Self, TypeAlias, cast

from .calendar import ALWAYS_OPEN, Calendar
from .fields import FIELDS, TIMES, Kind, RuleField, Scope
from .times import Time

Key: TypeAlias = tuple[int, int]
"""(job, operation), both from 1."""


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Jobs and machines are numbers from 1. What is not listed has its default. An `Instance` checks them."""

    after: Mapping[Key, tuple[Key, ...]] = field(default_factory=dict)
    """The operations that must end first, where that is not just the one before in the job."""
    release: Mapping[int, Time] = field(default_factory=dict)
    due: Mapping[int, Time] = field(default_factory=dict)
    weight: Mapping[int, Time] = field(default_factory=dict)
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
    deadline: Mapping[int, Time] = field(default_factory=dict)
    step_deadline: Mapping[Key, Time] = field(default_factory=dict)
    not_before: Mapping[Key, Time] = field(default_factory=dict)
    pinned: Mapping[Key, tuple[int, Time]] = field(default_factory=dict)
    """They keep their machine and start. Unlike started ones, they may have others before them."""
    planned: Mapping[Key, tuple[int, Time]] = field(default_factory=dict)
    """The places in an earlier plan, against which `changes` are counted."""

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

    def opens(self, key: Key) -> Time:
        """The first start that its release, its own earliest start and its pin allow."""
        pin = self.pinned[key][1] if key in self.pinned else 0
        return max(self.release.get(key[0], 0), self.not_before.get(key, 0), pin)

    def ready(self, key: Key, machine: int, ended: Callable[[Key], tuple[int, Time]]) -> Time:
        """When its job lets an operation start on a machine. `ended` gives a predecessor's machine and end."""
        ready = self.opens(key)
        for source, end in map(ended, self.predecessors(key)):
            ready = max(ready, end + self.lag(key, source, machine))
        return ready

    def earliest(self, key: Key, machine: int, time: Time, ready: Time, before: Key | None, free: Time) -> Time:
        """The first start from `ready` behind the operation `before`, which ends at `free`."""
        calendar, free = self.calendar(machine), free if key in self.started else max(free, self.now)
        set_up = calendar.after(free, self.setup(machine, before, key))
        return calendar.earliest(max(ready, set_up), time, key in self.unbroken)

    def entries(self, of: RuleField) -> Mapping[Any, Any]:
        """A field's values by key, as a file states them. The key of a whole shop is None."""
        own = getattr(self, of.name)
        if of.scope is Scope.SHOP:
            return {} if own == of.default else {None: own}
        return dict.fromkeys(own, not of.default) if of.kind is Kind.FLAG else cast(Mapping[Any, Any], own)

    def with_times(self, change: Callable[[Time], Time]) -> Self:
        """The same rules with every time changed, as for another unit."""
        changed = {
            of.name: stored(of, {key: _with_times(of.kind, value, change) for key, value in self.entries(of).items()})
            for of in FIELDS
        }
        return dataclasses.replace(self, **changed)

    def times(self) -> set[Time]:
        return {0, *(time for of in FIELDS for time in _times_in(of.kind, self.entries(of).values()))}


def stored(of: RuleField, entries: Mapping[Any, Any]) -> Any:
    """The inverse of `Rules.entries`."""
    if of.scope is Scope.SHOP:
        return entries.get(None, of.default)
    return frozenset(key for key, flag in entries.items() if flag != of.default) if of.kind is Kind.FLAG else entries


def rules_from(entries: Mapping[str, Mapping[Any, Any]]) -> Rules:
    """`entries` are by the fields' names."""
    return Rules(**{of.name: stored(of, entries[of.name]) for of in FIELDS if of.name in entries})


def _with_times(kind: Kind, value: Any, change: Callable[[Time], Time]) -> Any:
    if kind in TIMES:
        return change(value)
    if kind is Kind.PLACE:
        return value[0], change(value[1])
    if kind is Kind.LENGTHS:
        return {pair: change(time) for pair, time in value.items()}
    if kind is Kind.CALENDAR:
        spans = ([tuple(map(change, span)) for span in spans] for spans in (value.open, value.closed, value.overtime))
        return Calendar(value.period and change(value.period), *spans)
    return value


def _times_in(kind: Kind, values: Iterable[Any]) -> Iterable[Time]:
    if kind is Kind.PLACE:
        return (start for _, start in values)
    if kind is Kind.LENGTHS:
        return chain.from_iterable(table.values() for table in values)
    if kind is Kind.CALENDAR:
        return chain.from_iterable(chain([own.period or 0], *own.open, *own.closed, *own.overtime) for own in values)
    return values if kind in TIMES else ()


NO_RULES = Rules()
