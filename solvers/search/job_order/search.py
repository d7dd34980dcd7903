"""First the settings of a priority rule are tuned. Then late jobs move forward in its order, and early ones back."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import Times
from ...kernels.clocks import FOREVER
from ...kernels.occupancy import new_occupancy
from ...kernels.paths import work_around
from ...kernels.profile import Profile
from ...kernels.rules import LATEST_START, MAKESPAN, MISSED, STARTED, TURN
from ...kernels.serial_decoder import ANY_OPTION, AS_PLANNED, decode_serially
from ...kernels.shop import Plan, Shop, shortest_times
from ..local_search import LocalSearch, Span
from ..state import TabuParameters
from .rule import ranks_by_cost, targets_of

_TUNING_SHARE = 0.25
_FIRST_SETTINGS = np.array([0.9, 2.0, 20.0, 1.0, 3.0])
_SETTINGS_SPREAD = np.array([0.1, 0.5, 0.6, 1.0, 0.6])
"""Of the logarithms of: the rule's span as a share of the makespan, its lead and its slack, the overlap, the price."""


class _Trial(NamedTuple):
    value: float
    ranks: NDArray[np.float64]
    settings: NDArray[np.float64]
    ends: Times
    """Of the jobs."""


class JobOrderSearch(LocalSearch):
    kernels = (decode_serially,)
    anneals = True

    def __init__(self, shop: Shop, generator: np.random.Generator) -> None:
        super().__init__(shop, generator)
        self._generator, self._table, self.visits = generator, new_occupancy(shop), 40 * len(shop.option_time)
        time = shortest_times(shop)
        tails = work_around(shop, time)[1] + time
        self._progress = -tails / max(1.0, float(time.mean()))
        """How many mean operations each is from its job's end, negated."""
        pins, facts = shop.rules.holds.operation[:, LATEST_START], shop.rules.operation
        first = np.argsort(np.lexsort((facts[:, TURN], pins * (1 - facts[:, STARTED]), -facts[:, STARTED])))
        self._fixed = np.where(pins < FOREVER, first - 1e12, 0)
        """Keys that put what has started first, and then what is pinned."""
        self._best, self._best_start = 0, self._table.start[:-1].copy()

    @staticmethod
    def supports(profile: Profile) -> bool:
        return profile.has_holds and profile.objectives[0] not in ("max_load", "total_load", "setup_time", "changes")

    def begin(self, plan: Plan) -> None:
        self._best = 2 * MISSED
        self._decode(Plan(plan.order, plan.option.copy()), AS_PLANNED)
        self._span = max(1.0, float(self._table.end.max() - self._shop.rules.now))
        self._targets = targets_of(self._shop, int(self._table.end.max()))
        self._current = self._by_rule(_FIRST_SETTINGS)

    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        generator = self._generator
        for made in range(moves):
            if self._best <= floor:
                return made
            if span[0] < _TUNING_SHARE:
                steps = _SETTINGS_SPREAD * generator.standard_normal(5) * (generator.random(5) < 0.5)
                trial = self._by_rule(self._current.settings * np.exp(steps))
            else:
                trial = self._tried(self._moved(), self._current.settings)
            self._current = trial if trial.value <= self._current.value else self._current
        return moves

    def _by_rule(self, settings: NDArray[np.float64]) -> _Trial:
        share, lead, slack = settings[:3]
        return self._tried(ranks_by_cost(self._shop, self._targets, share * self._span, lead, slack), settings)

    def _moved(self) -> NDArray[np.float64]:
        """A few jobs move, each by a part of what would make it just in time. Heavy ones rather go forward."""
        generator, (_, ranks, _, ends), (due, weight) = self._generator, self._current, self._targets
        due = np.minimum(due, np.quantile(ends, 0.9)) if self._shop.rules.goal[0] == MAKESPAN else due
        lateness = np.clip(ends - due, -self._span, self._span) * len(ranks) / self._span
        count = int(math.exp(generator.random() * math.log(1 + len(ranks) / 10)))
        chosen, moved = generator.integers(len(ranks), size=count), ranks.copy()
        gives_way = (lateness[chosen] > 0) & (generator.random(count) * weight[chosen] < 0.3 * weight.mean())
        moved[chosen] -= generator.random(count) * lateness[chosen] * np.where(gives_way, -1, 1) + generator.normal(
            0, 2, count
        )
        return np.argsort(np.argsort(moved)).astype(float)

    def _tried(self, ranks: NDArray[np.float64], settings: NDArray[np.float64]) -> _Trial:
        shop, (overlap, price) = self._shop, settings[3:]
        self._table.time_price[0] = min(100, round(price))
        keys = np.where(self._fixed < 0, self._fixed, ranks[shop.job] + overlap * self._progress)
        value = self._decode(Plan(np.argsort(keys).astype(np.uint32), shop.option_first[:-1].copy()), ANY_OPTION)
        return _Trial(
            value, ranks, settings, np.maximum.reduceat(self._table.end[:-1], shop.job_first[:-1].astype(np.intp))
        )

    def _decode(self, plan: Plan, choice: int) -> int:
        table = self._table
        table.choice[:] = choice
        decode_serially(self._shop, plan, table, False)
        if (value := int(table.values[self._shop.rules.goal[0]])) < self._best:
            self._best, self._best_start[:] = value, table.start[:-1]
            self.state.best.order[:], self.state.best.option[:] = plan
        return value

    @property
    def best(self) -> int:
        return self._best

    @property
    def best_start(self) -> Times | None:
        return self._best_start if self._best < MISSED else None
