"""Bounds on any objective that need no search, and see releases, lags, setups and closed time."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import NEVER, Times, times
from ...kernels.clocks import FOREVER, times_to_work
from ...kernels.earliest import Earliest
from ...kernels.rules import (
    CHANGES,
    CLOCK,
    DEADLINE,
    DUE,
    FAMILY,
    FLOW_TIME,
    INFEASIBLE,
    JOB_RELEASE,
    LATE_JOBS,
    MAKESPAN,
    MAX_LOAD,
    MAX_TARDINESS,
    OLD_OPTION,
    OLD_RANK,
    SETUP_TIME,
    STARTED,
    TARDINESS,
    TOTAL_LOAD,
    WEIGHT,
)
from ...kernels.shop import Shop, goal_of, machine_count, owners, shortest_times
from .makespan import Bound, commonest_groups, highest, makespan_bound
from .resources import resource_work

_MAX_VISITS = 100_000
"""Jobs times machines, for the bound on a sum over jobs."""
_THRESHOLDS = (0.1, 0.25, 0.5, 0.75, 0.9)


def simple_bound(shop: Shop, stage: int = 0) -> Bound:
    """On the objective at this place of the shop's goal."""
    objective, shortest = goal_of(shop)[stage], shortest_times(shop)
    facts = None if shop.rules is None else shop.rules.operation
    if facts is not None and len(shop.rules.with_deadline) and (Earliest(shop).ends > facts[:, DEADLINE]).any():
        return Bound(INFEASIBLE, "an operation misses its deadline even on its own")
    if facts is not None and objective == CHANGES:
        return Bound(int(np.sum((facts[:, OLD_RANK] > 0) & (facts[:, OLD_OPTION] < 0))), "the machines that are gone")
    if objective in (MAX_LOAD, TOTAL_LOAD):
        shared = max(int(shortest.max()), -(-int(shortest.sum()) // machine_count(shop)))
        return Bound(shared if objective == MAX_LOAD else int(shortest.sum()), "shortest times")
    if shop.rules is None:
        return makespan_bound(shop)
    relaxed = _Relaxation(shop)
    if objective == MAKESPAN:
        return highest(
            makespan_bound(shop),
            resource_work(shop),
            Bound(int(relaxed.job_ends.max()), "longest path, in open time"),
            *relaxed.busy_ends(),
        )
    if objective == SETUP_TIME:
        every = np.ones(shop.size, bool)
        return Bound(relaxed.work_of(every, 0 * shop.option_time), "the setups that the families force")
    alone = Bound(_summed(objective, relaxed.job_ends, shop.rules.job), "each job on its own")
    return highest(alone, *relaxed.shortest_jobs_first(objective))


def _summed(objective: int, ends: Times, jobs: Times) -> int:
    late = np.maximum(0, ends - jobs[:, DUE])
    values = {
        TARDINESS: late @ jobs[:, WEIGHT],
        MAX_TARDINESS: late.max(),
        LATE_JOBS: np.count_nonzero(late),
        FLOW_TIME: (ends - jobs[:, JOB_RELEASE]) @ jobs[:, WEIGHT],
    }
    return int(values[objective])


class _Relaxation(Earliest):
    """The shop with machines that can do many operations at once, or else with operations that can be split."""

    def __init__(self, shop: Shop) -> None:
        super().__init__(shop)
        self._shop, self._owner, rules = shop, owners(shop), shop.rules
        self._firsts, self._is_open = shop.option_first[:-1].astype(np.intp), rules.operation[:, STARTED] == 0
        self._clocks = times(len(self.free))
        self._clocks[shop.option_machine] = rules.option[:, CLOCK]

    def work_of(self, chosen: NDArray[np.bool_], time: Times) -> int:
        """The least time and setups. Each family must also be changed to, once."""
        own, families = chosen[self._owner], self._shop.rules.operation[self._owner, FAMILY]
        change = np.full(families.max() + 1, NEVER)
        np.minimum.at(change, families[own], (self.least_change - self.least_setup)[own])
        # A machine that has started operations may be set up already.
        change[families[~self._is_open[self._owner]]] = 0
        return int(
            np.minimum.reduceat(time + self.least_setup, self._firsts)[chosen].sum() + change[change < NEVER].sum()
        )

    def _groups(self) -> Iterator[tuple[NDArray[np.bool_], NDArray[np.bool_]]]:
        """Machines, and the operations that have not started and cannot leave them."""
        for group in (np.diff(self._shop.slot_first) > 0, *commonest_groups(self._shop)):
            inside = np.logical_and.reduceat(group[self._shop.option_machine], self._firsts) & self._is_open
            if inside.any():
                yield group, inside

    def _done_by(self, group: NDArray[np.bool_], earliest: int, work: Times) -> Times:
        rules = self._shop.rules
        times_to_work(rules.clocks, self._clocks[group], np.maximum(earliest, self.free[group]), rules.horizon, work)
        return work

    def busy_ends(self) -> Iterator[Bound]:
        shortest = shortest_times(self._shop)
        for group, inside in self._groups():
            cases = [(0, inside, self.work_of(inside, self._shop.option_time))]
            for start in {0, *np.quantile(self.starts[inside], _THRESHOLDS, method="lower").tolist()}:
                late = inside & (self.starts >= start)
                cases.append((int(self.starts[late].min()), late, int(shortest[late].sum())))
            for earliest, chosen, work in cases:
                end = self._done_by(group, earliest, np.array([work]))[0] + self.tails[chosen].min()
                yield Bound(int(end), "work and setups in the open time of a group of machines")

    def shortest_jobs_first(self, objective: int) -> Iterator[Bound]:
        """The k-th job to end does so after the k least amounts of work; it is best matched with the k-th due date."""
        shop, jobs = self._shop, self._shop.rules.job
        for group, inside in self._groups():
            work = times(len(jobs))
            np.add.at(work, shop.job[inside], shortest_times(shop)[inside])
            counted = (work > 0) & ((jobs[:, DUE] < FOREVER) | (objective == FLOW_TIME))
            if 0 < counted.sum() * group.sum() <= _MAX_VISITS:
                ends = self._done_by(group, int(self.starts[inside].min()), np.sort(work[counted]).cumsum())
                matched = np.sort(jobs[counted], axis=0)
                matched[:, WEIGHT] = matched[0, WEIGHT]
                value = _summed(objective, ends, matched)
                yield Bound(
                    min(1, value) if objective == LATE_JOBS else max(0, value), "the jobs' work on a group of machines"
                )
