"""What the referee notes while a solver runs: every schedule timestamped and checked, and the best one kept."""

import threading
from collections.abc import Callable
from typing import Any

from ..errors import InputError
from ..model.instance import Instance
from ..model.schedule import Schedule, Score
from ..validation.feasibility import inspect

_VIOLATIONS_QUOTED = 3


class Scorecard:
    """All times are in the ticks of the instance that the solver got.

    After the `deadline`, which is in seconds, only a first schedule is still taken.
    """

    def __init__(
        self, instance: Instance, ranking: tuple[str, ...], deadline: float, on_improvement: Callable[[Score], None]
    ) -> None:
        self._ranking = ranking
        self.best: Schedule | None = None
        self.score: Score | None = None
        self.trace: list[tuple[float, Score]] = []
        self.first_fault = ""
        self.invalid_schedules = self.late_schedules = 0
        self._instance, self._deadline, self._on_improvement = instance, deadline, on_improvement
        self._latest: tuple[object, Score | None] = (None, None)
        self._lock = threading.Lock()

    def enter(self, offered: Any, seconds: float) -> Score | None:
        """Check a schedule and return its score; None if it is not feasible."""
        with self._lock:
            if not isinstance(offered, Schedule) or offered is not self._latest[0]:
                self._latest = offered, self._check(offered, seconds)
            return self._latest[1]

    def standing(self) -> tuple[Schedule | None, list[tuple[float, Score]]]:
        """The best schedule, and the trace that leads to it."""
        with self._lock:
            return self.best, list(self.trace)

    def reject(self, fault: str) -> None:
        self.invalid_schedules += 1
        self.first_fault = self.first_fault or fault

    def _check(self, offered: Any, seconds: float) -> Score | None:
        try:
            schedule = offered if isinstance(offered, Schedule) else Schedule(offered)
        except (InputError, TypeError) as error:
            self.reject(f"it gave something that is no schedule: {error}")
            return None
        found = inspect(self._instance, schedule)
        if found.violations or not found.values:
            quoted = [violation.message for violation in found.violations[:_VIOLATIONS_QUOTED]]
            more = len(found.violations) - len(quoted)
            self.reject("it gave an invalid schedule: " + "; ".join(quoted + [f"and {more} more"] * bool(more)))
            return None
        score = tuple(found.values[name] for name in self._ranking)
        if self.score is not None and score >= self.score:
            return score
        if self.best is not None and seconds > self._deadline:
            self.late_schedules += 1
            return score
        self.best, self.score = schedule, score
        self.trace.append((seconds, score))
        self._on_improvement(score)
        return score
