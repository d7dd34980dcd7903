"""Priority rules: the baselines that papers on learned scheduling compare with."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fjsp_bench import Budget, Checked, Instance, Outcome, Report, parameter

from .kernels.incumbent import Incumbent
from .kernels.shop import Plan, build_shop
from .kernels.warm_up import warm_up

RULES = ("spt", "lpt", "mwkr", "mor", "fifo")


@dataclass(frozen=True)
class Dispatch(Checked):
    """A priority rule picks the operation, and it goes to the machine that finishes it first."""

    rule: str = parameter("mwkr", "the priority rule; best tries all five", one_of=(*RULES, "best"))

    def prepare(self, announce: Callable[[str], None]) -> None:
        warm_up(self, announce)

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        shop = build_shop(instance)
        incumbent = Incumbent(shop, budget, report)
        for rule in RULES if self.rule == "best" else [self.rule]:
            order, machines = _Floor(instance, rule).dispatch_all()
            option = np.flatnonzero(shop.option_machine + 1 == np.repeat(machines, np.diff(shop.option_first)))
            incumbent.offer(Plan(np.array(order, np.uint32), option.astype(np.uint32)))
            if budget.should_stop():
                break
        return Outcome(schedule=incumbent.publish())


def _priorities(instance: Instance, rule: str) -> list[float]:
    """Lower goes first. An operation's time is its mean over its machines."""
    priorities: list[float] = []
    for job in instance.jobs:
        times = np.array([sum(time for _, time in operation) / len(operation) for operation in job], float)
        left = {"spt": times, "lpt": -times, "mwkr": -np.cumsum(times[::-1])[::-1], "mor": np.arange(-len(job), 0)}
        priorities += left.get(rule, 0 * times).tolist()
    return priorities


class _Floor:
    """Whenever a machine is idle and operations wait for it, the rule picks one of them. Ties go to the lower job."""

    def __init__(self, instance: Instance, rule: str) -> None:
        self._operations = [operation for job in instance.jobs for operation in job]
        self._priorities, self._is_fifo = _priorities(instance, rule), rule == "fifo"
        firsts = np.cumsum([0, *map(len, instance.jobs)]).tolist()
        self._job_ends = set(firsts[1:])
        self._releases = [(0, operation) for operation in firsts[:-1]]
        self._queues: list[list[tuple[float, int]]] = [[] for _ in range(instance.machines + 1)]
        self._free_at = [0] * (instance.machines + 1)
        self._freeings: list[tuple[int, int]] = []
        self._candidates: list[tuple[float, int, int]] = []
        """For each idle machine, the first of its queue. Entries that have gone stale are skipped."""
        self._machines = [0] * len(self._operations)

    def dispatch_all(self) -> tuple[list[int], list[int]]:
        order: list[int] = []
        now = 0
        while len(order) < len(self._operations):
            self._catch_up(now)
            if not self._candidates:
                now = min(events[0][0] for events in (self._releases, self._freeings) if events)
                continue
            _, operation, machine = heapq.heappop(self._candidates)
            if self._free_at[machine] <= now and not self._machines[operation]:
                self._place(operation, now)
                order.append(operation)
            self._offer_first(machine, now)
        return order, self._machines

    def _catch_up(self, now: int) -> None:
        while self._releases and self._releases[0][0] <= now:
            ready, operation = heapq.heappop(self._releases)
            entry = ready if self._is_fifo else self._priorities[operation], operation
            for machine, _ in self._operations[operation]:
                heapq.heappush(self._queues[machine], entry)
                if self._free_at[machine] <= now and self._queues[machine][0] is entry:
                    heapq.heappush(self._candidates, (*entry, machine))
                elif self._machines[self._queues[machine][0][1]]:
                    self._offer_first(machine, now)
        while self._freeings and self._freeings[0][0] <= now:
            self._offer_first(heapq.heappop(self._freeings)[1], now)

    def _offer_first(self, machine: int, now: int) -> None:
        queue = self._queues[machine]
        while queue and self._machines[queue[0][1]]:
            heapq.heappop(queue)
        if queue and self._free_at[machine] <= now:
            heapq.heappush(self._candidates, (*queue[0], machine))

    def _place(self, operation: int, now: int) -> None:
        end, machine = min(
            (max(now, self._free_at[each]) + int(time), each) for each, time in self._operations[operation]
        )
        self._machines[operation], self._free_at[machine] = machine, end
        heapq.heappush(self._freeings, (end, machine))
        if operation + 1 not in self._job_ends:
            heapq.heappush(self._releases, (end, operation + 1))
