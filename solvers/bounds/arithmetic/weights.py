"""The load argument with a weight per machine. A linear program proposes the weights; the bound is in integers."""

import numpy as np

from fjsp_bench import Budget

from ...kernels.objectives import MAKESPAN
from ...kernels.paths import work_around
from ...kernels.shop import Shop, machine_count, shortest_times
from .any_objective import simple_bound
from .makespan import Bound, certified, highest

_MAX_OPTIONS = 12_000
"""Beyond this the linear program takes more than a few tenths of a second."""
_PRECISIONS = (12, 60, 2**20)
"""The heaviest weight. Small ones are tried first, as they make a certificate that a person can follow."""


def arithmetic_bound(shop: Shop, budget: Budget) -> Bound:
    """The best bound on the first objective that needs no search."""
    return highest(simple_bound(shop), weighted_work(shop, budget.remaining() / 2))


def weighted_work(shop: Shop, seconds: float) -> Bound:
    if shop.rules is not None and shop.rules.goal[0] != MAKESPAN:
        return Bound(0)
    if not shop.size < len(shop.option_time) <= _MAX_OPTIONS or not shop.option_time.any() or seconds <= 0:
        return Bound(0)
    owner = np.repeat(np.arange(shop.size), np.diff(shop.option_first))
    idle = np.zeros(machine_count(shop), np.int64)
    for waits in work_around(shop, shortest_times(shop)):
        least = np.full_like(idle, waits.max())
        np.minimum.at(least, shop.option_machine, waits[owner])
        idle += least * (np.diff(shop.slot_first) > 0)
    if (prices := _machine_prices(shop, owner, idle, seconds)) is None:
        return Bound(0)
    candidates = (np.rint(prices / prices.max() * precision).astype(np.int64) for precision in _PRECISIONS)
    return highest(*(_weighed(shop, weights // np.gcd.reduce(weights), idle) for weights in candidates))


def _weighed(shop: Shop, weights: np.ndarray, idle: np.ndarray) -> Bound:
    costs = np.minimum.reduceat(weights[shop.option_machine] * shop.option_time, shop.option_first[:-1].astype(np.intp))
    total = int(costs.sum()) + sum(map(int.__mul__, weights.tolist(), idle.tolist()))
    value = -(-total // int(weights.sum()))
    return certified(shop, value, "total work, with a weight per machine", "weights", weights=weights.tolist())


def _machine_prices(shop: Shop, owner: np.ndarray, idle: np.ndarray, seconds: float) -> np.ndarray | None:
    """The duals of the machines' rows, where operations may be split among their machines."""
    from scipy import sparse
    from scipy.optimize import linprog

    options, machines, longest = np.arange(len(owner)), machine_count(shop), shop.option_time.max()
    loads = sparse.coo_array((shop.option_time / longest, (shop.option_machine, options)), (machines, len(owner)))
    found = linprog(
        np.append(np.zeros(len(owner)), 1),
        A_ub=sparse.hstack([loads, -np.ones((machines, 1))]),
        b_ub=-idle / longest,
        A_eq=sparse.coo_array((np.ones(len(owner)), (owner, options)), (shop.size, len(owner) + 1)),
        b_eq=np.ones(shop.size),
        options={"time_limit": seconds},
    )
    prices = np.maximum(0, -found.ineqlin.marginals) if found.success else np.zeros(1)
    return prices if prices.any() else None
