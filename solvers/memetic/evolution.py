"""The memetic search's policy. Any number of threads breed children into one population, each at its own speed."""

import dataclasses
import math
import threading
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..compiling.jit import NEVER, Times
from ..kernels.building import without_rules
from ..kernels.construction import construct
from ..kernels.decoder import timed
from ..kernels.rules import MISSED
from ..kernels.shop import Plan
from ..runtime.incumbent import Incumbent
from ..runtime.phase_budget import PhaseBudget
from ..search.local_search import LocalSearch
from ..search.state import NO_TABU
from ..search.sweeps.search import ROUND_COST, LoadPrices, Reheating, SweepAnnealing
from ..search.tabu.search import TabuSearch
from ..strategy import LOCAL_SEARCHES, Breeding, Sizes
from .bandit import ChildParameters, ParameterBandit
from .crossover import CROSSOVERS, jobs_by_stage, jobs_in_turn, stage_lead
from .levelling import Levelling
from .population import Individual, Population
from .runner import SearchRunner

_FOUNDER_NOISE = 0.5


class _Searches(NamedTuple):
    """One thread's."""

    main: LocalSearch
    sweeps: SweepAnnealing | None
    reheating: Reheating | None
    mending: LocalSearch | None


class MemeticSearch:
    def __init__(self, incumbent: Incumbent, phase: PhaseBudget, floor: Callable[[], int], strategy: Breeding) -> None:
        """`floor` gives a value at which to stop."""
        self._incumbent, self._phase, self._floor = incumbent, phase, floor
        self._shop = without_rules(incumbent.shop) if strategy.mending else incumbent.shop
        self._strategy, self._population, self._bandit = strategy, Population(), ParameterBandit()
        self._begun, self._lock = 0, threading.Lock()
        self.loads = LoadPrices(self._shop, lambda: incumbent.value)
        self._lead = stage_lead(self._shop) if strategy.orders_by_stage else None
        self.suggestions: deque[Plan] = deque([incumbent.best.plan] if self._lead is None else [])
        """Plans to search from before any other."""
        self.children = self.search_moves = self.sweep_moves = 0

    def work(self, generator: np.random.Generator, until: float = 1.0, children: float = math.inf) -> None:
        """Breed until this share of the phase's budget is spent, or there have been this many children."""
        shop, strategy, runner = (
            self._shop,
            self._strategy,
            SearchRunner(self._incumbent, self._phase, self._floor, until),
        )
        searches = _Searches(
            LOCAL_SEARCHES[strategy.local_search](shop, generator),
            SweepAnnealing(shop, generator, self.loads) if strategy.sweeps else None,
            Reheating(shop, generator, self.loads) if strategy.reheating else None,
            LOCAL_SEARCHES[strategy.mending](self._incumbent.shop, generator) if strategy.mending else None,
        )
        if searches.sweeps and self._lead is not None:
            searches.sweeps.last_warmth = strategy.last_warmth_by_stage
        if strategy.founder:
            self._found(runner, LOCAL_SEARCHES[strategy.founder](shop, generator))
        while not runner.is_over() and self.children < children:
            spared = strategy.left_for_mending * (runner.until - self._phase.progress()) if strategy.mending else 0
            breeder = dataclasses.replace(runner, until=runner.until - spared)
            if searches.sweeps and strategy.begins_with_trial and not self.children:
                child = self._cooled_as_full(breeder, searches.sweeps)
            else:
                child = self._bred(breeder, searches, generator)
            if searches.reheating and not breeder.is_over():
                child = self._finished(breeder, searches, child, generator)
            if searches.mending:
                child = self._mended(runner, searches.mending, child, generator)
            with self._lock:
                self._population.admit(
                    child, self._sizes().members, strategy.closeness * max(0, 1 - self._phase.progress())
                )
                self.children += 1
        with self._lock:
            self.sweep_moves += sum(search.moves for search in (searches.sweeps, searches.reheating) if search)

    def _found(self, runner: SearchRunner, founder: LocalSearch) -> None:
        """Runs the founder for what is left of its share, unless that is too little to catch up with other threads."""
        runner = dataclasses.replace(runner, until=min(runner.until, self._strategy.founder_share))
        if not runner.is_over() and self._phase.progress() < runner.until / 2:
            runner.run(founder, self._incumbent.best.plan, NO_TABU, lambda: NEVER)
            runner.result(founder)

    def _sizes(self) -> Sizes:
        return self._strategy.sizes(self._shop.size, self._phase.expected(), self.loads.gap(NEVER))

    def _cooled_as_full(self, runner: SearchRunner, sweeps: SweepAnnealing) -> Individual:
        """Returns the child of a short, fine cooling, which shows how near the load bound a schedule can come."""
        trial = dataclasses.replace(
            runner, until=min(runner.until, self._phase.progress() + self._strategy.trial_share)
        )
        sweeps.supposes_full = True
        trial.run(sweeps, self._incumbent.best.plan, NO_TABU, lambda: self._strategy.trial_rounds * ROUND_COST)
        sweeps.supposes_full = False
        return runner.result(sweeps)

    def _bred(self, runner: SearchRunner, searches: _Searches, generator: np.random.Generator) -> Individual:
        plan, start, is_founder = self._next_start(generator)
        with self._lock:
            parameters = self._bandit.draw(generator)
        if tenure := self._strategy.fixed_order_tenure:
            parameters = parameters._replace(tabu=parameters.tabu._replace(order_tenure=tenure), sweep_share=0.0)
        lengths = 1.0
        if is_long := is_founder and self._strategy.sweeps_lead(self.loads.gap(NEVER)):
            warmth = 1.0 if self._lead is None else self._strategy.warmth_by_stage
            parameters = ChildParameters(parameters.tabu, self._strategy.founder_sweep_share, warmth)
            lengths = self._strategy.founder_length
        if searches.sweeps and parameters.sweep_share:
            plan = self._swept(runner, searches.sweeps, plan, parameters, lengths * parameters.sweep_share)
            lengths *= 1 - parameters.sweep_share
        moves = runner.run(
            searches.main, plan, parameters.tabu, lambda: lengths * self._sizes().child_moves, start=start
        )
        child = runner.result(searches.main)
        with self._lock:
            self.search_moves += moves
            if self._strategy.learns_parameters and not is_long:
                self._bandit.learn(parameters, child.fitness[0])
        return child

    def _swept(
        self, runner: SearchRunner, sweeps: SweepAnnealing, plan: Plan, parameters: ChildParameters, lengths: float
    ) -> Plan:
        def work() -> float:
            # What a long cooling leaves of the budget would be too short to improve on it.
            wanted, budget = lengths * self._sizes().child_moves, self._phase.expected()
            return budget if wanted > self._strategy.longest_cooling * budget > 0 else wanted

        until = runner.until - self._strategy.left_for_tabu * (runner.until - self._phase.progress())
        sweeps.warmth = parameters.warmth
        dataclasses.replace(runner, until=until).run(sweeps, plan, parameters.tabu, work)
        return sweeps.state.best

    def _finished(
        self, runner: SearchRunner, searches: _Searches, child: Individual, generator: np.random.Generator
    ) -> Individual:
        """Levels and reheats a child that is near the bound, where the last ticks need work of their own."""
        strategy, moves, length = self._strategy, self._sizes().child_moves, self._strategy.reheating_length
        sweeps = searches.sweeps if strategy.sweeps_lead(self.loads.gap(NEVER)) else None
        if strategy.levels(self._incumbent.value, self._floor(), bool(sweeps)) and isinstance(
            searches.main, TabuSearch
        ):
            work = moves * (strategy.levelling_length_with_sweeps if sweeps else strategy.levelling_length)
            child, length = (
                Levelling(runner, searches.main, sweeps, generator, work).improved(self._shop, child, self.loads),
                1,
            )
        if (
            searches.reheating
            and strategy.reheats(child.fitness[0], self._floor(), self.loads.unit)
            and not runner.is_over()
        ):
            runner.run(searches.reheating, child.plan, NO_TABU, lambda: length * moves)
            return runner.result(searches.reheating)
        return child

    def _mended(
        self, runner: SearchRunner, mending: LocalSearch, child: Individual, generator: np.random.Generator
    ) -> Individual:
        """Win back what the rules cost a child that was bred without them."""
        makespan, *rest = child.fitness
        found = timed(self._incumbent.shop, child.plan)
        self._incumbent.keep(found)
        mended = Individual(found.objectives, found.plan, found.start)
        if mended.fitness[0] > makespan and not runner.is_over():
            # A child that misses a deadline is worth nothing, so it gets more.
            moves = (1 if mended.fitness[0] >= MISSED else self._strategy.mending_length) * self._sizes().child_moves
            with self._lock:
                tabu = self._bandit.draw(generator).tabu
            runner.run(mending, found.plan, tabu, lambda: moves, goal=makespan, start=found.start)
            mended = runner.result(mending)
        return mended._replace(fitness=(mended.fitness[0], *rest))

    def _next_start(self, generator: np.random.Generator) -> tuple[Plan, Times | None, bool]:
        """Returns a plan, its start times if it has any, and whether it founds a line of its own."""
        with self._lock:
            self._begun += 1
            if self._strategy.crossover not in CROSSOVERS:
                best = self._incumbent.best
                return best.plan, best.start, False
            if self.suggestions:
                return self.suggestions.popleft(), None, self._begun == 1
            if self._begun > self._sizes().members and len(self._population.members) > 1:
                crossover = CROSSOVERS[self._strategy.crossover]
                return crossover(self._shop, *self._population.parents(generator), generator), None, False
        if self._lead is not None:
            return jobs_by_stage(self._shop, self._lead, generator), None, True
        plan = construct(self._shop, generator, noise=_FOUNDER_NOISE)
        if self._strategy.founds_job_by_job(self._sizes().members):
            plan = jobs_in_turn(self._shop, plan, generator)
        return plan, None, True
