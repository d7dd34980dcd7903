"""The shop in periods, as the dynamic program reads it. The last period stands for all later time, which is free."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import Indices, Times, times
from ...kernels.objectives import objective_at
from ...kernels.paths import in_turn
from ...kernels.rules import RELEASE
from ...kernels.shop import Shop


class Relaxation(NamedTuple):
    """An operation keeps its arc to one successor, so the operations form trees, which can be planned exactly."""

    order: Indices
    pred_first: Indices
    preds: Indices
    opens: Times
    wait: Times
    option_first: Indices
    option_time: Times
    option_tariff: Indices
    """The row of the payments that holds for each option."""
    option_row: Indices
    latest_start: NDArray[np.int32]
    """By row and end: the last period in which an option can start and end by then. Negative if there is none."""
    cost_row: Indices
    cost: Times
    """By row and end: what an operation's end adds to the objective. Row 0 is for those that do not end a job."""
    worked: Times
    """By row and period: the open time before it. Rates use this in place of `latest_start`, and prices have none."""


class Payments(NamedTuple):
    """Both tables are by tariff and period."""

    paid_by: Times
    """The price of holding the machine and the crew through all earlier periods."""
    rate: Times
    """The price of one tick of work."""


def relaxation_of(shop: Shop, begins: Times, option_row: Times) -> Relaxation:
    """Returns a relaxation without waits, to which a market must add either `latest_start` or `worked`."""
    rules, cost_row = shop.rules, np.zeros(shop.size, np.uint32)
    cost_row[rules.lasts[rules.last_first[1:] - 1]] = range(1, len(rules.job) + 1)
    pred_first, preds = _trees(shop)
    return Relaxation(
        order=in_turn(rules),
        pred_first=pred_first,
        preds=preds,
        opens=np.searchsorted(begins, rules.operation[:, RELEASE], "right") - 1,
        wait=times(shop.size),
        option_first=shop.option_first,
        option_time=shop.option_time,
        option_tariff=shop.option_machine,
        option_row=option_row.astype(np.uint32),
        latest_start=np.zeros((0, 0), np.int32),
        cost_row=cost_row,
        cost=np.vstack([0 * begins, objective_at(rules).job_costs(rules.job, begins[:, np.newaxis]).T]).copy(order="C"),
        worked=times(0, 0),
    )


def _trees(shop: Shop) -> tuple[Indices, Indices]:
    """Each operation's predecessors. Of several successors, the first in its own job is kept, or else the first."""
    rules = shop.rules
    sources, targets = rules.preds, np.repeat(np.arange(shop.size), np.diff(rules.pred_first))
    ranked = np.lexsort((targets, shop.job[sources] != shop.job[targets]))
    kept = np.sort(ranked[np.unique(sources[ranked], return_index=True)[1]])
    return np.searchsorted(targets[kept], np.arange(shop.size + 1)).astype(np.uint32), sources[kept]
