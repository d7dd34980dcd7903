"""An order of the jobs by apparent tardiness cost, as if the whole shop were one machine."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import Times
from ...kernels.clocks import FOREVER, open_stretches, open_time_before
from ...kernels.objectives import Parts, objective_at
from ...kernels.rules import CLOCK, DEADLINE, JOB_RELEASE
from ...kernels.shop import Shop, shortest_times

_MOST_PICKS = 50
"""With more jobs, several are picked at a time."""
_MAX_STRETCHES = 100_000


class Targets(NamedTuple):
    """When each job should end, and how much that matters.

    Times count from now on the clock that most machines have, so that a due date after a weekend is not far off.
    """

    release: Times
    due: Times
    weight: NDArray[np.float64]
    work: NDArray[np.float64]
    span: float
    """The time that a first plan takes."""
    stretches: Times
    """Those of that clock."""


def shop_time(shop: Shop, stretches: Times, instants: Times) -> Times:
    return open_time_before(stretches, instants) - open_time_before(stretches, np.array([shop.rules.now]))


def targets_of(shop: Shop, makespan: int) -> Targets:
    """Returns each job's target under the first objective. A deadline outweighs any due date."""
    rules, objective, firsts = shop.rules, objective_at(shop.rules), shop.job_first[:-1].astype(np.intp)
    due = np.full(len(rules.job), makespan) if objective.parts is Parts.ENDS else objective.origins(rules.job)
    weight, deadline = (
        np.maximum(objective.weights(rules.job), 1e-3),
        np.minimum.reduceat(rules.operation[:, DEADLINE], firsts),
    )
    stretches = open_stretches(
        rules.clocks, int(np.bincount(rules.option[:, CLOCK]).argmax()), 2 * makespan, _MAX_STRETCHES
    )
    if stretches is None:
        stretches = rules.clocks.stretch[:1]
    return Targets(
        release=shop_time(shop, stretches, rules.job[:, JOB_RELEASE]),
        due=shop_time(shop, stretches, np.minimum(np.minimum(due, 2 * makespan), deadline)),
        weight=np.where(deadline < FOREVER, 100 * weight.max(), weight),
        work=np.maximum(0.5, np.add.reduceat(shortest_times(shop), firsts)),
        span=max(1.0, float(shop_time(shop, stretches, np.array([makespan]))[0])),
        stretches=stretches,
    )


def ranks_by_cost(targets: Targets, share: float, lead: float, slack: float) -> NDArray[np.float64]:
    """Returns each job's rank on one machine that does all the work in this share of the span.

    A job needs `lead` times its work to pass the real shop. It becomes urgent `slack` turns before its latest start,
    where a turn is the mean time of a job on that one machine.
    """
    work, release = targets.work, targets.release
    turn = work * share * targets.span / work.sum()
    latest, value = targets.due - lead * work, np.log(targets.weight / work) * turn.mean()
    ranks, now, count = np.zeros(len(work)), 0.0, 1 + len(work) // _MOST_PICKS
    for rank in range(0, len(work), count):
        waits = np.maximum(0, latest - now) / slack + np.maximum(0, release - now)
        picked = np.argsort(waits - value, kind="stable")[: min(count, len(work) - rank)]
        ranks[picked], value[picked] = rank + np.arange(len(picked)), -np.inf
        now += turn[picked].sum()
    return ranks
