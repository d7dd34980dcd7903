"""Where an operation fits so that every path through it stays below a limit."""

from typing import NamedTuple

from ..compiling.jit import Times, inline, signed, times, unsigned
from .graph import Graph
from .graph_steps import first_safe_slot
from .shop import Shop

NO_PLACE = -1


class Lifted(NamedTuple):
    """Ends and tails as they would be with one operation taken out, worked out only as far as they are needed."""

    end: Times
    tail: Times
    reach: Times
    """The ranks up to which `end`, and down to which `tail`, are known."""


def new_lifted(shop: Shop) -> Lifted:
    return Lifted(times(shop.size + 1), times(shop.size + 1), times(2))


@inline
def lift(shop: Shop, graph: Graph, lifted: Lifted, operation: int) -> None:
    """Begin to look at the graph without an operation. The graph itself does not change."""
    lifted.end[operation] = graph.end[shop.job_pred[operation]]
    lifted.tail[operation] = graph.tail[shop.job_succ[operation]]
    lifted.reach[0] = lifted.reach[1] = graph.rank[operation]


@inline
def _lifted_time(shop: Shop, graph: Graph, lifted: Lifted, operation: int, wanted: int, forward: bool) -> int:
    """The end (`forward`) or tail of `wanted` without `operation`. Only that side of its rank can differ."""
    whole, without = (graph.end, lifted.end) if forward else (graph.tail, lifted.tail)
    by_job, by_machine = (shop.job_pred, graph.machine_pred) if forward else (shop.job_succ, graph.machine_succ)
    side, direction = (0, 1) if forward else (1, -1)
    origin, rank = signed(graph.rank[operation]), lifted.reach[side]
    while (graph.rank[wanted] - rank) * direction > 0:
        rank += direction
        current = graph.order[unsigned(rank)]
        job_side, machine_side = by_job[current], by_machine[current]
        if machine_side == operation:
            machine_side = by_machine[operation]
        job_time = without[job_side] if (graph.rank[job_side] - origin) * direction >= 0 else whole[job_side]
        affected = (graph.rank[machine_side] - origin) * direction >= 0
        without[current] = max(job_time, without[machine_side] if affected else whole[machine_side])
        without[current] += graph.time[current]
    lifted.reach[side] = rank
    time: int = without[wanted]
    return time


@inline
def find_slot(shop: Shop, graph: Graph, lifted: Lifted, operation: int, option: int, limit: int) -> int:
    """The first slot on an option's machine where the lifted operation's longest path is below `limit`.

    Taking an operation out shortens no path by more than its time, which rules out most slots without the exact
    ends and tails. The scan stops at the first operation that might descend from the job successor.
    """
    machine, room = shop.option_machine[option], limit - shop.option_time[option]
    ready, rest = lifted.end[operation], lifted.tail[operation]
    own_rank, own_time = graph.rank[operation], graph.time[operation]
    slot, last = first_safe_slot(shop, graph, operation, machine), graph.slot_end[machine]
    before, head, passed_itself = shop.size, ready, 0
    while True:
        if slot < last and graph.slots[unsigned(slot)] == operation:
            slot, passed_itself = slot + 1, 1
        after = graph.slots[unsigned(slot)] if slot < last else unsigned(shop.size)
        after_is_earlier = slot < last and graph.rank[after] < own_rank
        tail = max(rest, graph.tail[after] - own_time * after_is_earlier)
        if head + tail < room:
            exact_head = head
            if own_time > 0 and after_is_earlier:
                tail = max(rest, _lifted_time(shop, graph, lifted, operation, after, False))
            elif own_time > 0 and before != shop.size and graph.rank[before] > own_rank:
                exact_head = max(ready, _lifted_time(shop, graph, lifted, operation, unsigned(before), True))
            if exact_head + tail < room:
                return slot - passed_itself
        if slot == last or not (after_is_earlier or graph.tail[after] > rest):
            return NO_PLACE
        before, slot = after, slot + 1
        head = max(ready, graph.end[before] - own_time * (not after_is_earlier))
        if head + rest >= room:
            return NO_PLACE
