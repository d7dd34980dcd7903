"""Lower bounds on the makespan. Each is a proof; one that runs out of time gives only what it has proven."""

import dataclasses

from fjsp_bench import Budget

from ..cpsat.engine import Effort, effort_within
from ..kernels.crew import Crew
from .floor import Floor


def prover_effort(budget: Budget, floor: Floor, crew: Crew, share: float = 1.0) -> Effort:
    """One worker's effort, which ends when the floor meets the best schedule."""
    effort = effort_within(budget, share)
    return dataclasses.replace(effort, workers=1, should_stop=lambda: crew.halted() or floor.gap <= 0)
