"""The `memetic` solver, and what `auto`, `bound` and `confirm` share with it."""

import dataclasses
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fjsp_bench import Budget, Checked, Instance, Outcome, Report, parameter

from ..bounds.arithmetic.any_objective import simple_bound
from ..bounds.arithmetic.weights import weighted_work
from ..kernels.construction import balance
from ..kernels.objectives import HANDLED, Total, objective_at
from ..kernels.profile import Profile, profile_of
from ..runtime.fewer_crews import with_fewer_crews
from ..runtime.incumbent import Incumbent, initialise
from ..runtime.phase_budget import PhaseBudget
from ..runtime.preparation import Needed, Prepared, needed
from ..runtime.threads import Workers
from ..search.levelling.search import Leveller
from ..search.load_descent.search import LOAD_KERNELS
from ..search.local_search import GraphSearch
from ..search.matching_up import matched_up
from ..search.sweeps.search import SweepAnnealing
from ..strategy import LOCAL_SEARCHES, Breeding, Strategy, breeding_for, choose, has_too_many_crews, is_repaired
from .evolution import MemeticSearch
from .later_objectives import lower_later_objectives

_SHARE_TO_MATCH_UP, _LEAST_GAIN_PER_CHANGE = 0.3, 0.005


class Searching(Prepared):
    """A solver that runs the memetic search."""

    handles: ClassVar[tuple[str, ...]] = HANDLED

    def kernels(self, profile: Profile | None) -> list[Needed]:
        if profile is None:
            without_rules = (*SweepAnnealing.kernels, *Leveller.kernels, *LOAD_KERNELS)
            in_graph, serial = (
                [
                    kernel
                    for search in LOCAL_SEARCHES.values()
                    if issubclass(search, GraphSearch) is wanted
                    for kernel in search.kernels
                ]
                for wanted in (True, False)
            )
            return needed(in_graph, True) + needed(without_rules, False) + super().kernels(None) + needed(serial, True)
        breeding = self.breeding(profile)
        kernels = [*LOCAL_SEARCHES[breeding.local_search].kernels]
        if breeding.founder:
            kernels[:0] = LOCAL_SEARCHES[breeding.founder].kernels
        if breeding.sweeps or breeding.reheating:
            kernels += SweepAnnealing.kernels
        if breeding.levelling:
            kernels += Leveller.kernels
        plain: list[Needed] = []
        if breeding.mending:
            plain, kernels = needed([*kernels, balance], False), [*LOCAL_SEARCHES[breeding.mending].kernels]
        if len(profile.objectives) > 1:
            kernels += LOCAL_SEARCHES[breeding.polishing].kernels if profile.has_rules else LOAD_KERNELS
        return plain + needed(kernels, profile.has_rules) + super().kernels(profile)

    def breeding(self, profile: Profile) -> Breeding:
        return breeding_for(profile)

    def begin(
        self, instance: Instance, budget: Budget, report: Report
    ) -> tuple[Strategy, Incumbent, list[np.random.Generator]]:
        """The strategy, a first schedule, and a generator for each thread at work."""
        profile = profile_of(instance, budget.objectives)
        strategy = choose(profile, budget, bound_only=getattr(self, "bound_only", False))
        strategy = dataclasses.replace(strategy, breeding=self.breeding(profile))
        generators = np.random.default_rng(budget.seed).spawn(strategy.threads)
        incumbent = initialise(instance, budget, report, generators[0])
        if is_repaired(profile) and budget.objectives[0] != "changes":
            phase = PhaseBudget(budget, _SHARE_TO_MATCH_UP, budget.should_stop)
            incumbent.keep(matched_up(instance, incumbent.shop, incumbent.best, lambda: not phase.spend(1)))
            if objective_at(incumbent.shop.rules).total is Total.WEIGHTED_SUM:
                incumbent.least_gain_per_change = _LEAST_GAIN_PER_CHANGE
        return strategy, incumbent, generators


@dataclass(frozen=True)
class Memetic(Checked, Searching):
    """A population of annealing sweeps and tabu searches. An iteration is 1,000 tabu moves' work on one thread."""

    population: int = parameter(0, "members; 0 chooses from the budget", between=(0, 1000))
    child_moves: int = parameter(0, "work per child, in tabu moves; 0 chooses from the budget", between=(0, 1e9))
    load_share: float = parameter(0.2, "share of the budget for the objectives after the first", between=(0, 1))

    sweeps: bool = parameter(True, "anneal in sweeps too, where the shop has no rules")

    accepts_start: ClassVar[bool] = True

    def breeding(self, profile: Profile) -> Breeding:
        breeding = dataclasses.replace(breeding_for(profile), members=self.population, child_moves=self.child_moves)
        return breeding if self.sweeps else dataclasses.replace(breeding, sweeps=False, reheating=False)

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        if has_too_many_crews(profile_of(instance, budget.objectives), budget):
            instance = with_fewer_crews(instance, budget)
        strategy, incumbent, generators = self.begin(instance, budget, report)
        weighted = weighted_work(incumbent.shop, strategy.weights_seconds(budget.remaining()))
        floor = max(simple_bound(incumbent.shop).value, weighted.value)
        load_share = self.load_share if len(budget.objectives) > 1 else 0.0
        with Workers(budget, incumbent.publish_when_cheap) as workers:
            phase = PhaseBudget(budget, 1 - load_share, workers.halted, spare=incumbent.publishing_seconds)
            search = MemeticSearch(incumbent, phase, lambda: floor, strategy.breeding)
            search.loads.weigh(weighted.value, weighted.certificate)
            workers.run(lambda _, generator: search.work(generator), generators)
            if load_share:
                phase = PhaseBudget(budget, load_share if budget.iterations else 1.0, workers.halted)
                lower_later_objectives(
                    incumbent, workers, phase, generators, LOCAL_SEARCHES[strategy.breeding.polishing]
                )
        details: dict[str, Any] = {
            "tabu_moves": search.search_moves,
            "sweep_moves": search.sweep_moves,
            "children": search.children,
        }
        details |= {"strategy": {"threads": strategy.threads, "breeding": dataclasses.asdict(strategy.breeding)}}
        return Outcome(schedule=incumbent.publish(), details=details)
