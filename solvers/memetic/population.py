"""The members, how they mate, and who leaves."""

from typing import NamedTuple

import numpy as np

from ..kernels.clocks import FOREVER
from ..kernels.jit import Times
from ..kernels.paths import plan_by, work_around
from ..kernels.shop import Plan, Shop, machine_count

_PULL = 0.4
"""How far a job's start times move from one parent's towards the other's."""
_SHIFTS = 0.8
_SCATTER = 0.6


class Member(NamedTuple):
    fitness: tuple[int, ...]
    """Makespan, then total load; or the objectives of the rules' goal."""
    plan: Plan
    start: Times


def distance(one: Member, other: Member) -> float:
    """How far the operations lie apart in time. Machines and neighbours change too fast to tell two regions apart."""
    return float(np.abs(one.start - other.start).mean())


def blend(shop: Shop, mother: Member, father: Member, generator: np.random.Generator) -> Plan:
    """Each operation takes either parent's machine, and a start between theirs."""
    jobs = len(shop.job_first) - 1
    share = generator.choice([_PULL, 1 - _PULL], jobs)[shop.job]
    # Within a job the share is constant, so its operations stay in order.
    start = (1 - share) * mother.start + share * father.start
    option = np.where(generator.random(shop.size) < 0.5, father.plan.option, mother.plan.option)
    return plan_by(shop, start, option)


def graft(shop: Shop, mother: Member, father: Member, generator: np.random.Generator) -> Plan:
    """Each job takes its machines and starts from one parent. Mostly a job or two also moves in time."""
    jobs = len(shop.job_first) - 1
    is_fathers = (generator.random(jobs) < 0.5)[shop.job]
    start = np.where(is_fathers, father.start, mother.start).astype(float)
    if generator.random() < _SHIFTS:
        start += ((generator.random(jobs) < 2 / jobs) * generator.normal(0, mother.start.std() / 2, jobs))[shop.job]
    return plan_by(shop, start, np.where(is_fathers, father.plan.option, mother.plan.option))


def scattered(shop: Shop, plan: Plan, generator: np.random.Generator) -> Plan:
    """On the plan's machines, the jobs one after another: roughly the heavy, short and urgent ones first."""
    time, (release, due, weight) = shop.option_time[plan.option], shop.rules.job.T
    work = np.add.reduceat(time, shop.job_first[:-1].astype(np.intp))
    allowance = np.where(due == FOREVER, work, np.maximum(work, due - release)) / np.maximum(weight, 0.5)
    turn = np.argsort(np.argsort(release + allowance * generator.lognormal(0, _SCATTER, len(work))))
    delay = np.maximum(0, turn * 2 * work.mean() / machine_count(shop) - release)
    return plan_by(shop, delay[shop.job] + work_around(shop, time)[0], plan.option)


class Population:
    def __init__(self) -> None:
        self.members: list[Member] = []
        self._distances = np.zeros((0, 0))
        self._first_spread: float | None = None

    def parents(self, generator: np.random.Generator) -> tuple[Member, Member]:
        first, second = generator.choice(len(self.members), 2, replace=False)
        return self.members[first], self.members[second]

    def admit(self, child: Member, size: int, closeness: float) -> None:
        """Beyond `size` one leaves: the worse of the closest two if they are too close, or else the worst.

        `closeness` is a share of the usual distance between neighbours among the first members.
        """
        row = [distance(child, member) for member in self.members]
        self._distances = np.pad(self._distances, (0, 1), constant_values=np.inf)
        self._distances[-1, :-1] = self._distances[:-1, -1] = row
        self.members.append(child)
        while len(self.members) > size:
            if self._first_spread is None:
                self._first_spread = float(self._distances.min(axis=1).mean())
            too_close = self._distances.min() <= closeness * self._first_spread
            candidates = (
                divmod(int(self._distances.argmin()), len(self.members)) if too_close else range(len(self.members))
            )
            leaver = max(sorted(candidates), key=lambda at: self.members[at].fitness)
            del self.members[leaver]
            self._distances = np.delete(np.delete(self._distances, leaver, 0), leaver, 1)
