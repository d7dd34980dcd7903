"""Bounds on any objective that need no search, and see releases, lags, setups and closed time."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import NEVER, Times, times
from ...kernels.clocks import FOREVER, times_to_work
from ...kernels.earliest import Earliest
from ...kernels.objectives import DECLARED, Objective, Parts, Total
from ...kernels.rules import CLOCK, DEADLINE, FAMILY, INFEASIBLE, LATEST_START, OLD_OPTION, OLD_RANK, STARTED, WEIGHT
from ...kernels.shop import Shop, goal_of, machine_count, owners, shortest_times
from .makespan import Bound, commonest_groups, highest, makespan_bound
from .resources import resource_work

_MAX_VISITS = 100_000
"""Jobs times machines, for the bound on a sum over jobs."""
_THRESHOLDS = (0.1, 0.25, 0.5, 0.75, 0.9)


def simple_bound(shop: Shop, stage: int = 0) -> Bound:
    """Returns a bound on the objective at this place of the shop's goal."""
    objective, shortest = DECLARED[goal_of(shop)[stage]], shortest_times(shop)
    facts = None if shop.rules is None else shop.rules.operation
    if facts is not None and len(shop.rules.with_deadline) and _is_late_alone(shop):
        return Bound(INFEASIBLE, "an operation misses its deadline even on its own")
    if facts is not None and objective.parts is Parts.CHANGES:
        return Bound(int(np.sum((facts[:, OLD_RANK] > 0) & (facts[:, OLD_OPTION] < 0))), "the machines that are gone")
    if objective.parts is Parts.LOADS:
        shared = max(int(shortest.max()), -(-int(shortest.sum()) // machine_count(shop)))
        return Bound(shared if objective.total is Total.LARGEST else int(shortest.sum()), "shortest times")
    if shop.rules is None:
        return makespan_bound(shop)
    relaxed = _Relaxation(shop)
    if objective.parts is Parts.ENDS:
        return highest(
            makespan_bound(shop),
            resource_work(shop),
            Bound(int(relaxed.job_ends.max()), "longest path, in open time"),
            *relaxed.busy_ends(),
        )
    if objective.parts is Parts.SETUPS:
        every = np.ones(shop.size, bool)
        return Bound(relaxed.work_of(every, 0 * shop.option_time), "the setups that the families force")
    alone = Bound(objective.value_of(shop.rules.job, relaxed.job_ends), "each job on its own")
    return highest(alone, *relaxed.shortest_jobs_first(objective))


def _is_late_alone(shop: Shop) -> bool:
    earliest, facts = Earliest(shop), shop.rules.operation
    return bool((earliest.ends > facts[:, DEADLINE]).any() or (earliest.starts > facts[:, LATEST_START]).any())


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

    def shortest_jobs_first(self, objective: Objective) -> Iterator[Bound]:
        """The k-th job to end does so after the k least amounts of work; it is best matched with the k-th due date."""
        shop, jobs = self._shop, self._shop.rules.job
        for group, inside in self._groups():
            work = times(len(jobs))
            np.add.at(work, shop.job[inside], shortest_times(shop)[inside])
            counted = (work > 0) & (objective.origins(jobs) < FOREVER)
            if 0 < counted.sum() * group.sum() <= _MAX_VISITS:
                ends = self._done_by(group, int(self.starts[inside].min()), np.sort(work[counted]).cumsum())
                matched = np.sort(jobs[counted], axis=0)
                matched[:, WEIGHT] = matched[0, WEIGHT]
                value = objective.value_of(matched, ends)
                yield Bound(
                    min(1, value) if objective.total is Total.COUNT else value, "the jobs' work on a group of machines"
                )
