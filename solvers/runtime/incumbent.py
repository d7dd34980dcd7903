"""The best schedule of a run, with its start times, and the way between plans and the referee's schedules."""

import threading
import time

import numpy as np
from numpy.typing import NDArray

from fjsp_bench import Budget, Instance, Report, Schedule

from ..compiling.jit import NEVER, Indices, Times
from ..kernels.building import build_shop
from ..kernels.clocks import open_stretches, open_time_before
from ..kernels.construction import adapted, construct
from ..kernels.decoder import Solution, timed
from ..kernels.objectives import CHANGES
from ..kernels.paths import plan_by
from ..kernels.rules import MISSED, OWN_CLOCK
from ..kernels.shop import Plan, Shop, has_crews, owners

_LATEST_START = 2**56
"""Far beyond any horizon, and small enough that sums of times do not overflow."""
_PUBLISHING_PAUSE = 20
"""As a multiple of the time that publishing took."""


class Incumbent:
    """Any thread may offer plans; the run's own thread publishes them."""

    def __init__(self, shop: Shop, budget: Budget, report: Report) -> None:
        self.shop = shop
        self.solution: Solution | None = None
        self._report = report
        self._published: tuple[Solution, Schedule] | None = None
        self._quiet_until = self._no_offer_until = 0.0
        self._must_repeat = budget.iterations is not None
        self.publishing_seconds = 0.0
        """What the last publishing took."""
        self.least_gain_per_change = 0.0
        """As a share of the first objective. In a repair, a plan that gains less is not worth its further changes."""
        self._lock = threading.Lock()
        if budget.start is not None:
            self.offer(*plan_of(shop, budget.start))

    @property
    def objectives(self) -> tuple[int, ...]:
        return (NEVER, NEVER, NEVER) if self.solution is None else self.solution.objectives

    @property
    def value(self) -> int:
        """Of the first objective."""
        return self.objectives[0]

    @property
    def misses_deadlines(self) -> bool:
        return self.value >= MISSED

    @property
    def best(self) -> Solution:
        assert self.solution is not None, "nothing was offered yet"
        return self.solution

    def offer(self, plan: Plan, start: Times | None = None) -> None:
        """With its `start` times, if it has any of its own."""
        self.keep(timed(self.shop, plan, start))

    def keep(self, solution: Solution) -> None:
        with self._lock:
            if solution.objectives < self.objectives and self._pays_for_its_changes(solution):
                self.solution = solution

    def _pays_for_its_changes(self, solution: Solution) -> bool:
        if not self.least_gain_per_change or self.misses_deadlines:
            return True
        stage: int = self.shop.rules.goal.tolist().index(CHANGES)
        added = solution.objectives[stage] - self.objectives[stage]
        return self.value - solution.objectives[0] >= self.least_gain_per_change * self.value * added

    def offer_when_cheap(self, plan: Plan, start: Times | None = None) -> None:
        """For a plan on the way to a better one: decoding each would take much of a large shop's time."""
        if (began := time.monotonic()) >= self._no_offer_until or self._must_repeat:
            self.offer(plan, start)
            self._no_offer_until = began + _PUBLISHING_PAUSE * (time.monotonic() - began)

    def publish(self) -> Schedule | None:
        """Report the best schedule if it is new, and return it."""
        solution = self.solution
        if solution is None or solution.objectives[0] >= MISSED:
            return None
        if self._published is None or self._published[0] is not solution:
            began = time.monotonic()
            self._published = solution, schedule_of(self.shop, solution)
            self._report(self._published[1])
            self.publishing_seconds = time.monotonic() - began
            self._quiet_until = began + _PUBLISHING_PAUSE * self.publishing_seconds
        return self._published[1]

    def publish_when_cheap(self) -> None:
        """Publish, unless that would spend much of a large shop's time on validation."""
        if time.monotonic() >= self._quiet_until:
            self.publish()


def initialise(instance: Instance, budget: Budget, report: Report, generator: np.random.Generator) -> Incumbent:
    """With a first schedule, which is published."""
    incumbent = Incumbent(build_shop(instance, budget.objectives), budget, report)
    if budget.start is None or "changes" not in budget.objectives:
        incumbent.offer(construct(incumbent.shop, generator))
        for plan in adapted(incumbent.shop, incumbent.best):
            incumbent.offer(plan)
    incumbent.publish()
    return incumbent


def schedule_of(shop: Shop, solution: Solution) -> Schedule:
    position, machine = np.arange(shop.size) - shop.job_first[shop.job], shop.option_machine[solution.plan.option]
    columns = (shop.job + 1, position + 1, machine + 1, solution.start, solution.end)
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    crews = _named_crews(shop, solution).tolist() if has_crews(shop) else ()
    return Schedule(rows, resources={row[:2]: filter(None, crew) for row, crew in zip(rows, crews, strict=False)})


def _named_crews(shop: Shop, solution: Solution) -> Indices:
    """Of a post's workers, a schedule names one who is there at the operation's start."""
    rules, start = shop.rules, solution.start
    if not len(rules.starters):
        return rules.crew[solution.plan.option]
    starters = rules.starters[solution.plan.option]
    is_there = np.zeros(starters.shape, bool)
    for resource in np.unique(starters[starters > 0]).tolist():
        stretches = open_stretches(rules.clocks, rules.resource[resource, OWN_CLOCK], int(start.max()), NEVER)
        assert stretches is not None
        is_open = open_time_before(stretches, start + 1) > open_time_before(stretches, start)
        is_there |= (starters == resource) & is_open[:, np.newaxis, np.newaxis]
    return np.take_along_axis(starters, is_there.argmax(axis=2, keepdims=True), axis=2)[:, :, 0]


def plan_of(shop: Shop, schedule: Schedule) -> tuple[Plan, Times]:
    """The plan and the start times of a feasible schedule."""
    entries = sorted(schedule.operations)
    machines = np.array([entry.machine - 1 for entry in entries])
    is_taken = shop.option_machine == machines[owners(shop)]
    if has_crews(shop):
        is_taken &= _has_its_crew(shop, [schedule.resources.get(entry[:2], ()) for entry in entries])
    option = np.flatnonzero(is_taken)[np.unique(owners(shop)[is_taken], return_index=True)[1]].astype(np.uint32)
    durations = shop.option_time[option].tolist()
    order = sorted(range(shop.size), key=lambda operation: (entries[operation].start, durations[operation]))
    start = np.array([int(min(entry.start, _LATEST_START)) for entry in entries], np.int64)
    return plan_by(shop, np.argsort(order), option), start


def _has_its_crew(shop: Shop, crews: list[tuple[int, ...]]) -> NDArray[np.bool_]:
    """For each option. Only the first of a crew can set its time, so the order of the others does not count."""
    table, owner = shop.rules.starters if len(shop.rules.starters) else shop.rules.crew, owners(shop)
    given = np.array([(*crew, *[0] * (table.shape[1] - len(crew))) for crew in crews])[owner]
    if len(shop.rules.starters):
        return np.asarray((table == given[:, :, np.newaxis]).any(axis=2).all(axis=1))
    return np.asarray((table[:, 0] == given[:, 0]) & (np.sort(table, axis=1) == np.sort(given, axis=1)).all(axis=1))
