"""One thread's searches, run in slices under the pace."""

from collections.abc import Callable
from dataclasses import dataclass

from ..kernels.decoder import decode, new_timetable
from ..kernels.incumbent import Incumbent
from ..kernels.shop import Plan
from .memory import BEST_LOAD, Temper
from .pace import Pace
from .population import Member
from .searchers import Annealer, Searcher
from .sweeper import Sweeper

_VISITS_PER_SLICE = 2_000_000
"""Operations times iterations between two looks at the clock: some ten milliseconds."""
_LEAST_SLICE = 300


@dataclass(frozen=True)
class Descent:
    incumbent: Incumbent
    pace: Pace
    floor: Callable[[], int]
    until: float
    """The share of the pace's budget at which it ends."""

    def is_over(self) -> bool:
        return self.pace.progress() >= self.until or self.incumbent.value <= self.floor()

    def run(self, search: Searcher, plan: Plan, temper: Temper, work: Callable[[], float]) -> int:
        """Search until the work, in tabu moves, is done; a cooling hurries to end in time. Returns the work done."""
        search.begin(plan)
        pace, done, cools = self.pace, 0, isinstance(search, Annealer | Sweeper)
        share_left = max(1e-9, self.until - (began := pace.progress()))
        while (left := (length := max(1, int(work()))) - done) > 0:
            longest = min(_VISITS_PER_SLICE // search.visits, max(_LEAST_SLICE, int(pace.expected()) // 100))
            asked = min(left, 1 + longest, 1 + length // 8 if cools else left)
            progress = min(1.0, max(done / length, (pace.progress() - began) / share_left))
            # Before the first slice, the speed may be unknown.
            step = asked / max(1.0, min(length, share_left * pace.expected())) if done else 0.0
            made = search.advance(temper, asked, self.floor(), (progress, min(1.0, progress + step)))
            pace.spend(max(made, 1))
            done += made
            if search.best < self.incumbent.value:
                self.incumbent.offer_when_cheap(search.search.best)
            if made < asked or self.is_over():
                break
        return done

    def result(self, searcher: Searcher) -> Member:
        """Its best plan, which the incumbent is offered too."""
        search, shop = searcher.search, self.incumbent.shop
        best = Plan(search.best.order.copy(), search.best.option.copy())
        if shop.rules is not None:
            decode(shop, best, table := new_timetable(shop))
            self.incumbent.offer(best, values := tuple(table.objectives.tolist()))
            return Member(values, best, table.start[:-1])
        searcher.begin(best)
        fitness = searcher.best, int(search.counters[BEST_LOAD])
        self.incumbent.offer(best, (fitness[0], int(search.load.max()), fitness[1]))
        return Member(fitness, best, (search.graph.end - search.graph.time)[:-1])
