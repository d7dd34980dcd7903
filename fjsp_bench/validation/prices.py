"""The argument from prices, for an objective that sums over jobs. The shop is in ticks.

Time is cut into periods, and each machine has a price for each. Round a schedule's times down to periods, and let every
operation pay for those from its start up to its end. A machine does one thing at a time, so together they pay at most
the sum of all prices. The objective is therefore at least the least that the jobs could cost and pay if they ignored
each other, less that sum. The period after the last price stands for all later time.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from itertools import accumulate
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..model.calendar import Calendar
from ..model.instance import Instance
from ..model.objectives import DECLARED, Total
from ..model.rules import Key
from ..model.soundness import in_precedence_order

Row: TypeAlias = NDArray[Any]
"""A number for each period."""


def priced_total(shop: Instance, objective: str, period: int, divisor: int, prices: list[list[int]]) -> int:
    """Returns `divisor` times the bound. A machine's prices after its list are 0."""
    rules, last = shop.rules, max(map(len, prices))
    paid_by = [[0, *accumulate(own + [0] * (last - len(own)))] for own in prices]
    dearest = dearest_cost(shop, objective, last * period)
    never = divisor * (1 + dearest) + shop.operations * max(own[-1] for own in paid_by)
    kind = np.int64 if max(4 * never, 4 * last * period) < 2**62 else object
    paid, begins = np.array(paid_by, kind), np.arange(last + 1).astype(kind) * period

    @cache
    def clock(calendar: Calendar) -> tuple[Row, Row]:
        """The open time before each period's first tick, and before its last."""
        return tuple(np.array([calendar.worked(at + tick) for at in begins.tolist()], kind) for tick in (0, period - 1))  # type: ignore[return-value]

    def least_by_end(key: Key, before: Row) -> Row:
        least, ends = np.full(last + 1, never, kind), np.arange(last + 1)
        for machine, time in shop.choices(key):
            by_start, by_end = clock(rules.calendar(machine))
            start = np.minimum(np.searchsorted(by_start, by_end - time, "right") - 1, ends)
            start[last] = last
            cost = before[start] + paid[machine - 1] - paid[machine - 1][start]
            least = np.minimum(least, np.where(start < 0, never, cost))
        return least

    def waited(key: Key) -> int:
        return int(rules.wait.get(key, 0)) // period

    return least_total(shop, objective, divisor, begins, never, least_by_end, waited) - sum(own[-1] for own in paid_by)


def dearest_cost(shop: Instance, objective: str, end: int) -> int:
    """Returns the objective if every job ends at this time."""
    return sum(_job_costs(shop, objective, job + 1, np.array([end], object))[0] for job in range(len(shop.jobs)))


def least_total(
    shop: Instance,
    objective: str,
    divisor: int,
    begins: Row,
    never: int,
    least_by_end: Callable[[Key, Row], Row],
    waited: Callable[[Key], int],
) -> int:
    """Returns the least that the jobs can cost and pay, each on its own, in the periods that have these begins.

    `least_by_end` goes from the least cost of all before an operation, by the period of its start, to the cost with
    that operation, by the period of its end. `waited` gives the whole periods that an operation must wait.
    """
    successor, job_ends = _trees(shop)
    total, waiting = 0, defaultdict[Key, Row](lambda: 0 * begins)
    for key in in_precedence_order(shop):
        wait = waited(key) if key in waiting else 0
        before = _delayed(waiting[key], wait, never)
        before[: np.searchsorted(begins, int(shop.rules.opens(key)), "right") - 1] = never
        del waiting[key]
        least = least_by_end(key, before)
        if key in job_ends:
            least = least + divisor * _job_costs(shop, objective, key[0], begins)
        least = np.minimum(np.minimum.accumulate(least), never)
        if key in successor:
            waiting[successor[key]] = np.minimum(waiting[successor[key]] + least, never)
        else:
            total += int(least[-1])
    return total


def _job_costs(shop: Instance, objective: str, job: int, ends: Row) -> Row:
    declared = DECLARED[objective]
    if (origin := declared.origin(shop.rules, job)) is None:
        return 0 * ends
    excess = np.maximum(0, ends - int(origin))
    if declared.total is Total.COUNT:
        return np.asarray(np.minimum(1, excess))
    return np.asarray(int(declared.weight(shop.rules, job)) * excess)


def _delayed(least: Row, periods: int, never: int) -> Row:
    """The last period is any later time, and so keeps its value."""
    delayed, periods = np.full_like(least, never), min(periods, len(least) - 1)
    delayed[periods:] = least[: len(least) - periods]
    delayed[-1] = least[-1]
    return delayed


def _trees(shop: Instance) -> tuple[dict[Key, Key], set[Key]]:
    """The one successor that each operation keeps, and the operation that stands for each job's end.

    They are the first in its own job, or else the first of all; and the last that no other of its job waits for.
    """
    successors = defaultdict(list)
    for key in shop.steps():
        for earlier in shop.rules.predecessors(key):
            successors[earlier].append((key[0] != earlier[0], key))
    kept = {key: min(later)[1] for key, later in successors.items()}
    return kept, set({key[0]: key for key in shop.steps() if kept.get(key, (0,))[0] != key[0]}.values())
