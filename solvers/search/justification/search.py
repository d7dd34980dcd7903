"""Annealing with justification, as a local search."""

import numpy as np

from ...compiling.jit import Times
from ...kernels.profile import Profile
from ...kernels.shop import Plan, Shop
from ..local_search import LocalSearch, Span
from ..state import TabuParameters
from .iteration import BEST, CURRENT, justify, mirrored, new_packing

_HOT, _COLD = 0.1, 0.015
"""Temperatures, in mean operations."""


class Justification(LocalSearch):
    kernels = (justify,)
    anneals = True

    def __init__(self, shop: Shop, generator: np.random.Generator) -> None:
        super().__init__(shop, generator)
        self._packing, self._mirror = new_packing(shop, self.state.best, self.state.random), mirrored(shop)
        self.visits = 60 * shop.size

    @staticmethod
    def supports(profile: Profile) -> bool:
        return {"resources"} <= {*profile.features} <= {"resources", "precedence"} and profile.objectives[
            0
        ] == "makespan"

    def begin(self, plan: Plan) -> None:
        packing = self._packing
        packing.current.order[:], packing.current.option[:] = plan
        packing.makespans[CURRENT] = -1
        justify(self._shop, self._mirror, packing, 0.0, 1, 0)

    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        temperature = self._packing.mean_time * _HOT * (_COLD / _HOT) ** span[0]
        return justify(self._shop, self._mirror, self._packing, temperature, moves, floor)

    @property
    def best(self) -> int:
        return int(self._packing.makespans[BEST])

    @property
    def best_start(self) -> Times:
        return self._packing.best_start
