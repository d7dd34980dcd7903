"""Branch and bound for the places of one job's operations, which makes the longest path through them shortest."""

from ...compiling.jit import Times, inline, signed, step
from ...kernels.clocks import FOREVER
from ...kernels.shop import Shop
from .network import (
    HEAD,
    HOLDS_ON,
    IS_IN,
    LEAST_WAIT,
    LONGEST_WAIT,
    NEXT,
    OPTION,
    TAIL,
    THROUGH,
    TIME,
    TRAIL_END,
    Network,
    add_arc,
    leaving,
    link,
    undo_to,
    unlink,
)

TRIED_OPTION, TRIED_BEHIND, MARK, REACHED, BEST_OPTION, BEST_BEHIND, BANNED_BEHIND = range(7)
"""The columns of the search's table, which has a row per operation."""


@step
def insert_job(shop: Shop, network: Network, levels: Times, job: int, limit: int, most_nodes: int) -> int:
    """Returns the nodes that it took, negated if the job found no places within the limit and stays out."""
    node, counters = network.node, network.counters
    first, last, nodes, is_found = signed(shop.job_first[job]), signed(shop.job_first[job + 1]), 1, False
    counters[TRAIL_END] = counters[THROUGH] = 0
    operation = first
    _open_level(shop, network, levels, operation)
    while operation >= first:
        if node[operation, IS_IN]:
            unlink(shop, node, operation)
        undo_to(network, levels[operation, MARK])
        counters[THROUGH] = levels[operation, REACHED]
        if counters[THROUGH] > limit or nodes > most_nodes or not _next_place(shop, node, levels, operation, limit):
            operation -= 1
            continue
        nodes += 1
        if not _put(shop, network, operation, levels[operation, TRIED_OPTION], levels[operation, TRIED_BEHIND], limit):
            continue
        if operation + 1 < last:
            operation += 1
            _open_level(shop, network, levels, operation)
            continue
        is_found, limit = True, counters[THROUGH] - 1
        for each in range(first, last):
            levels[each, BEST_OPTION], levels[each, BEST_BEHIND] = (
                levels[each, TRIED_OPTION],
                levels[each, TRIED_BEHIND],
            )
    for each in range(first, last if is_found else first):
        counters[TRAIL_END] = 0
        is_found &= _put(shop, network, each, levels[each, BEST_OPTION], levels[each, BEST_BEHIND], FOREVER)
    return nodes if is_found else -nodes


@inline
def _open_level(shop: Shop, network: Network, levels: Times, operation: int) -> None:
    levels[operation, TRIED_OPTION], levels[operation, TRIED_BEHIND] = shop.option_first[operation], -1
    levels[operation, MARK], levels[operation, REACHED] = network.counters[TRAIL_END], network.counters[THROUGH]


@inline
def _next_place(shop: Shop, node: Times, levels: Times, operation: int, limit: int) -> bool:
    """The next that the heads and tails do not rule out."""
    option, before = levels[operation, TRIED_OPTION], levels[operation, TRIED_BEHIND]
    while option < shop.option_first[operation + 1]:
        ring = shop.size + 1 + signed(shop.option_machine[option])
        start, is_first = node[operation, HEAD], before < 0
        before = ring if is_first else node[before, NEXT]
        if before != ring:
            source, length = leaving(node, before)
            start = max(start, node[source, HEAD] + length)
        if (before == ring and not is_first) or start + node[operation, TAIL] > limit:
            option, before = option + 1, -1
        elif (
            start + shop.option_time[option] + node[node[before, NEXT], TAIL] <= limit
            and before != levels[operation, BANNED_BEHIND]
        ):
            levels[operation, TRIED_OPTION], levels[operation, TRIED_BEHIND] = option, before
            return True
    return False


@step
def _put(shop: Shop, network: Network, operation: int, option: int, before: int, limit: int) -> bool:
    """Its arcs are added one by one, so that a cycle always closes at the source of the latest."""
    node, after, following = network.node, network.node[before, NEXT], signed(shop.job_succ[operation])
    node[operation, OPTION], node[operation, TIME], holds = option, shop.option_time[option], True
    time = node[operation, TIME]
    if following < shop.size:
        holds = add_arc(shop, network, operation, following, time + node[following, LEAST_WAIT], limit)
    link(node, operation, before)
    node[operation, NEXT] = node[before, NEXT] = shop.size
    if holds and following < shop.size and node[following, LONGEST_WAIT] < FOREVER:
        holds = add_arc(shop, network, following, operation, -time - node[following, LONGEST_WAIT], limit)
    node[before, NEXT] = operation
    if holds and before < shop.size:
        source, length = leaving(node, before)
        holds = add_arc(shop, network, source, operation, length, limit)
    node[operation, NEXT] = after
    if holds and after < shop.size:
        source, length = leaving(node, operation)
        holds = add_arc(shop, network, source, after, length, limit)
    reached = node[operation, HEAD] + max(node[operation, TAIL], time)
    if after < shop.size:
        reached = max(
            reached,
            node[operation + node[operation, HOLDS_ON], HEAD]
            + time * (1 - node[operation, HOLDS_ON])
            + node[after, TAIL],
        )
    network.counters[THROUGH] = max(network.counters[THROUGH], reached)
    return holds and reached <= limit
