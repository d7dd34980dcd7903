"""The best plan of a run, and the way between plans and the referee's schedules."""

import threading
import time
from collections.abc import Sequence

import numpy as np

from fjsp_bench import Budget, Report, Schedule

from .decoder import decode, new_timetable
from .jit import NEVER
from .paths import plan_by
from .shop import Plan, Shop

_PUBLISHING_PAUSE = 20
"""As a multiple of the time that publishing took."""


class Incumbent:
    """Any thread may offer plans; the run's own thread publishes them."""

    def __init__(self, shop: Shop, budget: Budget, report: Report) -> None:
        self.shop = shop
        self.plan: Plan | None = None
        self.objectives: tuple[int, ...] = (NEVER, NEVER, NEVER)
        self._report = report
        self._published: tuple[Plan, Schedule] | None = None
        self._quiet_until = self._no_offer_until = 0.0
        self._must_repeat = budget.iterations is not None
        self.publishing_seconds = 0.0
        """What the last publishing took."""
        self._table = new_timetable(shop)
        self._lock = threading.Lock()
        if budget.start is not None:
            self.offer(plan_of(shop, budget.start))

    @property
    def value(self) -> int:
        """Of the first objective."""
        return self.objectives[0]

    @property
    def best(self) -> Plan:
        assert self.plan is not None, "nothing was offered yet"
        return self.plan

    def best_with_objectives(self) -> tuple[Plan, tuple[int, ...]]:
        with self._lock:
            return self.best, self.objectives

    def offer(self, plan: Plan, objectives: Sequence[int] = ()) -> None:
        """Keep a copy of the plan if it is the best so far. Known objectives spare decoding a worse one."""
        if len(objectives) and tuple(objectives) >= self.objectives:
            return
        with self._lock:
            own = Plan(plan.order.copy(), plan.option.copy())
            decode(self.shop, own, self._table)
            if (found := tuple(self._table.objectives.tolist())) < self.objectives:
                self.plan, self.objectives = own, found

    def offer_when_cheap(self, plan: Plan) -> None:
        """For a plan on the way to a better one: decoding each would take much of a large shop's time."""
        if (began := time.monotonic()) >= self._no_offer_until or self._must_repeat:
            self.offer(plan)
            self._no_offer_until = began + _PUBLISHING_PAUSE * (time.monotonic() - began)

    def publish(self) -> Schedule | None:
        """Report the best schedule if it is new, and return it."""
        plan = self.plan
        if plan is None:
            return None
        if self._published is None or self._published[0] is not plan:
            began = time.monotonic()
            self._published = plan, schedule_of(self.shop, plan)
            self._report(self._published[1])
            self.publishing_seconds = time.monotonic() - began
            self._quiet_until = began + _PUBLISHING_PAUSE * self.publishing_seconds
        return self._published[1]

    def publish_when_cheap(self) -> None:
        """Publish, unless that would spend much of a large shop's time on validation."""
        if time.monotonic() >= self._quiet_until:
            self.publish()


def schedule_of(shop: Shop, plan: Plan) -> Schedule:
    table = new_timetable(shop)
    decode(shop, Plan(plan.order.copy(), plan.option), table)
    position = np.arange(shop.size) - shop.job_first[shop.job]
    columns = (shop.job + 1, position + 1, shop.option_machine[plan.option] + 1, table.start[:-1], table.end[:-1])
    return Schedule(zip(*(column.tolist() for column in columns), strict=True))


def plan_of(shop: Shop, schedule: Schedule) -> Plan:
    """The plan of a feasible schedule."""
    entries = sorted(schedule.operations)
    machines = np.array([entry.machine - 1 for entry in entries])
    option = np.flatnonzero(shop.option_machine == np.repeat(machines, np.diff(shop.option_first))).astype(np.uint32)
    durations = shop.option_time[option].tolist()
    order = sorted(range(shop.size), key=lambda operation: (entries[operation].start, durations[operation]))
    return plan_by(shop, np.argsort(order), option)
