"""What a solver is: instance, budget and a way to report improvements in; best schedule and any proof out."""

import math
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeAlias

from ..model.instance import Instance
from ..model.schedule import Schedule

Report: TypeAlias = Callable[[Schedule], None]
"""Hands an improved schedule to the referee, who timestamps and validates it."""


@dataclass
class _Questions:
    """How often a solver has asked whether it should stop."""

    count: int = 0
    are_iterations: bool = True


class _Iterations:
    """The field `Budget.iterations`. A solver that reads it counts its iterations itself, in its own unit."""

    def __get__(self, budget: "Budget | None", _: object = None) -> int | None:
        if budget is None:
            return None
        budget._questions.are_iterations = False
        iterations: int | None = vars(budget)["iterations"]
        return iterations

    def __set__(self, budget: "Budget", iterations: int | None) -> None:
        vars(budget)["iterations"] = iterations


@dataclass(frozen=True, kw_only=True)
class Budget:
    """What one run may use. Its clock starts when it is made."""

    time_limit: float = math.inf
    iterations: _Iterations = _Iterations()
    threads: int = 1
    seed: int = 0
    objectives: tuple[str, ...] = ("makespan",)
    start: Schedule | None = None
    """A feasible schedule to begin from."""
    cancelled: Callable[[], bool] = lambda: False
    began: float = field(default_factory=time.monotonic)
    _questions: _Questions = field(default_factory=_Questions, repr=False, compare=False)

    def elapsed(self) -> float:
        return time.monotonic() - self.began

    def remaining(self) -> float:
        return max(0.0, self.time_limit - self.elapsed())

    def should_stop(self) -> bool:
        """True when the budget is spent, on Ctrl-C, or once a reported schedule is known to be optimal.

        Each call counts as an iteration, unless the solver has read `iterations`.
        """
        questions, iterations = self._questions, vars(self)["iterations"]
        questions.count += 1
        is_counted_out = iterations is not None and questions.are_iterations and questions.count > iterations
        return is_counted_out or self.elapsed() >= self.time_limit or self.cancelled()


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """A solver's answer. Bound and proofs count only from a solver whose class says `exact = True`."""

    schedule: Schedule | None = None
    lower_bound: int | None = None
    """On the first objective."""
    bound_method: str = ""
    certificate: Mapping[str, Any] | None = None
    """An argument for the lower bound, which the referee checks. With one, the bound counts from any solver."""
    proven: tuple[str, ...] = ()
    """The leading objectives that are optimal in `schedule`."""
    conflict: Sequence[tuple[str, int, int]] = ()
    """The claim that the shop has no schedule: deadlines, pins, longest waits or blocking that cannot all hold.

    Each is a field of the rules, a job and an operation, as in `("pinned", 2, 1)` or `("deadline", 3, 0)`.
    """
    details: Mapping[str, Any] = field(default_factory=dict)
    """Anything worth keeping with the run, as JSON values."""


@dataclass(frozen=True, kw_only=True)
class FrontOutcome:
    """A solver's trade-off front. The proofs count only from an exact solver."""

    schedules: Sequence[Schedule] = ()
    proven: Collection[int] = ()
    """The positions of the schedules that no schedule dominates."""
    complete: bool = False


class Solver(Protocol):
    """A plain function of the same three arguments serves too.

    Optional members: `exact` (it proves bounds), `accepts_start`, `bound_only` (it gives no schedule),
    `handles` (the names of features and objectives, or "all"), `declines(instance, objectives)` (why it cannot),
    `prepare(announce)` for one-off work such as compilation, which stays off the clock, and `first_answer`, which
    `solve` runs meanwhile. With `online`, it meets a scenario as a series of presents, at each event or
    `replans_every` so often, unless it has `run_episode`.
    The fields of a dataclass, or a function's further arguments, are its parameters.
    """

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome | Schedule | None: ...
