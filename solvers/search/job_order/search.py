"""First the settings of a priority rule are tuned. Then late jobs move forward in its order, and early ones back."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import Times
from ...kernels.clocks import FOREVER
from ...kernels.decoder import timed
from ...kernels.group_placing import ANY_OPTION, AS_PLANNED
from ...kernels.non_delay import Handicaps, non_delay_plan, order_without_delay
from ...kernels.objectives import Parts, named, objective_at
from ...kernels.occupancy import new_occupancy
from ...kernels.paths import work_around
from ...kernels.profile import Profile
from ...kernels.rules import LATEST_START, MISSED, STARTED, TURN
from ...kernels.serial_decoder import FIRST_FIT, decode_serially
from ...kernels.shop import Plan, Shop, shortest_times
from ..local_search import LocalSearch, Span
from ..state import TabuParameters
from .rule import ranks_by_cost, shop_time, targets_of

Floats: TypeAlias = NDArray[np.float64]
_TUNING_SHARE = 0.25
_SHARE_OF_RETUNING = 0.1
_SHARE_OF_OTHER_MANNER = 0.1


class _Settings(NamedTuple):
    span: float
    """This and the next two are the rule's. The span is a share of the makespan."""
    lead: float
    slack: float
    overlap: float
    """How far an operation goes forward in the order, as a share of the work that its job still has to do."""
    time_price: float
    """For a first fit, as in `Occupancy`."""
    passing: float
    """It is the handicap in a non-delay plan for each tick that the rule puts an operation later. So are the rest."""
    extra_time: float
    setup: float
    pause: float


_FIRST_SETTINGS = _Settings(0.9, 1.1, 4.0, 0.7, 3.0, 0.018, 1.2, 0.06, 3.0)
_SPREADS = np.array(_Settings(0.08, 0.4, 0.4, 0.4, 0.5, 0.4, 0.5, 0.6, 0.7))
"""How far the logarithm of each setting is varied."""


class _Trial(NamedTuple):
    value: float
    ranks: Floats
    settings: _Settings
    is_non_delay: bool
    """Otherwise each operation in turn takes its first fit, which suits ties and pins better."""
    ends: Times
    """Of the jobs."""


class JobOrderSearch(LocalSearch):
    kernels = (order_without_delay,)
    anneals, move_cost = True, 20

    def __init__(self, shop: Shop, generator: np.random.Generator, stage: int = 0) -> None:
        super().__init__(shop, generator, stage)
        self._table, self.visits = new_occupancy(shop), 200 * len(shop.option_time)
        time, facts = shortest_times(shop), shop.rules.operation
        self._work_left = work_around(shop, time)[1] + time
        pins = facts[:, LATEST_START]
        first = np.argsort(np.lexsort((facts[:, TURN], pins * (1 - facts[:, STARTED]), -facts[:, STARTED])))
        self._fixed = np.where(pins < FOREVER, first - 2.0**52, 0)
        """Keys that put what has started first, and then what is pinned."""
        self._best, self._best_start = 0, self._table.start[:-1].copy()

    @staticmethod
    def supports(profile: Profile) -> bool:
        return profile.has_rules and named(profile.objectives[0]).is_about_jobs

    def begin(self, plan: Plan, start: Times | None = None) -> None:
        (self._best, *_), (order, option), start, end = timed(self._shop, plan, start)
        self.best_plan.order[:], self.best_plan.option[:], self._best_start[:] = order, option, start
        self._targets, self._trials = targets_of(self._shop, int(end.max())), list[_Trial]()

    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        """Keeps the best trial of each of the two manners, and mostly goes on from the better one."""
        generator, trials = self._generator, self._trials
        for made in range(moves):
            if self._best <= floor:
                return made
            if len(trials) < 2:
                trials.append(self._by_rule(_FIRST_SETTINGS, is_non_delay=not trials))
                continue
            trials.sort(key=lambda trial: trial.value)
            at = int(span[0] < _TUNING_SHARE and generator.random() < _SHARE_OF_OTHER_MANNER)
            current = trials[at]
            if span[0] < _TUNING_SHARE:
                trial = self._by_rule(self._varied(current.settings), current.is_non_delay)
            elif generator.random() < _SHARE_OF_RETUNING:
                trial = self._tried(current.ranks, self._varied(current.settings), current.is_non_delay)
            else:
                trial = self._tried(self._moved(current), current.settings, current.is_non_delay)
            trials[at] = trial if trial.value <= current.value else current
        return moves

    def _varied(self, settings: _Settings) -> _Settings:
        count, generator = len(settings), self._generator
        steps = _SPREADS * generator.standard_normal(count) * (generator.random(count) < 0.4)
        return _Settings._make(np.clip(settings * np.exp(steps), 1e-5, 100).tolist())

    def _by_rule(self, settings: _Settings, is_non_delay: bool) -> _Trial:
        ranks = ranks_by_cost(self._targets, settings.span, settings.lead, settings.slack)
        return self._tried(ranks, settings, is_non_delay)

    def _moved(self, trial: _Trial) -> Floats:
        """A few jobs move, each by a part of what would make it just in time. Heavy ones rather go forward."""
        generator, ranks, ends = self._generator, trial.ranks, trial.ends
        due, weight, span = self._targets.due, self._targets.weight, self._targets.span
        if objective_at(self._shop.rules).parts is Parts.ENDS:
            due = np.minimum(due, np.quantile(ends, 0.9))
        lateness = np.clip(ends - due, -span, span) * len(ranks) / span
        count = int(math.exp(generator.random() * math.log(1 + len(ranks) / 10)))
        chosen, moved = generator.integers(len(ranks), size=count), ranks.copy()
        gives_way = (lateness[chosen] > 0) & (generator.random(count) * weight[chosen] < 0.3 * weight.mean())
        forward = generator.random(count) * lateness[chosen] * np.where(gives_way, -1, 1)
        moved[chosen] -= forward + generator.normal(0, 2, count)
        return np.argsort(np.argsort(moved)).astype(float)

    def _tried(self, ranks: Floats, settings: _Settings, is_non_delay: bool) -> _Trial:
        shop, table = self._shop, self._table
        keys = ranks[shop.job] * (self._targets.span / len(ranks)) - settings.overlap * self._work_left
        option, table.time_price[0], table.choice[:] = (
            self.best_plan.option.copy(),
            round(settings.time_price),
            ANY_OPTION,
        )
        if is_non_delay:
            prices = settings.extra_time, settings.setup, settings.pause
            order, option = non_delay_plan(shop, Handicaps(settings.passing * keys, *prices))
            keys[order], table.choice[:] = (
                np.arange(shop.size),
                np.where(np.append(self._fixed, 0), ANY_OPTION, AS_PLANNED),
            )
        plan = Plan(np.argsort(np.where(self._fixed < 0, self._fixed, keys)).astype(np.uint32), option)
        decode_serially(shop, plan, table, FIRST_FIT, False)
        if (value := int(table.values[shop.rules.goal[0]])) < self._best:
            self._best, self._best_start[:] = value, table.start[:-1]
            self.best_plan.order[:], self.best_plan.option[:] = plan
        ends = np.maximum.reduceat(table.end[:-1], shop.job_first[:-1].astype(np.intp))
        return _Trial(value, ranks, settings, is_non_delay, shop_time(shop, self._targets.stretches, ends))

    @property
    def best(self) -> int:
        return self._best

    @property
    def best_start(self) -> Times | None:
        return self._best_start if self._best < MISSED else None
