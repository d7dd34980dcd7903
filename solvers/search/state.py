"""What every local search works on: the graph, its best plan, the tabu lists and the move that is picked so far."""

from typing import NamedTuple

from ..compiling.jit import NEVER, Indices, Times, indices, inline, kernel, signed, step, times, unsigned
from ..kernels.graph import Graph, new_graph
from ..kernels.graph_steps import load_plan, makespan_of, move, save_plan
from ..kernels.randomness import Random, below, new_random
from ..kernels.shop import Plan, Shop, machine_count, new_plan

_LONGER_THAN_ANY_TENURE = 10_000
SCALE = 16
"""A score is SCALE times an estimated makespan, so that small tie-breaks stay whole numbers."""
TABU_PENALTY = 2**56
"""A tabu move is taken only when there is no other."""

ITERATION, BEST_MAKESPAN, BEST_LOAD, LOAD_SUM, LOAD_CAP = range(5)
SCORE, TIES, OPERATION, OPTION, SLOT = range(5)


class TabuParameters(NamedTuple):
    load_weight: int
    """What a unit of added processing time adds to a move's score."""
    order_tenure: int
    machine_tenure: int


NO_TABU = TabuParameters(0, 0, 0)
"""For a search that has no tabu list, and no price on load of its own."""


class SearchState(NamedTuple):
    """One thread's working memory."""

    graph: Graph
    best: Plan
    load: Times
    order_tabu: Times
    """Hashed by pair of operations: until when the first may not pass in front of the second."""
    option_tabu: Times
    counters: Times
    choice: Times
    random: Random
    machines: Indices
    """Each operation's machine: one look-up less in the inner loops."""


def new_state(shop: Shop) -> SearchState:
    return SearchState(
        graph=new_graph(shop),
        best=new_plan(shop),
        load=times(machine_count(shop)),
        order_tabu=times(2 ** min(20, (64 * shop.size).bit_length())),
        option_tabu=times(len(shop.option_time)),
        counters=times(5),
        choice=times(5),
        random=new_random(),
        machines=indices(shop.size + 1),
    )


@inline
def pair_cell(search: SearchState, first: int, second: int) -> int:
    """A collision only makes one more move tabu for a while."""
    return unsigned((first * 40503 + second * 769) & (len(search.order_tabu) - 1))


@inline
def consider(search: SearchState, score: int, operation: int, option: int, slot: int) -> None:
    """Keep the move with the lowest score; among equals, each has the same chance."""
    choice = search.choice
    if score <= choice[SCORE]:
        choice[TIES] = choice[TIES] + 1 if score == choice[SCORE] else 1
        if choice[TIES] == 1 or below(search.random, choice[TIES]) == 0:
            choice[SCORE], choice[OPERATION], choice[OPTION], choice[SLOT] = score, operation, option, slot


@kernel(lambda shop: (shop, new_state(shop), new_plan(shop)))
def begin(shop: Shop, search: SearchState, plan: Plan) -> None:
    """Start from a plan, with nothing tabu."""
    graph, counters = search.graph, search.counters
    load_plan(shop, graph, plan)
    counters[LOAD_SUM] = 0
    for machine in range(len(search.load)):
        search.load[machine] = 0
    for operation in range(shop.size):
        search.machines[operation] = shop.option_machine[graph.option[operation]]
        search.load[search.machines[operation]] += graph.time[operation]
        counters[LOAD_SUM] += graph.time[operation]
    counters[ITERATION] += _LONGER_THAN_ANY_TENURE
    counters[BEST_MAKESPAN], counters[BEST_LOAD] = makespan_of(shop, graph), counters[LOAD_SUM]
    counters[LOAD_CAP] = NEVER
    save_plan(graph, search.best)


@step
def relocate(shop: Shop, search: SearchState, operation: int, option: int, slot: int) -> None:
    """Move an operation, and keep the loads up to date."""
    graph, machine = search.graph, shop.option_machine[option]
    search.load[search.machines[operation]] -= graph.time[operation]
    search.load[machine] += shop.option_time[option]
    search.counters[LOAD_SUM] += shop.option_time[option] - graph.time[operation]
    search.machines[operation] = machine
    move(shop, graph, signed(operation), option, slot)
