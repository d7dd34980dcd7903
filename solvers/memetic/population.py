"""The members, and who leaves."""

from typing import NamedTuple

import numpy as np

from ..compiling.jit import Times
from ..kernels.shop import Plan


class Individual(NamedTuple):
    fitness: tuple[int, ...]
    """Makespan, then total load; or the objectives of the rules' goal."""
    plan: Plan
    start: Times


def distance(one: Individual, other: Individual) -> float:
    """How far the operations lie apart in time. Machines and neighbours change too fast to tell two regions apart."""
    return float(np.abs(one.start - other.start).mean())


class Population:
    def __init__(self) -> None:
        self.members: list[Individual] = []
        self._distances = np.zeros((0, 0))
        self._first_spread: float | None = None

    def parents(self, generator: np.random.Generator) -> tuple[Individual, Individual]:
        first, second = generator.choice(len(self.members), 2, replace=False)
        return self.members[first], self.members[second]

    def admit(self, child: Individual, size: int, closeness: float) -> None:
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
