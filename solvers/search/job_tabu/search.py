"""The tabu search with a tail per job, as a local search."""

import numpy as np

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

    def __init__(self, shop: Shop, generator: np.random.Generator) -> None:
        super().__init__(shop, generator)
        self._short, self.visits = new_shortlist(shop), shop.size * (20 + width_for(len(shop.rules.job)) // 8)

    @staticmethod
    def supports(profile: Profile) -> bool:
        return profile.has_rules and profile.objectives[0] not in ("max_load", "total_load", "setup_time")

    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        longer = tabu._replace(order_tenure=2 * tabu.order_tenure)
        shop, state = self._shop, self.state
        return advance_jobs(shop, state, self._evaluation, self._penalties, self._short, longer, moves, floor)
