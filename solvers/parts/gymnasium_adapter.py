"""One shop as a Gymnasium environment."""

from typing import Any, ClassVar

import gymnasium
import numpy as np
from numpy.typing import NDArray

from fjsp_bench import Schedule

from ..kernels.observing import Single
from .environment import Environment
from .shops import ShopLike
from .view import COUNTS, FEATURES, View

_OBSERVED = ("operations", "jobs", "machines", "pairs")
_LARGEST = float(np.finfo(np.float32).max)


class FlexibleJobShop(gymnasium.Env[Single, np.int64]):
    """The observation is the view's four tables of features in one row, with times as shares of a simple bound.

    Rewards are in the objective's own unit. A masked action changes nothing, and sets `info["masked"]`.
    """

    metadata: ClassVar[dict[str, Any]] = {"render_modes": []}  # type: ignore[misc]

    def __init__(
        self, instance: ShopLike, objective: str = "makespan", actions: str = "non-delay", render_mode: None = None
    ) -> None:
        self._environment = Environment([instance], objective, actions)
        view = self._environment.reset(0)
        least_work = view.feature("operations", "least_time").sum() / view.mask.shape[2]
        span = max(float(least_work), float(view.feature("operations", "work_left").max())) or 1.0
        shares = {name: [1 if own in COUNTS else 1 / span for own in FEATURES[name]] for name in _OBSERVED}
        factors = [np.broadcast_to(shares[name], getattr(view, name).shape).ravel() for name in _OBSERVED]
        self._factors = np.concatenate(factors).astype(np.float32)
        self.observation_space = gymnasium.spaces.Box(-_LARGEST, _LARGEST, self._factors.shape, np.float32)
        self.action_space = gymnasium.spaces.Discrete(view.mask.size)

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Single, dict[str, Any]]:
        """A scenario gets the future for this seed, and without one the future of a seed that is drawn."""
        super().reset(seed=seed)
        self._environment.reset(int(self.np_random.integers(2**31)) if seed is None else seed)
        return self._observation(), {}

    def step(self, action: Any) -> tuple[Single, float, bool, bool, dict[str, Any]]:
        batch = self._environment._running()
        tables = batch.tables
        tables.actions[0] = action
        is_masked, is_done = batch.step() >= 0, bool(tables.done[0])
        info = {"masked": is_masked, "value": float(batch.values()[0])} if is_done else {"masked": is_masked}
        return self._observation(), 0.0 if is_masked else float(tables.reward[0]), is_done, False, info

    def action_masks(self) -> NDArray[np.bool_]:
        return self._environment._running().tables.mask.flatten()

    def view(self) -> View:
        """Returns the named features, for a batch of this one shop."""
        return self._environment._running().view(self.np_random)

    def schedule(self) -> Schedule:
        return self._environment.schedules()[0]

    def _observation(self) -> Single:
        tables = self._environment._running().tables
        row: Single = np.concatenate((tables.operations, tables.jobs, tables.machines, tables.pairs), axis=None)
        row *= self._factors
        return row
