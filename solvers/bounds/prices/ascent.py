"""Finding good prices: subgradient steps with momentum, which shrink as the time runs out.

A price rises while more is hired than there is, and falls while less is. Every set of prices is evaluated in integers,
so the best one is a certificate as it stands.
"""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import JIT_IS_DISABLED, Times
from ...cpsat.engine import Effort
from ...kernels.objectives import objective_at
from ...kernels.shop import machine_count
from ..arithmetic.makespan import Bound, certified
from ..lower_bound import LowerBound
from .cheapest import choose_cheapest, new_choices
from .market import Market, TooManyPauses
from .periods import PeriodMarket
from .rates import RateMarket, period_begins

_HORIZON = 1.2
"""As a multiple of the best schedule's makespan. In a shorter one, jobs would escape to the free time after it."""
_CELLS_PER_SECOND = 10**6 if JIT_IS_DISABLED else 4 * 10**8
"""A cell is an option in a period."""
_MAX_CELLS, _MAX_PRICES, _MAX_RATE_CELLS, _MAX_RATES = 2 * 10**7, 100_000, 4 * 10**6, 250
"""They limit the memory, and the time that the referee needs for the certificate. The last is in periods."""
_FEWEST_PERIODS = 8
_FEWEST_STEPS, _ENOUGH_STEPS, _STEPS_PER_OPERATION = 200, 1500, 25
_STEPS_FOR_RATES, _COST_OF_A_RATE_CELL = 500, 4
"""Rates have settled after so many steps, and any more time goes to shorter periods. The cost is in cells."""
_COARSER, _COARSE_SHARE = 4, 0.4
"""If there is time for few steps, periods that are this much longer come first, with this share of the time."""
_FIRST_STEP, _LAST_STEP, _MOMENTUM = 0.3, 0.001, 0.9
"""A step is a share of the one that would close the gap if the bound kept rising as it does."""
_LEAST_AIM = 0.05
"""A step aims at the best schedule's value, but at least this share of it above the bound."""
_USUAL_PRICE = 1000
"""The divisor makes prices about this large, so that rounding them loses little."""
_LARGEST_SUM = 2**58


def lift_by_prices(lower: LowerBound, effort: Effort) -> None:
    shop, incumbent, progress = lower.incumbent.shop, lower.incumbent, _progress_of(effort)
    if incumbent.misses_deadlines:
        return
    horizon, cells = int(_HORIZON * incumbent.best.end.max()) + 1, _cells_within(effort)
    affordable = min(_MAX_CELLS, cells / _FEWEST_STEPS) // len(shop.option_time)
    if (most_periods := int(min(affordable, _MAX_PRICES // machine_count(shop)))) < _FEWEST_PERIODS:
        return
    period = shop.rules.unit * -(-horizon // (shop.rules.unit * most_periods))
    steps = cells / (len(shop.option_time) * -(-horizon // period))
    stages = [(period, 0.0, 1.0)]
    if steps < _ENOUGH_STEPS:
        stages = [(_COARSER * period, 0.0, _COARSE_SHARE), (period, _COARSE_SHARE, 1.0)]
    prices = np.zeros((machine_count(shop), 1))
    with suppress(TooManyPauses):
        for length, began, until in stages:
            periods = -(-horizon // length)
            ascent = _Ascent(lower, PeriodMarket(shop, length, periods))
            ascent.prices = np.pad(np.repeat(prices / _COARSER, _COARSER, axis=1), ((0, 0), (0, periods)))[:, :periods]
            most_steps = min(_STEPS_PER_OPERATION * shop.size, steps * length / period if effort.work else math.inf)
            if not ascent.run(most_steps, began, until, progress):
                return  # What makes jobs late here is something that prices do not see, such as setups.
            prices = ascent.prices


def lift_by_rates(lower: LowerBound, effort: Effort) -> None:
    shop, incumbent, progress = lower.incumbent.shop, lower.incumbent, _progress_of(effort)
    options, rows = len(shop.option_time), machine_count(shop) + len(shop.rules.resource)
    cells = _cells_within(effort) / _COST_OF_A_RATE_CELL
    most_periods = int(min(_MAX_RATE_CELLS // options, _MAX_PRICES // rows, _MAX_RATES))
    if incumbent.misses_deadlines or min(most_periods, cells / _FEWEST_STEPS / options) < _FEWEST_PERIODS:
        return
    periods = min(most_periods, max(_FEWEST_PERIODS, int(cells / _STEPS_FOR_RATES / options)))
    with suppress(TooManyPauses):
        begins = period_begins(shop, max(shop.rules.now, int(incumbent.best.end.max())) + 1, periods)
        steps = cells / (options * len(begins)) if effort.work else math.inf
        _Ascent(lower, RateMarket(shop, begins)).run(min(steps, _STEPS_PER_OPERATION * shop.size), 0.0, 1.0, progress)


def _cells_within(effort: Effort) -> float:
    return _CELLS_PER_SECOND * min(effort.seconds, effort.work or math.inf)


def _progress_of(effort: Effort) -> Callable[[], float]:
    """Returns a function that gives the share of the effort's time that is spent. Under a budget of work it is 0."""
    clock = effort.seconds_left()

    def progress() -> float:
        if effort.should_stop():
            return 1.0
        return 0.0 if effort.work else 1 - clock() / effort.seconds

    return progress


class _Ascent:
    def __init__(self, lower: LowerBound, market: Market) -> None:
        self._lower, self._shop, self._market = lower, lower.incumbent.shop, market
        self.prices: NDArray[np.float64] = np.zeros(market.supply.shape)
        cost, supply = market.relaxation.cost, max(1, int(market.supply.sum(dtype=float)))
        usual = _USUAL_PRICE * supply // max(1, lower.incumbent.value)
        self._divisor = max(1, min(usual, _LARGEST_SUM // (1 + int(cost[:, -1].sum()))))
        self._highest_price = _LARGEST_SUM / self._divisor / max(supply, market.most_hired)
        self._relaxation = market.relaxation._replace(cost=cost * self._divisor)
        self._choices = new_choices(self._shop.size, market.supply.shape[1])

    def run(self, most_steps: float, began: float, until: float, by_the_clock: Callable[[], float]) -> bool:
        """Goes through a part of the whole ascent, which runs from 0 to 1. Returns whether it found a bound above 0."""
        market, best, best_prices, velocity, done = self._market, 0, None, 0 * self.prices, 0
        while (progress := max(began + done / most_steps, by_the_clock())) < until:
            whole = (self.prices * self._divisor).astype(np.int64)
            total = choose_cheapest(self._relaxation, market.payments(whole), self._choices)
            if (total := total - int(np.vdot(whole, market.supply))) > best:
                best, best_prices = total, whole
            upper, excess = self._lower.incumbent.value, (market.demand(self._choices) - market.supply).astype(float)
            excess[(self.prices == 0) & (excess < 0)] = 0  # A price of 0 cannot fall.
            if best > (upper - 1) * self._divisor or not excess.any():
                break
            aim = max(upper - best / self._divisor, _LEAST_AIM * upper)
            step = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** progress * aim / np.square(excess).sum()
            velocity = _MOMENTUM * velocity + step * excess
            self.prices, done = np.clip(self.prices + velocity, 0, self._highest_price), done + 1
        if best_prices is not None:
            self._lower.keep(self._bound(best, best_prices))
        return best_prices is not None

    def _bound(self, total: int, prices: Times) -> Bound:
        market, value = self._market, -(-total // self._divisor)
        argument = {"objective": objective_at(self._shop.rules).name, "divisor": self._divisor} | market.argument(
            prices
        )
        return certified(self._shop, value, market.method, market.kind, **argument)
