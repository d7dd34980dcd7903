"""The tabu search with workers, as a local search."""

import numpy as np

from ...compiling.jit import Times
from ...kernels.profile import Profile
from ...kernels.shop import Plan, Shop
from ..local_search import LocalSearch, Span
from ..state import TabuParameters
from .graph import BEST_MAKESPAN, begin_with_workers, new_graph
from .iteration import advance_with_workers, new_memory


class WorkerTabuSearch(LocalSearch):
    kernels = (advance_with_workers, begin_with_workers)

    def __init__(self, shop: Shop, generator: np.random.Generator) -> None:
        super().__init__(shop, generator)
        self._graph = new_graph(shop, self.state.best, self.state.random)
        self._memory, self.visits = new_memory(shop, self._graph), 10 * shop.size + len(shop.option_time) // 10

    @staticmethod
    def supports(profile: Profile) -> bool:
        is_simple = {*profile.features} <= {"resources", "release"} and profile.largest_crew == 1
        return is_simple and not profile.has_capacities and profile.objectives[0] == "makespan"

    def begin(self, plan: Plan) -> None:
        begin_with_workers(self._shop, self._graph, plan)

    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        return advance_with_workers(self._shop, self._graph, self._memory, tabu, moves, floor)

    @property
    def best(self) -> int:
        return int(self._graph.counters[BEST_MAKESPAN])

    @property
    def best_start(self) -> Times:
        return self._graph.best_start
