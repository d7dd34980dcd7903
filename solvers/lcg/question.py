"""One engine's work on whether a schedule ends by a makespan, which may fall as the work goes on."""

import numpy as np

from ..kernels.decoder import Solution
from ..kernels.paths import plan_by
from ..kernels.shop import Plan, Shop
from .model import Model, pair_count
from .search import advance
from .state import WORK, new_engine

_MAX_OPTIONS, _MAX_PAIRS = 12_000, 500_000
"""Beyond these, the engine takes longer to set up than it is worth."""
_SLICE = 20_000
"""In events: some milliseconds."""


def can_ask(shop: Shop) -> bool:
    return len(shop.option_time) <= _MAX_OPTIONS and pair_count(shop) <= _MAX_PAIRS


class Question:
    def __init__(self, shop: Shop, makespan: int, generator: np.random.Generator) -> None:
        self.makespan = makespan
        """It may be lowered between two slices. All that was learned still holds then."""
        self._shop, self._model = shop, Model(shop, makespan)
        self._engine = new_engine(self._model, generator)
        self._options = np.array([candidate.option for own in self._model.on_machine for candidate in own], np.uint32)
        self._guide: Solution | None = None

    @property
    def work(self) -> int:
        return int(self._engine.counts[WORK])

    def advance(self, guide: Solution | None = None) -> int:
        """Works for one slice, and returns the state of the search. Decisions follow the guide, if there is one."""
        if guide is not None and guide is not self._guide:
            self._follow(guide)
        return advance(self._engine, self._model.makespan ^ 1, -self.makespan, _SLICE, guide is not None)

    def solution(self) -> tuple[Plan, int]:
        """Returns the plan and its makespan, once the search has solved the question."""
        engine = self._engine
        option, start = self._options[engine.placing.candidate], engine.lower[engine.machines.side[::2]]
        time = self._shop.option_time[option]
        return plan_by(self._shop, 2 * start + (time > 0), option), int((start + time).max())

    def _follow(self, guide: Solution) -> None:
        self._guide, self._engine.guide[:] = guide, guide.start
        machine, preferred = self._shop.option_machine.tolist(), self._engine.decisions.preferred
        for (options, choice), wanted in zip(self._model.choices, guide.plan.option.tolist(), strict=True):
            place = next((at for at, option in enumerate(options) if machine[option] == machine[wanted]), 0)
            for at, (taken, from_here) in enumerate(zip(*choice, strict=True)):
                preferred[taken >> 1], preferred[from_here >> 1] = taken ^ (at != place), from_here ^ (at > place)
