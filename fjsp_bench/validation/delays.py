"""Where an order's time in the shop went, along the chain of operations that decides its end."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import accumulate, chain
from operator import itemgetter
from typing import NamedTuple

from ..model.calendar import Calendar, Span, joined, length_of, with_closed, without
from ..model.crews import best_crew
from ..model.instance import Instance
from ..model.rules import Crew, Key, Rules
from ..model.schedule import Schedule
from ..model.soundness import in_precedence_order
from ..model.subcontracting import times_outside
from ..model.times import Time
from .resources import full_spans, holders_of
from .tight_flows import blocked_until
from .visits import Visit

CAUSES = ("at_work", "waiting_for_machine", "closed", "changeover", "transport", "wait", "waiting_for_part", "idle")
"""`wait` is the routing's own, as for cooling or time outside. `idle` has all ready: it waits for a date or a pin."""
FOR_RESOURCE = "waiting_for_resource"
"""A further cause in a shop with workers or tools: the machine was free, and one of the crew was taken."""
DOWNTIME = "downtime"
"""A further cause in a shop with breakdowns or absences: without them, machine and crew would have been open."""


class Delay(NamedTuple):
    cause: str
    time: Time
    visit: Visit
    """The operation that it is part of, or comes before."""
    others: tuple[int, ...] = ()
    """The jobs behind which, or for which, it waits."""
    resource: int = 0
    """The one that is taken or absent."""
    machine: int = 0
    """The one that is down."""


class Delays:
    def __init__(
        self, shop: Instance, schedule: Schedule, visits: Mapping[Key, Visit], crews: Mapping[Key, Crew]
    ) -> None:
        self._shop, self._rules, self._visits, self._crews = shop, shop.rules, visits, crews
        self._returns = {each.before: each.back for each in times_outside(shop, schedule)}
        self._now = schedule.standing.now if schedule.standing else 0
        self.downtime = _downtime_of(shop)
        self._without_downtime = Rules(
            calendars={on: _reopened(own, self.downtime.get(on, ())) for on, own in shop.rules.calendars.items()},
            resource_calendars={
                each: _reopened(own, self.downtime.get(-each, ()))
                for each, own in shop.rules.resource_calendars.items()
            },
            needs=shop.rules.needs,
            worker_times=shop.rules.worker_times,
            post=shop.rules.post,
        )
        self._blocked_until = blocked_until(shop, visits)
        self._holders = holders_of(shop.rules, visits.values(), crews)
        self._full = {each: full_spans(own, shop.rules.capacity.get(each, 1)) for each, own in self._holders.items()}
        timelines: dict[int, list[Visit]] = defaultdict(list)
        for visit in sorted(visits.values()):
            timelines[visit.machine].append(visit)
        self._timelines, self._lasts = (
            timelines,
            {visit.job: visit for visit in sorted(visits.values(), key=lambda each: each.end)},
        )
        self._before = {visit.key: own[at - 1].key for own in timelines.values() for at, visit in enumerate(own) if at}
        for part in map(Visit._make, schedule.standing.earlier_parts() if schedule.standing else ()):
            insort(timelines[part.machine], part)
        self._ends = {machine: list(accumulate(map(self._leave, own), max)) for machine, own in timelines.items()}

    def _leave(self, visit: Visit) -> Time:
        return self._blocked_until.get(visit.key, visit.end) if visit == self._visits[visit.key] else visit.end

    def end_of(self, job: int) -> Time:
        return self._lasts[job].end

    def of(self, job: int) -> list[Delay]:
        """In order of time. They add up to the time from its release to its end, or from its first start if earlier."""
        rules, visit, delays = self._rules, self._lasts[job], list[Delay]()
        until = visit.end
        while True:
            # A reported past may overlap, so each step counts only up to the start of the next.
            start = min(visit.start, until)
            delays += [*self._closed(visit, start, until), Delay("at_work", self._open(visit, start, until), visit)]
            preds = [self._visits[key] for key in rules.predecessors(visit.key)]
            before = max(
                preds, key=lambda each: each.end + rules.lag(visit.key, each.machine, visit.machine), default=None
            )
            is_own, release = before is not None and before.job == job, min(start, rules.release.get(job, 0))
            until = min(start, before.end) if before and is_own else release
            delays += reversed(list(self._between(until, start, before, visit)))
            if not (before and is_own):
                return [each for each in reversed(delays) if each.time]
            visit = before

    def _between(self, time: Time, start: Time, before: Visit | None, visit: Visit) -> Iterator[Delay]:
        rules, machine = self._rules, visit.machine
        if before:
            travel, wait = rules.transport.get((before.machine, machine), 0), rules.wait.get(visit.key, 0)
            steps = (
                ("waiting_for_part", before.end),
                ("transport", before.end + travel),
                ("wait", max(before.end + travel + wait, self._returns.get(visit.key, before.end))),
            )
            for cause, reached in steps:
                later = min(start, max(time, reached))
                yield Delay(cause, later - time, visit, (before.job,) * (cause == "waiting_for_part"))
                time = later
        own, ends = self._timelines[machine], self._ends[machine]
        ahead = own[bisect_right(ends, time) : bisect_left(own, (start,))]
        taken = joined((max(time, other.start), min(start, self._leave(other))) for other in ahead)
        busy = [self._open(visit, *span) for span in taken]
        free = self._open(visit, time, start) - sum(busy)
        setup = min(free, rules.setup(machine, self._before.get(visit.key), visit.key))
        others = min(
            free - setup,
            sum(
                rules.setup(machine, self._before.get(each.key), each.key)
                for each in ahead
                if each.start > time and each == self._visits[each.key]
            ),
        )
        yield from self._closed(visit, time, start)
        own_work = min(
            sum(busy),
            sum(self._open(visit, max(time, each.start), each.end) for each in ahead if each.key == visit.key),
        )
        yield Delay("at_work", own_work, visit)
        behind = tuple(each.job for each in ahead if each.key != visit.key)
        yield Delay("waiting_for_machine", sum(busy) - own_work + others, visit, behind)
        left, gaps = free - setup - others, without([(time, start)], taken)
        # In the past, it may have waited for a machine that was down, before it was given to this one.
        down = {
            on: without(self.downtime[on], [(self._now, start)])
            for on, _ in self._shop.choices(visit.key)
            if on in self.downtime
        }
        held = rules.held(visit.key, machine, self._crews.get(visit.key, ()))
        for resource, on in (*((0, on) for on in down if on != machine), *((each, 0) for each in held)):
            rest = without(gaps, _within(self._full.get(resource, []) if resource else down[on], time, start))
            waited = min(
                left, sum(self._open(visit, *each) for each in gaps) - sum(self._open(visit, *each) for each in rest)
            )
            holders = self._holders[resource] if waited and resource else []
            jobs = (each.job for each in holders[: bisect_left(holders, (start,))] if each.end > time)
            yield Delay(FOR_RESOURCE if resource else DOWNTIME, waited, visit, tuple(jobs), resource, on)
            left, gaps = left - waited, rest
        yield Delay("idle", left, visit)
        yield Delay("changeover", setup, visit)

    def _closed(self, visit: Visit, begin: Time, end: Time) -> Iterator[Delay]:
        """Yields the time in this span that the machine or the crew is not open, with each one's downtime apart.

        The absence of a worker who is not in the crew counts while nobody else could have done the work.
        """
        key, machine, crew = visit.key, visit.machine, self._crews.get(visit.key, ())
        closed, places = end - begin - self._open(visit, begin, end), self._rules.candidates(key, machine)
        owners = dict.fromkeys([machine, *(-each for each in chain(self._rules.held(key, machine, crew), *places))])
        if closed and (down := [each for each in owners if _within(self.downtime.get(each, ()), begin, end)]):
            usual, real = (
                _open_for(rules, machine, rules.teams(key, machine, crew), begin, end)
                for rules in (self._without_downtime, self._rules)
            )
            for_any, left = (
                _open_for(rules, machine, places, begin, end) for rules in (self._without_downtime, self._rules)
            )
            lost = without(joined([*usual, *without(for_any, left)]), real)
            for owner in down:
                rest = without(lost, self.downtime[owner])
                time = length_of(lost) - length_of(rest)
                yield Delay(DOWNTIME, time, visit, resource=max(0, -owner), machine=max(0, owner))
                closed, lost = closed - time, rest
        yield Delay("closed", closed, visit)

    def _open(self, visit: Visit, begin: Time, end: Time) -> Time:
        """For its machine and crew. Before time 0 no calendar is known, and all counts as open."""
        calendar = self._rules.at_work(visit.machine, self._crews.get(visit.key, ()), visit.key)
        return calendar.worked(end) - calendar.worked(begin) + min(0, end) - min(0, begin)


def _downtime_of(shop: Instance) -> Mapping[int, Sequence[Span]]:
    """Returns the breakdowns by machine, and the absences by negated resource."""
    calendars = {**shop.rules.calendars, **{-each: own for each, own in shop.rules.resource_calendars.items()}}
    stated = (
        {owner: own.closed for owner, own in calendars.items()}
        if shop.remarks.downtime is None
        else shop.remarks.downtime
    )
    return {owner: spans for owner, spans in stated.items() if spans}


def _open_for(rules: Rules, machine: int, teams: Iterable[Iterable[int]], begin: Time, end: Time) -> list[Span]:
    """Returns when the machine is open, and someone of each team is there."""
    spans = list(rules.calendar(machine).open_between(begin, end))
    for team in teams:
        there = joined(span for each in team for span in rules.team_calendar([each]).open_between(begin, end))
        spans = without(spans, without(spans, there))
    return spans


def _reopened(calendar: Calendar, spans: Sequence[Span]) -> Calendar:
    return with_closed(calendar, without(calendar.closed, spans))


def _within(spans: Sequence[Span], begin: Time, end: Time) -> Sequence[Span]:
    return spans[bisect_right(spans, begin, key=itemgetter(1)) : bisect_left(spans, end, key=itemgetter(0))]


def ends_alone(shop: Instance) -> dict[int, Time]:
    """Returns when each job would end with every machine and worker free for it, and without changeovers."""
    rules, ends = shop.effective_rules, dict[Key, dict[int, Time]]()
    for key in in_precedence_order(shop):
        ends[key] = {}
        place = rules.started.get(key) or rules.pinned.get(key)
        for machine, least in shop.choices(key):
            if place and place[0] != machine:
                continue
            arrivals = (
                min(end + rules.lag(key, source, machine) for source, end in ends[each].items())
                for each in rules.predecessors(key)
            )
            ready = rules.started[key][1] if key in rules.started else max([rules.now, rules.opens(key), *arrivals])
            if best := best_crew(rules, key, machine, least, partial(_end_from, rules, key, machine, ready)):
                ends[key][machine] = best[0]
    jobs: dict[int, Time] = {}
    for (job, _), own in ends.items():
        jobs[job] = max(jobs.get(job, 0), min(own.values()))
    return jobs


def _end_from(rules: Rules, key: Key, machine: int, ready: Time, crew: Crew, time: Time) -> Time:
    calendar = rules.calendar(machine, crew, key)
    return calendar.after(calendar.earliest(ready, time, key in rules.unbroken), time)
