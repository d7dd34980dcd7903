"""Bounds on any objective that need no search, and see releases, lags, setups and closed time."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .clocks import FOREVER, times_to_work
from .jit import NEVER, Indices, Times, kernel, signed, times
from .paths import in_turn, work_after
from .quick_bounds import Bound, commonest_groups, highest, quick_bound
from .rules import (
    CLOCK,
    COLUMN,
    DUE,
    FAMILY,
    FIRST_ROW,
    FLOW_TIME,
    JOB_RELEASE,
    LATE_JOBS,
    MAKESPAN,
    MAX_LOAD,
    MAX_TARDINESS,
    RELEASE,
    ROW,
    SETUP_TIME,
    STARTED,
    TARDINESS,
    TOTAL_LOAD,
    WEIGHT,
    owners,
)
from .shop import Shop, machine_count, shortest_times
from .timing import lag, place

_MAX_VISITS = 100_000
"""Jobs times machines, for the bound on a sum over jobs."""
_THRESHOLDS = (0.1, 0.25, 0.5, 0.75, 0.9)


def floor_of(shop: Shop, stage: int = 0) -> Bound:
    """For one objective of a shop with rules, or for the makespan of any."""
    if shop.rules is None:
        return quick_bound(shop)
    objective, relaxed, shortest = shop.rules.goal[stage], Relaxation(shop), shortest_times(shop)
    if objective == MAKESPAN:
        return highest(
            quick_bound(shop), Bound(int(relaxed.job_ends.max()), "longest path, in open time"), *relaxed.busy_ends()
        )
    if objective in (MAX_LOAD, TOTAL_LOAD):
        shared = max(int(shortest.max()), -(-int(shortest.sum()) // machine_count(shop)))
        return Bound(shared if objective == MAX_LOAD else int(shortest.sum()), "shortest times")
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


class Relaxation:
    """The shop with machines that can do many operations at once, or else with operations that can be split."""

    def __init__(self, shop: Shop) -> None:
        self._shop, self._owner, rules = shop, owners(shop), shop.rules
        self._firsts, self._is_open = shop.option_first[:-1].astype(np.intp), rules.operation[:, STARTED] == 0
        self._least_setup, self._least_change = _least_setups(shop)
        self.free = times(machine_count(shop)) + rules.now
        """When each machine has done with its started operations."""
        self.option_starts, self.option_ends = times(len(self._owner)), times(len(self._owner))
        seen_open = times(len(self.free), 2)
        _run_alone(shop, in_turn(rules), self._least_setup, self.free, seen_open, self.option_starts, self.option_ends)
        self.starts, self.ends = (
            np.minimum.reduceat(own, self._firsts) for own in (self.option_starts, self.option_ends)
        )
        self.job_ends = np.maximum.reduceat(self.ends, shop.job_first[:-1].astype(np.intp))
        self.tails = work_after(shop, shortest_times(shop), times(shop.size))
        self._clocks = times(len(self.free))
        self._clocks[shop.option_machine] = rules.option[:, CLOCK]

    def work_of(self, chosen: NDArray[np.bool_], time: Times) -> int:
        """The least time and setups. Each family must also be changed to, once."""
        own, families = chosen[self._owner], self._shop.rules.operation[self._owner, FAMILY]
        change = np.full(families.max() + 1, NEVER)
        np.minimum.at(change, families[own], (self._least_change - self._least_setup)[own])
        # A machine that has started operations may be set up already.
        change[families[~self._is_open[self._owner]]] = 0
        return int(
            np.minimum.reduceat(time + self._least_setup, self._firsts)[chosen].sum() + change[change < NEVER].sum()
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


def _least_setups(shop: Shop) -> tuple[Times, Times]:
    """For each option: after anything that its machine can run, and after anything of another family."""
    option, setups = shop.rules.option.astype(np.int64), shop.rules.setups
    least, change = times(len(option)), times(len(option))
    for machine in np.unique(shop.option_machine[option[:, FIRST_ROW] > 0]):
        own = np.flatnonzero(shop.option_machine == machine)
        columns, at, family, counts = np.unique(option[own, COLUMN], True, True, True)
        table = setups[np.append(option[own[at], ROW], option[own[0], FIRST_ROW])[:, np.newaxis] + columns]
        within = table.diagonal().copy()
        table[range(len(columns)), range(len(columns))] = NEVER
        change[own] = table.min(axis=0)[family]
        least[own] = np.minimum(change[own], np.where(counts > 1, within, NEVER)[family])
    return least, change


@kernel
def _run_alone(
    shop: Shop, order: Indices, setup: Times, free: Times, seen_open: Times, start: Times, end: Times
) -> None:
    rules = shop.rules
    for operation in order:
        has_started = rules.operation[operation, STARTED] > 0
        for option in range(signed(shop.option_first[operation]), signed(shop.option_first[operation + 1])):
            ready, machine = rules.operation[operation, RELEASE], shop.option_machine[option]
            for arc in range(rules.pred_first[operation], rules.pred_first[operation + 1]):
                arrival = NEVER
                for source in range(
                    signed(shop.option_first[rules.preds[arc]]), signed(shop.option_first[rules.preds[arc] + 1])
                ):
                    arrival = min(arrival, end[source] + lag(rules, source, operation, option))
                ready = max(ready, arrival)
            since, least = (0, 0) if has_started else (free[machine], setup[option])
            start[option], end[option] = place(shop, seen_open, operation, option, ready, since, least)
            free[machine] = max(free[machine], end[option] * has_started)
