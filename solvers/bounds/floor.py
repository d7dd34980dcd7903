"""The best proven bound of a run, shared between threads."""

import threading

from ..cpsat.stages import WrongProof
from ..kernels.incumbent import Incumbent
from ..kernels.quick_bounds import Bound, highest, next_possible
from ..kernels.rule_bounds import floor_of
from ..kernels.weighted_bound import weighted_work


class Floor:
    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self.bound = floor_of(incumbent.shop)
        self._lock = threading.Lock()

    @property
    def value(self) -> int:
        return self.bound.value

    @property
    def gap(self) -> int:
        return self.incumbent.value - self.value

    def lift(self, value: int, method: str) -> None:
        self._keep(Bound(next_possible(self.incumbent.shop, value), method))

    def lift_by_weights(self, seconds: float) -> None:
        if self.gap > 0:
            self._keep(weighted_work(self.incumbent.shop, seconds))

    def _keep(self, bound: Bound) -> None:
        with self._lock:
            self.bound = highest(self.bound, bound)

    def checked(self) -> Bound:
        if self.gap < 0:
            raise WrongProof(
                f"{self.bound.method} ruled out the value {self.incumbent.value}; please report this instance"
            )
        return self.bound
