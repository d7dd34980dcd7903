"""The `bound` solver: every lower bound on one budget, after a short search."""

import dataclasses
from dataclasses import dataclass
from typing import ClassVar

from fjsp_bench import Budget, Instance, Outcome, Report

from .bounds.lower_bound import LowerBound
from .bounds.table import bound_kernels, lift_in_turn, prover_effort
from .cpsat.conflicts import outcome_of
from .kernels.profile import Profile
from .memetic.evolution import MemeticSearch
from .memetic.solver import Searching
from .runtime.phase_budget import PhaseBudget
from .runtime.preparation import Needed
from .runtime.threads import Workers


@dataclass(frozen=True)
class Bounds(Searching):
    """No schedule, but the best of the job, machine-load, price and sequencing bounds."""

    exact: ClassVar[bool] = True
    bound_only: ClassVar[bool] = True

    def kernels(self, profile: Profile | None) -> list[Needed]:
        """It lowers only the first objective."""
        return super().kernels(profile and profile._replace(objectives=profile.objectives[:1])) + bound_kernels(profile)

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        strategy, incumbent, generators = self.begin(instance, budget, lambda schedule: None)
        lower = LowerBound(incumbent)
        with Workers(budget, lambda: None) as workers:
            phase = PhaseBudget(budget, strategy.lead_share, workers.halted)
            search = MemeticSearch(incumbent, phase, lambda: lower.value, strategy.breeding)
            workers.run(lambda _, generator: search.work(generator, children=strategy.lead_children), generators)
            lower.lift_by_weights(strategy.weights_seconds(budget.remaining()))
            effort = prover_effort(budget, strategy.proving_share, lower, workers)

            def prove(_: int, at: int) -> None:
                lift_in_turn(lower, strategy.provers[at], dataclasses.replace(effort, seed=effort.seed ^ at))

            workers.run(prove, range(len(strategy.provers)))
        return outcome_of(instance, budget, lower.checked(), details={"strategy": dataclasses.asdict(strategy)})
