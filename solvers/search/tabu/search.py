"""The tabu search, as a local search."""

import numpy as np

from ...compiling.jit import NEVER
from ...kernels.profile import Profile
from ...kernels.rules import MISSED
from ...kernels.shop import Shop, has_holds
from ..local_search import GraphSearch, Span
from ..state import BEST_MISSED, LOAD_CAP, TabuParameters, begin
from .iteration import advance


class TabuSearch(GraphSearch):
    kernels = (begin, advance)

    def __init__(self, shop: Shop, generator: np.random.Generator, stage: int = 0) -> None:
        super().__init__(shop, generator, stage)
        self.load_cap = NEVER
        """No move may load a machine beyond this."""
        if has_holds(shop):
            self.visits = 10 * shop.size + len(shop.option_time) // 10

    @staticmethod
    def supports(profile: Profile) -> bool:
        return profile.objectives[0] == "makespan"

    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        self.state.counters[LOAD_CAP] = self.load_cap
        return advance(self._shop, self.state, tabu, moves, floor)

    @property
    def best(self) -> int:
        missed = int(self.state.counters[BEST_MISSED])
        return MISSED + missed if 0 < missed < NEVER else super().best
