"""The value of every objective."""

from collections.abc import Iterable, Mapping
from itertools import chain

from ..model.instance import Instance
from ..model.rules import Crew, Key
from ..model.schedule import DUE_OBJECTIVES, OBJECTIVES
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
    """Of a schedule that has every operation."""
    rules, ends = instance.rules, job_ends(visit for timeline in timelines.values() for visit in timeline)
    loads = [_load(instance, timeline, crews) for timeline in timelines.values()]
    late = {job: ends[job] - due for job, due in rules.due.items() if ends[job] > due}
    return {
        "makespan": max(ends.values()),
        "max_load": max(loads),
        "total_load": sum(loads),
        "tardiness": sum(rules.weight.get(job, 1) * time for job, time in late.items()),
        "max_tardiness": max(late.values(), default=0),
        "late_jobs": len(late),
        "flow_time": sum(rules.weight.get(job, 1) * (end - rules.release.get(job, 0)) for job, end in ends.items()),
        "setup_time": sum(setup for timeline in timelines.values() for *_, setup in setups_on(instance, timeline)),
        "changes": len(changed_operations(instance, rules.planned, chain(*timelines.values()))) if rules.planned else 0,
    }


def _load(instance: Instance, timeline: list[Visit], crews: Mapping[Key, Crew]) -> Time:
    if crews:
        return sum(instance.time_of(visit.key, visit.machine, crews.get(visit.key, ())) for visit in timeline)
    if calendar := instance.rules.calendar(timeline[0].machine):
        return sum(calendar.worked(visit.end) - calendar.worked(visit.start) for visit in timeline)
    return sum(visit.end - visit.start for visit in timeline)


def applicable(instance: Instance) -> tuple[str, ...]:
    """The objectives that say something about this shop."""
    rules = instance.rules
    further = *["setup_time"] * bool(rules.setups), *["changes"] * bool(rules.planned)
    return (*OBJECTIVES, *DUE_OBJECTIVES * bool(rules.due), "flow_time", *further)
