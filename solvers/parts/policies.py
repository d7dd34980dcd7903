"""A policy as a solver."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from fjsp_bench import Budget, Checked, Episode, InputError, Instance, Outcome, Report, Schedule, parameter

from ..kernels.episodes import Shops, shops_in, shops_of
from ..kernels.objectives import OBJECTIVES
from ..kernels.observing import ACTIONS, take_step
from ..kernels.paths import lengthen
from ..kernels.profile import Profile
from ..runtime.preparation import Needed, Prepared, needed
from ..runtime.step_by_step import FLOOR_FEATURES
from .environment import Batch, checked_sizes
from .view import View

_CELLS_AT_ONCE = 2_000_000
_FIRST_BATCH = 1
"""One episode goes ahead of the others, so that there is a schedule early."""


@dataclass(frozen=True)
class PolicySolver(Checked, Prepared):
    """A policy schedules the shop in the environment, and the best of its episodes counts."""

    policy: Any = parameter(None, "a function from a view to an action for each shop", may_be_code=True)
    samples: int = parameter(1, "episodes; a scenario has one, as the future comes only once", between=(1, 10**6))
    actions: str = parameter("non-delay", "which actions the mask allows", one_of=ACTIONS)

    handles: ClassVar[tuple[str, ...]] = (*FLOOR_FEATURES, *OBJECTIVES[:-1])
    online: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if not callable(self.policy):
            raise InputError(f"a policy is a function that takes a view, not {self.policy!r}")
        vars(self)["__name__"] = getattr(self.policy, "__name__", type(self.policy).__name__)

    def kernels(self, profile: Profile | None) -> list[Needed]:
        return needed((take_step, lengthen), True)

    def load_libraries(self) -> None:
        """It needs none."""

    def solve(self, instance: Instance, budget: Budget, report: Report) -> None:
        """An iteration is an episode."""
        shops, random = shops_of(instance), np.random.default_rng(budget.seed)
        left = samples = min(self.samples, budget.iterations or self.samples)
        at_once = max(1, _CELLS_AT_ONCE // (instance.operations * instance.machines))
        count = _FIRST_BATCH
        while left > 0 and (schedule := self._best_of([shops] * count, instance, budget, random, left < samples)):
            report(schedule)
            left -= count
            count = min(left, at_once)

    def run_episode(self, episode: Episode, budget: Budget) -> Outcome:
        random = np.random.default_rng(budget.seed)
        return Outcome(schedule=self._best_of([shops_in(episode)], episode.real, budget, random, may_stop=False))

    def _best_of(
        self, shops: list[Shops], instance: Instance, budget: Budget, random: np.random.Generator, may_stop: bool
    ) -> Schedule | None:
        sizes = checked_sizes(len(shops), len(instance.jobs), instance.operations, instance.machines)
        batch = Batch(shops, sizes, budget.objectives[0], self.actions)
        while not batch.tables.done.all():
            if may_stop and budget.should_stop():
                return None
            batch.take(self.policy(batch.view(random)))
        return batch.schedule(int(batch.values().argmin()))


def solver_from(policy: Callable[[View], ArrayLike], samples: int = 1, actions: str = "non-delay") -> PolicySolver:
    """Makes a policy a solver, for `solve`, `compare` and campaigns. It is online, and has the policy's name."""
    return PolicySolver(policy, samples, actions)
