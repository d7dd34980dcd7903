"""One thread's searches, run in slices under the phase."""

from collections.abc import Callable
from dataclasses import dataclass

from ..compiling.jit import JIT_IS_DISABLED, Times
from ..kernels.decoder import timed
from ..kernels.shop import Plan
from ..runtime.incumbent import Incumbent
from ..runtime.phase_budget import PhaseBudget
from ..search.local_search import GraphSearch, LocalSearch
from ..search.state import BEST_LOAD, TabuParameters
from .population import Individual

VISITS_PER_SLICE = 20_000 if JIT_IS_DISABLED else 2_000_000
"""Operations times iterations between two looks at the clock: some ten milliseconds."""
_LEAST_SLICE = 300


@dataclass(frozen=True)
class SearchRunner:
    incumbent: Incumbent
    phase: PhaseBudget
    floor: Callable[[], int]
    until: float
    """The share of the phase's budget at which it ends."""

    def is_over(self) -> bool:
        return self.phase.progress() >= self.until or self.incumbent.value <= self.floor()

    def run(
        self,
        search: LocalSearch,
        plan: Plan,
        tabu: TabuParameters,
        work: Callable[[], float],
        goal: int = 0,
        start: Times | None = None,
    ) -> int:
        """Search until the work, in tabu moves, is done; a cooling hurries to end in time. Returns the work done."""
        search.begin(plan, start)
        phase, done, cools = self.phase, 0, search.anneals
        share_left = max(1e-9, self.until - (began := phase.progress()))
        while (left := (length := max(1, int(work()))) - done) > 0:
            longest = min(VISITS_PER_SLICE // search.visits, max(_LEAST_SLICE, int(phase.expected()) // 100))
            asked = min(left, 1 + longest, 1 + length // 8 if cools else left)
            progress = min(1.0, max(done / length, (phase.progress() - began) / share_left))
            # Before the first slice, the speed may be unknown.
            step = asked / max(1.0, min(length, share_left * phase.expected())) if done else 0.0
            made = search.advance(tabu, asked, max(goal, self.floor()), (progress, min(1.0, progress + step)))
            phase.spend(max(made, 1) * search.move_cost)
            done += made
            if search.best < self.incumbent.value:
                self.incumbent.offer_when_cheap(search.best_plan, search.best_start)
            if made < asked or self.is_over():
                break
        return done

    def result(self, search: LocalSearch) -> Individual:
        """Its best plan, which the incumbent is offered too."""
        if search.has_rules or not isinstance(search, GraphSearch):
            self.incumbent.keep(solution := timed(self.incumbent.shop, search.best_plan, search.best_start))
            return Individual(solution.objectives, solution.plan, solution.start)
        # Without rules the graph has all that is needed, and only a new best is worth decoding.
        state = search.state
        search.begin(best := Plan(state.best.order.copy(), state.best.option.copy()))
        makespan, total_load = search.best, int(state.counters[BEST_LOAD])
        if (makespan, int(state.load.max()), total_load) < self.incumbent.objectives:
            self.incumbent.offer(best)
        return Individual((makespan, total_load), best, (state.graph.end - state.graph.time)[:-1])
