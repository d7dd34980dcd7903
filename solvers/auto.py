"""Search, bounds and CP-SAT on one budget, each using what the others find."""

import dataclasses
import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fjsp_bench import Budget, Instance, Outcome, Report

from .bounds.arithmetic.any_objective import simple_bound
from .bounds.lower_bound import LowerBound
from .bounds.table import bound_kernels, lift_in_turn, prover_effort
from .cpsat.conflicts import outcome_of
from .cpsat.engine import effort_within
from .cpsat.solver import CpSat
from .cpsat.stages import settle
from .kernels.building import build_shop
from .kernels.profile import Profile, profile_of
from .kernels.rules import INFEASIBLE
from .memetic.evolution import MemeticSearch
from .memetic.later_objectives import lower_later_objectives
from .memetic.solver import Memetic, Searching
from .runtime.fewer_crews import without_needs
from .runtime.incumbent import initialise
from .runtime.phase_budget import PhaseBudget
from .runtime.preparation import Needed
from .runtime.threads import Workers
from .strategy import LOCAL_SEARCHES, Strategy, has_too_many_crews, is_repaired


@dataclass(frozen=True)
class Auto(Searching):
    """Exact: the memetic search, the bounds and CP-SAT together. It ends when the two sides meet."""

    exact: ClassVar[bool] = True
    accepts_start: ClassVar[bool] = True

    def kernels(self, profile: Profile | None) -> list[Needed]:
        return super().kernels(profile) + bound_kernels(profile)

    def first_answer(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        if is_repaired(profile_of(instance, budget.objectives)):  # CP-SAT would trade any changes for a small gain.
            return Outcome(schedule=initialise(instance, budget, report, np.random.default_rng(budget.seed)).publish())
        return CpSat().first_answer(instance, budget, report)

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        if has_too_many_crews(profile_of(instance, budget.objectives), budget):
            bound = simple_bound(build_shop(without_needs(instance), budget.objectives))
            if bound.value < INFEASIBLE:
                searched = Memetic().solve(instance, budget, report)
                return bound.as_outcome(schedule=searched.schedule, details=searched.details)
        strategy, incumbent, generators = self.begin(instance, budget, report)
        with Workers(budget, incumbent.publish_when_cheap) as workers:
            run = _AutoRun(strategy, LowerBound(incumbent), budget, workers, generators)
            run.close_gap()
            has_later = len(budget.objectives) > 1 and not incumbent.misses_deadlines
            later_proven = run.settle_later_objectives() if has_later else 0
        proven = budget.objectives[: 1 + later_proven] if run.lower.gap == 0 else ()
        details = {"strategy": dataclasses.asdict(strategy)}
        return outcome_of(
            instance, budget, run.lower.checked(), schedule=incumbent.publish(), proven=proven, details=details
        )


@dataclass(frozen=True)
class _AutoRun:
    strategy: Strategy
    lower: LowerBound
    budget: Budget
    workers: Workers
    generators: list[np.random.Generator]

    def close_gap(self) -> None:
        """One thread proves for as long as that pays, and then joins the search. Late in the run it tries once more."""
        strategy, lower, incumbent = self.strategy, self.lower, self.lower.incumbent
        phase = PhaseBudget(self.budget, strategy.first_share, self.workers.halted, spare=incumbent.publishing_seconds)
        search = MemeticSearch(incumbent, phase, lambda: lower.value, strategy.breeding)
        share = strategy.first_share * strategy.proving_share
        closing_share = strategy.first_share * (1 - strategy.closing_from)

        def work(_: int, generator: np.random.Generator) -> None:
            if generator is self.generators[0] and strategy.provers:
                weighted = lower.lift_by_weights(strategy.weights_seconds(share * self.budget.remaining()))
                search.loads.weigh(weighted.value, weighted.certificate)
                search.work(generator, until=strategy.lead_share, children=strategy.lead_children)
                lower.suggest = search.suggestions.append
                lift_in_turn(lower, strategy.provers[0], prover_effort(self.budget, share, lower, self.workers))
                if strategy.closing:
                    search.work(generator, until=strategy.closing_from)
                    rest = prover_effort(self.budget, closing_share, lower, self.workers)
                    lift_in_turn(lower, strategy.closing, dataclasses.replace(rest, seconds=phase.seconds_left()))
            search.work(generator)

        self.workers.run(work, self.generators)

    def settle_later_objectives(self) -> int:
        """Lower them, and return how many are proven. That needs a proven first one."""
        strategy, incumbent, stages = self.strategy, self.lower.incumbent, len(self.budget.objectives)
        # A share of the time is one of what is left, but a share of the iterations is one of them all.
        rest = strategy.polish_share if self.budget.iterations else 1.0
        if self.lower.gap > 0 or not strategy.proves_later_objectives:
            self._polish(rest)
            return 0
        self._polish(strategy.polish_share, strategy.polish_moves_per_operation * incumbent.shop.size)
        for stage in range(1, stages):
            share = strategy.stage_share if stage + 1 < stages else strategy.last_stage_share
            if not settle(
                incumbent, stage, effort_within(self.budget, share, on_poll=incumbent.publish_when_cheap)
            ).finished:
                self._polish(rest)
                return stage - 1
        return stages - 1

    def _polish(self, share: float, moves: float = math.inf) -> None:
        phase = PhaseBudget(self.budget, share, self.workers.halted, at_most=moves)
        lower_later_objectives(
            self.lower.incumbent, self.workers, phase, self.generators, LOCAL_SEARCHES[self.strategy.breeding.polishing]
        )
