"""The last ticks on nearly full machines: anneal a few machines briefly, and keep the result unless it is worse.

Warming the whole shop would lose the fit of all machines in order to mend that of two.
"""

import math

from ..kernels.jit import NEVER, inline, kernel, signed
from ..kernels.randomness import below, uniform
from ..kernels.shop import Plan, Shop
from .front import Front, soft_makespan, way_of
from .soft_times import SOFTNESS
from .sweeps import Cooling, cool, copy_plan, rescale, set_out

ROUNDS = 6
_FEWEST_OPEN, _MOST_OPEN = 3, 5
_TOLERANCE = 0.15
"""The mean rise that is accepted, in softnesses."""


@kernel
def reheat(
    shop: Shop, front: Front, cooling: Cooling, tries: int, kept: Plan, best: Plan, least: int, goal: int
) -> int:
    """Go on from `front`'s plan. `best`, `least` and `goal` are as for `cool`; the least makespan is returned."""
    plan, length = Plan(front.order, front.option), NEVER
    for _ in range(tries + 1):
        rescale(shop, front, cooling.last_softness)
        set_out(shop, front)
        found = soft_makespan(front, way_of(shop, front, 0))
        if found + _TOLERANCE * SOFTNESS * math.log(1 - uniform(front.random)) <= length:
            length = found
            copy_plan(plan, kept)
        else:
            copy_plan(kept, plan)
        if least <= goal:
            break
        _open_a_few(shop, front)
        least = cool(shop, front, cooling, (0.0, ROUNDS / (ROUNDS - 1)), signed(ROUNDS), best, least, goal)[1]
    copy_plan(kept, plan)
    for machine in range(len(front.is_open)):
        front.is_open[machine] = 1
    return least


@inline
def _open_a_few(shop: Shop, front: Front) -> None:
    """One is the fullest of a few drawn."""
    machines, tail = len(front.is_open), front.lengths[1]
    fullest = below(front.random, machines)
    for machine in range(machines):
        front.is_open[machine] = 0
        if tail[front.ahead[machine]] > tail[front.ahead[fullest]] and below(front.random, 3) == 0:
            fullest = machine
    front.is_open[fullest], count = 1, 1
    wanted = min(machines, _FEWEST_OPEN + below(front.random, _MOST_OPEN - _FEWEST_OPEN + 1))
    while count < wanted:
        machine = below(front.random, machines)
        count += 1 - signed(front.is_open[machine])
        front.is_open[machine] = 1
