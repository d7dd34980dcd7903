"""The last part of a run: lower the maximum and the total load, and keep the makespan."""

from collections.abc import Callable

import numpy as np

from ...kernels.decoder import Solution
from ...kernels.places import new_lifted
from ...kernels.shop import Plan, Shop, shortest_times
from ..state import LOAD_SUM, SCALE, TabuParameters, begin, new_state
from ..tabu.iteration import advance
from .moves import kick, shorten

LOAD_KERNELS = (kick, shorten, begin, advance)
_REPAIR_ITERATIONS = 300
_OPERATIONS_PER_ROUND = 1000
_ROUNDS_BEFORE_RETURN = 200
_ROUND_COST = 20
"""A round's fixed work, in tabu iterations."""


def lower_loads(
    shop: Shop,
    best: Callable[[], Solution],
    offer: Callable[[Plan], None],
    generator: np.random.Generator,
    spend: Callable[[int], bool],
) -> None:
    """Kick, win the makespan back by tabu search under a load cap, and shorten; while `spend(iterations)` allows."""
    search, lifted = new_state(shop), new_lifted(shop)
    search.random[0] = generator.integers(2**63)
    least_total = int(shortest_times(shop).sum())
    least_max = max(int(shortest_times(shop).max()), -(-least_total // len(search.load)))
    slack = max(1, least_total // shop.size // 3)
    rounds = iterations = 0
    while spend(iterations + _ROUND_COST) and best().objectives[1:] != (least_max, least_total):
        if rounds % _ROUNDS_BEFORE_RETURN == 0:
            (makespan, max_load, total_load), plan, *_ = best()
        rounds += 1
        wants_lower_max = rounds > 1 and max_load > least_max and generator.random() < 0.35
        kicks = 0 if rounds == 1 else int(generator.integers(0 if wants_lower_max else 1, 3))
        begin(shop, search, plan)
        iterations = 0
        if not kick(shop, search, kicks, max_load - wants_lower_max):
            continue
        tabu = TabuParameters(int(generator.choice([SCALE // 2, SCALE, 3 * SCALE])), 4, 6)
        iterations = advance(shop, search, tabu, _REPAIR_ITERATIONS, makespan)
        if search.graph.end.max() > makespan:
            continue
        shorten(
            shop, search, lifted, makespan, int(generator.integers(shop.size)), min(shop.size, _OPERATIONS_PER_ROUND)
        )
        found = int(search.graph.end.max()), int(search.load.max()), int(search.counters[LOAD_SUM])
        if found <= (makespan, max_load, total_load + slack * (generator.random() < 0.1)):
            plan, (makespan, max_load, total_load) = Plan(search.best.order.copy(), search.best.option.copy()), found
            if found < best().objectives:
                offer(plan)
