"""What follows from the precedences alone: the work around each operation, and orders that obey them."""

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import Indices, Times, indices, kernel, times
from .rules import RELEASE, STARTED, TURN, WAIT, Rules
from .shop import Plan, Shop


def in_turn(rules: Rules) -> Indices:
    return np.argsort(rules.operation[:, TURN]).astype(np.uint32)


def work_around(shop: Shop, time: Times) -> tuple[Times, Times]:
    """For each operation, the longest path to its start and from its end. Releases and waits count."""
    if (rules := shop.rules) is None:
        total = np.concatenate([[0], np.cumsum(time)])
        return total[:-1] - total[shop.job_first[shop.job]], total[shop.job_first[shop.job + 1]] - total[1:]
    heads = rules.operation[:, RELEASE].copy()
    lengthen(rules.pred_first, rules.preds, in_turn(rules), time, rules.operation[:, WAIT].copy(), heads)
    return heads, work_after(shop, time, times(shop.size))


def work_after(shop: Shop, time: Times, least: Times) -> Times:
    """The longest path from each operation's end, under rules, where each has at least this much after it."""
    rules, tails = shop.rules, least.copy()
    lengthen(
        rules.succ_first, rules.succs, in_turn(rules)[::-1].copy(), time + rules.operation[:, WAIT], 0 * time, tails
    )
    return tails


@kernel(lambda _: (indices(1), indices(1), indices(1), times(1), times(1), times(1)))
def lengthen(first: Indices, others: Indices, order: Indices, time: Times, wait: Times, length: Times) -> None:
    for operation in order:
        for arc in range(first[operation], first[operation + 1]):
            length[operation] = max(length[operation], length[others[arc]] + time[others[arc]] + wait[operation])


def plan_by(shop: Shop, keys: NDArray[np.float64] | Times, option: Indices) -> Plan:
    """The operations by rising key. Under rules the started ones go first, and none goes before a predecessor.

    Without rules, the keys must not fall within a job.
    """
    if (rules := shop.rules) is None:
        return Plan(np.argsort(keys, kind="stable").astype(np.uint32), option)
    turn, nothing = rules.operation[:, TURN], times(shop.size)
    ranks = np.argsort(np.lexsort((turn, keys))) * (1 - rules.operation[:, STARTED])
    lengthen(rules.pred_first, rules.preds, in_turn(rules), nothing, nothing, ranks)
    return Plan(np.lexsort((turn, ranks)).astype(np.uint32), option)
