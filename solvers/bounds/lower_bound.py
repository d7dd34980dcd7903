"""The best proven bound of a run, shared between threads."""

import threading
from collections.abc import Callable
from functools import cached_property
from typing import TypeAlias

from ..compiling.jit import NEVER
from ..cpsat.engine import Effort
from ..cpsat.model import AssignmentModel
from ..cpsat.stages import WrongProof
from ..cpsat.variables import OutOfTime
from ..kernels.building import without_rules
from ..kernels.rules import INFEASIBLE
from ..kernels.shop import Plan, Shop
from ..runtime.incumbent import Incumbent
from .arithmetic.any_objective import simple_bound
from .arithmetic.makespan import Bound, highest, next_possible
from .arithmetic.weights import weighted_work

Relaxation: TypeAlias = Callable[[int, Callable[[], bool]], AssignmentModel | None]
"""From a makespan, and a test of whether to stop building, to a model that every plan within it obeys."""
_LEAST_WORK = 1e-2


class LowerBound:
    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self.suggest: Callable[[Plan], None] = lambda plan: None
        """Takes each plan that a relaxation finds, as a start for the search."""
        self.bound = simple_bound(incumbent.shop)
        self._lock = threading.Lock()

    @cached_property
    def plain_shop(self) -> Shop:
        """Rules only tighten, so a bound on its makespan holds for the real shop too."""
        return without_rules(self.incumbent.shop)

    @property
    def value(self) -> int:
        return self.bound.value

    @property
    def gap(self) -> int:
        if self.value >= INFEASIBLE and self.incumbent.misses_deadlines:
            return 0
        return self.incumbent.value - self.value

    def lift(self, value: int, method: str) -> None:
        self.keep(Bound(next_possible(self.incumbent.shop, value), method))

    def lift_by_weights(self, seconds: float) -> Bound:
        """Returns the bound that the weights give, whether or not it is the best."""
        self.keep(bound := weighted_work(self.incumbent.shop, seconds if self.gap > 0 else 0.0))
        return bound

    def keep(self, bound: Bound) -> None:
        with self._lock:
            self.bound = highest(self.bound, bound)

    def checked(self) -> Bound:
        if self.gap < 0:
            raise WrongProof(
                f"{self.bound.method} ruled out the value {self.incumbent.value}; please report this instance"
            )
        return self.bound


def lift_while_refuted(lower: LowerBound, effort: Effort, method: str, relax: Relaxation) -> None:
    """One makespan after another, for as long as its relaxation has no solution."""
    clock, spent = effort.seconds_left(), 0.0
    while lower.gap > 0:
        try:
            problem = relax(makespan := lower.value, effort.is_over(clock))
        except OutOfTime:
            return
        if problem is None or (answer := problem.search(effort.rest(clock, spent), lambda _: None)).bound != NEVER:
            return
        spent += max(answer.work, _LEAST_WORK)
        lower.lift(makespan + 1, method)
