"""The last ticks on nearly full machines: first find loads that fit a shorter makespan, and then an order for them."""

from dataclasses import dataclass

import numpy as np

from ..compiling.jit import NEVER
from ..kernels.shop import Plan, Shop
from ..search.levelling.search import Leveller
from ..search.state import NO_TABU, SCALE, TabuParameters
from ..search.sweeps.search import ROUND_COST, LoadPrices, SweepAnnealing
from ..search.tabu.search import TabuSearch
from .population import Individual
from .runner import SearchRunner

_REPAIR_ROUNDS = 500
_REPAIR_MOVES_PER_OPERATION, _REPAIR_MOVES_AFTER_SWEEPS = 15, 3
_SHARE_OF_CAPPED_REPAIRS = 0.75


@dataclass
class Levelling:
    runner: SearchRunner
    tabu: TabuSearch
    sweeps: SweepAnnealing | None
    """With them, the order can be found anew, so the machines may differ far more from the child's."""
    generator: np.random.Generator
    work: float
    """What is left of it, in tabu moves."""

    def improved(self, shop: Shop, child: Individual, prices: LoadPrices) -> Individual:
        """Levels the child's loads and repairs its order, over and over."""
        runner, leveller = self.runner, Leveller(shop, self.generator, prices)
        while self._spend(shop.size // 4 + 1) and self.work > 0:
            target = runner.incumbent.value - 1
            if self.sweeps and self.generator.random() < 0.5:
                target = int(self.generator.integers(runner.floor(), max(runner.floor(), target) + 1))
            if not leveller.begin(child.plan, child.start, target):
                break
            if self.sweeps:
                leveller.take_cheapest_options()
            if (plan := leveller.levelled(target, self._spend)) is not None:
                repaired = self._repaired(plan, target)
                is_no_worse = repaired.fitness[0] <= child.fitness[0]
                if repaired.fitness[0] <= target or (
                    is_no_worse and leveller.begin(repaired.plan, repaired.start, target)
                ):
                    child = repaired
            elif not self.sweeps:
                break
        return child

    def _spend(self, moves: int) -> bool:
        self.work -= moves
        return self.runner.phase.spend(moves) and not self.runner.is_over()

    def _repaired(self, plan: Plan, target: int) -> Individual:
        runner, moves = self.runner, _REPAIR_MOVES_PER_OPERATION
        if sweeps := self.sweeps:
            sweeps.warmth, sweeps.keeps_machines = 1.0, True
            self.work -= runner.run(sweeps, plan, NO_TABU, lambda: _REPAIR_ROUNDS * ROUND_COST, goal=target)
            sweeps.keeps_machines, plan, moves = False, sweeps.best_plan, _REPAIR_MOVES_AFTER_SWEEPS
        # Without a cap on the loads, the repair's first moves would undo the levelling.
        self.tabu.load_cap = target if self.generator.random() < _SHARE_OF_CAPPED_REPAIRS else NEVER
        tabu = TabuParameters(SCALE, int(self.generator.choice([2, 4, 7])), 7)
        self.work -= runner.run(self.tabu, plan, tabu, lambda: moves * len(plan.order), goal=target)
        self.tabu.load_cap = NEVER
        return runner.result(self.tabu)
