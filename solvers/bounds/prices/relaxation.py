"""The shop in periods, with machines that can be hired by any number of operations at once.

Rounding every start and end down to a period keeps a schedule feasible, so periods of any length give a true bound.
The last period stands for all later time, which is free.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import Indices, Times
from ...kernels.clocks import BEGIN, END, WORKED, open_stretches
from ...kernels.paths import in_turn
from ...kernels.rules import CLOCK, FLOW_TIME, LATE_JOBS, RELEASE, WAIT
from ...kernels.shop import Shop

_MAX_STRETCHES = 1_000_000


class Relaxation(NamedTuple):
    """An operation keeps its arc to one successor, so the operations form trees, which can be planned exactly."""

    order: Indices
    pred_first: Indices
    preds: Indices
    opens: Times
    wait: Times
    option_first: Indices
    option_machine: Indices
    option_row: Indices
    latest_start: NDArray[np.int32]
    """By row and end: the last period in which an option can start and end by then. Negative if there is none."""
    cost_row: Indices
    cost: Times
    """By row and end: what an operation's end adds to the objective. Row 0 is for those that do not end a job."""


def relax(shop: Shop, period: int, periods: int) -> Relaxation | None:
    """None if a calendar has too many pauses."""
    rules, begins = shop.rules, period * np.arange(periods + 1)
    kinds, option_row = np.unique(np.stack([rules.option[:, CLOCK], shop.option_time], 1), axis=0, return_inverse=True)
    latest_start = np.empty((len(kinds), periods + 1), np.int32)
    for clock in np.unique(kinds[:, 0]).tolist():
        if (stretches := open_stretches(rules.clocks, clock, int(begins[-1]), _MAX_STRETCHES)) is None:
            return None
        by_start, by_end = _worked(stretches, begins), _worked(stretches, begins + period - 1)
        for row in np.flatnonzero(kinds[:, 0] == clock):
            latest = np.searchsorted(by_start, by_end - kinds[row, 1], "right") - 1
            latest_start[row] = np.minimum(latest, np.arange(periods + 1))
    latest_start[:, -1] = periods
    cost_row = np.zeros(shop.size, np.uint32)
    cost_row[rules.lasts[rules.last_first[1:] - 1]] = range(1, len(rules.job) + 1)
    pred_first, preds = _trees(shop)
    return Relaxation(
        order=in_turn(rules),
        pred_first=pred_first,
        preds=preds,
        opens=np.minimum(rules.operation[:, RELEASE] // period, periods),
        wait=rules.operation[:, WAIT] // period,
        option_first=shop.option_first,
        option_machine=shop.option_machine,
        option_row=option_row.ravel().astype(np.uint32),
        latest_start=latest_start,
        cost_row=cost_row,
        cost=np.vstack([0 * begins, job_costs(shop, begins)]),
    )


def job_costs(shop: Shop, ends: Times) -> Times:
    """For each job and each of these ends."""
    release, due, weight = shop.rules.job.T[:, :, np.newaxis]
    if shop.rules.goal[0] == LATE_JOBS:
        return np.asarray(ends > due, np.int64)
    return np.asarray(weight * np.maximum(0, ends - (release if shop.rules.goal[0] == FLOW_TIME else due)))


def _worked(stretches: Times, instants: Times) -> Times:
    own = stretches[np.maximum(0, np.searchsorted(stretches[:, BEGIN], instants, "right") - 1)]
    return np.asarray(own[:, WORKED] + np.clip(instants - own[:, BEGIN], 0, own[:, END] - own[:, BEGIN]))


def _trees(shop: Shop) -> tuple[Indices, Indices]:
    """Each operation's predecessors. Of several successors, the first in its own job is kept, or else the first."""
    rules = shop.rules
    sources, targets = rules.preds, np.repeat(np.arange(shop.size), np.diff(rules.pred_first))
    ranked = np.lexsort((targets, shop.job[sources] != shop.job[targets]))
    kept = np.sort(ranked[np.unique(sources[ranked], return_index=True)[1]])
    return np.searchsorted(targets[kept], np.arange(shop.size + 1)).astype(np.uint32), sources[kept]
