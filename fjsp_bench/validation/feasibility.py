"""Does a schedule obey the shop's rules, and what are its objectives?"""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import localcontext
from operator import itemgetter, le

from ..model.future import Future
from ..model.instance import Instance
from ..model.rules import Crew, Key
from ..model.schedule import OBJECTIVES, Objectives, Schedule
from ..model.times import EXACT_ARITHMETIC, Time, show
from .objectives import measured
from .resources import check_capacities, crews_in, fault_of_crew, holders_of
from .rules import check_calendar, check_setups, check_started, check_windows
from .tight_flows import blocked_until, check_blocked, check_max_waits
from .verdict import Violation
from .visits import Visit, as_visit, describe, interval, violation

# With all operations at one time, listing every overlapping pair would take quadratic time and space.
_OVERLAPS_LISTED_PER_OPERATION = 10


@dataclass
class Inspection:
    violations: list[Violation] = field(default_factory=list)
    visits: dict[tuple[int, int], Visit] = field(default_factory=dict)
    """By (job, operation); the first one where the schedule repeats an operation."""
    timelines: dict[int, list[Visit]] = field(default_factory=lambda: defaultdict(list))
    values: dict[str, Time] = field(default_factory=dict)
    """Of every objective. Empty unless every operation is there."""
    crews: dict[Key, Crew] = field(default_factory=dict)
    holders: dict[int, list[Visit]] = field(default_factory=dict)
    """Of each resource."""
    blocked_until: dict[Key, Time] = field(default_factory=dict)

    @property
    def objectives(self) -> Objectives | None:
        return Objectives(*map(self.values.__getitem__, OBJECTIVES)) if self.values else None


def from_now_on(instance: Instance, schedule: Schedule) -> tuple[Instance, Schedule]:
    """The shop and the schedule that are judged: of a plan with a past, only what lies ahead."""
    if schedule.standing is None:
        return instance, schedule
    future = Future(instance, schedule.standing)
    return future.shop, future.narrowed(schedule)


def inspect(instance: Instance, schedule: Schedule) -> Inspection:
    instance, schedule = from_now_on(instance, schedule)
    found = Inspection(crews=crews_in(instance, schedule))
    with localcontext(EXACT_ARITHMETIC):
        found.violations += _collect_visits(instance, schedule, found)
        found.violations += _check_jobs(instance, found.visits)
        found.holders = holders_of(instance.rules, found.visits.values(), found.crews)
        found.blocked_until = blocked_until(instance, found.visits)
        found.violations += check_capacities(instance, found.holders)
        found.violations += check_max_waits(instance, found.visits)
        for timeline in found.timelines.values():
            timeline.sort()
            found.violations += _check_machine(instance, timeline)
            found.violations += check_blocked(instance, timeline, found.blocked_until)
            found.violations += check_setups(instance, timeline, found.blocked_until)
            found.violations += check_started(instance, timeline)
            found.violations += check_windows(instance, timeline)
        if len(found.visits) == instance.operations:
            found.values = measured(instance, found.timelines, found.crews)
            found.violations += _check_claims(schedule, found.values)
    return found


def _collect_visits(instance: Instance, schedule: Schedule, found: Inspection) -> Iterator[Violation]:
    """Fill `found` with the visits, and check each on its own."""
    jobs, calendars = instance.jobs, instance.rules.calendars
    has_crews = bool(found.crews or instance.rules.needs or instance.rules.worker_times)
    for job, operation, machine, start, end in schedule.operations:
        known = 1 <= job <= len(jobs) and 1 <= operation <= len(jobs[job - 1])
        times = dict(jobs[job - 1][operation - 1]) if known else {}
        crew: Crew = ()
        fault = ""
        if has_crews and machine in times:
            crew = found.crews.get((job, operation), ())
            if fault := fault_of_crew(instance, (job, operation), machine, crew):
                crew = found.crews[job, operation] = ()
            times[machine] = instance.time_of((job, operation), machine, crew)
        if end is None:
            end = instance.rules.calendar(machine, crew, (job, operation)).after(start, times.get(machine, 0))
        visit = as_visit((start, end, job, operation, machine))
        if not known:
            yield violation("unknown_operation", f"{describe(instance, visit)} is not an operation of this shop", visit)
            continue
        first = found.visits.setdefault((job, operation), visit)
        if first is not visit:
            message = (
                f"{describe(instance, visit)} is already on machine {first.machine} at {interval(instance, first)}"
            )
            yield violation("repeated_operation", message, visit)
            continue
        found.timelines[machine].append(visit)
        if machine not in times:
            found.crews.pop((job, operation), None)
            message = f"{describe(instance, visit)} cannot run there; its machines are {', '.join(map(str, times))}"
            yield violation("ineligible_machine", message, visit)
        elif fault:
            yield violation("resource", f"{describe(instance, visit)} {fault}", visit)
        elif machine in calendars or (crew and instance.rules.resource_calendars):
            yield from check_calendar(instance, visit, times[machine], crew)
        elif visit.end - start != times[machine]:
            message = f"{describe(instance, visit)} lasts {show(visit.end - start)}, but takes {show(times[machine])}"
            yield violation("wrong_duration", message, visit)
        if start < 0:
            yield violation("negative_start", f"{describe(instance, visit)} starts before time 0", visit)


def _check_jobs(instance: Instance, visits: dict[Key, Visit]) -> Iterator[Violation]:
    rules = instance.rules
    has_lags = bool(rules.wait or rules.transport)
    for job, operations in enumerate(instance.jobs, 1):
        previous: list[Visit] = []
        release = rules.release.get(job)
        for operation in range(1, len(operations) + 1):
            visit = visits.get(key := (job, operation))
            if key in rules.after:
                previous = [visits[each] for each in rules.after[key] if each in visits]
            if visit is None:
                yield Violation("missing_operation", f"{instance.label(key)} is not in the schedule", (key,))
                continue
            if release is not None and visit.start < release:
                message = f"{describe(instance, visit)} starts before the job's release at {instance.when(release)}"
                yield violation("release", message, visit)
            for before in previous:
                if visit.start < before.end + (has_lags and rules.lag(key, before.machine, visit.machine)):
                    yield violation("precedence", _too_early(instance, visit, before), visit, before)
            previous = [visit]


def _too_early(instance: Instance, visit: Visit, before: Visit) -> str:
    if visit.start < before.end:
        return f"{describe(instance, visit)} starts before the end of {describe(instance, before)}"
    rules = instance.rules
    lags = {"wait": rules.wait.get(visit.key), "transport": rules.transport.get((before.machine, visit.machine))}
    needs = " and ".join(f"a {name} of {show(time)}" for name, time in lags.items() if time)
    gap = show(visit.start - before.end)
    return f"{describe(instance, visit)} starts {gap} after the end of {describe(instance, before)}, but needs {needs}"


def _check_machine(instance: Instance, timeline: list[Visit]) -> Iterator[Violation]:
    if all(map(le, map(itemgetter(1), timeline), map(itemgetter(0), timeline[1:]))):
        return  # Each ends before the next starts.
    running: list[tuple[Time, Visit]] = []
    for visit in timeline:
        while running and running[0][0] <= visit.start:
            heapq.heappop(running)
        for listed, (_, other) in enumerate(running[:_OVERLAPS_LISTED_PER_OPERATION], 1):
            message = f"{describe(instance, visit)} overlaps {describe(instance, other)}"
            if listed == _OVERLAPS_LISTED_PER_OPERATION < len(running):
                message += f", and {len(running) - listed} more"
            yield violation("overlap", message, visit, other)
        heapq.heappush(running, (visit.end, visit))


def _check_claims(schedule: Schedule, values: dict[str, Time]) -> Iterator[Violation]:
    for name, claimed in schedule.claims.items():
        if claimed != (real := values[name]):
            yield Violation("wrong_objective", f"the schedule claims {name} {show(claimed)}, but has {show(real)}")
