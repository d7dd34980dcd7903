"""What a real shop has beyond chains of operations, and what each rule means for an operation's start."""

import dataclasses
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import reduce
from itertools import chain, product
from typing import Any, Self, TypeAlias, cast

from .calendar import ALWAYS_OPEN, Calendar, Span, either, joint
from .fields import FIELDS, TIMES, Kind, RuleField, Scope
from .handover import handed_over
from .times import Time

Key: TypeAlias = tuple[int, int]
"""(job, operation), both from 1."""
Crew: TypeAlias = tuple[int, ...]
"""The resources that an operation takes: the worker whose time it takes, if it has one, then one for each need."""


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Jobs, machines and resources count from 1. What is not listed has its default. An `Instance` checks them."""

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
    capacity: Mapping[int, int] = field(default_factory=dict)
    """How many operations may hold a resource at once. A resource is a worker or a tool."""
    resource_calendars: Mapping[int, Calendar] = field(default_factory=dict)
    needs: Mapping[Key, tuple[tuple[int, ...], ...]] = field(default_factory=dict)
    """It holds one resource of each list."""
    worker_times: Mapping[Key, Mapping[int, Mapping[int, Time]]] = field(default_factory=dict)
    """By machine and worker. The shop's jobs have each machine's least time."""
    max_wait: Mapping[Key, Time] = field(default_factory=dict)
    """From the end of each predecessor to its start."""
    blocking: Collection[Key] = frozenset()
    """The operations that hold their machine until their last successor starts."""
    post: Mapping[int, str] = field(default_factory=dict)
    """Resources with the same post take over each other's work, as an early and a late shift do."""
    planned_crew: Mapping[Key, Crew] = field(default_factory=dict)
    """The crews in the earlier plan of `planned`."""

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def predecessors(self, key: Key) -> tuple[Key, ...]:
        return self.after.get(key, ((key[0], key[1] - 1),) if key[1] > 1 else ())

    def calendar(self, machine: int, crew: Crew = (), key: Key | None = None) -> Calendar:
        """When the machine and all of the crew are open. For an operation, others of their posts may take over."""
        calendar = self.calendars.get(machine, ALWAYS_OPEN)
        for resource in crew if self.resource_calendars else ():
            calendar = joint(calendar, self.resource_calendars.get(resource, ALWAYS_OPEN))
        if key is None or not (crew and self.post and self.resource_calendars):
            return calendar
        return handed_over(self.at_work(machine, crew, key), calendar)

    def at_work(self, machine: int, crew: Crew, key: Key) -> Calendar:
        """Returns when an operation that has begun can go on."""
        if not self.post:
            return self.calendar(machine, crew)
        return reduce(joint, map(self.team_calendar, self.teams(key, machine, crew)), self.calendar(machine))

    def team(self, place: Collection[int], resource: int) -> Crew:
        """Returns the resource, with those of its post who can take the same place in a crew."""
        if resource not in self.post or resource not in place:
            return (resource,)
        return tuple(sorted(each for each in place if self.post.get(each) == self.post[resource]))

    def teams(self, key: Key, machine: int, crew: Crew) -> list[Crew]:
        """Returns the team of each member of the crew. A 0 in the crew is a place that is still open."""
        places = (*self.candidates(key, machine), *[()] * len(crew))
        return [self.team(place, each) for place, each in zip(places, crew, strict=False) if each]

    def team_calendar(self, team: Iterable[int]) -> Calendar:
        return reduce(either, (self.resource_calendars.get(each, ALWAYS_OPEN) for each in team))

    def post_calendar(self, resource: int) -> Calendar:
        """Returns the time in which work that holds this resource can go on at all."""
        return self.team_calendar(self.team(self.post, resource))

    def held(self, key: Key, machine: int, crew: Crew) -> Crew:
        """Returns all that an operation holds with this crew, which includes those who may take over."""
        return tuple(chain(*self.teams(key, machine, crew)) if self.post else filter(None, crew))

    def parts_of(self, key: Key, machine: int, crew: Crew, span: Span) -> dict[int, list[Span]]:
        """Returns who has an operation when. Each keeps it until the work goes on without them."""
        parts: dict[int, list[Span]] = {}
        for named, team in zip(crew, self.teams(key, machine, crew), strict=False):
            at_work, worker, since, time = self.at_work(machine, crew, key), named, span[0], span[0]
            while (
                len(team) > 1
                and 0 <= time < span[1]
                and at_work.holds(1, False)
                and (resumes := at_work.earliest(time, 1, False)) < span[1]
            ):
                there = [
                    each
                    for each in (worker, *team)
                    if self.team_calendar([each]).earliest(resumes, 1, False) == resumes
                ]
                if there[0] != worker:
                    parts.setdefault(worker, []).extend([(since, time)] * (since < time))
                    worker, since = there[0], resumes
                time = joint(at_work, self.team_calendar([worker])).open_until(resumes) or span[1]
            parts.setdefault(worker, []).append((since, span[1]))
        return {worker: spans for worker, spans in parts.items() if spans}

    def is_same_crew(self, key: Key, machine: int, one: Crew, other: Crew) -> bool:
        """It makes no difference which worker of a post begins."""
        return one == other or sorted(self.held(key, machine, one)) == sorted(self.held(key, machine, other))

    def workers(self, key: Key, machine: int) -> Mapping[int, Time]:
        """Those with a time of their own."""
        return self.worker_times[key].get(machine, {}) if key in self.worker_times else {}

    def candidates(self, key: Key, machine: int) -> tuple[Collection[int], ...]:
        """For each place in an operation's crew, the resources that can take it."""
        workers, needs = self.workers(key, machine), self.needs.get(key, ())
        return (workers, *needs) if workers else needs

    def crews(self, key: Key, machine: int, least: Time) -> Iterator[tuple[Crew, Time]]:
        """Each with the time that it takes. An operation without needs has one, which is empty."""
        workers = self.workers(key, machine)
        for crew in product(*self.candidates(key, machine)):
            if is_within_capacity(self, self.held(key, machine, crew)):
                yield crew, workers[crew[0]] if workers else least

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
        return max(released_at(self, key), pin)

    def ready(self, key: Key, machine: int, ended: Callable[[Key], tuple[int, Time]]) -> Time:
        """When its job lets an operation start on a machine. `ended` gives a predecessor's machine and end."""
        ready = self.opens(key)
        for source, end in map(ended, self.predecessors(key)):
            ready = max(ready, end + self.lag(key, source, machine))
        return ready

    def earliest(
        self, key: Key, machine: int, time: Time, ready: Time, before: Key | None, free: Time, crew: Crew = ()
    ) -> Time:
        """The first start from `ready` behind the operation `before`, which ends at `free`."""
        free = free if key in self.started else max(free, self.now)
        set_up = self.calendar(machine).after(free, self.setup(machine, before, key))
        return self.calendar(machine, crew, key).earliest(max(ready, set_up), time, key in self.unbroken)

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
        times: set[Time] = {0}
        return times.union(*(_times_in(of.kind, self.entries(of).values()) for of in FIELDS))


def is_within_capacity(rules: Rules, held: Crew) -> bool:
    return len(held) < 2 or all(held.count(each) <= rules.capacity.get(each, 1) for each in held)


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
    if kind is Kind.WORKER_TIMES:
        return {machine: _with_times(Kind.LENGTHS, own, change) for machine, own in value.items()}
    if kind is Kind.CALENDAR:
        spans = ([tuple(map(change, span)) for span in spans] for spans in (value.open, value.closed, value.overtime))
        return Calendar(value.period and change(value.period), *spans)
    return value


def _times_in(kind: Kind, values: Iterable[Any]) -> Iterable[Time]:
    if kind is Kind.PLACE:
        return (start for _, start in values)
    if kind is Kind.LENGTHS:
        return chain.from_iterable(table.values() for table in values)
    if kind is Kind.WORKER_TIMES:
        return _times_in(Kind.LENGTHS, chain.from_iterable(table.values() for table in values))
    if kind is Kind.CALENDAR:
        return chain.from_iterable(chain([own.period or 0], *own.open, *own.closed, *own.overtime) for own in values)
    return values if kind in TIMES else ()


NO_RULES = Rules()


def released_at(rules: Rules, key: Key) -> Time:
    """Returns the first start that the job's release and the operation's own earliest start allow."""
    return max(rules.release.get(key[0], 0), rules.not_before.get(key, 0))


def successors_among(rules: Rules, keys: Iterable[Key]) -> defaultdict[Key, list[Key]]:
    successors = defaultdict[Key, list[Key]](list)
    for key in keys:
        for before in rules.predecessors(key):
            successors[before].append(key)
    return successors
