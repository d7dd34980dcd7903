"""Branch and bound in exact integers, for tiny shops whose rules have times too large for CP-SAT.

Operations are appended one at a time, each at its earliest start. No objective falls as a schedule grows, so the
values of a partial schedule bound those of all its completions.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..compiling.jit import times
from .earliest import Earliest
from .objectives import OBJECTIVES, measure
from .paths import in_turn
from .rules import DEADLINE, STARTED
from .shop import Plan, Shop, machine_count, new_plan, predecessors
from .timing import job_ready, new_seen_open, place, setup_after


class _Stopped(Exception):
    pass


class Enumeration:
    def __init__(
        self,
        shop: Shop,
        best: Callable[[], tuple[int, ...]],
        offer: Callable[[Plan], None],
        should_stop: Callable[[], bool],
    ) -> None:
        """It looks for plans whose leading objectives are below `best()`."""
        self._shop, self._best, self._offer, self._should_stop = shop, best, offer, should_stop
        self._plan, self._placed, self._in_turn = (
            new_plan(shop),
            np.zeros(shop.size, bool),
            in_turn(shop.rules).tolist(),
        )
        self._end = np.append(Earliest(shop).ends, 0)
        """For an operation that is not placed, the least that it can be."""
        self._load, self._last_on = times(machine_count(shop)), [shop.size] * machine_count(shop)
        self._values, self._seen_open = times(len(OBJECTIVES)), new_seen_open(shop)
        self._seen: set[tuple[Any, ...]] = set()

    def run(self) -> bool:
        """True if there is no better plan than the best."""
        try:
            self._extend(0, 0)
        except _Stopped:
            return False
        return True

    def _extend(self, count: int, setups: int) -> None:
        shop, rules = self._shop, self._shop.rules
        if self._should_stop():
            raise _Stopped
        missed = int(np.maximum(0, self._end[:-1] - rules.operation[:, DEADLINE]).sum())
        measure(rules, self._end, self._load, setups, 0, missed, self._values)
        best = self._best()
        if tuple(self._values[rules.goal[: len(best)]].tolist()) >= best:
            return
        if count == shop.size:
            self._offer(self._plan)
            return
        # Many orders lead to one partial schedule.
        state = (self._placed * (self._plan.option + 1)).tobytes(), self._end.tobytes(), setups, *self._last_on
        if state not in self._seen:
            self._seen.add(state)
            for operation in self._candidates(count):
                for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
                    self._append(count, setups, operation, option)

    def _candidates(self, count: int) -> list[int]:
        rules = self._shop.rules
        if rules.operation[self._in_turn[count], STARTED]:
            return [self._in_turn[count]]
        return [
            each
            for each in self._in_turn
            if not self._placed[each] and self._placed[predecessors(self._shop, each)].all()
        ]

    def _append(self, count: int, setups: int, operation: int, option: int) -> None:
        shop, plan, end = self._shop, self._plan, self._end
        machine, least_end = shop.option_machine[option], end[operation]
        before = self._last_on[machine]
        ready = job_ready(shop.rules, plan.option, end, operation, option)
        setup = setup_after(shop, plan.option, before, option)
        end[operation] = place(shop, self._seen_open, operation, option, ready, end[before], setup)[1]
        plan.order[count], plan.option[operation] = operation, option
        self._placed[operation], self._last_on[machine] = True, operation
        self._load[machine] += shop.option_time[option]
        self._extend(count + 1, setups + setup)
        self._load[machine] -= shop.option_time[option]
        self._placed[operation], self._last_on[machine], end[operation] = False, before, least_end
