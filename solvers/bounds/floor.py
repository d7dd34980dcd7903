"""The best proven bound of a run, shared between threads."""

import threading
from collections.abc import Callable
from typing import TypeAlias

from ..cpsat.engine import Effort
from ..cpsat.model import AssignmentModel, OutOfTime
from ..cpsat.stages import WrongProof
from ..kernels.incumbent import Incumbent
from ..kernels.jit import NEVER
from ..kernels.quick_bounds import Bound, highest, next_possible
from ..kernels.rule_bounds import floor_of
from ..kernels.weighted_bound import weighted_work

Relaxation: TypeAlias = Callable[[int, Callable[[], bool]], AssignmentModel | None]
"""From a makespan, and a test of whether to stop building, to a model that every plan within it obeys."""
_LEAST_WORK = 1e-2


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

    def lift_by_weights(self, seconds: float) -> Bound:
        """Returns the bound that the weights give, whether or not it is the best."""
        self._keep(bound := weighted_work(self.incumbent.shop, seconds if self.gap > 0 else 0.0))
        return bound

    def _keep(self, bound: Bound) -> None:
        with self._lock:
            self.bound = highest(self.bound, bound)

    def checked(self) -> Bound:
        if self.gap < 0:
            raise WrongProof(
                f"{self.bound.method} ruled out the value {self.incumbent.value}; please report this instance"
            )
        return self.bound


def lift_while_refuted(floor: Floor, effort: Effort, method: str, relax: Relaxation) -> None:
    """One makespan after another, for as long as its relaxation has no solution."""
    clock, spent = effort.seconds_left(), 0.0
    while floor.gap > 0:
        try:
            problem = relax(makespan := floor.value, effort.is_over(clock))
        except OutOfTime:
            return
        if problem is None or (answer := problem.search(effort.rest(clock, spent), lambda _: None)).bound != NEVER:
            return
        spent += max(answer.work, _LEAST_WORK)
        floor.lift(makespan + 1, method)
