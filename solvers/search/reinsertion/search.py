"""Job reinsertion, as a local search."""

import numpy as np

from ...compiling.jit import Times
from ...kernels.decoder import timed
from ...kernels.profile import Profile
from ...kernels.randomness import new_random
from ...kernels.rules import TIES
from ...kernels.shop import Plan, Shop, shortest_times
from ..local_search import LocalSearch, Span
from ..state import TabuParameters
from .iteration import BEST, begin_reinserting, new_reinsertion, reinsert_jobs

_HOT, _COLD = 0.5, 0.1
"""Temperatures, in mean operations."""


class JobReinsertion(LocalSearch):
    kernels = (reinsert_jobs, begin_reinserting)
    anneals = True
    crossover = "none"

    def __init__(self, shop: Shop, generator: np.random.Generator, stage: int = 0) -> None:
        super().__init__(shop, generator, stage)
        self._search, self.visits = (
            new_reinsertion(shop, self.best_plan, new_random(int(generator.integers(2**63)))),
            300 * shop.size,
        )
        self._unit = float(shortest_times(shop).mean())

    @staticmethod
    def supports(profile: Profile) -> bool:
        is_simple = {*profile.features} <= {*TIES, "release", "wait"}
        return profile.has_rules and is_simple and profile.objectives[0] == "makespan"

    def begin(self, plan: Plan, start: Times | None = None) -> None:
        shop = self._shop
        one_by_one = Plan(np.arange(shop.size, dtype=np.uint32), plan.option)
        if not begin_reinserting(shop, self._search, plan) and not begin_reinserting(
            shop, self._search, timed(shop, plan).plan
        ):
            begin_reinserting(shop, self._search, one_by_one)

    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        return reinsert_jobs(self._shop, self._search, self._unit * _HOT * (_COLD / _HOT) ** span[0], moves, floor)

    @property
    def best(self) -> int:
        return int(self._search.counters[BEST])

    @property
    def best_start(self) -> Times:
        return self._search.best_start
