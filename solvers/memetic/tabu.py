"""The tabu search: each iteration takes the best allowed move on one random critical path."""

from ..kernels.graph import load_plan, makespan_of, move, save_plan, trace_critical_path
from ..kernels.jit import NEVER, inline, kernel, signed, step, unsigned
from ..kernels.randomness import below
from ..kernels.shop import Plan, Shop
from .memory import (
    BEST_LOAD,
    BEST_MAKESPAN,
    CLOCK,
    LOAD_CAP,
    OPERATION,
    OPTION,
    SCORE,
    SLOT,
    TOTAL_LOAD,
    Search,
    Temper,
    pair_cell,
)
from .reassignment import weigh_other_machines
from .resequencing import weigh_block

_LONGER_THAN_ANY_TENURE = 10_000


@kernel
def begin(shop: Shop, search: Search, plan: Plan) -> None:
    """Start from a plan, with nothing tabu."""
    graph, counters = search.graph, search.counters
    load_plan(shop, graph, plan)
    counters[TOTAL_LOAD] = 0
    for machine in range(len(search.load)):
        search.load[machine] = 0
    for operation in range(shop.size):
        search.machines[operation] = shop.option_machine[graph.option[operation]]
        search.load[search.machines[operation]] += graph.time[operation]
        counters[TOTAL_LOAD] += graph.time[operation]
    counters[CLOCK] += _LONGER_THAN_ANY_TENURE
    counters[BEST_MAKESPAN], counters[BEST_LOAD], counters[LOAD_CAP] = (
        makespan_of(shop, graph),
        counters[TOTAL_LOAD],
        NEVER,
    )
    save_plan(graph, search.best)


@kernel
def advance(shop: Shop, search: Search, temper: Temper, iterations: int, goal: int) -> int:
    """Iterate until the makespan is at most `goal`. `search.best` keeps the best plan; the count is returned."""
    graph, counters = search.graph, search.counters
    makespan = makespan_of(shop, graph)
    for done in range(iterations):
        if makespan <= goal or not _choose(shop, search, temper, makespan):
            return done
        forbid_return(shop, search, temper)
        relocate(shop, search, search.choice[OPERATION], search.choice[OPTION], search.choice[SLOT])
        counters[CLOCK] += 1
        makespan = makespan_of(shop, graph)
        if (makespan, counters[TOTAL_LOAD]) < (counters[BEST_MAKESPAN], counters[BEST_LOAD]):
            counters[BEST_MAKESPAN], counters[BEST_LOAD] = makespan, counters[TOTAL_LOAD]
            save_plan(graph, search.best)
    return iterations


@inline
def _choose(shop: Shop, search: Search, temper: Temper, makespan: int) -> bool:
    path = search.graph.path
    length = trace_critical_path(shop, search.graph, makespan, search.random)
    search.choice[SCORE] = NEVER
    first = 0
    for position in range(1, length + 1):
        if position == length or search.graph.machine_succ[path[unsigned(position - 1)]] != path[unsigned(position)]:
            if position - first > 1:
                weigh_block(shop, search, first, position - 1)
            first = position
    for position in range(length):
        weigh_other_machines(shop, search, path[position], temper.load_weight)
    return bool(search.choice[SCORE] < NEVER)


@inline
def forbid_return(shop: Shop, search: Search, temper: Temper) -> None:
    graph, clock = search.graph, search.counters[CLOCK] + 1
    operation, slot = search.choice[OPERATION], search.choice[SLOT]
    if search.choice[OPTION] != graph.option[operation]:
        tenure = temper.machine_tenure
        search.option_tabu[graph.option[operation]] = clock + tenure + below(search.random, tenure + 1)
        return
    until = clock + temper.order_tenure + below(search.random, temper.order_tenure + 1)
    for passed in range(graph.slot[operation] + 1, slot + 1):
        search.order_tabu[pair_cell(search, operation, graph.slots[passed])] = until
    for passed in range(slot, graph.slot[operation]):
        search.order_tabu[pair_cell(search, graph.slots[passed], operation)] = until


@step
def relocate(shop: Shop, search: Search, operation: int, option: int, slot: int) -> None:
    """Move an operation, and keep the loads up to date."""
    graph, machine = search.graph, shop.option_machine[option]
    search.load[search.machines[operation]] -= graph.time[operation]
    search.load[machine] += shop.option_time[option]
    search.counters[TOTAL_LOAD] += shop.option_time[option] - graph.time[operation]
    search.machines[operation] = machine
    move(shop, graph, signed(operation), option, slot)
