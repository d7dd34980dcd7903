"""The variable neighbourhood descent: move-one to a local optimum, then one move-two."""

from typing import NamedTuple

from ..compiling.jit import Flag, inline, signed, step, unsigned
from ..compiling.steps import is_raised
from ..kernels.graph import Graph
from ..kernels.graph_steps import attach, detach, first_safe_slot, makespan_of, move, trace_critical_path, update_times
from ..kernels.places import NO_PLACE, Lifted, find_slot, lift
from ..kernels.randomness import Random, below
from ..kernels.shop import Shop

ALL_PAIRS = 0


class VndState(NamedTuple):
    """One thread's working memory."""

    graph: Graph
    lifted: Lifted
    random: Random
    halt: Flag
    keeps_load: Flag
    """If raised, no operation goes to a slower machine. Only the search for a front raises it."""


@inline
def find_place(shop: Shop, vnd_state: VndState, operation: int, makespan: int) -> tuple[int, int]:
    """An assignable (option, slot) with the shortest processing time; the slot is NO_PLACE if there is none."""
    graph, lifted = vnd_state.graph, vnd_state.lifted
    lift(shop, graph, lifted, operation)
    for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
        if lifted.end[operation] + shop.option_time[option] + lifted.tail[operation] >= makespan:
            break
        if vnd_state.keeps_load[0] and shop.option_time[option] > shop.option_time[graph.option[operation]]:
            break
        slot = find_slot(shop, graph, lifted, operation, option, makespan)
        if slot != NO_PLACE:
            return signed(option), slot
    return 0, NO_PLACE


@step
def move_one(shop: Shop, vnd_state: VndState) -> bool:
    """Move the first operation of a critical path that has an assignable place.

    The operation stops being critical and no other becomes so unless the makespan falls, so repeating this ends.
    """
    graph = vnd_state.graph
    makespan = makespan_of(shop, graph)
    for index in range(trace_critical_path(shop, graph, makespan, vnd_state.random)):
        operation = graph.path[index]
        option, slot = find_place(shop, vnd_state, operation, makespan)
        if slot != NO_PLACE:
            move(shop, graph, operation, option, slot)
            return True
    return False


@step
def move_two(shop: Shop, vnd_state: VndState, pairs: int) -> bool:
    """Move a critical operation together with another; try at most `pairs` pairs, or every pair for ALL_PAIRS."""
    graph, random = vnd_state.graph, vnd_state.random
    makespan = makespan_of(shop, graph)
    length = trace_critical_path(shop, graph, makespan, random)
    for attempt in range(length * shop.size if pairs == ALL_PAIRS else pairs):
        if is_raised(vnd_state.halt):
            break
        if pairs == ALL_PAIRS:
            critical, other = graph.path[attempt // shop.size], unsigned(attempt % shop.size)
        else:
            critical = graph.path[below(random, length)]
            other = _draw_obstacle(shop, graph, critical, random)
        if other != critical and _move_pair(shop, vnd_state, critical, other, makespan):
            return True
    return False


@inline
def _draw_obstacle(shop: Shop, graph: Graph, critical: int, random: Random) -> int:
    """An operation near where the critical one could run on one of its machines: the likeliest to make room."""
    first = shop.option_first[critical]
    machine = shop.option_machine[first + below(random, shop.option_first[critical + 1] - first)]
    slot = first_safe_slot(shop, graph, critical, machine) - 1 + below(random, 5)
    if shop.slot_first[machine] <= slot < graph.slot_end[machine]:
        return unsigned(graph.slots[slot])
    return unsigned(below(random, shop.size))


@step
def _move_pair(shop: Shop, vnd_state: VndState, critical: int, other: int, makespan: int) -> bool:
    """Take both out, place the critical one and then the other. If either has no place, put both back."""
    graph = vnd_state.graph
    other_option, other_slot = graph.option[other], graph.slot[other]
    detach(shop, graph, other)
    update_times(shop, graph, graph.rank[other], graph.rank[other])
    critical_option, critical_slot = graph.option[critical], graph.slot[critical]
    option, slot = find_place(shop, vnd_state, critical, makespan)
    if slot != NO_PLACE:
        move(shop, graph, critical, option, slot)
        option, slot = find_place(shop, vnd_state, other, makespan)
        if slot != NO_PLACE:
            attach(shop, graph, signed(other), option, slot)
            return True
        move(shop, graph, critical, critical_option, critical_slot)
    attach(shop, graph, signed(other), signed(other_option), signed(other_slot))
    return False
