"""The graph's steps as they are under rules. Ends obey every rule; tails know no closed time."""

from ..compiling.jit import Indices, inline, signed, unsigned
from .graph import Graph
from .randomness import Random, below
from .rules import COLUMN, RELEASE, ROW, STARTED
from .shop import Shop
from .timing import job_ready, lag, place, setup_after


@inline
def end_from(shop: Shop, graph: Graph, operation: int, ready: int) -> int:
    option, before = graph.option[operation], graph.machine_pred[operation]
    setup = setup_after(shop, graph.option, before, option)
    return place(shop, graph.sides.seen_open, operation, option, ready, graph.end[before], setup)[1]


@inline
def job_rest(shop: Shop, graph: Graph, operation: int, option: int) -> int:
    rules, rest = shop.rules, 0
    for arc in range(rules.succ_first[operation], rules.succ_first[operation + 1]):
        after = rules.succs[arc]
        rest = max(rest, lag(rules, option, after, graph.option[after]) + graph.tail[after])
    return rest


def update_times(shop: Shop, graph: Graph, first_rank: int, last_rank: int) -> None:
    sides = graph.sides
    for rank in range(first_rank, shop.size):
        operation = graph.order[unsigned(rank)]
        sides.ready[operation] = job_ready(shop.rules, graph.option, graph.end, operation, graph.option[operation])
        graph.end[operation] = end_from(shop, graph, operation, sides.ready[operation])
    for rank in range(last_rank, -1, -1):
        operation = graph.order[unsigned(rank)]
        tail, after = job_rest(shop, graph, operation, graph.option[operation]), graph.machine_succ[operation]
        sides.rest[operation] = tail
        if after != shop.size:
            tail = max(tail, setup_after(shop, graph.option, operation, graph.option[after]) + graph.tail[after])
        graph.tail[operation] = tail + graph.time[operation]


def makespan_of(shop: Shop, graph: Graph) -> int:
    longest = 0
    for at in range(len(shop.rules.lasts)):
        longest = max(longest, graph.end[shop.rules.lasts[at]])
    return longest


def trace_critical_path(shop: Shop, graph: Graph, makespan: int, random: Random) -> int:
    count = 0
    for at in range(len(shop.rules.lasts)):
        graph.displaced[unsigned(count)] = shop.rules.lasts[at]
        count += graph.end[shop.rules.lasts[at]] == makespan
    return trace_path_to(shop, graph, graph.displaced[below(random, count)], random)


@inline
def trace_path_to(shop: Shop, graph: Graph, operation: int, random: Random) -> int:
    """Write to `graph.path` a random chain of operations that hold this one back, and return their number.

    It has none that has started. Closed time may lie between two of them.
    """
    rules, length, current = shop.rules, 0, signed(operation)
    while current != shop.size and not rules.operation[current, STARTED]:
        graph.path[unsigned(length)], length = current, length + 1
        current = cause_of(shop, graph, current, random)
    for at in range(length // 2):
        graph.path[at], graph.path[length - 1 - at] = graph.path[length - 1 - at], graph.path[at]
    return length


@inline
def cause_of(shop: Shop, graph: Graph, operation: int, random: Random) -> int:
    """One of the operations that hold this one back, or the sentinel."""
    rules, option = shop.rules, graph.option[operation]
    cause, ready, ties = shop.size, rules.operation[operation, RELEASE], 0
    for arc in range(rules.pred_first[operation], rules.pred_first[operation + 1]):
        before = rules.preds[arc]
        allowed = graph.end[before] + lag(rules, graph.option[before], operation, option)
        ties = 1 if allowed > ready else ties + (allowed == ready)
        if allowed >= ready and (ties == 1 or below(random, ties) == 0):
            cause, ready = signed(before), allowed
    before = graph.machine_pred[operation]
    if before == shop.size:
        return cause
    free = graph.end[before] + setup_after(shop, graph.option, before, option)
    if free < ready and rules.has_calendars and end_from(shop, graph, operation, 0) == graph.end[operation]:
        free = ready
    return signed(before) if free > ready or (free == ready and below(random, ties + 1) == 0) else cause


def is_marked_by_job(shop: Shop, graph: Graph, _: Indices, operation: int, direction: int) -> int:
    rules, marked = shop.rules, unsigned(0)
    first, others = (rules.pred_first, rules.preds) if direction > 0 else (rules.succ_first, rules.succs)
    for arc in range(first[operation], first[operation + 1]):
        marked |= graph.marked[others[arc]]
    return unsigned(marked)


def job_sides(shop: Shop, graph: Graph, operation: int, option: int) -> tuple[int, int]:
    if not shop.rules.has_lags:
        return graph.sides.ready[operation], graph.sides.rest[operation]
    return job_ready(shop.rules, graph.option, graph.end, operation, option), job_rest(shop, graph, operation, option)


@inline
def setups_around(shop: Shop, graph: Graph, before: int, option: int, after: int) -> tuple[int, int]:
    rules = shop.rules
    if not rules.has_setups:
        return 0, 0
    leaving = (
        0 if after == shop.size else rules.setups[rules.option[option, ROW] + rules.option[graph.option[after], COLUMN]]
    )
    return setup_after(shop, graph.option, before, option), leaving


def setup_between(shop: Shop, graph: Graph, before: int, after: int) -> int:
    if not shop.rules.has_setups or after == shop.size:
        return 0
    return setup_after(shop, graph.option, before, graph.option[after])
