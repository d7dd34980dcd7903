"""Every objective that the solvers know, declared once. Searches, bounds and CP-SAT's model go by this table."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ..compiling.jit import Times, inline, signed, unsigned
from .rules import DUE, HANDLED_FEATURES, JOB_RELEASE, MISSED, WEIGHT, Rules


class Total(Enum):
    """How the parts of an objective make its value."""

    LARGEST = auto()
    SUM = auto()
    WEIGHTED_SUM = auto()
    COUNT = auto()
    """The number of parts that are above 0."""


class Parts(Enum):
    """What an objective is made of. The first three have one part for each job."""

    ENDS = auto()
    TIMES_PAST_DUE = auto()
    TIMES_SINCE_RELEASE = auto()
    LOADS = auto()
    SETUPS = auto()
    CHANGES = auto()


class Objective(NamedTuple):
    name: str
    total: Total
    parts: Parts

    @property
    def is_about_jobs(self) -> bool:
        return self.parts in (Parts.ENDS, Parts.TIMES_PAST_DUE, Parts.TIMES_SINCE_RELEASE)

    @property
    def is_sum_over_jobs(self) -> bool:
        return self.is_about_jobs and self.total is not Total.LARGEST

    def origins(self, jobs: Times) -> Times:
        """Returns the time from which each job's end is counted. It is FOREVER for a job that does not count."""
        if self.parts is Parts.ENDS:
            return np.zeros(len(jobs), np.int64)
        return jobs[:, JOB_RELEASE if self.parts is Parts.TIMES_SINCE_RELEASE else DUE]

    def weights(self, jobs: Times) -> Times:
        return jobs[:, WEIGHT] if self.total is Total.WEIGHTED_SUM else np.ones(len(jobs), np.int64)

    def job_costs(self, jobs: Times, ends: Times) -> Times:
        """Returns each job's part of the objective. The last axis of `ends` runs over the jobs."""
        excess = np.maximum(0, ends - self.origins(jobs))
        return np.asarray(np.minimum(1, excess) if self.total is Total.COUNT else self.weights(jobs) * excess)

    def value_of(self, jobs: Times, ends: Times) -> int:
        costs = self.job_costs(jobs, ends)
        return int(costs.max() if self.total is Total.LARGEST else costs.sum())


DECLARED = (
    Objective("makespan", Total.LARGEST, Parts.ENDS),
    Objective("max_load", Total.LARGEST, Parts.LOADS),
    Objective("total_load", Total.SUM, Parts.LOADS),
    Objective("tardiness", Total.WEIGHTED_SUM, Parts.TIMES_PAST_DUE),
    Objective("max_tardiness", Total.LARGEST, Parts.TIMES_PAST_DUE),
    Objective("late_jobs", Total.COUNT, Parts.TIMES_PAST_DUE),
    Objective("flow_time", Total.WEIGHTED_SUM, Parts.TIMES_SINCE_RELEASE),
    Objective("setup_time", Total.SUM, Parts.SETUPS),
    Objective("changes", Total.COUNT, Parts.CHANGES),
)
MAKESPAN, MAX_LOAD, TOTAL_LOAD, TARDINESS, MAX_TARDINESS, LATE_JOBS, FLOW_TIME, SETUP_TIME, CHANGES = range(9)
"""Kernels know an objective by its place in the table."""
OBJECTIVES = tuple(each.name for each in DECLARED)
HANDLED = (*HANDLED_FEATURES, *OBJECTIVES)
"""What the kernels and the CP-SAT model know, as a solver's `handles`."""
COUNTS = tuple(at for at, each in enumerate(DECLARED) if each.total is Total.COUNT)
"""The objectives that are the same in any unit of time."""


def named(name: str) -> Objective:
    return DECLARED[OBJECTIVES.index(name)]


def objective_at(rules: Rules, stage: int = 0) -> Objective:
    return DECLARED[int(rules.goal[stage])]


@inline
def last_of(rules: Rules, end: Times, job: int) -> int:
    """Returns the operation with which a job ends."""
    last = rules.lasts[rules.last_first[job]]
    for at in range(rules.last_first[job] + 1, rules.last_first[job + 1]):
        last = rules.lasts[at] if end[rules.lasts[at]] > end[last] else last
    return unsigned(last)


@inline
def job_end(rules: Rules, end: Times, job: int) -> int:
    return signed(end[last_of(rules, end, job)])


@inline
def measure(rules: Rules, end: Times, load: Times, setup_time: int, changes: int, missed: int, values: Times) -> None:
    """Writes every objective to `values`. `missed` is the time by which the plan breaks deadlines, pins and ties."""
    makespan = tardiness = max_tardiness = late_jobs = flow_time = max_load = total_load = 0
    for job in range(len(rules.job)):
        ended = job_end(rules, end, job)
        late = max(0, ended - rules.job[job, DUE])
        makespan, max_tardiness, late_jobs = max(makespan, ended), max(max_tardiness, late), late_jobs + (late > 0)
        tardiness += rules.job[job, WEIGHT] * late
        flow_time += rules.job[job, WEIGHT] * (ended - rules.job[job, JOB_RELEASE])
    for machine in range(len(load)):
        max_load, total_load = max(max_load, load[machine]), total_load + load[machine]
    values[MAKESPAN], values[MAX_LOAD], values[TOTAL_LOAD] = makespan, max_load, total_load
    values[TARDINESS], values[MAX_TARDINESS], values[LATE_JOBS] = tardiness, max_tardiness, late_jobs
    values[FLOW_TIME], values[SETUP_TIME], values[CHANGES] = flow_time, setup_time, changes
    if missed > 0:
        for objective in range(len(values)):
            values[objective] = MISSED + min(missed, MISSED - 1)
