"""The `bound` solver: every lower bound on one budget, after a short search."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

from fjsp_bench import Budget, Instance, Outcome, Report

from .bounds import prover_effort
from .bounds.ends import lift_by_ends
from .bounds.floor import Floor
from .bounds.load import lift_by_loads
from .bounds.ruled import lift_under_rules
from .bounds.sequencing import STRONG_PROPAGATION, lift_by_sequencing
from .bounds.ticks import lift_by_ticks
from .cpsat.engine import Effort
from .kernels.crew import Crew
from .memetic import set_out
from .memetic.colony import Colony
from .memetic.pace import Pace
from .memetic.rehearsal import Rehearsed

_SEARCH_SHARE = 0.03
_SEARCH_CHILDREN = 6


@dataclass(frozen=True)
class LowerBound(Rehearsed):
    """No schedule, but the best of the job, machine-load and sequencing bounds."""

    exact: ClassVar[bool] = True
    bound_only: ClassVar[bool] = True

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        incumbent, generators = set_out(instance, budget, lambda schedule: None)
        floor = Floor(incumbent)
        with Crew(budget, lambda: None) as crew:
            # A good schedule says where the refutations must stop.
            colony = Colony(incumbent, Pace(budget, _SEARCH_SHARE, crew.halted), lambda: floor.value)
            crew.run(lambda _, generator: colony.work(generator, children=_SEARCH_CHILDREN), generators)
            floor.lift_by_weights(0.2 * budget.remaining())
            effort = prover_effort(budget, floor, crew)
            arguments: Sequence[Callable[[Floor, Effort], None]] = [_loads_then_sequencing, lift_by_sequencing][
                : len(generators)
            ]
            if incumbent.shop.rules is not None:
                arguments, effort = [lift_under_rules], dataclasses.replace(effort, workers=budget.threads)
            crew.run(lambda _, argue: argue(floor, effort), arguments)
        return floor.checked().as_outcome()


def _loads_then_sequencing(floor: Floor, effort: Effort) -> None:
    clock = effort.seconds_left()
    lift_by_loads(floor, effort.part(0.15), with_ends=False)
    lift_by_loads(floor, effort.part(0.45), with_ends=True)
    for lift in (lift_by_ends, lift_by_ticks):
        lift(floor, dataclasses.replace(effort.part(0.2), seconds=0.7 * clock()))
    # Another seed and dearer propagation, so as not to repeat what a second thread does.
    rest = dataclasses.replace(effort.part(0.4), seconds=clock(), seed=effort.seed ^ 1, settings=STRONG_PROPAGATION)
    lift_by_sequencing(floor, rest)
