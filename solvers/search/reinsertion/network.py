"""Machine orders as a network of least distances between starts.

An operation starts after the one before it on its machine has left, which a blocking one does as its successor starts.
A longest wait is an arc back to the predecessor. The orders are feasible unless they make a cycle of positive length.
"""

from typing import NamedTuple

import numpy as np

from ...compiling.jit import Indices, Times, indices, inline, signed, step, times
from ...kernels.clocks import FOREVER
from ...kernels.rules import BLOCKS, MAX_WAIT, RELEASE, WAIT
from ...kernels.shop import Shop, machine_count

HEAD, TAIL, TIME, OPTION, NEXT, PREVIOUS, IS_IN, IS_QUEUED, LEAST_WAIT, LONGEST_WAIT, HOLDS_ON = range(11)
TRAIL_END, THROUGH, QUEUE_FIRST, QUEUE_END = range(4)
_TRAIL_PER_OPERATION = 64


class Network(NamedTuple):
    node: Times
    """A row per operation, then an empty one, and then one at which each machine's ring of NEXT and PREVIOUS closes."""
    order: Indices
    """Roughly by start, which makes the longest paths quick to find."""
    queue: Indices
    trail: Times
    """The operations whose heads were raised, each with its old head."""
    counters: Times


def new_network(shop: Shop) -> Network:
    node, rules = times(shop.size + 1 + machine_count(shop), 11), shop.rules
    node[: shop.size, LEAST_WAIT:] = rules.operation[:, [WAIT, MAX_WAIT, BLOCKS]]
    queue, trail = indices(2 ** shop.size.bit_length()), times(_TRAIL_PER_OPERATION * shop.size, 2)
    return Network(node, np.arange(shop.size, dtype=np.uint32), queue, trail, times(4))


@inline
def link(node: Times, operation: int, before: int) -> None:
    after = node[before, NEXT]
    node[operation, PREVIOUS], node[operation, NEXT], node[operation, IS_IN] = before, after, 1
    node[before, NEXT] = node[after, PREVIOUS] = operation


@inline
def unlink(shop: Shop, node: Times, operation: int) -> None:
    before, after = node[operation, PREVIOUS], node[operation, NEXT]
    node[before, NEXT], node[after, PREVIOUS] = after, before
    node[operation, NEXT] = node[operation, PREVIOUS] = shop.size
    node[operation, IS_IN], node[operation, TIME] = 0, shop.option_time[shop.option_first[operation]]


@inline
def leaving(node: Times, operation: int) -> tuple[int, int]:
    """It frees its machine this long after the start of this operation."""
    return (operation + 1, signed(0)) if node[operation, HOLDS_ON] else (operation, node[operation, TIME])


@inline
def _push(network: Network, operation: int) -> None:
    if not network.node[operation, IS_QUEUED]:
        network.node[operation, IS_QUEUED] = 1
        network.queue[network.counters[QUEUE_END] & (len(network.queue) - 1)] = operation
        network.counters[QUEUE_END] += 1


@inline
def _pop(network: Network) -> int:
    operation = signed(network.queue[network.counters[QUEUE_FIRST] & (len(network.queue) - 1)])
    network.counters[QUEUE_FIRST] += 1
    network.node[operation, IS_QUEUED] = 0
    return operation


@inline
def _raise(network: Network, operation: int, head: int, source: int, limit: int) -> bool:
    """False if that closes a cycle at the source, or passes the limit. Without a source there is no trail."""
    node, counters = network.node, network.counters
    if head <= node[operation, HEAD]:
        return True
    if operation == source or head + node[operation, TAIL] > limit or counters[TRAIL_END] == len(network.trail):
        return False
    if source >= 0:
        network.trail[counters[TRAIL_END], 0], network.trail[counters[TRAIL_END], 1] = operation, node[operation, HEAD]
        counters[TRAIL_END] += 1
    node[operation, HEAD], counters[THROUGH] = head, max(counters[THROUGH], head + node[operation, TAIL])
    _push(network, operation)
    return True


@step
def _spread(shop: Shop, network: Network, source: int, limit: int, steps: int) -> bool:
    """Raise heads until every arc holds."""
    node, counters, holds = network.node, network.counters, True
    while counters[QUEUE_FIRST] < counters[QUEUE_END]:
        operation = _pop(network)
        steps -= 1
        holds &= steps >= 0
        if not holds:
            continue
        head, before, after = node[operation, HEAD], signed(shop.job_pred[operation]), signed(shop.job_succ[operation])
        if before < shop.size and node[before, IS_IN]:
            if node[operation, LONGEST_WAIT] < FOREVER:
                holds &= _raise(
                    network, before, head - node[operation, LONGEST_WAIT] - node[before, TIME], source, limit
                )
            if node[before, HOLDS_ON] and node[before, NEXT] < shop.size:
                holds &= _raise(network, node[before, NEXT], head, source, limit)
        if after < shop.size:
            holds &= _raise(network, after, head + node[operation, TIME] + node[after, LEAST_WAIT], source, limit)
        if not node[operation, HOLDS_ON] and node[operation, NEXT] < shop.size:
            holds &= _raise(network, node[operation, NEXT], head + node[operation, TIME], source, limit)
    return holds


@inline
def add_arc(shop: Shop, network: Network, source: int, target: int, length: int, limit: int) -> bool:
    """For an arc that the network has just gained."""
    head = network.node[source, HEAD] + length
    if head <= network.node[target, HEAD]:
        return True
    return _raise(network, target, head, source, limit) and _spread(shop, network, source, limit, FOREVER)


@inline
def undo_to(network: Network, mark: int) -> None:
    for at in range(network.counters[TRAIL_END] - 1, mark - 1, -1):
        network.node[network.trail[at, 0], HEAD] = network.trail[at, 1]
    network.counters[TRAIL_END] = mark


@step
def find_heads(shop: Shop, network: Network) -> bool:
    """False if there is a cycle."""
    network.counters[TRAIL_END] = 0
    for operation in network.order:
        network.node[operation, HEAD], network.node[operation, TAIL] = shop.rules.operation[operation, RELEASE], 0
        _push(network, signed(operation))
    return _spread(shop, network, signed(-1), FOREVER, shop.size * (shop.size + 1))


@inline
def _lengthen(network: Network, operation: int, tail: int) -> None:
    if tail > network.node[operation, TAIL]:
        network.node[operation, TAIL] = tail
        _push(network, operation)


@step
def find_tails(shop: Shop, network: Network) -> None:
    node, counters = network.node, network.counters
    for at in range(shop.size - 1, -1, -1):
        node[network.order[at], TAIL] = max(node[network.order[at], TAIL], node[network.order[at], TIME])
        _push(network, signed(network.order[at]))
    while counters[QUEUE_FIRST] < counters[QUEUE_END]:
        operation = _pop(network)
        tail, before, after = node[operation, TAIL], signed(shop.job_pred[operation]), signed(shop.job_succ[operation])
        if after < shop.size and node[operation, IS_IN] and node[after, LONGEST_WAIT] < FOREVER:
            _lengthen(network, after, tail - node[after, LONGEST_WAIT] - node[operation, TIME])
        if before < shop.size:
            _lengthen(network, before, tail + node[before, TIME] + node[operation, LEAST_WAIT])
        if node[operation, PREVIOUS] < shop.size:
            source, length = leaving(node, node[operation, PREVIOUS])
            _lengthen(network, source, tail + length)
