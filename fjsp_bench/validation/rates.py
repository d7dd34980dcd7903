"""The argument from rates, for an objective that sums over jobs. The shop is in ticks.

Time is cut into periods, and each machine and each resource has a rate for each. Let every operation pay for each open
tick in which it holds its machine and its crew. Together they pay at most for all the open time that there is, times
the capacities. The objective is therefore at least the least that the jobs could cost and pay if they ignored each
other, less that sum.

In the periods of its first and its last tick, an operation pays only for its work. Its successor may start anywhere in
the second of these, and a job counts as ended at that period's begin. The last period is all later time, and is free.
A worker with a post counts as open while anyone of that post is.
"""

from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..model.calendar import Calendar
from ..model.instance import Instance
from ..model.rules import Crew, Key
from .prices import Row, dearest_cost, least_total

_MOST_LAYOUTS_KEPT = 1000


class Rates(NamedTuple):
    begins: list[int]
    """Of the periods, from 0. Each list of rates has one for every period but the last."""
    machines: list[list[int]]
    resources: list[list[int]]


class _Stays(NamedTuple):
    """Ways to lay out some work, each with the periods of its first and its last tick and its ticks in these two."""

    start: Row
    end: Row
    first_work: Row
    last_work: Row


def _stays(worked: Row, time: int) -> _Stays:
    """Returns every layout that begins or ends at the edge of a period. `worked` is the open time before each.

    From one of these to the next, the periods are the same and the payment is linear, so none in between is cheaper.
    """
    done = np.unique(np.concatenate([worked, worked + 1, worked + time - 1, worked + time]))
    done = done[(time <= done) & (done <= worked[-1])]
    start, end = (np.searchsorted(worked, tick, "right") - 1 for tick in (done - time, done - 1))
    first_work = np.minimum(done, worked[start + 1]) - (done - time)
    return _Stays(start, end, first_work, np.where(start < end, done - worked[end], 0))


def rated_total(shop: Instance, objective: str, divisor: int, rates: Rates) -> int:
    """Returns `divisor` times the bound."""
    rules, highest = shop.rules, max(max(own) for own in (*rates.machines, *rates.resources))
    ways = {
        key: [(machine, *way) for machine, least in shop.choices(key) for way in rules.crews(key, machine, least)]
        for key in shop.steps()
    }
    holders = sum(max(1 + len(rules.held(key, *way[:2])) for way in own) for key, own in ways.items())
    longest = rates.begins[-1] + max(int(time) for own in ways.values() for *_, time in own)
    never = divisor * (1 + dearest_cost(shop, objective, rates.begins[-1])) + (highest + 1) * holders * longest
    kind: Any = np.int64 if 4 * never < 2**62 else object

    @cache
    def worked(calendar: Calendar) -> Row:
        return np.array([calendar.worked(begin) for begin in rates.begins], kind)

    def tariff_of(calendar: Calendar, own: list[int]) -> Row:
        """Returns two rows: the rate in each period, and the price of all open time before each period."""
        rate = np.array(own, kind)
        return np.array([[*rate, 0], [0, *np.cumsum(rate * np.diff(worked(calendar)))]], kind)

    of_machine = [tariff_of(rules.calendar(machine), own) for machine, own in enumerate(rates.machines, 1)]
    of_resource = [
        tariff_of(shop.effective_rules.post_calendar(resource), own) for resource, own in enumerate(rates.resources, 1)
    ]

    @cache
    def tariff(machine: int, crew: Crew, key: Key | None) -> tuple[Calendar, Row]:
        held = rules.held(key, machine, crew) if key else crew
        paid = sum((of_resource[each - 1] for each in held), of_machine[machine - 1])
        return rules.calendar(machine, crew, key), paid

    @lru_cache(_MOST_LAYOUTS_KEPT)
    def stays(calendar: Calendar, time: int) -> _Stays:
        return _stays(worked(calendar), time)

    def least_by_end(key: Key, before: Row) -> Row:
        least = np.append(np.full(len(before) - 1, never, kind), before[-1:])
        for machine, crew, time in ways[key]:
            if not time:
                least = np.minimum(least, before)
                continue
            calendar, (rate, paid_by) = tariff(machine, crew, key if rules.post else None)
            start, end, first_work, last_work = stays(calendar, int(time))
            held = paid_by[end] - paid_by[np.minimum(start + 1, end)]
            np.minimum.at(least, end, before[start] + rate[start] * first_work + held + rate[end] * last_work)
        return least

    charged = sum(int(own[1, -1]) for own in of_machine)
    charged += sum(rules.capacity.get(resource, 1) * int(own[1, -1]) for resource, own in enumerate(of_resource, 1))
    begins = np.array(rates.begins, kind)
    return least_total(shop, objective, divisor, begins, never, least_by_end, lambda key: 0) - charged
