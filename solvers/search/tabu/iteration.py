"""The tabu search: each iteration takes the best allowed move on one random critical path."""

from ...compiling.jit import NEVER, inline, kernel, unsigned
from ...kernels.graph_steps import makespan_of, save_plan, trace_critical_path
from ...kernels.randomness import below
from ...kernels.shop import Shop
from ..state import (
    BEST_LOAD,
    BEST_MAKESPAN,
    ITERATION,
    LOAD_SUM,
    NO_TABU,
    OPERATION,
    OPTION,
    SCORE,
    SLOT,
    SearchState,
    TabuParameters,
    new_state,
    pair_cell,
    relocate,
)
from .reassignment import weigh_other_machines
from .resequencing import weigh_block


@kernel(lambda shop: (shop, new_state(shop), NO_TABU, 0, 0))
def advance(shop: Shop, search: SearchState, tabu: TabuParameters, iterations: int, goal: int) -> int:
    """Iterate until the makespan is at most `goal`. `search.best` keeps the best plan; the count is returned."""
    graph, counters = search.graph, search.counters
    makespan = makespan_of(shop, graph)
    for done in range(iterations):
        if makespan <= goal or not _choose(shop, search, tabu, makespan):
            return done
        forbid_return(shop, search, tabu)
        relocate(shop, search, search.choice[OPERATION], search.choice[OPTION], search.choice[SLOT])
        counters[ITERATION] += 1
        makespan = makespan_of(shop, graph)
        if (makespan, counters[LOAD_SUM]) < (counters[BEST_MAKESPAN], counters[BEST_LOAD]):
            counters[BEST_MAKESPAN], counters[BEST_LOAD] = makespan, counters[LOAD_SUM]
            save_plan(graph, search.best)
    return iterations


@inline
def _choose(shop: Shop, search: SearchState, tabu: TabuParameters, makespan: int) -> bool:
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
        weigh_other_machines(shop, search, path[position], tabu.load_weight)
    return bool(search.choice[SCORE] < NEVER)


@inline
def forbid_return(shop: Shop, search: SearchState, tabu: TabuParameters) -> None:
    graph, clock = search.graph, search.counters[ITERATION] + 1
    operation, slot = search.choice[OPERATION], search.choice[SLOT]
    if search.choice[OPTION] != graph.option[operation]:
        tenure = tabu.machine_tenure
        search.option_tabu[graph.option[operation]] = clock + tenure + below(search.random, tenure + 1)
        return
    until = clock + tabu.order_tenure + below(search.random, tabu.order_tenure + 1)
    for passed in range(graph.slot[operation] + 1, slot + 1):
        search.order_tabu[pair_cell(search, operation, graph.slots[passed])] = until
    for passed in range(slot, graph.slot[operation]):
        search.order_tabu[pair_cell(search, graph.slots[passed], operation)] = until
