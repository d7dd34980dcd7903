"""The tabu search's steps under rules.

A deadline counts as a path: an operation that must end a time d before the target has a tail of d. The target is just
below the best makespan, so a graph whose longest path is within it is both shorter and in time.
"""

from ...compiling.jit import NEVER, inline, signed, step
from ...kernels.clocks import FOREVER
from ...kernels.crews import aim_back
from ...kernels.graph import Graph
from ...kernels.graph_steps import makespan_of, neighbours, save_plan
from ...kernels.randomness import below
from ...kernels.ruled_graph import sequence_rest, setup_between, update_times
from ...kernels.ruled_paths import lateness
from ...kernels.rules import BLOCKS, MAX_WAIT
from ...kernels.shop import Shop
from ...kernels.ties import deadline_excess, restore_ties, save_ties, settle_ties, tie_excess
from ..state import (
    BEST_LOAD,
    BEST_MAKESPAN,
    BEST_MISSED,
    ITERATION,
    LOAD_SUM,
    OPERATION,
    OPTION,
    SLOT,
    SearchState,
    TabuParameters,
    relocate,
)
from .arc_tabu import forbid_own_arcs
from .cuts import sort_by_middle

_TENURE_AFTER_FAILING = 3
"""As a multiple of the usual one, for a move that ties have ruled out."""


@inline
def moves_between_cuts(shop: Shop) -> bool:
    return shop.rules.crew.shape[1] > 0 or len(shop.rules.tied) > 0


@step
def move_between_cuts(shop: Shop, search: SearchState, tabu: TabuParameters) -> None:
    """Makes the chosen move. If it breaks more ties than were broken, it is taken back, and is tabu itself."""
    graph, crews, has_ties = search.graph, search.graph.ruled.crews, len(shop.rules.tied) > 0
    operation, option, slot = search.choice[OPERATION], search.choice[OPTION], search.choice[SLOT]
    old_option, old_slot, excess = (
        signed(graph.option[operation]),
        signed(graph.slot[operation]),
        tie_excess(shop, graph),
    )
    for member in range(len(crews.target)):
        for column in range(3):
            crews.target[member, column] = search.cuts.chosen[member, column]
    save_ties(shop, graph)
    graph.ruled.not_before[operation] = graph.ruled.blocks_until[operation] = 0
    for is_taken_back in (False, True):
        _forbid_return(shop, search, tabu, (operation, option, slot), _TENURE_AFTER_FAILING if is_taken_back else 1)
        relocate(shop, search, operation, option, slot)
        if not has_ties or is_taken_back:
            break
        settle_ties(shop, graph)
        if tie_excess(shop, graph) <= excess:
            break
        option, slot = old_option, old_slot
        aim_back(crews)
        restore_ties(shop, graph)
        update_times(shop, graph, signed(0), signed(-1))
    if has_ties:
        update_rests(shop, graph)
    sort_by_middle(shop, graph)


@inline
def _forbid_return(
    shop: Shop, search: SearchState, tabu: TabuParameters, move: tuple[int, int, int], times: int
) -> None:
    graph, clock, (operation, option, slot) = search.graph, search.counters[ITERATION], move
    if option != graph.option[operation]:
        tenure = times * tabu.machine_tenure
        search.option_tabu[graph.option[operation]] = clock + tenure + below(search.random, tenure + 1)
    tenure, (before, after) = times * tabu.order_tenure, neighbours(shop, graph, operation, option, slot)
    until = clock + tenure + below(search.random, tenure + 1)
    forbid_own_arcs(shop, search, operation, (signed(shop.option_machine[option]), before, after), until)


@step
def update_rests(shop: Shop, graph: Graph) -> None:
    """Sets the tails anew, with what deadlines and ties add to them."""
    rules, ruled, last = shop.rules, graph.ruled, shop.size - 1
    for operation in rules.tied:
        for after in rules.succs[rules.succ_first[operation] : rules.succ_first[operation + 1]]:
            ruled.least_rest[after] = 0
    for operation in rules.with_deadline:
        ruled.least_rest[operation] = max(0, ruled.target[0] + lateness(shop, graph, operation) - graph.end[operation])
    update_times(shop, graph, shop.size, last)
    last_rank = -1
    for operation in rules.tied[::-1]:
        follower = graph.machine_succ[operation]
        pushed = max(ruled.least_rest[operation], sequence_rest(shop, graph, operation))
        for after in rules.succs[rules.succ_first[operation] : rules.succ_first[operation + 1]]:
            tail = pushed - rules.operation[after, MAX_WAIT] if rules.operation[after, MAX_WAIT] < FOREVER else 0
            if rules.operation[operation, BLOCKS] and follower != after:
                tail = max(tail, setup_between(shop, graph, operation, follower) + graph.tail[follower])
            if tail > graph.tail[after]:
                ruled.least_rest[after], last_rank = tail - graph.time[after], max(last_rank, graph.rank[after])
    update_times(shop, graph, shop.size, last_rank)


def keep_if_best(shop: Shop, search: SearchState) -> int:
    graph, counters, makespan = search.graph, search.counters, 0
    missed = deadline_excess(shop, graph) + tie_excess(shop, graph)
    for operation in shop.rules.lasts:
        makespan = max(makespan, graph.end[operation])
    if missed:
        makespan = makespan_of(shop, graph)
    if (missed, makespan, counters[LOAD_SUM]) < (counters[BEST_MISSED], counters[BEST_MAKESPAN], counters[BEST_LOAD]):
        counters[BEST_MISSED], counters[BEST_MAKESPAN], counters[BEST_LOAD] = missed, makespan, counters[LOAD_SUM]
        save_plan(shop, graph, search.best)
        if len(shop.rules.with_deadline) and not missed:
            graph.ruled.target[0] = makespan - 1
            update_rests(shop, graph)
    return makespan_of(shop, graph)


def resume(shop: Shop, search: SearchState) -> None:
    graph = search.graph
    if search.counters[BEST_MISSED] == NEVER:
        graph.ruled.target[0] = shop.rules.horizon
        update_rests(shop, graph)
        if moves_between_cuts(shop):
            sort_by_middle(shop, graph)
