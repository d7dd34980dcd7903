"""The value of every objective."""

from collections.abc import Iterable, Mapping
from itertools import chain

from ..model.instance import Instance
from ..model.objectives import DECLARED, Objective, Parts, Total
from ..model.rules import Crew, Key, Rules
from ..model.times import Time
from .changes import changed_operations
from .rules import setups_on
from .visits import Visit


def job_ends(visits: Iterable[Visit]) -> dict[int, Time]:
    ends: dict[int, Time] = {}
    for _, end, job, _, _ in visits:
        if end >= ends.get(job, end):
            ends[job] = end
    return ends


def measured(instance: Instance, timelines: Mapping[int, list[Visit]], crews: Mapping[Key, Crew]) -> dict[str, Time]:
    """Returns every objective of a schedule that has all of its operations."""
    rules, ends = instance.rules, job_ends(chain(*timelines.values()))
    changed = (
        changed_operations(instance, instance.effective_rules, chain(*timelines.values()), crews)
        if rules.planned
        else ()
    )
    parts: dict[Parts, list[Time]] = {
        Parts.LOADS: [_load(instance, timeline, crews) for timeline in timelines.values()],
        Parts.SETUPS: [setup for timeline in timelines.values() for *_, setup in setups_on(instance, timeline)],
        Parts.CHANGES: [1] * len(changed),
    }
    return {
        name: _total(own.total, _parts_of_jobs(own, rules, ends) if own.is_about_jobs else parts[own.parts])
        for name, own in DECLARED.items()
    }


def _parts_of_jobs(objective: Objective, rules: Rules, ends: Mapping[int, Time]) -> list[Time]:
    if objective.parts is Parts.TIMES_PAST_DUE:
        ends = {job: ends[job] for job, due in rules.due.items() if ends[job] > due}
    return [objective.weight(rules, job) * (end - (objective.origin(rules, job) or 0)) for job, end in ends.items()]


def _total(total: Total, parts: list[Time]) -> Time:
    if total is Total.LARGEST:
        return max(parts, default=0)
    return len(parts) if total is Total.COUNT else sum(parts)


def _load(instance: Instance, timeline: list[Visit], crews: Mapping[Key, Crew]) -> Time:
    if crews:
        return sum(instance.time_of(visit.key, visit.machine, crews.get(visit.key, ())) for visit in timeline)
    if calendar := instance.rules.calendar(timeline[0].machine):
        return sum(calendar.worked(visit.end) - calendar.worked(visit.start) for visit in timeline)
    return sum(visit.end - visit.start for visit in timeline)


def applicable(instance: Instance) -> tuple[str, ...]:
    """Returns the objectives that say something about this shop."""
    rules = instance.rules
    needed = {Parts.TIMES_PAST_DUE: rules.due, Parts.SETUPS: rules.setups, Parts.CHANGES: rules.planned}
    return tuple(name for name, own in DECLARED.items() if needed.get(own.parts, True))
