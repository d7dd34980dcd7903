"""What the validator finds."""

from dataclasses import dataclass
from typing import Any

from ..model.schedule import ALL_OBJECTIVES, OBJECTIVES
from ..model.times import Time
from ..presented import Presented


@dataclass(frozen=True)
class Violation:
    kind: str
    message: str
    operations: tuple[tuple[int, int], ...] = ()
    """The (job, operation) pairs at fault."""


@dataclass(frozen=True, kw_only=True)
class Verdict(Presented):
    """The objectives are recomputed. An infeasible schedule is neither semi-active nor active."""

    violations: tuple[Violation, ...]
    semi_active: bool | None = False
    active: bool | None = False
    """Both are None under longest waits and blocking, where operations can only move together."""
    makespan: Time | None = None
    max_load: Time | None = None
    total_load: Time | None = None
    tardiness: Time | None = None
    max_tardiness: Time | None = None
    late_jobs: int | None = None
    flow_time: Time | None = None
    setup_time: Time | None = None
    changes: int | None = None
    left_shifts: tuple[str, ...] = ()
    """For a feasible schedule that is not active: which operation could move where."""
    best_known: int | None = None
    best_known_objective: str = "makespan"
    best_known_standing: str | None = None
    """`claim` or `weak` if beating that value is no record."""
    certified_bound: Time | None = None
    """The lower bound that the schedule's certificate proves, on `certified_objective`."""
    certified_objective: str = "makespan"

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def proven_optimal(self) -> bool:
        """A certificate shows that no schedule is better in `certified_objective`."""
        value = getattr(self, self.certified_objective)
        return self.feasible and self.certified_bound is not None and bool(value == self.certified_bound)

    @property
    def beats_best_known(self) -> bool:
        value = getattr(self, self.best_known_objective)
        if value is None or self.best_known is None or self.best_known_standing:
            return False
        return self.feasible and bool(value < self.best_known)

    def to_dict(self) -> dict[str, Any]:
        objectives = [name for name in ALL_OBJECTIVES if name in OBJECTIVES or getattr(self, name) is not None]
        keys = ("feasible", "semi_active", "active", *objectives, "best_known", "beats_best_known")
        return {
            **{key: getattr(self, key) for key in keys},
            **({"best_known_objective": self.best_known_objective} if self.best_known_objective != "makespan" else {}),
            **({"best_known_standing": self.best_known_standing} if self.best_known_standing else {}),
            "certified_bound": self.certified_bound,
            **({"certified_objective": self.certified_objective} if self.certified_objective != "makespan" else {}),
            "proven_optimal": self.proven_optimal,
            "violations": [{"kind": found.kind, "message": found.message} for found in self.violations],
            "left_shifts": list(self.left_shifts),
        }
