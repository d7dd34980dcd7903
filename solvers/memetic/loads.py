"""The last part of a run: lower the maximum and the total load, and keep the makespan."""

from collections.abc import Callable

import numpy as np

from ..kernels.incumbent import Incumbent
from ..kernels.jit import NEVER
from ..kernels.places import new_lifted
from ..kernels.shop import Plan, Shop, shortest_times
from .load_moves import kick, shorten
from .memory import SCALE, TOTAL_LOAD, Temper, new_search
from .tabu import advance, begin

_REPAIR_ITERATIONS = 300
_OPERATIONS_PER_ROUND = 1000
_ROUNDS_BEFORE_RETURN = 200
_ROUND_COST = 20
"""A round's fixed work, in tabu iterations."""


def lower_loads(incumbent: Incumbent, generator: np.random.Generator, spend: Callable[[int], bool]) -> None:
    """Kick, win the makespan back by tabu search under a load cap, and shorten; while `spend(iterations)` allows."""
    shop = incumbent.shop
    search, lifted = new_search(shop), new_lifted(shop)
    search.random[0] = generator.integers(2**63)
    least_total = int(shortest_times(shop).sum())
    least_max = max(int(shortest_times(shop).max()), -(-least_total // len(search.load)))
    slack = max(1, least_total // shop.size // 3)
    rounds = iterations = 0
    while spend(iterations + _ROUND_COST) and incumbent.objectives[1:] != (least_max, least_total):
        if rounds % _ROUNDS_BEFORE_RETURN == 0:
            plan, (makespan, max_load, total_load) = incumbent.best_with_objectives()
        rounds += 1
        wants_lower_max = rounds > 1 and max_load > least_max and generator.random() < 0.35
        kicks = 0 if rounds == 1 else int(generator.integers(0 if wants_lower_max else 1, 3))
        begin(shop, search, plan)
        iterations = 0
        if not kick(shop, search, kicks, max_load - wants_lower_max):
            continue
        temper = Temper(int(generator.choice([SCALE // 2, SCALE, 3 * SCALE])), 4, 6)
        iterations = advance(shop, search, temper, _REPAIR_ITERATIONS, makespan)
        if search.graph.end.max() > makespan:
            continue
        shorten(
            shop, search, lifted, makespan, int(generator.integers(shop.size)), min(shop.size, _OPERATIONS_PER_ROUND)
        )
        found = int(search.graph.end.max()), int(search.load.max()), int(search.counters[TOTAL_LOAD])
        if found <= (makespan, max_load, total_load + slack * (generator.random() < 0.1)):
            plan, (makespan, max_load, total_load) = Plan(search.best.order.copy(), search.best.option.copy()), found
            incumbent.offer(plan, found)


def rehearse_loads(shop: Shop, plan: Plan) -> None:
    search = new_search(shop)
    begin(shop, search, plan)
    kick(shop, search, 0, NEVER)
    shorten(shop, search, new_lifted(shop), NEVER, 0, 1)
