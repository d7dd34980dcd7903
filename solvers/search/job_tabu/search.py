"""The tabu search with a tail per job, as a local search."""

import numpy as np

from ...kernels.objectives import named
from ...kernels.profile import Profile
from ...kernels.shop import Shop
from ..annealing.evaluation import evaluate_plan
from ..annealing.search import PenalisedSearch
from ..local_search import Span
from ..state import TabuParameters, begin
from .iteration import advance_jobs, new_shortlist
from .job_tails import width_for


class JobTabuSearch(PenalisedSearch):
    kernels = (advance_jobs, begin, evaluate_plan)
    crossover = "jobs"

    def __init__(self, shop: Shop, generator: np.random.Generator, stage: int = 0) -> None:
        super().__init__(shop, generator, stage)
        self._short, self.visits = new_shortlist(shop), shop.size * (20 + width_for(len(shop.rules.job)) // 8)

    @staticmethod
    def supports(profile: Profile) -> bool:
        return profile.has_rules and named(profile.objectives[0]).is_about_jobs

    @staticmethod
    def child_moves(operations: int, moves: float) -> int:
        """Only crossover changes the order of whole jobs, so the children are many and short."""
        return 40 + operations // 5

    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        longer = tabu._replace(order_tenure=2 * tabu.order_tenure)
        shop, state = self._shop, self.state
        return advance_jobs(shop, state, self._evaluation, self._penalties, self._short, longer, moves, floor)
