"""Annealing, as a local search."""

from typing import ClassVar

import numpy as np

from ...compiling.jit import NEVER, Times
from ...kernels.changes import PRICE_OF_A_CHANGE, displaced
from ...kernels.objectives import CHANGES
from ...kernels.profile import Profile
from ...kernels.rules import MISSED, OLD_RANK
from ...kernels.shop import Plan, Shop
from ..local_search import GraphSearch, Span
from ..state import TabuParameters, begin
from .evaluation import DISPLACED, evaluate_plan, new_evaluation
from .iteration import anneal
from .penalties import penalties_of


class PenalisedSearch(GraphSearch):
    """Lowers one objective of the goal, and holds those before it."""

    def __init__(self, shop: Shop, generator: np.random.Generator, stage: int = 0) -> None:
        super().__init__(shop, generator, stage)
        self._evaluation, self._penalties = new_evaluation(shop), penalties_of(shop, stage)

    def begin(self, plan: Plan, start: Times | None = None) -> None:
        super().begin(plan, start)
        if self._shop.rules.operation[:, OLD_RANK].any():
            self._evaluation.is_displaced[:-1] = displaced(self._shop, self.best_plan.option, self.best_plan.order)
            self._evaluation.counters[DISPLACED] = self._evaluation.is_displaced.sum()
        evaluate_plan(self._shop, self.state, self._evaluation, self._penalties)

    @property
    def best(self) -> int:
        return int(self._evaluation.best[self._penalties.stage])


class Annealing(PenalisedSearch):
    kernels = (anneal, begin, evaluate_plan)
    anneals = True
    heats: ClassVar[tuple[float, float]] = 0.1, 0.005
    """The share of the worsening moves that is taken, at first and at last."""

    def __init__(self, shop: Shop, generator: np.random.Generator, stage: int = 0) -> None:
        super().__init__(shop, generator, stage)
        self._temperature = np.full(1, 0.01 * shop.option_time.mean() + 1e-3)

    @staticmethod
    def supports(profile: Profile) -> bool:
        return profile.has_rules

    @staticmethod
    def child_moves(operations: int, moves: float) -> int:
        """Its moves are cheap, and most are taken back."""
        return 100 * GraphSearch.child_moves(operations, moves)

    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        heat = self.heats[0] * (self.heats[1] / self.heats[0]) ** span[0]
        return anneal(self._shop, self.state, self._evaluation, self._penalties, self._temperature, heat, moves, floor)


class Refinement(Annealing):
    """Goes on from a founder's plan in one long cooling. A hot start would lose what the founder has found."""

    crossover = "best plan"
    heats = 0.025, 0.002

    @staticmethod
    def child_moves(operations: int, moves: float) -> int:
        return NEVER


class Repair(Annealing):
    """Stays near the old plan. It is cold from the start, and each change must pay its price."""

    crossover = "best plan"

    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        # A maximum is priced by the excess over a mark, which is much less than its value.
        scale = self._penalties.margin or (self.best if self.best < MISSED else 1)
        if self._shop.rules.goal[self._penalties.stage] != CHANGES:
            self._penalties = self._penalties._replace(
                change=PRICE_OF_A_CHANGE * scale * (10 if self._penalties.margin else 1)
            )
        return super().advance(tabu, moves, floor, (1.0, 1.0))
