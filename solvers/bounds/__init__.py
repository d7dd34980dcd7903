"""Lower bounds on the makespan. Each is a proof; one that runs out of time gives only what it has proven."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from fjsp_bench import Budget, Instance, Outcome, Report

from ..cpsat.engine import Effort, effort_within
from ..kernels.crew import Crew
from ..kernels.warm_up import warm_up
from ..memetic import Memetic, set_out
from ..memetic.colony import Colony
from ..memetic.pace import Pace
from .floor import Floor
from .load import lift_by_loads
from .sequencing import STRONG_PROPAGATION, lift_by_sequencing

_SEARCH_SHARE = 0.03
_SEARCH_CHILDREN = 6


@dataclass(frozen=True)
class LowerBound:
    """No schedule, but the best of the job, machine-load and sequencing bounds."""

    exact: ClassVar[bool] = True
    bound_only: ClassVar[bool] = True

    def prepare(self, announce: Callable[[str], None]) -> None:
        warm_up(Memetic(), announce)

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        incumbent, generators = set_out(instance, budget, lambda schedule: None)
        floor = Floor(incumbent)
        with Crew(budget, lambda: None) as crew:
            # A good schedule says where the refutations must stop.
            colony = Colony(incumbent, Pace(budget, _SEARCH_SHARE, crew.halted), lambda: floor.value)
            crew.run(lambda _, generator: colony.work(generator, children=_SEARCH_CHILDREN), generators)
            effort = prover_effort(budget, floor, crew)
            arguments = [_loads_then_sequencing, lift_by_sequencing][: len(generators)]
            crew.run(lambda _, argue: argue(floor, effort), arguments)
        bound = floor.checked()
        return Outcome(lower_bound=bound.value, bound_method=bound.method)


def prover_effort(budget: Budget, floor: Floor, crew: Crew, share: float = 1.0) -> Effort:
    """One worker's effort, which ends when the floor meets the best schedule."""
    effort = effort_within(budget, share)
    return dataclasses.replace(effort, workers=1, should_stop=lambda: crew.halted() or floor.gap <= 0)


def _loads_then_sequencing(floor: Floor, effort: Effort) -> None:
    clock = effort.seconds_left()
    lift_by_loads(floor, effort.part(0.15), with_ends=False)
    lift_by_loads(floor, effort.part(0.45), with_ends=True)
    # Another seed and dearer propagation, so as not to repeat what a second thread does.
    rest = dataclasses.replace(effort.part(0.4), seconds=clock(), seed=effort.seed ^ 1, settings=STRONG_PROPAGATION)
    lift_by_sequencing(floor, rest)
