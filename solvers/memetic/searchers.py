"""One thread's local search from a plan. Which one suits a shop depends on its rules, objective and size."""

from typing import TypeAlias

import numpy as np

from ..kernels.jit import NEVER
from ..kernels.rules import MAKESPAN, MAX_LOAD, SETUP_TIME, TOTAL_LOAD
from ..kernels.shop import Plan, Shop
from .annealing import anneal
from .job_tabu import advance_jobs, new_shortlist
from .job_tails import width_for
from .memory import BEST_MAKESPAN, LOAD_CAP, Temper, new_search
from .prices import prices_of
from .tabu import advance, begin
from .trials import new_trial, take_up

Span: TypeAlias = tuple[float, float]
"""A part of one search, which runs from 0 to 1."""
MAX_JOB_TAILS = 60_000
"""Operations times jobs."""
_HOT, _COLD = 0.1, 0.005


class Searcher:
    """The tabu search for the makespan. The others share its graph and memory."""

    def __init__(self, shop: Shop, generator: np.random.Generator) -> None:
        self._shop, self.search = shop, new_search(shop)
        self.visits = shop.size * (1 if shop.rules is None else 3)
        """A move takes about as long as visiting this many operations of a plain shop."""
        self.load_cap = NEVER
        self.search.random[0] = generator.integers(2**63)

    def begin(self, plan: Plan) -> None:
        begin(self._shop, self.search, plan)
        self.search.counters[LOAD_CAP] = self.load_cap

    def advance(self, temper: Temper, moves: int, floor: int, span: Span) -> int:
        """Returns the moves made: fewer at the floor, or if there are none."""
        return advance(self._shop, self.search, temper, moves, floor)

    @property
    def best(self) -> int:
        """The objective of `search.best`."""
        return int(self.search.counters[BEST_MAKESPAN])


class _Priced(Searcher):
    """Lowers one objective of the goal, and holds those before it."""

    def __init__(self, shop: Shop, generator: np.random.Generator, stage: int = 0) -> None:
        super().__init__(shop, generator)
        self._trial, self._prices = new_trial(shop), prices_of(shop, stage)

    def begin(self, plan: Plan) -> None:
        super().begin(plan)
        take_up(self._shop, self.search, self._trial, self._prices)

    @property
    def best(self) -> int:
        return int(self._trial.best[self._prices.stage])


class JobTabu(_Priced):
    def __init__(self, shop: Shop, generator: np.random.Generator) -> None:
        super().__init__(shop, generator)
        self._short, self.visits = new_shortlist(shop), shop.size * (20 + width_for(shop) // 8)

    def advance(self, temper: Temper, moves: int, floor: int, span: Span) -> int:
        longer = temper._replace(order_tenure=2 * temper.order_tenure)
        return advance_jobs(self._shop, self.search, self._trial, self._prices, self._short, longer, moves, floor)


class Annealer(_Priced):
    def __init__(self, shop: Shop, generator: np.random.Generator, stage: int = 0) -> None:
        super().__init__(shop, generator, stage)
        self._temperature = np.full(1, 0.01 * shop.option_time.mean() + 1e-3)

    def advance(self, temper: Temper, moves: int, floor: int, span: Span) -> int:
        heat = _HOT * (_COLD / _HOT) ** span[0]
        return anneal(self._shop, self.search, self._trial, self._prices, self._temperature, heat, moves, floor)


def searcher_for(shop: Shop) -> type[Searcher]:
    """Heads and tails estimate a makespan, unless machines close. A tail per job estimates more, at a higher cost.

    Where setups or closed time meet a wide choice of machines, the moves are many and their estimates poor; annealing
    measured better there.
    """
    rules = shop.rules
    if rules is None or (rules.goal[0] == MAKESPAN and not rules.has_calendars):
        return Searcher
    prices_jobs = rules.goal[0] not in (MAX_LOAD, TOTAL_LOAD, SETUP_TIME)
    is_rough = rules.is_flexible and (rules.has_setups or rules.has_calendars)
    return JobTabu if prices_jobs and not is_rough and shop.size * width_for(shop) <= MAX_JOB_TAILS else Annealer
