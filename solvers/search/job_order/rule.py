"""An order of the jobs by apparent tardiness cost, as if the whole shop were one machine."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import Times
from ...kernels.clocks import FOREVER
from ...kernels.rules import DEADLINE, DUE, FLOW_TIME, JOB_RELEASE, MAKESPAN, TARDINESS, WEIGHT
from ...kernels.shop import Shop, shortest_times

_MOST_PICKS = 1000
"""With more jobs, several are picked at a time."""


class Targets(NamedTuple):
    """When each job should end, and how much that matters."""

    due: Times
    weight: NDArray[np.float64]


def targets_of(shop: Shop, makespan: int) -> Targets:
    """By the first objective. A deadline outweighs any due date."""
    jobs, objective = shop.rules.job, shop.rules.goal[0]
    due = {MAKESPAN: np.full(len(jobs), makespan), FLOW_TIME: jobs[:, JOB_RELEASE]}.get(objective, jobs[:, DUE])
    weight = np.maximum(jobs[:, WEIGHT], 1e-3) if objective in (TARDINESS, FLOW_TIME) else np.ones(len(jobs))
    deadline = np.minimum.reduceat(shop.rules.operation[:, DEADLINE], shop.job_first[:-1].astype(np.intp))
    return Targets(
        np.minimum(np.minimum(due, 2 * makespan), deadline), np.where(deadline < FOREVER, 100 * weight.max(), weight)
    )


def ranks_by_cost(shop: Shop, targets: Targets, span: float, lead: float, slack: float) -> NDArray[np.float64]:
    """That machine does all work within `span`. A job needs `lead` times its work to get through the real shop.

    `slack`, in a job's mean turn on that machine, is how soon before its latest start a job becomes urgent.
    """
    release = shop.rules.job[:, JOB_RELEASE]
    work = np.maximum(0.5, np.add.reduceat(shortest_times(shop), shop.job_first[:-1].astype(np.intp)))
    turn = work * span / work.sum()
    latest, value = targets.due - lead * work, np.log(targets.weight / work)
    ranks, now, count = np.zeros(len(work)), float(shop.rules.now), 1 + len(work) // _MOST_PICKS
    left = np.arange(len(work))
    while len(left):
        waits = np.maximum(0, latest[left] - now) / slack + np.maximum(0, release[left] - now)
        picked = np.argsort(waits / turn.mean() - value[left], kind="stable")[:count]
        ranks[left[picked]] = len(work) - len(left) + np.arange(len(picked))
        now, left = now + turn[left[picked]].sum(), np.delete(left, picked)
    return ranks
