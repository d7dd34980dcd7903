"""What every local search works on: the graph, its best plan, the tabu lists and the move that is picked so far."""

from typing import Any, NamedTuple

from ..compiling.jit import NEVER, Indices, Times, indices, inline, inline_unless, kernel, signed, step, times, unsigned
from ..kernels.crews import Crews
from ..kernels.graph import Graph, new_graph
from ..kernels.graph_steps import load_plan, makespan_of, move, save_plan, update_times
from ..kernels.randomness import Random, below, new_random
from ..kernels.shop import Plan, Shop, machine_count, new_plan
from ..kernels.ties import restore_ties, save_ties, settle_ties, tie_excess

_LONGER_THAN_ANY_TENURE = 10_000
SCALE = 16
"""A score is SCALE times an estimated makespan, so that small tie-breaks stay whole numbers."""
TABU_PENALTY = 2**56
"""A tabu move is taken only when there is no other."""

ITERATION, BEST_MAKESPAN, BEST_LOAD, BEST_MISSED, LOAD_SUM, LOAD_CAP = range(6)
SCORE, TIES, OPERATION, OPTION, SLOT = range(5)


class TabuParameters(NamedTuple):
    load_weight: int
    """What a unit of added processing time adds to a move's score."""
    order_tenure: int
    machine_tenure: int


NO_TABU = TabuParameters(0, 0, 0)
"""For a search that has no tabu list, and no price on load of its own."""


class CutMemory(NamedTuple):
    """What the tabu search needs to move an operation in several sequences at once."""

    machine_slot: Times
    """For each machine, its first slot after the cut. `crew_slot` is the same for each sequence of a resource."""
    crew_slot: Times
    at: Times
    """For each member of the crew that is being weighed, its slot. The first member needs none."""
    chosen: Times
    """The crews' target for the best move so far."""
    link: Times
    """Why each operation of the path starts when it does."""
    end_gain: Times
    """By how much taking an operation out has shortened each other's end. `tail_gain` is the same for the tails."""
    tail_gain: Times
    least: Times
    """For each machine and sequence, the shortest path through any place in it, and for which operation that holds."""


def _new_cut_memory(shop: Shop, crews: Crews) -> CutMemory:
    machines, members = machine_count(shop), len(crews.target)
    by_operation = times(shop.size + 1), times(shop.size + 1), times(shop.size + 1)
    return CutMemory(
        times(machines),
        times(len(crews.first)),
        times(members),
        times(members, 3),
        *by_operation,
        times(machines + len(crews.first), 2),
    )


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
    cuts: CutMemory | Any
    """It is None without rules."""


def new_state(shop: Shop) -> SearchState:
    graph = new_graph(shop)
    return SearchState(
        graph=graph,
        best=new_plan(shop),
        load=times(machine_count(shop)),
        order_tabu=times(2 ** min(20, (64 * shop.size).bit_length())),
        option_tabu=times(len(shop.option_time)),
        counters=times(6),
        choice=times(5),
        random=new_random(),
        machines=indices(shop.size + 1),
        cuts=None if shop.rules is None else _new_cut_memory(shop, graph.ruled.crews),
    )


@inline
def pair_cell(search: SearchState, first: int, second: int) -> int:
    """A collision only makes one more move tabu for a while."""
    return unsigned((first * 40503 + second * 769) & (len(search.order_tabu) - 1))


@inline
def consider(search: SearchState, score: int, operation: int, option: int, slot: int) -> bool:
    """Keeps the move with the lowest score, and returns whether that is this one. Equals have the same chance."""
    choice = search.choice
    if score <= choice[SCORE]:
        choice[TIES] = choice[TIES] + 1 if score == choice[SCORE] else 1
        if choice[TIES] == 1 or below(search.random, choice[TIES]) == 0:
            choice[SCORE], choice[OPERATION], choice[OPTION], choice[SLOT] = score, operation, option, slot
            return True
    return False


def _loosen_ruled_ties(shop: Shop, graph: Graph) -> None:
    if len(shop.rules.tied):
        excess = tie_excess(shop, graph)
        save_ties(shop, graph)
        settle_ties(shop, graph)
        if tie_excess(shop, graph) > excess:
            restore_ties(shop, graph)
            update_times(shop, graph, 0, -1)


@inline_unless(_loosen_ruled_ties)
def _loosen_ties(shop: Shop, graph: Graph) -> None:
    """A tied operation is loaded with the start that a schedule gave it, which may be later than it needs."""


@kernel(lambda shop: (shop, new_state(shop), new_plan(shop)))
def begin(shop: Shop, search: SearchState, plan: Plan) -> None:
    """Start from a plan, with nothing tabu."""
    graph, counters = search.graph, search.counters
    load_plan(shop, graph, plan)
    _loosen_ties(shop, graph)
    counters[LOAD_SUM] = 0
    for machine in range(len(search.load)):
        search.load[machine] = 0
    for operation in range(shop.size):
        search.machines[operation] = shop.option_machine[graph.option[operation]]
        search.load[search.machines[operation]] += graph.time[operation]
        counters[LOAD_SUM] += graph.time[operation]
    counters[ITERATION] += _LONGER_THAN_ANY_TENURE
    counters[BEST_MAKESPAN], counters[BEST_LOAD] = makespan_of(shop, graph), counters[LOAD_SUM]
    counters[LOAD_CAP] = counters[BEST_MISSED] = NEVER
    save_plan(shop, graph, search.best)


@step
def relocate(shop: Shop, search: SearchState, operation: int, option: int, slot: int) -> None:
    """Move an operation, and keep the loads up to date."""
    graph, machine = search.graph, shop.option_machine[option]
    search.load[search.machines[operation]] -= graph.time[operation]
    search.load[machine] += shop.option_time[option]
    search.counters[LOAD_SUM] += shop.option_time[option] - graph.time[operation]
    search.machines[operation] = machine
    move(shop, graph, signed(operation), option, slot)
