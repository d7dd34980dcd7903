"""The work that cannot be done without some workers or tools, over their capacity."""

import numpy as np

from ...compiling.jit import Times
from ...kernels.paths import work_around
from ...kernels.rules import CAPACITY
from ...kernels.shop import Shop, shortest_times
from .makespan import Bound, certified, highest

_VISITS = 2_000_000
"""Options times sets of resources."""


def resource_work(shop: Shop) -> Bound:
    if not shop.rules.crew.any():
        return Bound(0)
    heads, tails = work_around(shop, shortest_times(shop))
    return highest(Bound(0), *(_work_of(shop, group, heads, tails) for group in _groups(shop)))


def _groups(shop: Shop) -> list[tuple[int, ...]]:
    """All resources, and then those that can take one place in an operation's crew: a skill, or a single tool."""
    crew, count = shop.rules.crew, max(1, _VISITS // len(shop.option_time))
    firsts, step = shop.option_first.tolist(), 1 + shop.size // (4 * count)
    places = (own for at in range(0, shop.size, step) for own in crew[firsts[at] : firsts[at + 1]].T)
    sets = (tuple(np.unique(own[own > 0]).tolist()) for own in (crew.ravel(), *places))
    return list(filter(None, dict.fromkeys(sets)))[:count]


def _work_of(shop: Shop, group: tuple[int, ...], heads: Times, tails: Times) -> Bound:
    taken = np.isin(shop.rules.crew, group).sum(axis=1)
    work = np.minimum.reduceat(taken * shop.option_time, shop.option_first[:-1].astype(np.intp))
    if not work.any():
        return Bound(0)
    shared = -(-int(work.sum()) // int(shop.rules.resource[list(group), CAPACITY].sum()))
    value = int(heads[work > 0].min() + shared + tails[work > 0].min())
    return certified(shop, value, "total work over workers or tools", "resources", resources=list(group))
