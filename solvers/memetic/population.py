"""The members, how they mate, and who leaves."""

from typing import NamedTuple

import numpy as np

from ..kernels.jit import Times
from ..kernels.shop import Plan, Shop
from . import knobs as K


class Member(NamedTuple):
    fitness: tuple[int, int]
    """Makespan, then total load."""
    plan: Plan
    start: Times


def distance(one: Member, other: Member) -> float:
    """How far the operations lie apart in time. Machines and neighbours change too fast to tell two regions apart."""
    return float(np.abs(one.start - other.start).mean())


def blend(shop: Shop, mother: Member, father: Member, generator: np.random.Generator) -> Plan:
    """Each job takes its machines from one parent, and start times between the two parents'."""
    jobs = len(shop.job_first) - 1
    from_father = (generator.random(jobs) < generator.uniform(K.lo, 0.5))[shop.job]
    share = np.where(from_father, 1 - K.mix, K.mix)
    # Within a job the share is constant, so its operations stay in order.
    start = (1 - share) * mother.start + share * father.start
    if K.opwise: from_father = generator.random(shop.size) < 0.5
    option = np.where(from_father, father.plan.option, mother.plan.option)
    return Plan(np.argsort(start, kind="stable").astype(np.uint32), option)


class Population:
    def __init__(self) -> None:
        self.members: list[Member] = []
        self._distances = np.zeros((0, 0))
        self._first_spread: float | None = None

    def parents(self, generator: np.random.Generator) -> tuple[Member, Member]:
        first, second = generator.choice(len(self.members), 2, replace=False)
        return self.members[first], self.members[second]

    def admit(self, child: Member, size: int, closeness: float) -> None:
        """Over `size`, the worse of the two closest leaves if they are within `closeness` of the first members' spread;
        otherwise the worst."""
        row = [distance(child, member) for member in self.members]
        self._distances = np.pad(self._distances, (0, 1), constant_values=np.inf)
        self._distances[-1, :-1] = self._distances[:-1, -1] = row
        self.members.append(child)
        while len(self.members) > size:
            if self._first_spread is None:
                self._first_spread = float(self._distances.min(axis=1).mean())
            too_close = self._distances.min() <= closeness * self._first_spread
            candidates = divmod(int(self._distances.argmin()), len(self.members)) if too_close else range(len(self.members))
            leaver = max(sorted(candidates), key=lambda at: self.members[at].fitness)
            del self.members[leaver]
            self._distances = np.delete(np.delete(self._distances, leaver, 0), leaver, 1)
