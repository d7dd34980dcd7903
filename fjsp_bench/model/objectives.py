"""Every objective, declared once. Measuring, scaling and the certificates go by this table."""

from enum import Enum, auto
from typing import NamedTuple

from .rules import Rules
from .times import Time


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
    total: Total
    parts: Parts

    @property
    def is_about_jobs(self) -> bool:
        return self.parts in (Parts.ENDS, Parts.TIMES_PAST_DUE, Parts.TIMES_SINCE_RELEASE)

    def origin(self, rules: Rules, job: int) -> Time | None:
        """Returns the time from which a job's end is counted, or None if the job does not count."""
        if self.parts is Parts.TIMES_PAST_DUE:
            return rules.due.get(job)
        return rules.release.get(job, 0) if self.parts is Parts.TIMES_SINCE_RELEASE else 0

    def weight(self, rules: Rules, job: int) -> Time:
        return rules.weight.get(job, 1) if self.total is Total.WEIGHTED_SUM else 1


DECLARED = {
    "makespan": Objective(Total.LARGEST, Parts.ENDS),
    "max_load": Objective(Total.LARGEST, Parts.LOADS),
    "total_load": Objective(Total.SUM, Parts.LOADS),
    "tardiness": Objective(Total.WEIGHTED_SUM, Parts.TIMES_PAST_DUE),
    "max_tardiness": Objective(Total.LARGEST, Parts.TIMES_PAST_DUE),
    "late_jobs": Objective(Total.COUNT, Parts.TIMES_PAST_DUE),
    "flow_time": Objective(Total.WEIGHTED_SUM, Parts.TIMES_SINCE_RELEASE),
    "setup_time": Objective(Total.SUM, Parts.SETUPS),
    "changes": Objective(Total.COUNT, Parts.CHANGES),
}
DUE_OBJECTIVES = tuple(name for name, own in DECLARED.items() if own.parts is Parts.TIMES_PAST_DUE)
WEIGHTED_SUMS = tuple(name for name, own in DECLARED.items() if own.total is Total.WEIGHTED_SUM)
SUMS_OVER_JOBS = tuple(name for name, own in DECLARED.items() if own.is_about_jobs and own.total is not Total.LARGEST)
