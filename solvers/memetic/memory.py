"""What the tabu search remembers, and the move that it has picked so far."""

from typing import NamedTuple

from ..kernels.graph import Graph, new_graph
from ..kernels.jit import Indices, Times, indices, inline, times, unsigned
from ..kernels.randomness import Random, below, new_random
from ..kernels.shop import Plan, Shop, machine_count, new_plan

SCALE = 16
"""A score is SCALE times an estimated makespan, so that small tie-breaks stay whole numbers."""
TABU_PENALTY = 2**56
"""A tabu move is taken only when there is no other."""

CLOCK, BEST_MAKESPAN, BEST_LOAD, TOTAL_LOAD, LOAD_CAP = range(5)
SCORE, TIES, OPERATION, OPTION, SLOT = range(5)


class Temper(NamedTuple):
    """How one search behaves."""

    load_weight: int
    """What a unit of added processing time adds to a move's score."""
    order_tenure: int
    machine_tenure: int


class Search(NamedTuple):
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


def new_search(shop: Shop) -> Search:
    return Search(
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
def pair_cell(search: Search, first: int, second: int) -> int:
    """A collision only makes one more move tabu for a while."""
    return unsigned((first * 40503 + second * 769) & (len(search.order_tabu) - 1))


@inline
def consider(search: Search, score: int, operation: int, option: int, slot: int) -> None:
    """Keep the move with the lowest score; among equals, each has the same chance."""
    choice = search.choice
    if score <= choice[SCORE]:
        choice[TIES] = choice[TIES] + 1 if score == choice[SCORE] else 1
        if choice[TIES] == 1 or below(search.random, choice[TIES]) == 0:
            choice[SCORE], choice[OPERATION], choice[OPTION], choice[SLOT] = score, operation, option, slot
