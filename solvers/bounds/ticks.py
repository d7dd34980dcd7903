"""Refute a makespan tick by tick. Where operations take few ticks, a linear program sees idle time that intervals hide.

Only a window at each end is scheduled, if the whole is too large. The rest counts by its load alone.
"""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..cpsat.engine import TRUSTED_SUM, Effort
from ..cpsat.limits import limits_for
from ..kernels.paths import work_around
from ..kernels.scaling import scaling_of
from ..kernels.shop import Shop, shortest_times
from .load import LoadModel
from .lower_bound import LowerBound, lift_while_refuted

_MAX_STARTS, _MAX_WINDOW = 6000, 100
_LEAST_WINDOW = 2
"""In mean operations. A shorter one adds little to the bound with first and last operations."""
_METHOD = "idle time, tick by tick"


class _Start(NamedTuple):
    tick: int
    end: int
    literal: Any


class TickModel(LoadModel):
    def fit(self, window: int) -> None:
        """`window` is the whole makespan, or at most half of it."""
        makespan, idle = self.caps[0], defaultdict(list)
        for is_mirrored in (False, True) if window < makespan else (False,):
            for (machine, _), running in self._schedule_end(window, is_mirrored).items():
                idle[machine].append(is_idle := self.model.new_bool_var(""))
                self.model.add_exactly_one([*running, is_idle])
        for machine, ticks in idle.items():
            self.model.add(self.work(self.options_on[machine]) + sum(ticks) <= makespan)

    def _schedule_end(self, window: int, is_mirrored: bool) -> dict[tuple[int, int], list[Any]]:
        """What may run on each machine at each tick."""
        machines = self.shop.option_machine.tolist()
        running: dict[tuple[int, int], list[Any]] = {(m, tick): [] for m in set(machines) for tick in range(window)}
        heads, tails = (self.tails, self.heads) if is_mirrored else (self.heads, self.tails)
        for first, last in pairwise(self.shop.job_first.tolist()):
            self.checkpoint()
            earlier = None
            for operation in range(first, last)[:: -1 if is_mirrored else 1]:
                starts = []
                for option in self.options_of[operation]:
                    starts += (own := self._starts(option, heads[operation], tails[operation], window))
                    for start in own:
                        for tick in range(start.tick, min(window, start.end)):
                            running[machines[option], tick].append(start.literal)
                if earlier is not None:
                    self._follow(earlier, starts)
                earlier = starts
        return running

    def _starts(self, option: int, head: int, tail: int, window: int) -> list[_Start]:
        time, is_whole = self.times[option], window >= self.caps[0]
        ticks = range(head, min(window + is_whole, self.caps[0] - tail - time + 1))
        starts = [_Start(tick, tick + time, self.model.new_bool_var("")) for tick in ticks]
        count = sum(start.literal for start in starts)
        self.model.add(count == self.chosen[option] if is_whole else count <= self.chosen[option])
        return starts

    def _follow(self, earlier: list[_Start], later: list[_Start]) -> None:
        for now in sorted({start.tick for start in later}):
            begun = sum(start.literal for start in later if start.tick <= now)
            self.model.add(begun <= sum(start.literal for start in earlier if start.end <= now))


def window_for(shop: Shop, makespan: int) -> int:
    """The longest that keeps the model small; 0 if that is too short to tell anything."""
    shortest, counts = shortest_times(shop), np.diff(shop.option_first)
    heads, tails = (np.repeat(work, counts) for work in work_around(shop, shortest))

    def starts(window: int, before: Any, after: Any) -> int:
        return int(np.maximum(0, np.minimum(window, makespan - after - shop.option_time + 1) - before).sum())

    if makespan <= _MAX_WINDOW and starts(makespan + 1, heads, tails) <= _MAX_STARTS:
        return makespan
    window = 0
    while (
        window < min(makespan // 2, _MAX_WINDOW)
        and starts(window + 1, heads, tails) + starts(window + 1, tails, heads) <= _MAX_STARTS
    ):
        window += 1
    return window if window >= _LEAST_WINDOW * shortest.mean() else 0


def lift_by_ticks(lower: LowerBound, effort: Effort) -> None:
    shop = lower.plain_shop

    def relax(makespan: int, should_stop: Callable[[], bool]) -> TickModel | None:
        scaling = scaling_of(shop, makespan, TRUSTED_SUM)
        if (
            scaling.slack
            or len(shop.option_time) > _MAX_STARTS
            or not (window := window_for(scaling.shop, scaling.cap(makespan)))
        ):
            return None
        (problem := TickModel(shop, *limits_for(shop, makespan), should_stop)).fit_jobs()
        problem.fit(window)
        return problem

    lift_while_refuted(lower, effort, _METHOD, relax)
