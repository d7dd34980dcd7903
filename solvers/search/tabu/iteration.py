"""The tabu search: each iteration takes the best allowed move on one random critical path."""

from ...compiling.jit import NEVER, inline, inline_unless, kernel, unsigned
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
from . import ruled_steps
from .cuts import weigh_cuts
from .reassignment import weigh_other_machines
from .resequencing import weigh_block


@kernel(lambda shop: (shop, new_state(shop), NO_TABU, 0, 0))
def advance(shop: Shop, search: SearchState, tabu: TabuParameters, iterations: int, goal: int) -> int:
    """Iterate until the makespan is at most `goal`. `search.best` keeps the best plan; the count is returned."""
    _resume(shop, search)
    for done in range(iterations + 1):
        makespan = _keep_if_best(shop, search)
        if makespan <= goal or done == iterations:
            return done
        length = trace_critical_path(shop, search.graph, makespan, search.random)
        search.choice[SCORE] = NEVER
        if not _make_best_move(shop, search, tabu, length):
            return done
        search.counters[ITERATION] += 1
    return iterations


@inline_unless(ruled_steps.resume)
def _resume(shop: Shop, search: SearchState) -> None:
    """Under rules, a search that has just begun must first set up its tails and its order."""


@inline_unless(ruled_steps.keep_if_best)
def _keep_if_best(shop: Shop, search: SearchState) -> int:
    """Saves the graph's plan if it is the best so far, and returns the length of its longest path."""
    counters, makespan = search.counters, makespan_of(shop, search.graph)
    if (makespan, counters[LOAD_SUM]) < (counters[BEST_MAKESPAN], counters[BEST_LOAD]):
        counters[BEST_MAKESPAN], counters[BEST_LOAD] = makespan, counters[LOAD_SUM]
        save_plan(shop, search.graph, search.best)
    return makespan


def _make_best_ruled_move(shop: Shop, search: SearchState, tabu: TabuParameters, length: int) -> bool:
    if not ruled_steps.moves_between_cuts(shop):
        return _make_best_machine_move(shop, search, tabu, length)
    weigh_cuts(shop, search, tabu, length)
    if search.choice[SCORE] == NEVER:
        return False
    ruled_steps.move_between_cuts(shop, search, tabu)
    return True


@inline_unless(_make_best_ruled_move)
def _make_best_move(shop: Shop, search: SearchState, tabu: TabuParameters, length: int) -> bool:
    """Moves an operation of the graph's path, which has this length. Returns whether there was any move."""
    return _make_best_machine_move(shop, search, tabu, length)


@inline
def _make_best_machine_move(shop: Shop, search: SearchState, tabu: TabuParameters, length: int) -> bool:
    path = search.graph.path
    first = 0
    for position in range(1, length + 1):
        if position == length or search.graph.machine_succ[path[unsigned(position - 1)]] != path[unsigned(position)]:
            if position - first > 1:
                weigh_block(shop, search, first, position - 1)
            first = position
    for position in range(length):
        weigh_other_machines(shop, search, path[position], tabu.load_weight)
    if search.choice[SCORE] == NEVER:
        return False
    forbid_return(shop, search, tabu)
    relocate(shop, search, search.choice[OPERATION], search.choice[OPTION], search.choice[SLOT])
    return True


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
