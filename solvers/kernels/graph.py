"""A solution as a disjunctive graph, with ends and tails kept along a topological order."""

from typing import Any, NamedTuple

from ..compiling.jit import Indices, Times, indices, times
from .crews import Crews, new_crews
from .shop import Shop, machine_count
from .timing import new_seen_open


class RuledPart(NamedTuple):
    """What a graph has beside its machines and times if the shop has rules."""

    start: Times
    best_start: Times
    """The starts of the plan that was last saved."""
    ready: Times
    """This and `rest` are the head and the tail that its job gives an operation."""
    rest: Times
    least_rest: Times
    """What deadlines and ties add to the tails. Only the tabu search sets it."""
    target: Times
    """Its one value is the makespan against which deadlines are turned into tails."""
    not_before: Times
    blocks_until: Times
    kept_ties: Times
    """The last two as they were before a move, for each tied operation."""
    crews: Crews
    seen_open: Times


def new_ruled_part(shop: Shop) -> RuledPart:
    with_sentinel = shop.size + 1
    return RuledPart(
        start=times(with_sentinel),
        best_start=times(shop.size),
        ready=times(shop.size),
        rest=times(shop.size),
        least_rest=times(shop.size),
        target=times(1),
        not_before=times(with_sentinel),
        blocks_until=times(with_sentinel),
        kept_ties=times(len(shop.rules.tied), 2),
        crews=new_crews(shop),
        seen_open=new_seen_open(shop),
    )


class Graph(NamedTuple):
    option: Indices
    time: Times
    end: Times
    """Head plus own time: the earliest end."""
    tail: Times
    """The longest path from the operation's start to the end of the schedule, own time included."""
    machine_pred: Indices
    machine_succ: Indices
    slots: Indices
    """Machine m runs slots[shop.slot_first[m]] up to slots[slot_end[m]], in that order."""
    slot_end: Indices
    slot: Indices
    order: Indices
    rank: Indices
    """The inverse of `order`."""
    path: Indices
    marked: Indices
    displaced: Indices
    ruled: RuledPart | Any
    """It is None without rules."""


def new_graph(shop: Shop) -> Graph:
    with_sentinel = shop.size + 1
    return Graph(
        option=indices(shop.size),
        time=times(with_sentinel),
        end=times(with_sentinel),
        tail=times(with_sentinel),
        machine_pred=indices(with_sentinel),
        machine_succ=indices(with_sentinel),
        slots=indices(len(shop.option_time)),
        slot_end=indices(machine_count(shop)),
        slot=indices(shop.size),
        order=indices(shop.size),
        rank=indices(with_sentinel),
        path=indices(shop.size),
        marked=indices(with_sentinel),
        displaced=indices(with_sentinel),
        ruled=None if shop.rules is None else new_ruled_part(shop),
    )
