"""Longest waits and blocking in the graph. They are no arcs, but times that are set anew until all ties hold.

An operation that would end too early for a longest wait gets a time `not_before`. One that blocks its machine gets a
time `blocks_until`. Where the sequences allow no times at all, these would rise for ever, and so the rounds are few.
"""

import numpy as np

from ..compiling.jit import Times, inline, signed, step
from .clocks import FOREVER
from .graph import Graph
from .ruled_graph import ready_of, setup_between, times_from, update_times
from .rules import BLOCKS, MAX_WAIT, STARTED
from .shop import Shop
from .timing import first_start_to_end_by, overrun, set_up_by

ROUNDS = 5


@step
def retie(shop: Shop, graph: Graph, operation: int, may_lower: bool) -> tuple[int, int]:
    """Fits a tied operation to its successors' starts. Returns how much `not_before` and `blocks_until` rose."""
    rules, ruled, facts, end = shop.rules, graph.ruled, shop.rules.operation, graph.end[operation]
    least_end = blocks_until = 0
    for after in rules.succs[rules.succ_first[operation] : rules.succ_first[operation + 1]]:
        start = max(ruled.start[after], ruled.not_before[after])
        least_end = max(least_end, start - facts[after, MAX_WAIT])
        if facts[operation, BLOCKS] and start > end and after != graph.machine_succ[operation]:
            blocks_until = max(blocks_until, start)
    not_before, option = ruled.not_before[operation], signed(graph.option[operation])
    if least_end > end and not facts[operation, STARTED]:
        not_before = first_start_to_end_by(shop, ruled.seen_open, operation, option, ruled.start[operation], least_end)
    elif may_lower and not_before:
        not_before = min(not_before, max(0, _least_end_unheld(shop, graph, operation) - graph.time[operation]))
    rises = not_before - ruled.not_before[operation], blocks_until - ruled.blocks_until[operation]
    ruled.not_before[operation], ruled.blocks_until[operation] = not_before, blocks_until
    return rises


@inline
def _least_end_unheld(shop: Shop, graph: Graph, operation: int) -> int:
    """Returns the end that the longest waits would ask of an operation if its successors did not wait for it."""
    rules, end, least_end = shop.rules, graph.end[operation], 0
    graph.end[operation] = 0
    for after in rules.succs[rules.succ_first[operation] : rules.succ_first[operation + 1]]:
        if rules.operation[after, MAX_WAIT] < FOREVER:
            start = times_from(shop, graph, after, ready_of(shop, graph, after, graph.option[after]))[0]
            least_end = max(least_end, start - rules.operation[after, MAX_WAIT])
    graph.end[operation] = end
    return least_end


@step
def settle_ties(shop: Shop, graph: Graph) -> None:
    """Brings starts and ends up to date with the ties, as far as the rounds go."""
    for turn in range(ROUNDS):
        first_rank = shop.size
        for operation in shop.rules.tied:
            if retie(shop, graph, signed(operation), turn == 0) != (0, 0):
                first_rank = min(first_rank, signed(graph.rank[operation]))
        if first_rank == shop.size:
            return
        update_times(shop, graph, first_rank, signed(-1))


@step
def tie_excess(shop: Shop, graph: Graph) -> int:
    """Returns the time by which the graph's starts break its ties."""
    rules, start, excess = shop.rules, graph.ruled.start, 0
    for operation in rules.tied:
        leave, follower = graph.end[operation], graph.machine_succ[operation]
        for after in rules.succs[rules.succ_first[operation] : rules.succ_first[operation + 1]]:
            excess += max(0, start[after] - graph.end[operation] - rules.operation[after, MAX_WAIT])
            leave = max(leave, start[after])
        if rules.operation[operation, BLOCKS] and follower != shop.size:
            setup = setup_between(shop, graph, operation, follower)
            excess += max(0, set_up_by(rules, graph.option[follower], leave, setup) - start[follower])
    return excess


@inline
def deadline_excess(shop: Shop, graph: Graph) -> int:
    excess = 0
    for operation in shop.rules.with_deadline:
        excess += overrun(shop.rules, operation, graph.ruled.start[operation], graph.end[operation])
    return excess


@inline
def save_ties(shop: Shop, graph: Graph) -> None:
    ruled, kept = graph.ruled, graph.ruled.kept_ties
    for at, operation in enumerate(shop.rules.tied):
        kept[at, 0], kept[at, 1] = ruled.not_before[operation], ruled.blocks_until[operation]


@inline
def restore_ties(shop: Shop, graph: Graph) -> None:
    ruled, kept = graph.ruled, graph.ruled.kept_ties
    for at, operation in enumerate(shop.rules.tied):
        ruled.not_before[operation], ruled.blocks_until[operation] = kept[at, 0], kept[at, 1]


def tie_to_starts(shop: Shop, graph: Graph, start: Times) -> None:
    """Sets the ties' times from a schedule, before its plan is loaded."""
    rules, ruled = shop.rules, graph.ruled
    sources = np.repeat(np.arange(shop.size), np.diff(rules.succ_first))
    may_wait, blocks = rules.operation[rules.succs, MAX_WAIT] < FOREVER, rules.operation[sources, BLOCKS] > 0
    ruled.not_before[:], ruled.blocks_until[:] = 0, 0
    ruled.not_before[sources[may_wait]] = start[sources[may_wait]]
    np.maximum.at(ruled.blocks_until, sources[blocks], start[rules.succs[blocks]])
