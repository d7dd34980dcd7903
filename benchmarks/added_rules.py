"""Ways to add a few rules to a shop, each of which a given schedule obeys."""

import dataclasses
import random
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from fjsp_bench import Calendar, Instance, Schedule
from fjsp_bench.model.instance import changed

Addition = Callable[[Instance, Schedule, random.Random], Instance]


def _with(shop: Instance, **rules: Any) -> Instance:
    return changed(shop, rules=dataclasses.replace(shop.rules, **rules))


def closed_tick(shop: Instance, schedule: Schedule, chance: random.Random) -> Instance:
    rows = sorted(schedule.operations, key=lambda row: (row.machine, row.start))
    idle = [one for one, other in pairwise(rows) if one.machine == other.machine and one.end != other.start]
    row = chance.choice(idle or [max(rows, key=lambda row: row.end or 0)])
    return _with(shop, calendars={row.machine: Calendar(closed=[(row.end, (row.end or 0) + 1)])})


def three_longest_waits(shop: Instance, schedule: Schedule, chance: random.Random) -> Instance:
    pairs = [(one, other) for one, other in pairwise(sorted(schedule.operations)) if one.job == other.job]
    return _with(shop, max_wait={other[:2]: other.start - (one.end or 0) for one, other in chance.sample(pairs, 3)})


def tool_for_five(shop: Instance, schedule: Schedule, chance: random.Random) -> Instance:
    users: list[Any] = []
    for row in chance.sample(schedule.operations, len(schedule.operations)):
        if len(users) < 5 and all(row.end <= other.start or other.end <= row.start for other in users):
            users.append(row)
    needs = {row[:2]: (*shop.rules.needs.get(row[:2], ()), (shop.resources + 1,)) for row in users}
    names = [*shop.resource_names, "tool"] if shop.resource_names else ()
    return changed(
        shop, rules=dataclasses.replace(shop.rules, needs={**shop.rules.needs, **needs}), resource_names=names
    )


def one_deadline(shop: Instance, schedule: Schedule, chance: random.Random) -> Instance:
    job = chance.randint(1, len(shop.jobs))
    return _with(shop, deadline={job: max(row.end or 0 for row in schedule.operations if row.job == job)})


ADDITIONS: dict[str, Addition] = {
    "tick": closed_tick,
    "waits": three_longest_waits,
    "tool": tool_for_five,
    "deadline": one_deadline,
}
