"""Annealing over the serial decoder, as a local search."""

import math

import numpy as np

from ...compiling.jit import Times
from ...kernels.profile import Profile
from ...kernels.rules import CHANGES, MISSED
from ...kernels.shop import Plan, Shop
from ..local_search import LocalSearch, Span
from ..state import TabuParameters
from .iteration import CHANGE_PRICE, COST, TEMPERATURE, anneal_serially, new_walk

_HOT, _COLD = 0.1, 0.005
"""The share of the worsening moves that is taken, at first and at last."""
_PRICE_OF_A_CHANGE = 0.02
"""As a share of the objective."""


class SerialAnnealing(LocalSearch):
    """Lowers one objective of the goal, and holds those before it."""

    kernels = (anneal_serially,)
    anneals = True

    def __init__(self, shop: Shop, generator: np.random.Generator, stage: int = 0) -> None:
        super().__init__(shop, generator)
        self._walk, self.visits = new_walk(shop, self.state.best, self.state.random, stage), 30 * shop.size

    @staticmethod
    def supports(profile: Profile) -> bool:
        return profile.has_holds

    def begin(self, plan: Plan) -> None:
        walk = self._walk
        walk.current.order[:], walk.current.option[:] = plan
        walk.gauges[COST], walk.gauges[TEMPERATURE] = math.inf, 0.1 * self._shop.option_time.mean() + 1e-3
        anneal_serially(self._shop, walk, 0.0, 1, 0)

    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        return anneal_serially(self._shop, self._walk, _HOT * (_COLD / _HOT) ** span[0], moves, floor)

    @property
    def best(self) -> int:
        return int(self._walk.best_values[self._shop.rules.goal[self._walk.stage]])

    @property
    def best_start(self) -> Times | None:
        return self._walk.best_start if self.best < MISSED else None


class SerialRepair(SerialAnnealing):
    """Stays near the old plan. It takes no move that is worse, and each change must pay its price."""

    def begin(self, plan: Plan) -> None:
        self._walk.gauges[CHANGE_PRICE] = 0
        super().begin(plan)
        if self.best < MISSED and self._shop.rules.goal[self._walk.stage] != CHANGES:
            self._walk.gauges[CHANGE_PRICE] = _PRICE_OF_A_CHANGE * self.best
            super().begin(plan)

    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        return anneal_serially(self._shop, self._walk, 0.0, moves, floor)
