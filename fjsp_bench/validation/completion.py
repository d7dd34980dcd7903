"""A feasible schedule that follows a partial or outdated one as far as the shop allows."""

import heapq
from bisect import insort
from collections import defaultdict
from collections.abc import Iterator, Mapping

from ..model.crews import best_crew
from ..model.instance import Instance
from ..model.rules import Crew, Key
from ..model.schedule import Schedule
from ..model.times import Time
from .resources import fault_of_crew


def completed(instance: Instance, places: Mapping[Key, tuple[int, Time]], crews: Mapping[Key, Crew] = {}) -> Schedule:
    """Operations with a machine and start keep that machine and that order. Others go where they end first.

    Each keeps its crew too, unless it would then end later than with another.
    """
    rules, places = instance.rules, {**places, **instance.rules.pinned, **instance.rules.started}
    waiting = {key: len(rules.predecessors(key)) for key in instance.steps()}
    successors = defaultdict(list)
    for key in waiting:
        for before in rules.predecessors(key):
            successors[before].append(key)
    ends: dict[Key, tuple[int, Time]] = {}
    last_on: dict[int, tuple[Key | None, Time]] = defaultdict(lambda: (None, 0))
    held_until: dict[int, list[Time]] = defaultdict(list)
    """The ends of each resource's holders, rising."""
    taken: dict[Key, Crew] = {}

    def turn(key: Key) -> tuple[bool, Time, bool, Key]:
        machine, start = places.get(key) or (0, max(rules.now, rules.ready(key, 0, ends.__getitem__)))
        return key not in rules.started, start, bool(dict(instance.choices(key)).get(machine, 1)), key

    def crew_is_free(crew: Crew) -> Time:
        places = {each: rules.capacity.get(each, 1) + 1 - crew.count(each) for each in crew}
        return max([0, *(held_until[each][-at] for each, at in places.items() if len(held_until[each]) >= at)])

    def placed(key: Key, machine: int, crew: Crew, time: Time) -> tuple[Time, bool, Time, int, Crew]:
        ready = max(rules.ready(key, machine, ends.__getitem__), rules.started.get(key, (0, 0))[1])
        start = rules.earliest(
            key, machine, time, max(ready, crew_is_free(rules.held(key, machine, crew))), *last_on[machine], crew
        )
        return rules.calendar(machine, crew, key).after(start, time), crew != crews.get(key), start, machine, crew

    def placings(key: Key, machine: int, least: Time) -> Iterator[tuple[Time, bool, Time, int, Crew]]:
        """Yields the operation as placed with the crew that ends it first, and with its old crew."""
        if best := best_crew(rules, key, machine, least, lambda crew, time: placed(key, machine, crew, time)[0]):
            yield placed(key, machine, *best[1:])
        if (crew := crews.get(key)) and not fault_of_crew(instance, key, machine, crew):
            time = rules.workers(key, machine).get(crew[0], least)
            if rules.calendar(machine, crew, key).holds(time, key in rules.unbroken):
                yield placed(key, machine, crew, time)

    queue, rows = sorted(turn(key) for key, count in waiting.items() if not count), []
    while queue:
        key = heapq.heappop(queue)[-1]
        wanted = [each for each in instance.choices(key) if key in places and each[0] == places[key][0]]
        ways = [way for choice in wanted for way in placings(key, *choice)]
        ways = ways or [way for choice in instance.choices(key) for way in placings(key, *choice)]
        end, _, start, machine, taken[key] = min(ways)
        ends[key], last_on[machine] = (machine, end), (key, end)
        for resource in rules.held(key, machine, taken[key]):
            insort(held_until[resource], end)
        rows.append((*key, machine, start, end))
        for successor in successors[key]:
            waiting[successor] -= 1
            if not waiting[successor]:
                heapq.heappush(queue, turn(successor))
    return Schedule(rows, resources=taken)
