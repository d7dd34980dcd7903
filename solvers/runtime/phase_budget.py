"""How much of a phase's budget is spent, by the clock or by tabu iterations."""

import math
import threading
from collections.abc import Callable

from fjsp_bench import Budget

MOVES_PER_ITERATION = 1000


class PhaseBudget:
    def __init__(
        self, budget: Budget, share: float, halted: Callable[[], bool], at_most: float = math.inf, spare: float = 0.0
    ) -> None:
        """The phase has `share` of the time that is left but for `spare` seconds, and of all the iterations."""
        self._budget, self._halted = budget, halted
        self._began = budget.elapsed()
        self._seconds = share * max(budget.remaining() - spare, budget.remaining() / 2) if share else 0.0
        self._allowed = min(at_most, share * budget.iterations * MOVES_PER_ITERATION) if budget.iterations else at_most
        self._lock = threading.Lock()
        self.spent = 0

    def spend(self, iterations: int) -> bool:
        """Count iterations; True while there is budget left."""
        with self._lock:
            self.spent += iterations
        return self.progress() < 1

    def progress(self) -> float:
        if self._halted() or self._seconds <= 0:
            return 1.0
        return max((self._budget.elapsed() - self._began) / self._seconds, self.spent / self._allowed)

    def seconds_left(self) -> float:
        return self._began + self._seconds - self._budget.elapsed()

    def expected(self) -> float:
        """The iterations that the whole phase will have, at the speed so far."""
        if self._allowed < math.inf:
            return self._allowed
        return self.spent * self._seconds / max(1e-6, self._budget.elapsed() - self._began)
