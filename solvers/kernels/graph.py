"""A solution as a disjunctive graph, with ends and tails kept along a topological order."""

from typing import Any, NamedTuple

from ..compiling.jit import Indices, Times, indices, times
from .shop import Shop, machine_count


class Sides(NamedTuple):
    """What a plain graph reads off an operation's two neighbours in its job."""

    ready: Times
    rest: Times
    seen_open: Times


def new_sides(shop: Shop) -> Sides:
    return Sides(times(shop.size), times(shop.size), times(machine_count(shop), 2))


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
    sides: Any
    """None without rules."""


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
        sides=None if shop.rules is None else new_sides(shop),
    )
