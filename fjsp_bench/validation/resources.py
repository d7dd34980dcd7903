"""What workers and tools ask of a schedule: the right ones for each operation, and none beyond its capacity."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from ..model.crews import called
from ..model.instance import Instance
from ..model.rules import Crew, Key, Rules
from ..model.schedule import Schedule
from ..model.times import Time
from .verdict import Violation
from .visits import Visit, describe, violation

_NAMED = 10


def crews_in(instance: Instance, schedule: Schedule) -> dict[Key, Crew]:
    """As the schedule gives them, which it need not where there is no choice. A shop without resources has none."""
    rules, crews = instance.rules, dict(schedule.resources if instance.resources else {})
    for entry in schedule.operations if rules.needs or rules.worker_times else ():
        if entry[:2] not in crews:
            candidates = rules.candidates(entry[:2], entry.machine)
            if candidates and all(len(own) == 1 for own in candidates):
                crews[entry[:2]] = tuple(min(own) for own in candidates)
    return crews


def fault_of_crew(instance: Instance, key: Key, machine: int, crew: Crew) -> str:
    """Empty if this crew can do the operation."""
    candidates = instance.rules.candidates(key, machine)
    if len(crew) != len(candidates) or not all(each in own for each, own in zip(crew, candidates, strict=True)):
        wanted = "; and ".join(called(instance, sorted(own)[:_NAMED], " or ") for own in candidates)
        return f"has {called(instance, crew[:_NAMED]) or 'no resource'}, but needs {wanted or 'none'}"
    held = instance.rules.held(key, machine, crew)
    over = [each for each in set(held) if held.count(each) > instance.rules.capacity.get(each, 1)]
    return f"takes {called(instance, over)} more often than its capacity allows" if over else ""


def holders_of(rules: Rules, visits: Iterable[Visit], crews: Mapping[Key, Crew]) -> dict[int, list[Visit]]:
    """For each resource, in order of time. An operation of length 0 holds nothing."""
    holders = defaultdict(list)
    for visit in sorted(visits) if crews else ():
        for resource in (
            rules.held(visit.key, visit.machine, crews.get(visit.key, ())) if visit.end > visit.start else ()
        ):
            holders[resource].append(visit)
    return holders


def check_capacities(instance: Instance, holders: Mapping[int, list[Visit]]) -> Iterator[Violation]:
    for resource, own in holders.items():
        capacity, running = instance.rules.capacity.get(resource, 1), list[tuple[Time, Visit]]()
        for visit in own:
            while running and running[0][0] <= visit.start:
                heapq.heappop(running)
            if len(running) >= capacity:
                others = [other for _, other in running[:_NAMED]]
                held = f"all {capacity} places are taken, as by" if capacity > 1 else "that is held by"
                message = f"{describe(instance, visit)} needs {called(instance, [resource])}, but {held}"
                yield violation("resource", f"{message} {describe(instance, others[0])}", visit, *others)
            heapq.heappush(running, (visit.end, visit))


def full_spans(holders: Iterable[Visit], capacity: int) -> list[tuple[Time, Time]]:
    """When this many hold a resource, or more."""
    spans, count = list[tuple[Time, Time]](), 0
    since: Time = 0
    for time, step in sorted(each for visit in holders for each in ((visit.start, 1), (visit.end, -1))):
        count += step
        if step > 0 and count == capacity:
            since = time
        elif step < 0 and count == capacity - 1:
            spans.append((since, time))
    return spans
