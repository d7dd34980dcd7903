"""The load bound for a line, with the jobs that begin and end its busiest stages scheduled in full.

Those jobs want the same fast machines at the same time, which a head or a tail for each on its own does not see.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..cpsat.engine import Effort
from ..cpsat.limits import limits_for
from ..kernels.shop import Shop
from .arithmetic.makespan import commonest_groups, work_within
from .load import END_CANDIDATES, LoadModel
from .lower_bound import LowerBound, lift_while_refuted

_BUSY = 0.9
_METHOD = "machine loads, with the first and last jobs scheduled"


class EndsModel(LoadModel):
    def __init__(self, shop: Shop, makespan: int, should_stop: Callable[[], bool]) -> None:
        super().__init__(shop, *limits_for(shop, makespan), should_stop)
        self._spans: dict[int, tuple[Any, Any]] = {}
        self._intervals: dict[int, list[Any]] = defaultdict(list)

    def schedule_ends(self, machines: Sequence[int]) -> None:
        for options in filter(None, (self.options_on[machine] for machine in machines)):
            self.checkpoint()
            unused = self.unused(options)
            idle = self._idle(options, unused, is_last=False) + self._idle(options, unused, is_last=True)
            self.model.add(self.work(options) + idle <= self.caps[0])
        for operation, (_, end) in self._spans.items():
            if following := self._spans.get(int(self.shop.job_succ[operation])):
                self.model.add(end <= following[0])
        for intervals in self._intervals.values():
            self.model.add_no_overlap(intervals)

    def _idle(self, options: list[int], unused: Any, is_last: bool) -> Any:
        waits = self.tails if is_last else self.heads
        if sum(waits[self.owner[option]] == 0 for option in options) > END_CANDIDATES:
            return 0
        wait, picks = self.end(options, waits, unused)
        idle = self.model.new_int_var(0, self.caps[0], "")
        self.model.add(idle >= wait)
        for option, pick in picks.items():
            operation = self.owner[option]
            first, last = self.shop.job_first[self.shop.job[operation] :][:2].tolist()
            for each in range(operation, last) if is_last else range(first, operation + 1):
                self._schedule(each)
            start, end = self._spans[operation]
            self.model.add(idle >= (self.caps[0] - end if is_last else start)).only_enforce_if(pick)
        return idle

    def _schedule(self, operation: int) -> None:
        if operation in self._spans:
            return
        window = self.heads[operation], max(self.heads[operation], self.caps[0] - self.tails[operation])
        start, end = self._spans[operation] = self.model.new_int_var(*window, ""), self.model.new_int_var(*window, "")
        self.model.add(end == start + self.work(self.options_of[operation]))
        self.model.add(end >= start + self.times[self.options_of[operation][0]])
        for option in self.options_of[operation]:
            # A start of its own, as in the whole model.
            own, time, chosen = self.model.new_int_var(*window, ""), self.times[option], self.chosen[option]
            self.model.add(own == start).only_enforce_if(chosen)
            self.model.add(end == start + time).only_enforce_if(chosen)
            interval = self.model.new_optional_fixed_size_interval_var(own, time, chosen, "")
            self._intervals[int(self.shop.option_machine[option])].append(interval)


def busy_stages(shop: Shop, makespan: int) -> list[int]:
    """The machines of the small groups whose own work nearly fills the makespan."""
    groups = [group for group in commonest_groups(shop) if 1 < group.sum() < len(group) / 2]
    busy = [np.flatnonzero(group) for group in groups if work_within(shop, group, "").value >= _BUSY * makespan]
    return sorted({int(machine) for machines in busy for machine in machines})


def lift_by_ends(lower: LowerBound, effort: Effort) -> None:
    shop = lower.plain_shop

    def relax(makespan: int, should_stop: Callable[[], bool]) -> EndsModel | None:
        if not (machines := busy_stages(shop, makespan)):
            return None
        (problem := EndsModel(shop, makespan, should_stop)).fit_jobs()
        problem.schedule_ends(machines)
        return None if problem.scaling.slack else problem

    lift_while_refuted(lower, effort, _METHOD, relax)
