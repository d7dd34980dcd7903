"""The best proven bound of a run, shared between threads."""

import threading

from ..cpsat.stages import WrongProof
from ..kernels.incumbent import Incumbent
from ..kernels.quick_bounds import Bound, highest, next_possible, quick_bound
from ..kernels.weighted_bound import weighted_work


class Floor:
    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self.bound = quick_bound(incumbent.shop)
        self._lock = threading.Lock()

    @property
    def value(self) -> int:
        return self.bound.value

    @property
    def gap(self) -> int:
        return self.incumbent.makespan - self.value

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
                f"{self.bound.method} ruled out makespan {self.incumbent.makespan}; please report this instance"
            )
        return self.bound
