"""Listing and making the moves of single operations, for a search that a user writes."""

import numpy as np

from ..compiling.jit import Indices, Times, indices, inline, inline_unless, kernel, signed, times, unsigned
from .graph import Graph, new_graph
from .graph_steps import (
    attach,
    detach,
    job_sides,
    makespan_of,
    mark_dependents,
    move,
    trace_critical_path,
    update_times,
)
from .objectives import OBJECTIVES, measure
from .randomness import Random, new_random
from .rules import STARTED
from .shop import Shop, machine_count
from .timing import overrun, setup_after

OPERATION, OPTION, SLOT, VALUE, PATH_LENGTH = range(5)
_PRECEDES, _FOLLOWS = 1, 2


def new_tally(shop: Shop) -> Times:
    """Returns room for every objective, and after those for the machines' loads."""
    return times(len(OBJECTIVES) + machine_count(shop))


def _value_under_rules(shop: Shop, graph: Graph, tally: Times) -> int:
    values, load = tally[: -len(graph.slot_end)], tally[-len(graph.slot_end) :]
    rules, setup_time, missed = shop.rules, 0, 0
    for machine in range(len(load)):
        load[machine] = 0
    for operation in range(shop.size):
        option = graph.option[operation]
        load[shop.option_machine[option]] += graph.time[operation]
        setup_time += setup_after(shop, graph.option, graph.machine_pred[operation], option)
    for operation in rules.with_deadline:
        missed += overrun(rules, operation, graph.ruled.start[operation], graph.end[operation])
    measure(rules, graph.end, load, setup_time, 0, missed, values)
    return signed(values[rules.goal[0]])


@inline_unless(_value_under_rules)
def _value_of(shop: Shop, graph: Graph, tally: Times) -> int:
    return signed(makespan_of(shop, graph))


@kernel(lambda shop: (shop, new_graph(shop), new_random()))
def find_critical_path(shop: Shop, graph: Graph, random: Random) -> int:
    return trace_critical_path(shop, graph, makespan_of(shop, graph), random)


@kernel(lambda shop: (shop, new_graph(shop), 0, 0, 0, new_tally(shop)))
def make_move(shop: Shop, graph: Graph, operation: int, option: int, slot: int, tally: Times) -> int:
    """Returns the first objective after the move."""
    move(shop, graph, operation, option, slot)
    return _value_of(shop, graph, tally)


@kernel(lambda shop: (shop, new_graph(shop), indices(0), times(0, 5), False, new_tally(shop)))
def list_moves(shop: Shop, graph: Graph, operations: Indices, moves: Times, has_values: bool, tally: Times) -> int:
    """Writes the moves of these operations that make no cycle, as far as there is room, and returns their number."""
    count = 0
    for operation in operations:
        own_option, own_slot = signed(graph.option[operation]), signed(graph.slot[operation])
        first = count
        detach(shop, graph, operation)
        update_times(shop, graph, graph.rank[operation], graph.rank[operation])
        without = makespan_of(shop, graph)
        for direction, bit in ((-1, _PRECEDES), (1, _FOLLOWS)):
            mark_dependents(shop, graph, operation, direction, bit)
        for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
            count = _list_on_machine(
                shop, graph, signed(operation), signed(option), (own_option, own_slot), moves, count
            )
        for other in range(shop.size):
            graph.marked[other] = 0
        attach(shop, graph, signed(operation), own_option, own_slot)
        for row in range(first, min(count, len(moves)) if has_values else first):
            moves[row, VALUE] = _value_after(shop, graph, moves[row], without, tally)
    return count


@inline
def _list_on_machine(
    shop: Shop, graph: Graph, operation: int, option: int, own: tuple[int, int], moves: Times, count: int
) -> int:
    """The operation is detached. It goes behind those marked that precede it, and before those that follow."""
    machine, (ready, rest) = shop.option_machine[option], job_sides(shop, graph, operation, own[0])
    first, last = signed(shop.slot_first[machine]), signed(graph.slot_end[machine])
    lowest = max(first, _first_free(shop, machine))
    for slot in range(lowest, last):
        if graph.marked[graph.slots[slot]] == _PRECEDES:
            lowest = slot + 1
    for slot in range(lowest, last + 1):
        before = graph.slots[slot - 1] if slot > first else unsigned(shop.size)
        after = graph.slots[slot] if slot < last else unsigned(shop.size)
        if (option, slot) != own:
            if count < len(moves):
                length = max(ready, graph.end[before]) + shop.option_time[option] + max(rest, graph.tail[after])
                row = moves[count]
                row[OPERATION], row[OPTION], row[SLOT], row[PATH_LENGTH] = operation, option, slot, length
            count += 1
        if graph.marked[after] == _FOLLOWS:
            break
    return count


def _first_free_under_rules(shop: Shop, machine: int) -> int:
    return signed(shop.rules.first_free[machine])


@inline_unless(_first_free_under_rules)
def _first_free(shop: Shop, machine: int) -> int:
    return signed(0)


def _value_by_trying(shop: Shop, graph: Graph, row: Times, _: int, tally: Times) -> int:
    operation = row[OPERATION]
    own_option, own_slot = signed(graph.option[operation]), signed(graph.slot[operation])
    move(shop, graph, operation, row[OPTION], row[SLOT])
    value = _value_of(shop, graph, tally)
    move(shop, graph, operation, own_option, own_slot)
    return value


@inline_unless(_value_by_trying)
def _value_after(shop: Shop, graph: Graph, row: Times, without: int, tally: Times) -> int:
    """Without rules, the longest path either goes through the moved operation or was there without it."""
    return signed(max(without, row[PATH_LENGTH]))


def movable(shop: Shop) -> Indices:
    return np.flatnonzero(shop.rules.operation[:, STARTED] == 0).astype(np.uint32)
