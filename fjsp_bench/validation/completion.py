"""A feasible schedule that follows a partial or outdated one as far as the shop allows."""

import heapq
from collections import defaultdict
from collections.abc import Mapping

from ..model.instance import Instance
from ..model.rules import Key
from ..model.schedule import Schedule
from ..model.times import Time


def completed(instance: Instance, places: Mapping[Key, tuple[int, Time]]) -> Schedule:
    """Operations with a machine and start keep that machine and that order. Others go where they end first."""
    rules, places = instance.rules, {**places, **instance.rules.pinned, **instance.rules.started}
    waiting = {key: len(rules.predecessors(key)) for key in instance.steps()}
    successors = defaultdict(list)
    for key in waiting:
        for before in rules.predecessors(key):
            successors[before].append(key)
    ends: dict[Key, tuple[int, Time]] = {}
    last_on: dict[int, tuple[Key | None, Time]] = defaultdict(lambda: (None, 0))

    def turn(key: Key) -> tuple[bool, Time, bool, Key]:
        machine, start = places.get(key) or (0, max(rules.now, rules.ready(key, 0, ends.__getitem__)))
        return key not in rules.started, start, bool(dict(instance.choices(key)).get(machine, 1)), key

    def placed(key: Key, machine: int, time: Time) -> tuple[Time, Time, int]:
        ready = max(rules.ready(key, machine, ends.__getitem__), rules.started.get(key, (0, 0))[1])
        start = rules.earliest(key, machine, time, ready, *last_on[machine])
        return rules.calendar(machine).after(start, time), start, machine

    queue, rows = sorted(turn(key) for key, count in waiting.items() if not count), []
    while queue:
        key = heapq.heappop(queue)[-1]
        usable = [
            each for each in instance.choices(key) if rules.calendar(each[0]).holds(each[1], key in rules.unbroken)
        ]
        wanted = [each for each in usable if key in places and each[0] == places[key][0]]
        end, start, machine = min(placed(key, *choice) for choice in wanted or usable)
        ends[key], last_on[machine] = (machine, end), (key, end)
        rows.append((*key, machine, start, end))
        for successor in successors[key]:
            waiting[successor] -= 1
            if not waiting[successor]:
                heapq.heappush(queue, turn(successor))
    return Schedule(rows)
