"""From resources, longest waits and blocking to the tables that kernels read."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from fjsp_bench import Calendar, Instance

from ..compiling.jit import Indices, Times, indices, times
from .clocks import FOREVER
from .rules import (
    BLOCKS,
    CAPACITY,
    GROUP_FIRST,
    GROUP_LAST,
    LATEST_START,
    MAX_WAIT,
    PROFILE_FIRST,
    STARTED,
    TURN,
    Holds,
)
from .shop import Shop, owners

Arcs = tuple[Indices, Indices]
"""Predecessors and their successors."""


def crew_table(crews: Sequence[Any]) -> Indices:
    sizes = np.fromiter(map(len, crews), np.int64)
    table = indices(len(crews), max(1, sizes.max()))
    table[np.arange(table.shape[1]) < sizes[:, np.newaxis]] = np.fromiter(chain.from_iterable(crews), np.uint32)
    return table


def no_holds() -> Holds:
    return Holds(times(0, 5), indices(0), indices(0, 1), indices(0), times(1, 2))


def joint_clocks(instance: Instance, shop: Shop, crews: Indices, clock_of: Callable[[Calendar], int]) -> Indices:
    """For each option."""
    rules = instance.effective_rules
    has_calendar = np.isin(crews, list(rules.resource_calendars))
    ways = np.column_stack(
        [shop.option_machine + 1, crews * has_calendar] if has_calendar.any() else [shop.option_machine + 1]
    )
    kinds = np.zeros(len(ways), np.int64)
    for column in ways.T:
        _, examples, kinds = np.unique(kinds * (int(column.max()) + 1) + column, True, True)
    clocks = [
        clock_of(rules.calendar(machine, tuple(filter(None, crew)))) for machine, *crew in ways[examples].tolist()
    ]
    return np.array(clocks, np.uint32)[kinds]


def build_holds(instance: Instance, shop: Shop, facts: Times, arcs: Arcs, crews: Indices, clocks: Indices) -> Holds:
    """`facts` are the rules' table of operations."""
    rules, firsts = instance.effective_rules, shop.job_first.tolist()
    operation = np.tile(np.array([FOREVER, 0, FOREVER, 0, 0], np.int64), (shop.size, 1))
    for column, values in (
        (MAX_WAIT, rules.max_wait),
        (BLOCKS, dict.fromkeys(rules.blocking, 1)),
        (LATEST_START, {key: start for key, (_, start) in (*rules.pinned.items(), *rules.started.items())}),
    ):
        operation[[firsts[job - 1] + step - 1 for job, step in values], column] = list(values.values())
    is_tight = (operation[arcs[1], MAX_WAIT] < FOREVER) | (operation[arcs[0], BLOCKS] > 0)
    group = _groups(shop.size, arcs, is_tight) if is_tight.any() else np.arange(shop.size)
    group = np.where(facts[:, STARTED], shop.size + np.arange(shop.size), group)  # They cannot give way.
    members = np.lexsort((facts[:, TURN], group))
    operation[:, GROUP_FIRST] = np.searchsorted(group[members], group, "left")
    operation[:, GROUP_LAST] = np.searchsorted(group[members], group, "right")
    resource = times(instance.resources + 2, 2)
    resource[:, CAPACITY] = 1
    resource[list(rules.capacity), CAPACITY] = list(rules.capacity.values())
    holders = np.unique(crews.astype(np.int64) * shop.size + owners(shop)[:, np.newaxis]) // shop.size
    resource[1:, PROFILE_FIRST] = np.cumsum(2 * np.bincount(holders, minlength=len(resource) - 1) + 4)
    return Holds(operation, members.astype(np.uint32), crews, clocks, resource)


def _groups(size: int, arcs: Arcs, is_tight: Any) -> Times:
    """With tight arcs in both directions, a group also takes in whatever lies between two of its members."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    sources, targets = (np.concatenate([one, other[is_tight]]).astype(np.int32) for one, other in (arcs, arcs[::-1]))
    graph = coo_array((np.ones(len(sources)), (sources, targets)), (size, size))
    return np.asarray(connected_components(graph, connection="strong")[1], np.int64)
