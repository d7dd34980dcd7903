"""Annealing over the serial decoder, as a local search."""

import math

import numpy as np

from ...compiling.jit import Times, times
from ...kernels.changes import PRICE_OF_A_CHANGE
from ...kernels.objectives import CHANGES, Parts, Total, objective_at
from ...kernels.profile import Profile
from ...kernels.randomness import new_random
from ...kernels.rules import MISSED
from ...kernels.shop import Plan, Shop
from ..local_search import LocalSearch, Span
from ..state import TabuParameters
from .iteration import CHANGE_PRICE, COST, TEMPERATURE, Aim, anneal_serially, new_walk

_HOT, _COLD = 0.1, 0.005
"""The share of the worsening moves that is taken, at first and at last."""
_HOT_IF_JUSTIFIED, _COLD_IF_JUSTIFIED = 0.1, 0.015
"""Temperatures, in mean operations."""
_END_PRICE = 0.1


class SerialAnnealing(LocalSearch):
    kernels = (anneal_serially,)
    anneals = True

    def __init__(self, shop: Shop, generator: np.random.Generator, stage: int = 0) -> None:
        super().__init__(shop, generator, stage)
        objective, jobs = objective_at(shop.rules, stage), shop.rules.job
        self._walk, self._mirror = new_walk(shop, self.best_plan, new_random(int(generator.integers(2**63)))), shop
        self._aim = Aim(
            stage=stage,
            due=objective.origins(jobs).copy() if objective.parts is Parts.TIMES_PAST_DUE else times(len(jobs)),
            end_price=_END_PRICE if objective.is_about_jobs and objective.total is Total.LARGEST else 0.0,
            justifies=False,
            mean_time=max(1.0, float(shop.option_time.mean())),
        )
        self.visits = 30 * shop.size

    @staticmethod
    def supports(profile: Profile) -> bool:
        return profile.has_rules

    def begin(self, plan: Plan, start: Times | None = None) -> None:
        walk = self._walk
        walk.current.order[:], walk.current.option[:] = plan
        walk.gauges[COST], walk.gauges[TEMPERATURE] = math.inf, 0.1 * self._aim.mean_time
        self._anneal(0.0, 1, 0)

    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        return self._anneal(_HOT * (_COLD / _HOT) ** span[0], moves, floor)

    def _anneal(self, heat: float, moves: int, floor: int) -> int:
        return anneal_serially(self._shop, self._mirror, self._walk, self._aim, heat, moves, floor)

    @property
    def best(self) -> int:
        return int(self._walk.best_values[self._shop.rules.goal[self._stage]])

    @property
    def best_start(self) -> Times | None:
        return self._walk.best_start if self.best < MISSED else None


class Justification(SerialAnnealing):
    def __init__(self, shop: Shop, generator: np.random.Generator, stage: int = 0) -> None:
        super().__init__(shop, generator, stage)
        rules = shop.rules
        backwards = rules._replace(
            pred_first=rules.succ_first, preds=rules.succs, succ_first=rules.pred_first, succs=rules.preds
        )
        self._mirror = shop._replace(rules=backwards)
        self._aim, self.visits = self._aim._replace(justifies=True, end_price=0.0), 60 * shop.size

    @staticmethod
    def supports(profile: Profile) -> bool:
        """Time can run backwards only in a shop whose rules are precedences and resources."""
        return profile.objectives[0] == "makespan" and {*profile.features} - {"precedence"} == {"resources"}

    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        heat = _HOT_IF_JUSTIFIED * (_COLD_IF_JUSTIFIED / _HOT_IF_JUSTIFIED) ** span[0]
        self._walk.gauges[TEMPERATURE] = heat * self._aim.mean_time
        return self._anneal(0.0, moves, floor)


class SerialRepair(SerialAnnealing):
    """Stays near the old plan. It takes no move that is worse, and each change must pay its price."""

    crossover = "best plan"

    def begin(self, plan: Plan, start: Times | None = None) -> None:
        self._walk.gauges[CHANGE_PRICE] = 0
        super().begin(plan)
        if self.best < MISSED and self._shop.rules.goal[self._stage] != CHANGES:
            self._walk.gauges[CHANGE_PRICE] = PRICE_OF_A_CHANGE * self.best
            super().begin(plan)

    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        self._walk.gauges[TEMPERATURE] = 0
        return self._anneal(0.0, moves, floor)
