"""Finding good prices: subgradient steps with momentum, which shrink as the time runs out.

A period's price rises while more than one operation hires it, and falls while none does. Every set of prices is
evaluated in integers, so the best one is a certificate as it stands.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import JIT_IS_DISABLED, Times, times
from ...cpsat.engine import Effort
from ...kernels.rules import OBJECTIVES
from ...kernels.shop import machine_count
from ..arithmetic.makespan import Bound, certified
from ..lower_bound import LowerBound
from .cheapest import choose_cheapest, new_choices
from .relaxation import Relaxation, job_costs, relax

_METHOD = "prices on the machines' time"
_HORIZON = 1.2
"""As a multiple of the best schedule's makespan. In a shorter one, jobs would escape to the free time after it."""
_CELLS_PER_SECOND = 10**6 if JIT_IS_DISABLED else 4 * 10**8
"""A cell is an option in a period."""
_MAX_CELLS, _MAX_PRICES = 2 * 10**7, 100_000
"""They limit the memory, and the time that the referee needs for the certificate."""
_FEWEST_PERIODS = 8
_FEWEST_STEPS, _ENOUGH_STEPS, _STEPS_PER_OPERATION = 200, 1500, 25
_COARSER, _COARSE_SHARE = 4, 0.4
"""If there is time for few steps, periods that are this much longer come first, with this share of the time."""
_FIRST_STEP, _LAST_STEP, _MOMENTUM = 0.3, 0.001, 0.9
_LEAST_AIM = 0.05
"""A step aims at the best schedule's value, but at least this share of it above the bound."""
_USUAL_PRICE = 1000
"""The divisor makes prices about this large, so that rounding them loses little."""
_LARGEST_SUM = 2**58


def lift_by_prices(lower: LowerBound, effort: Effort) -> None:
    shop, incumbent, clock = lower.incumbent.shop, lower.incumbent, effort.seconds_left()
    if incumbent.misses_deadlines:
        return
    horizon = int(_HORIZON * incumbent.best.end.max()) + 1
    cells = _CELLS_PER_SECOND * min(effort.seconds, effort.work or math.inf)
    affordable = min(_MAX_CELLS, cells / _FEWEST_STEPS) // len(shop.option_time)
    if (most_periods := int(min(affordable, _MAX_PRICES // machine_count(shop)))) < _FEWEST_PERIODS:
        return
    period = shop.rules.unit * -(-horizon // (shop.rules.unit * most_periods))
    steps = cells / (len(shop.option_time) * -(-horizon // period))
    stages = [(period, 0.0, 1.0)]
    if steps < _ENOUGH_STEPS:
        stages = [(_COARSER * period, 0.0, _COARSE_SHARE), (period, _COARSE_SHARE, 1.0)]

    def by_the_clock() -> float:
        if effort.should_stop():
            return 1.0
        return 0.0 if effort.work else 1 - clock() / effort.seconds

    prices = np.zeros((machine_count(shop), 1))
    for length, began, until in stages:
        periods = -(-horizon // length)
        if (relaxation := relax(shop, length, periods)) is None:
            return
        ascent = _Ascent(lower, relaxation, length, np.repeat(prices / _COARSER, _COARSER, axis=1))
        most_steps = min(_STEPS_PER_OPERATION * shop.size, steps * length / period if effort.work else math.inf)
        if not ascent.run(most_steps, began, until, by_the_clock):
            return  # What makes jobs late here is something that prices do not see, such as setups.
        prices = ascent.prices


class _Ascent:
    def __init__(self, lower: LowerBound, relaxation: Relaxation, period: int, prices: NDArray[np.float64]) -> None:
        self._lower, self._shop, self._period = lower, lower.incumbent.shop, period
        machines, periods = len(prices), relaxation.cost.shape[1] - 1
        self.prices = np.pad(prices, ((0, 0), (0, periods)))[:, :periods]
        dearest = 1 + int(job_costs(self._shop, np.array([period * periods])).sum())
        self._divisor = max(1, min(_USUAL_PRICE * self.prices.size // lower.incumbent.value, _LARGEST_SUM // dearest))
        self._highest_price = _LARGEST_SUM / self._divisor / max(self.prices.size, self._shop.size * periods)
        self._relaxation = relaxation._replace(cost=relaxation.cost * self._divisor)
        self._paid_by, self._choices = times(machines, periods + 1), new_choices(self._shop.size, periods)

    def run(self, most_steps: float, began: float, until: float, by_the_clock: Callable[[], float]) -> bool:
        """Through a part of the whole ascent, which goes from 0 to 1. Returns whether it found a bound above 0."""
        best, best_prices, velocity, done = 0, None, 0 * self.prices, 0
        while (progress := max(began + done / most_steps, by_the_clock())) < until:
            whole = (self.prices * self._divisor).astype(np.int64)
            if (total := self._total(whole)) > best:
                best, best_prices = total, whole
            upper = self._lower.incumbent.value
            excess = np.maximum(self._hires(), self.prices == 0) - 1  # A price of 0 cannot fall.
            if best > (upper - 1) * self._divisor or not excess.any():
                break
            aim = max(upper - best / self._divisor, _LEAST_AIM * upper)
            step = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** progress * aim / np.square(excess).sum()
            velocity = _MOMENTUM * velocity + step * excess
            self.prices, done = np.clip(self.prices + velocity, 0, self._highest_price), done + 1
        if best_prices is not None:
            self._lower.keep(self._bound(best, best_prices))
        return best_prices is not None

    def _total(self, prices: Times) -> int:
        np.cumsum(prices, axis=1, out=self._paid_by[:, 1:])
        return choose_cheapest(self._relaxation, self._paid_by, self._choices) - int(self._paid_by[:, -1].sum())

    def _hires(self) -> Times:
        """How many operations have chosen each machine in each period."""
        choices, (machines, width) = self._choices, self._paid_by.shape
        row = self._shop.option_machine[choices.option].astype(np.int64) * width
        starts, ends = (np.bincount(row + at, minlength=machines * width) for at in (choices.start, choices.end))
        return (starts - ends).reshape(machines, width).cumsum(axis=1)[:, :-1]

    def _bound(self, total: int, prices: Times) -> Bound:
        argument = {"objective": OBJECTIVES[self._shop.rules.goal[0]], "period": self._period}
        argument |= {"divisor": self._divisor, "prices": _without_last_zeros(prices)}
        return certified(self._shop, -(-total // self._divisor), _METHOD, "prices", **argument)


def _without_last_zeros(prices: Times) -> list[list[int]]:
    """The first machine keeps its own, as the longest list says where the periods end."""
    lists = [prices[0], *(np.trim_zeros(own, "b") if own.any() else own[:1] for own in prices[1:])]
    return [own.tolist() for own in lists]
