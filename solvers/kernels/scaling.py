"""A shop in smaller numbers, for engines that go wrong on large ones.

Every plan of the real shop that obeys some caps obeys the coarse caps in the coarse shop. So a coarse bound is a real
one, and a coarse solution is a plan to be timed again.
"""

from typing import NamedTuple

import numpy as np

from ..compiling.jit import Times
from .clocks import BEGIN, END, FOREVER, OPEN_PER_PERIOD, PERIOD, WORKED, Clocks
from .rules import DEADLINE, DUE, JOB_RELEASE, LATEST_START, MAX_WAIT, RELEASE, WAIT
from .shop import Shop


class TimeScaling(NamedTuple):
    shop: Shop
    """With the coarse times. Its options are numbered as the real shop's."""
    unit: int
    slack: int
    """How much a sum of coarse times can exceed the real sum over `unit`. With 0, nothing was rounded."""

    def cap(self, real: int) -> int:
        return real // self.unit + self.slack

    def bound(self, coarse: int) -> int:
        return max(0, coarse - self.slack) * self.unit


def scaling_of(shop: Shop, makespan: int, largest_sum: int) -> TimeScaling:
    """For plans within `makespan`. The coarse times of all options add up to about `largest_sum` at most.

    Rules cannot be rounded, so a shop with rules is only divided by its common divisor, and may stay larger.
    """
    if shop.rules is not None:
        return TimeScaling(_divided(shop, shop.rules.unit), shop.rules.unit, 0)
    times, unit = shop.option_time, int(np.gcd.reduce(shop.option_time)) or 1
    if max(int(times.sum()), makespan) // unit <= largest_sum:
        return TimeScaling(shop._replace(option_time=times // unit), unit, 0)
    # An option that is longer than the makespan is never chosen, so it need only stay too long.
    fits = times <= makespan
    unit = int(np.gcd.reduce(times[fits])) or max(1, makespan)
    total = max(makespan, int(np.minimum(times, makespan).sum()))
    if total // unit <= largest_sum:
        return TimeScaling(shop._replace(option_time=np.where(fits, times // unit, makespan // unit + 1)), unit, 0)
    # Rounding up leaves no time of 0, so that start times tell each machine's order.
    unit = total // largest_sum + 1
    coarse = np.where(fits, times // unit + 1, makespan // unit + shop.size + 1)
    return TimeScaling(shop._replace(option_time=coarse), unit, shop.size)


def _divided(shop: Shop, unit: int) -> Shop:
    if unit == 1:
        return shop

    def divided(table: Times, *columns: int) -> Times:
        own, chosen = table.copy(), table[:, columns]
        own[:, columns] = np.where(chosen > FOREVER // 2, chosen, chosen // unit)
        return own

    rules, (stretch, clock) = shop.rules, shop.rules.clocks
    rules = rules._replace(
        operation=divided(rules.operation, RELEASE, WAIT, DEADLINE, LATEST_START, MAX_WAIT),
        job=divided(rules.job, JOB_RELEASE, DUE),
        transport=rules.transport // unit,
        setups=rules.setups // unit,
        clocks=Clocks(divided(stretch, BEGIN, END, WORKED), divided(clock, PERIOD, OPEN_PER_PERIOD)),
        now=rules.now // unit,
        horizon=rules.horizon // unit,
        unit=1,
        joint_from=rules.joint_from // unit,
    )
    return shop._replace(option_time=shop.option_time // unit, rules=rules)
