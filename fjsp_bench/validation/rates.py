"""The argument from rates, for an objective that sums over jobs. The shop is in ticks.

Time is cut into periods, and each machine and each resource has a rate for each. Let every operation pay for each tick
of its work, at the rates of its machine and its crew. Together they pay at most for all the open time that there is,
times the capacities. The objective is therefore at least the least that the jobs could cost and pay if they ignored
each other, less that sum.

Only the period of an operation's last tick is told apart. It pays the lowest rate of any period in which it could then
have been at work, and may have begun in the latest of them. The last period is all later time, and is free.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..model.calendar import ALWAYS_OPEN, Calendar
from ..model.instance import Instance
from ..model.rules import Key
from .prices import Row, dearest_cost, least_total


class Rates(NamedTuple):
    begins: list[int]
    """Of the periods, from 0. Each list of rates has one for every period but the last."""
    machines: list[list[int]]
    resources: list[list[int]]


def rated_total(shop: Instance, objective: str, divisor: int, rates: Rates) -> int:
    """Returns `divisor` times the bound."""
    rules, last = shop.rules, len(rates.begins) - 1
    highest = max(max(own) for own in (*rates.machines, *rates.resources))
    ways = {
        key: [(machine, *way) for machine, least in shop.choices(key) for way in rules.crews(key, machine, least)]
        for key in shop.steps()
    }
    work = sum(max(int(time) * (1 + len(crew)) + 1 for _, crew, time in own) for own in ways.values())
    never = divisor * (1 + dearest_cost(shop, objective, rates.begins[-1])) + (highest + 1) * work
    kind: Any = np.int64 if max(4 * never, 4 * rates.begins[-1]) < 2**62 else object
    begins, periods = np.array(rates.begins, kind), np.arange(last + 1)
    of_machine, of_resource = ([np.array([*own, 0], kind) for own in table] for table in rates[1:])

    @cache
    def worked(calendar: Calendar) -> Row:
        return np.array([calendar.worked(begin) for begin in rates.begins], kind)

    @cache
    def tariff(machine: int, crew: tuple[int, ...]) -> tuple[Calendar, Row]:
        """Returns when they are open together, and the sum of their rates. In a closed period that is `never`."""
        calendar, total = (
            rules.calendar(machine, crew),
            sum((of_resource[each - 1] for each in crew), of_machine[machine - 1]),
        )
        return calendar, np.where(np.append(np.diff(worked(calendar)) == 0, False), never, total)

    @cache
    def spans(calendar: Calendar, time: int) -> tuple[Row, Row, Row]:
        """Returns by the last period: whether work can end in it, the range of its periods, and its latest start."""
        before = worked(calendar)
        earliest = np.clip(np.searchsorted(before, before + 1 - time, "right") - 1, 0, periods)
        latest = np.append(np.searchsorted(before, before[1:] - time, "right") - 1, last)
        can_end = np.append(np.diff(before) > 0, True) & (latest >= 0)
        return can_end, np.column_stack([earliest, periods + 1]).ravel()[:-1], np.minimum(latest, periods)

    def least_by_end(key: Key, before: Row) -> Row:
        least = np.full(last + 1, never, kind)
        for machine, crew, time in ways[key]:
            if not time:
                least = np.minimum(least, before)
                continue
            calendar, rate = tariff(machine, crew)
            can_end, ranges, latest = spans(calendar, int(time))
            lowest = np.minimum.reduceat(rate, ranges)[::2][can_end]
            least[can_end] = np.minimum(least[can_end], before[latest[can_end]] + lowest * int(time))
        return least

    def supply(calendar: Calendar, own: list[int]) -> int:
        return sum(map(int.__mul__, own, np.diff(worked(calendar)).tolist()))

    charged = sum(supply(rules.calendar(machine), own) for machine, own in enumerate(rates.machines, 1)) + sum(
        rules.capacity.get(resource, 1) * supply(rules.resource_calendars.get(resource, ALWAYS_OPEN), own)
        for resource, own in enumerate(rates.resources, 1)
    )
    return least_total(shop, objective, divisor, begins, never, least_by_end, lambda key: 0) - charged
