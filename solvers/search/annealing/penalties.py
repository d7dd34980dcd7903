"""Any objective as penalties on late ends, setups and loads: the energy that annealing lowers."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import Times, inline
from ...kernels.clocks import FOREVER
from ...kernels.objectives import Parts, Total, objective_at
from ...kernels.shop import Shop, shortest_times

_SLOPE_OF_A_COUNT = 0.05
"""Per mean job length. A count alone would not tell a job that is nearly on time from a hopeless one."""
_PRICE_OF_ALL_LOAD = 0.1
"""Beside the excess of the largest loads. Shorter times make room for work from the fullest machine."""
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
    objective, jobs, work = objective_at(shop.rules, stage), shop.rules.job, max(1, int(shortest_times(shop).sum()))
    is_count, is_largest = objective.total is Total.COUNT, objective.total is Total.LARGEST
    due = objective.origins(jobs).copy() if objective.is_about_jobs else np.full(len(jobs), FOREVER)
    weight = objective.weights(jobs) * (
        _SLOPE_OF_A_COUNT * len(jobs) / work if is_count and objective.is_about_jobs else 1.0
    )
    margin = 0
    if is_largest:
        margin = max(1, work // shop.size) if objective.is_about_jobs else 1
    is_about_loads = objective.parts is Parts.LOADS
    return Penalties(
        stage=stage,
        due=due,
        weight=weight.astype(np.float64),
        fee=float(is_count and objective.is_about_jobs),
        margin=margin,
        setup=float(objective.parts is Parts.SETUPS),
        load=(_PRICE_OF_ALL_LOAD if is_largest else 1.0) if is_about_loads else 0.0,
        overload=float(is_about_loads and is_largest),
        miss=_PRICE_OF_A_MISS * max(1.0, float(weight.sum())),
        change=float(objective.parts is Parts.CHANGES),
    )


@inline
def job_penalty(penalties: Penalties, job: int, end: int, mark: int) -> float:
    late = end - penalties.due[job] - mark
    price: float = penalties.fee + penalties.weight[job] * late if late > 0 else 0.0
    return price


@inline
def load_penalty(penalties: Penalties, load: int, mark: int) -> float:
    return penalties.load * load + penalties.overload * max(0, load - mark)
