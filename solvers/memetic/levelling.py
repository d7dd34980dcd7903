"""For nearly full machines: first find loads that fit a shorter makespan, then an order for them.

The tabu search moves one operation at a time, and so rarely finds the exchange that evens out the last few units.
"""

import dataclasses
from collections.abc import Callable
from functools import partial

import numpy as np

from ..kernels.jit import NEVER
from ..kernels.paths import work_around
from ..kernels.shop import Plan, Shop, machine_count, shortest_times
from .descent import Descent
from .level_moves import level, new_scales
from .memory import SCALE, Temper
from .population import Member
from .searchers import Searcher
from .sweeper import ROUND_COST, Loads, Sweeper

MAX_CELLS = 50_000
"""Operations times machines. Beyond this, its steps would hold up the look at the clock."""
_STEPS = 3000
_STEPS_PER_SLICE = 100
_STEP_COST = 4
"""In tabu moves."""
_REPAIR_MOVES_PER_OPERATION = 15
_CAPPED_REPAIRS = 0.75
_MOST_WASTE = 0.06
"""In mean operations."""
_WASTE_PRICES = (2, 3, 4, 6)
_REPAIR_ROUNDS = 500


class Leveller:
    def __init__(self, shop: Shop, generator: np.random.Generator, loads: Loads, spend: Callable[[int], bool]) -> None:
        """`spend` counts work, in tabu moves, and says whether there is budget left."""
        self._shop, self._spend, self._generator = shop, spend, generator
        self._scales = new_scales(shop, loads.levelling_price(), max(2.5, _MOST_WASTE * loads.unit))
        self._scales.random[0] = generator.integers(2**63)

    @staticmethod
    def suits(shop: Shop) -> bool:
        cells = max(shop.size, machine_count(shop)) * machine_count(shop)
        return shop.rules is None and len(shop.option_time) > shop.size and cells <= MAX_CELLS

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

    def spare_waste(self) -> None:
        """Send the member's operations to their cheapest machines. Single moves are slow to win that room back."""
        shop, scales = self._shop, self._scales
        cheapest = np.lexsort((scales.waste, scales.owner))[shop.option_first[:-1]]
        moved = np.flatnonzero((scales.waste[scales.option] > 0.5) & (scales.frozen_until <= 0))
        for options, sign in ((scales.option[moved], 1), (cheapest[moved], -1)):
            np.add.at(scales.room, shop.option_machine[options], sign * shop.option_time[options])
        scales.option[moved] = cheapest[moved]

    def levelled(self, makespan: int) -> Plan | None:
        """The member last weighed, on machines whose loads fit. None if no such choice is found."""
        scales, price = self._scales, float(self._generator.choice(_WASTE_PRICES))
        for _ in range(_STEPS // _STEPS_PER_SLICE):
            has_budget = self._spend(_STEP_COST * level(self._shop, scales, makespan, _STEPS_PER_SLICE, price))
            if scales.room.min() >= 0:
                return Plan(np.argsort(scales.middle, kind="stable").astype(np.uint32), scales.option.copy())
            if not has_budget:
                break
            scales.frozen_until[:] -= _STEPS_PER_SLICE
        return None


def levelled(
    descent: Descent,
    searches: tuple[Sweeper | None, Searcher],
    loads: Loads,
    child: Member,
    generator: np.random.Generator,
    work: float,
) -> Member:
    """Level the child's loads and repair its order, over and over, for this much work in tabu moves."""
    sweeper, search = searches
    shop = descent.incumbent.shop

    def spend(moves: int) -> bool:
        nonlocal work
        work -= moves
        return descent.pace.spend(moves) and not descent.is_over()

    leveller = Leveller(shop, generator, loads, spend)
    while spend(shop.size // 4 + 1) and work > 0:
        target = descent.incumbent.value - 1
        if sweeper and generator.random() < 0.5:
            target = int(generator.integers(descent.floor(), max(descent.floor(), target) + 1))
        if not leveller.weigh(child, target):
            break
        if sweeper:
            leveller.spare_waste()
        if (plan := leveller.levelled(target)) is None:
            if sweeper:
                continue
            break
        repair = dataclasses.replace(descent, floor=partial(int, target))
        if sweeper:
            sweeper.warmth, sweeper.keeps_machines = 1.0, True
            work -= repair.run(sweeper, plan, Temper(0, 0, 0), lambda: _REPAIR_ROUNDS * ROUND_COST)
            sweeper.keeps_machines, plan = False, sweeper.search.best
        # Without a cap on the loads, the repair's first moves would undo the levelling.
        search.load_cap = target if generator.random() < _CAPPED_REPAIRS else NEVER
        temper = Temper(SCALE, int(generator.choice([2, 4, 7])), 7)
        work -= repair.run(
            search, plan, temper, lambda: _REPAIR_MOVES_PER_OPERATION * shop.size / (5 if sweeper else 1)
        )
        search.load_cap, repaired = NEVER, descent.result(search)
        makespan = repaired.fitness[0]
        if makespan <= target or (makespan <= child.fitness[0] and leveller.weigh(repaired, target)):
            child = repaired
    return child
