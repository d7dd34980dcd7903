"""The tabu list of the moves between cuts. It forbids the arcs that a recent move has broken, in any sequence."""

from ...compiling.jit import inline, signed
from ...kernels.crews import AFTER, BEFORE, SEQUENCE
from ...kernels.shop import Shop
from ..state import ITERATION, SearchState, pair_cell

Place = tuple[int, int, int]
"""A sequence, and the neighbours before and after. The crews' sequences are numbered after the machines."""


@inline
def _cell(shop: Shop, search: SearchState, sequence: int, before: int, after: int) -> int:
    """An end of a sequence counts as an operation of its own."""
    source = before + sequence if before == shop.size else before
    return pair_cell(search, source, after + sequence if after == shop.size else after)


@inline
def _places(shop: Shop, search: SearchState, operation: int, member: int, on_machine: Place) -> tuple[Place, Place]:
    """Returns where an operation is and where it is aimed, for a member of its crew, or with -1 for its machine."""
    graph, crews, machines = search.graph, search.graph.ruled.crews, len(search.load)
    if member < 0:
        own = (
            signed(search.machines[operation]),
            signed(graph.machine_pred[operation]),
            signed(graph.machine_succ[operation]),
        )
        return own, on_machine
    own = (
        machines + signed(crews.sequence[member, operation]),
        signed(crews.pred[member, operation]),
        signed(crews.succ[member, operation]),
    )
    return own, (machines + crews.target[member, SEQUENCE], crews.target[member, BEFORE], crews.target[member, AFTER])


@inline
def restores_an_arc(shop: Shop, search: SearchState, operation: int, machine: int, before: int, after: int) -> bool:
    """Returns whether the move to these neighbours on a machine, and to the crews' target, is tabu."""
    until, moved = 0, signed(operation)
    for member in range(-1, len(search.graph.ruled.crews.target)):
        old, new = _places(shop, search, operation, member, (signed(machine), signed(before), signed(after)))
        if old != new:
            until = max(until, search.order_tabu[_cell(shop, search, new[0], new[1], moved)])
            until = max(until, search.order_tabu[_cell(shop, search, new[0], moved, new[2])])
            if old[0] == new[0]:
                until = max(until, search.order_tabu[_cell(shop, search, old[0], old[1], old[2])])
    return bool(until > search.counters[ITERATION])


@inline
def forbid_own_arcs(shop: Shop, search: SearchState, operation: int, on_machine: Place, until: int) -> None:
    """Makes those arcs tabu that the operation is about to lose, by going to this place and to the crews' target."""
    for member in range(-1, len(search.graph.ruled.crews.target)):
        old, new = _places(shop, search, operation, member, on_machine)
        if old != new:
            search.order_tabu[_cell(shop, search, old[0], old[1], operation)] = until
            search.order_tabu[_cell(shop, search, old[0], operation, old[2])] = until
