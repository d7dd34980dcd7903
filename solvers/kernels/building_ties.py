"""From longest waits and blocking to the columns that kernels read."""

from typing import Any

import numpy as np

from ..compiling.jit import Indices, Times
from .clocks import FOREVER
from .rules import BLOCKS, GROUP_FIRST, GROUP_LAST, IS_TIED, MAX_WAIT, STARTED, TURN

Arcs = tuple[Indices, Indices]
"""Predecessors and their successors."""


def mark_ties(operation: Times, arcs: Arcs) -> tuple[Indices, Indices]:
    """Writes the columns that follow from the ties into the table of operations. Returns `tied` and `members`."""
    size = len(operation)
    is_tight = (operation[arcs[1], MAX_WAIT] < FOREVER) | (operation[arcs[0], BLOCKS] > 0)
    operation[arcs[0][is_tight], IS_TIED] = 1
    group = _groups(size, arcs, is_tight) if is_tight.any() else np.arange(size)
    group = np.where(operation[:, STARTED], size + np.arange(size), group)  # They cannot give way.
    members = np.lexsort((operation[:, TURN], group))
    operation[:, GROUP_FIRST] = np.searchsorted(group[members], group, "left")
    operation[:, GROUP_LAST] = np.searchsorted(group[members], group, "right")
    tied = np.flatnonzero(operation[:, IS_TIED])
    return tied[np.argsort(-operation[tied, TURN])].astype(np.uint32), members.astype(np.uint32)


def _groups(size: int, arcs: Arcs, is_tight: Any) -> Times:
    """With tight arcs in both directions, a group also takes in whatever lies between two of its members."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    sources, targets = (np.concatenate([one, other[is_tight]]).astype(np.int32) for one, other in (arcs, arcs[::-1]))
    graph = coo_array((np.ones(len(sources)), (sources, targets)), (size, size))
    return np.asarray(connected_components(graph, connection="strong")[1], np.int64)
