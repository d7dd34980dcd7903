"""Does a schedule obey the shop's rules, and what are its objectives?"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import localcontext
from functools import partial
from operator import itemgetter, le
from typing import NamedTuple

from ..model.instance import Instance, label
from ..model.schedule import Objectives, Schedule
from ..model.times import EXACT_ARITHMETIC, Time, show
from .verdict import Violation

# With all operations at one time, listing every overlapping pair would take quadratic time and space.
_OVERLAPS_LISTED_PER_OPERATION = 10


class Visit(NamedTuple):
    """An operation's stay on a machine. Sorting puts one of length 0 before a longer one with the same start."""

    start: Time
    end: Time
    job: int
    operation: int
    machine: int


_as_visit: Callable[[tuple[Time, ...]], Visit] = partial(tuple.__new__, Visit)
"""Several times faster than the class's own constructor."""


@dataclass
class Inspection:
    violations: list[Violation] = field(default_factory=list)
    visits: dict[tuple[int, int], Visit] = field(default_factory=dict)
    """By (job, operation); the first one where the schedule repeats an operation."""
    timelines: dict[int, list[Visit]] = field(default_factory=lambda: defaultdict(list))
    objectives: Objectives | None = None
    """None unless every operation is there."""


def inspect(instance: Instance, schedule: Schedule) -> Inspection:
    found = Inspection()
    with localcontext(EXACT_ARITHMETIC):
        found.violations += _collect_visits(instance, schedule, found)
        found.violations += _check_jobs(instance, found.visits)
        for timeline in found.timelines.values():
            timeline.sort()
            found.violations += _check_machine(instance, timeline)
        if len(found.visits) == instance.operations:
            loads = [sum(visit.end - visit.start for visit in timeline) for timeline in found.timelines.values()]
            found.objectives = Objectives(max(visit.end for visit in found.visits.values()), max(loads), sum(loads))
            found.violations += _check_claims(schedule, found.objectives)
    return found


def operation_label(instance: Instance, job: int, operation: int) -> str:
    steps = instance.operation_names[job - 1] if 1 <= job <= len(instance.operation_names) else ()
    return f"{label('job', job, instance.job_names)}, {label('operation', operation, steps)}"


def describe(instance: Instance, visit: Visit) -> str:
    machine = label("machine", visit.machine, instance.machine_names)
    return f"{operation_label(instance, visit.job, visit.operation)} on {machine} at {_interval(visit)}"


def _interval(visit: Visit) -> str:
    return f"[{show(visit.start)}, {show(visit.end)})"


def _violation(kind: str, message: str, *visits: Visit) -> Violation:
    return Violation(kind, message, tuple((visit.job, visit.operation) for visit in visits))


def _collect_visits(instance: Instance, schedule: Schedule, found: Inspection) -> Iterator[Violation]:
    """Fill `found` with the visits, and check each on its own."""
    jobs = instance.jobs
    for job, operation, machine, start, end in schedule.operations:
        known = 1 <= job <= len(jobs) and 1 <= operation <= len(jobs[job - 1])
        times = dict(jobs[job - 1][operation - 1]) if known else {}
        visit = _as_visit((start, start + times.get(machine, 0) if end is None else end, job, operation, machine))
        if not known:
            yield _violation(
                "unknown_operation", f"{describe(instance, visit)} is not an operation of this shop", visit
            )
            continue
        first = found.visits.setdefault((job, operation), visit)
        if first is not visit:
            message = f"{describe(instance, visit)} is already on machine {first.machine} at {_interval(first)}"
            yield _violation("repeated_operation", message, visit)
            continue
        found.timelines[machine].append(visit)
        if machine not in times:
            message = f"{describe(instance, visit)} cannot run there; its machines are {', '.join(map(str, times))}"
            yield _violation("ineligible_machine", message, visit)
        elif visit.end - start != times[machine]:
            message = f"{describe(instance, visit)} lasts {show(visit.end - start)}, but takes {show(times[machine])}"
            yield _violation("wrong_duration", message, visit)
        if start < 0:
            yield _violation("negative_start", f"{describe(instance, visit)} starts before time 0", visit)


def _check_jobs(instance: Instance, visits: dict[tuple[int, int], Visit]) -> Iterator[Violation]:
    for job, operations in enumerate(instance.jobs, 1):
        previous = None
        for operation in range(1, len(operations) + 1):
            visit = visits.get((job, operation))
            if visit is None:
                message = f"{operation_label(instance, job, operation)} is not in the schedule"
                yield Violation("missing_operation", message, ((job, operation),))
                continue
            if previous is not None and visit.start < previous.end:
                message = f"{describe(instance, visit)} starts before the end of {describe(instance, previous)}"
                yield _violation("precedence", message, visit, previous)
            previous = visit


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
            yield _violation("overlap", message, visit, other)
        heapq.heappush(running, (visit.end, visit))


def _check_claims(schedule: Schedule, objectives: Objectives) -> Iterator[Violation]:
    for name, claimed in schedule.claims.items():
        if claimed != (real := getattr(objectives, name)):
            yield Violation("wrong_objective", f"the schedule claims {name} {show(claimed)}, but has {show(real)}")
