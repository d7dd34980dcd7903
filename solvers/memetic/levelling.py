"""For a few nearly full machines: first find loads that fit a shorter makespan, then an order for them.

The tabu search moves one operation at a time, and so rarely finds the exchange that evens out the last few units.
"""

from collections.abc import Callable

import numpy as np

from ..kernels.jit import NEVER
from ..kernels.paths import work_around
from ..kernels.shop import Plan, Shop, machine_count, shortest_times
from .descent import Descent
from .level_moves import level, new_scales
from .memory import SCALE, Temper
from .population import Member
from .searchers import Searcher

MAX_CELLS = 20_000
"""Operations times machines. Beyond this, its steps would hold up the look at the clock."""
_STEPS = 4000
_STEPS_PER_SLICE = 250
_STEP_COST = 2
"""In tabu moves."""
_REPAIR_MOVES_PER_OPERATION = 15
_CAPPED_REPAIRS = 0.75


class Leveller:
    def __init__(self, shop: Shop, generator: np.random.Generator, spend: Callable[[int], bool]) -> None:
        """`spend` counts work, in tabu moves, and says whether there is budget left."""
        self._shop, self._scales, self._spend = shop, new_scales(shop), spend
        self._scales.random[0] = generator.integers(2**63)

    @staticmethod
    def suits(shop: Shop) -> bool:
        return shop.rules is None and len(shop.option_time) > shop.size and shop.size * machine_count(shop) <= MAX_CELLS

    def weigh(self, member: Member, makespan: int) -> bool:
        """Take up a member. True if a machine is too full for the makespan, though all together have room.

        Each machine keeps its first and last operation, and so its idle ends.
        """
        shop, scales, order = self._shop, self._scales, member.plan.order
        time, machines = shop.option_time[member.plan.option], shop.option_machine[member.plan.option]
        used, first_at = np.unique(machines[order], return_index=True)
        first, last = order[first_at], order[::-1][np.unique(machines[order[::-1]], return_index=True)[1]]
        scales.option[:], scales.middle[:], scales.frozen_until[:] = member.plan.option, member.start + time // 2, 0
        scales.frozen_until[first] = scales.frozen_until[last] = NEVER
        scales.room[:] = makespan
        scales.room[used] -= member.start[first] + work_around(shop, time)[1][last]
        can_fit = bool(scales.room.sum() >= shortest_times(shop).sum())
        np.subtract.at(scales.room, machines, time)
        return can_fit and bool(scales.room.min() < 0)

    def levelled(self, makespan: int) -> Plan | None:
        """The member last weighed, on machines whose loads fit. None if no such choice is found."""
        scales = self._scales
        for _ in range(_STEPS // _STEPS_PER_SLICE):
            has_budget = self._spend(_STEP_COST * level(self._shop, scales, makespan, _STEPS_PER_SLICE))
            if scales.room.min() >= 0:
                return Plan(np.argsort(scales.middle, kind="stable").astype(np.uint32), scales.option.copy())
            if not has_budget:
                break
            scales.frozen_until[:] -= _STEPS_PER_SLICE
        return None


def levelled(descent: Descent, search: Searcher, child: Member, generator: np.random.Generator, work: float) -> Member:
    """Level the child's loads and repair its order, over and over, for this much work in tabu moves."""
    shop = descent.incumbent.shop

    def spend(moves: int) -> bool:
        nonlocal work
        work -= moves
        return descent.pace.spend(moves) and not descent.is_over()

    leveller = Leveller(shop, generator, spend)
    while spend(shop.size // 4 + 1) and work > 0:
        target = descent.incumbent.value - 1
        if not leveller.weigh(child, target) or (plan := leveller.levelled(target)) is None:
            break
        # Without a cap on the loads, the repair's first moves would undo the levelling.
        search.load_cap = target if generator.random() < _CAPPED_REPAIRS else NEVER
        temper = Temper(SCALE, int(generator.choice([2, 4, 7])), 7)
        work -= descent.run(search, plan, temper, lambda: _REPAIR_MOVES_PER_OPERATION * shop.size)
        search.load_cap, repaired = NEVER, descent.result(search)
        makespan = repaired.fitness[0]
        if makespan <= target or (makespan <= child.fitness[0] and leveller.weigh(repaired, target)):
            child = repaired
    return child
