"""From a schedule to machines whose loads fit a shorter makespan.

The other searches move one operation at a time, and so rarely find the exchange that evens out the last few ticks.
"""

from collections.abc import Callable

import numpy as np

from ...compiling.jit import NEVER, Times
from ...kernels.paths import work_around
from ...kernels.shop import Plan, Shop, shortest_times
from ..sweeps.search import LoadPrices
from .exchanges import level, new_loads

_STEPS, _STEPS_PER_SLICE = 3000, 100
_STEP_COST = 4
"""In tabu moves."""
_MOST_WASTE = 0.06
"""In mean operations."""
_WASTE_PRICES = (2, 3, 4, 6)


class Leveller:
    kernels = (level,)

    def __init__(self, shop: Shop, generator: np.random.Generator, prices: LoadPrices) -> None:
        self._shop, self._generator = shop, generator
        self._loads = new_loads(shop, prices.relative_prices(), max(2.5, _MOST_WASTE * prices.unit))
        self._loads.random[0] = generator.integers(2**63)

    def begin(self, plan: Plan, start: Times, makespan: int) -> bool:
        """Takes up a schedule. Returns whether a machine is too full for the makespan, though all together have room.

        Each machine keeps its first and last operation, and so its idle time at both ends.
        """
        shop, loads, order = self._shop, self._loads, plan.order
        time, machines = shop.option_time[plan.option], shop.option_machine[plan.option]
        used, first_at = np.unique(machines[order], return_index=True)
        first, last = order[first_at], order[::-1][np.unique(machines[order[::-1]], return_index=True)[1]]
        loads.option[:], loads.middle[:], loads.frozen_until[:] = plan.option, start + time // 2, 0
        loads.frozen_until[first] = loads.frozen_until[last] = NEVER
        loads.room[:] = makespan
        loads.room[used] -= start[first] + work_around(shop, time)[1][last]
        can_fit = bool(loads.room.sum() >= shortest_times(shop).sum())
        np.subtract.at(loads.room, machines, time)
        return can_fit and bool(loads.room.min() < 0)

    def take_cheapest_options(self) -> None:
        """Sends the operations to their cheapest machines. Single moves would be slow to win that room back."""
        shop, loads = self._shop, self._loads
        cheapest = np.lexsort((loads.waste, loads.owner))[shop.option_first[:-1]]
        moved = np.flatnonzero((loads.waste[loads.option] > 0.5) & (loads.frozen_until <= 0))
        for options, sign in ((loads.option[moved], 1), (cheapest[moved], -1)):
            np.add.at(loads.room, shop.option_machine[options], sign * shop.option_time[options])
        loads.option[moved] = cheapest[moved]

    def levelled(self, makespan: int, spend: Callable[[int], bool]) -> Plan | None:
        """Returns the plan on machines whose loads fit, or None if it finds none.

        `spend` counts work in tabu moves, and says whether there is budget left.
        """
        loads, price = self._loads, float(self._generator.choice(_WASTE_PRICES))
        for _ in range(_STEPS // _STEPS_PER_SLICE):
            has_budget = spend(_STEP_COST * level(self._shop, loads, makespan, _STEPS_PER_SLICE, price))
            if loads.room.min() >= 0:
                return Plan(np.argsort(loads.middle, kind="stable").astype(np.uint32), loads.option.copy())
            if not has_budget:
                break
            loads.frozen_until[:] -= _STEPS_PER_SLICE
        return None
