"""Any objective as penalties on late ends, setups and loads: the energy that annealing lowers."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import Times, inline
from ...kernels.clocks import FOREVER
from ...kernels.rules import (
    CHANGES,
    DUE,
    FLOW_TIME,
    LATE_JOBS,
    MAKESPAN,
    MAX_LOAD,
    MAX_TARDINESS,
    SETUP_TIME,
    TOTAL_LOAD,
    WEIGHT,
)
from ...kernels.shop import Shop, shortest_times

_SLOPE_OF_A_COUNT = 0.05
"""Per mean job length. A count alone would not tell a job that is nearly on time from a hopeless one."""
_PRICE_OF_A_MISS = 2.0
"""In what it would cost to delay every job by as much."""


class Penalties(NamedTuple):
    """An objective that is a maximum is priced as the sum of all excesses over a mark just below its best value."""

    stage: int
    """The objective's place in the goal. Those before it are held at their best values."""
    due: Times
    weight: NDArray[np.float64]
    fee: float
    """For being late at all."""
    margin: int
    """How far below the best value the mark lies; 0 for an objective that is a sum."""
    setup: float
    load: float
    overload: float
    miss: float
    """For each tick past a deadline."""
    change: float


def penalties_of(shop: Shop, stage: int) -> Penalties:
    rules, objective = shop.rules, shop.rules.goal[stage]
    due, weight, work = rules.job[:, DUE].copy(), rules.job[:, WEIGHT].astype(float), max(1, shortest_times(shop).sum())
    if objective in (MAKESPAN, FLOW_TIME, MAX_LOAD, TOTAL_LOAD, SETUP_TIME, CHANGES):
        due[:] = 0 if objective in (MAKESPAN, FLOW_TIME) else FOREVER
    if objective in (MAKESPAN, MAX_TARDINESS, LATE_JOBS):
        weight[:] = _SLOPE_OF_A_COUNT * len(due) / work if objective == LATE_JOBS else 1
    margins = {MAKESPAN: max(1, work // shop.size), MAX_TARDINESS: max(1, work // shop.size), MAX_LOAD: 1}
    load = {TOTAL_LOAD: 1.0, MAX_LOAD: 0.1}.get(objective, 0.0)
    fee, setup, overload = (float(objective == each) for each in (LATE_JOBS, SETUP_TIME, MAX_LOAD))
    miss, change = _PRICE_OF_A_MISS * max(1.0, float(weight.sum())), float(objective == CHANGES)
    return Penalties(stage, due, weight, fee, int(margins.get(objective, 0)), setup, load, overload, miss, change)


@inline
def job_penalty(penalties: Penalties, job: int, end: int, mark: int) -> float:
    late = end - penalties.due[job] - mark
    price: float = penalties.fee + penalties.weight[job] * late if late > 0 else 0.0
    return price


@inline
def load_penalty(penalties: Penalties, load: int, mark: int) -> float:
    return penalties.load * load + penalties.overload * max(0, load - mark)
