"""The last ticks on nearly full machines: anneal a few machines briefly, and keep the result unless it is worse.

Warming the whole shop would lose the fit of all machines in order to mend that of two.
"""

import math
from typing import Any

import numpy as np

from ...compiling.jit import NEVER, inline, kernel, signed
from ...kernels.randomness import below, new_random, uniform
from ...kernels.shop import Plan, Shop, new_plan
from .cooling import Cooling, cool, copy_plan, rescale, start_sweep
from .cut import Cut, new_cut, soft_makespan, view_of
from .soft_times import SOFTNESS

ROUNDS = 6
_FEWEST_OPEN, _MOST_OPEN = 3, 5
_TOLERANCE = 0.15
"""The mean rise that is accepted, in softnesses."""


def _example(shop: Shop) -> tuple[Any, ...]:
    cut, cooling = new_cut(shop, np.zeros(1, np.float32), new_random()), Cooling(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0)
    return shop, cut, cooling, (0.0, 0.0), 0, 0, new_plan(shop), new_plan(shop), 0, 0


@kernel(_example)
def cool_or_reheat(
    shop: Shop,
    cut: Cut,
    cooling: Cooling,
    span: tuple[float, float],
    rounds: int,
    tries: int,
    kept: Plan,
    best: Plan,
    least: int,
    goal: int,
) -> tuple[int, int]:
    """`_reheat` if there are `tries`, and otherwise `cool`. As two kernels, they would compile the sweeps twice."""
    if tries:
        return tries, _reheat(shop, cut, cooling, tries, kept, best, least, goal)
    return cool(shop, cut, cooling, span, rounds, best, least, goal)


@inline
def _reheat(shop: Shop, cut: Cut, cooling: Cooling, tries: int, kept: Plan, best: Plan, least: int, goal: int) -> int:
    """Go on from `cut`'s plan. `best`, `least` and `goal` are as for `cool`; the least makespan is returned."""
    plan, length = Plan(cut.order, cut.option), NEVER
    for _ in range(tries + 1):
        rescale(shop, cut, cooling.last_softness)
        start_sweep(shop, cut)
        found = soft_makespan(cut, view_of(shop, cut, 0))
        if found + _TOLERANCE * SOFTNESS * math.log(1 - uniform(cut.random)) <= length:
            length = found
            copy_plan(plan, kept)
        else:
            copy_plan(kept, plan)
        if least <= goal:
            break
        _open_a_few(shop, cut)
        least = cool(shop, cut, cooling, (0.0, ROUNDS / (ROUNDS - 1)), signed(ROUNDS), best, least, goal)[1]
    copy_plan(kept, plan)
    for machine in range(len(cut.is_open)):
        cut.is_open[machine] = 1
    return least


@inline
def _open_a_few(shop: Shop, cut: Cut) -> None:
    """One is the fullest of a few drawn."""
    machines, tail = len(cut.is_open), cut.lengths[1]
    fullest = below(cut.random, machines)
    for machine in range(machines):
        cut.is_open[machine] = 0
        if tail[cut.ahead[machine]] > tail[cut.ahead[fullest]] and below(cut.random, 3) == 0:
            fullest = machine
    cut.is_open[fullest], count = 1, 1
    wanted = min(machines, _FEWEST_OPEN + below(cut.random, _MOST_OPEN - _FEWEST_OPEN + 1))
    while count < wanted:
        machine = below(cut.random, machines)
        count += 1 - signed(cut.is_open[machine])
        cut.is_open[machine] = 1
