"""The memetic search's policy. Any number of threads breed children into one population, each at its own pace."""

import math
import threading
from collections import deque
from collections.abc import Callable

import numpy as np

from ..kernels.construction import construct
from ..kernels.decoder import decode, new_timetable
from ..kernels.incumbent import Incumbent
from ..kernels.jit import NEVER
from ..kernels.shop import Plan
from .levelling import Leveller
from .memory import BEST_LOAD, SCALE, Temper
from .pace import Pace
from .population import Member, Population, blend, graft, scattered
from .searchers import Annealer, JobTabu, Searcher, searcher_for
from .tempers import Tempers

_CLOSENESS = 0.6
_FOUNDER_NOISE = 0.5
_VISITS_PER_SLICE = 2_000_000
"""Operations times iterations between two looks at the clock: some ten milliseconds."""
_NEAR, _VERY_NEAR = 0.015, 0.002
"""Gaps to the floor at which levelling pays. With a wider gap the order matters more than the loads."""
_SHARE_IF_NEAR, _SHARE_IF_VERY_NEAR = 0.5, 4.0
"""The levelling after each child, as a multiple of the child's moves."""
_REPAIR_MOVES_PER_OPERATION = 15
_CAPPED_REPAIRS = 0.75
_SCATTERED_FROM = 15
"""A population this large can afford founders that are far from any dispatching rule's plan."""


class Colony:
    def __init__(
        self,
        incumbent: Incumbent,
        pace: Pace,
        floor: Callable[[], int],
        size: int = 0,
        length: int = 0,
        levels: bool = False,
    ) -> None:
        """`floor` gives a value at which to stop. A size or child length of 0 is chosen from the budget."""
        self._incumbent, self._shop, self._pace, self._floor = incumbent, incumbent.shop, pace, floor
        self._size, self._length = size, length
        self._population, self._lock = Population(), threading.Lock()
        self._tempers = Tempers()
        self._founded, self._kind = 0, searcher_for(self._shop)
        self._levels = levels and Leveller.suits(self._shop)
        self.suggestions: deque[Plan] = deque([incumbent.best])
        """Plans to search from before any other."""
        self.children = 0

    def is_over(self) -> bool:
        return self._pace.progress() >= 1 or self._incumbent.value <= self._floor()

    def work(self, generator: np.random.Generator, until: float = 1.0, children: float = math.inf) -> None:
        """Breed until this share of the pace's budget is spent, or the colony has had this many children."""
        search = self._kind(self._shop, generator)
        while not self.is_over() and self._pace.progress() < until and self.children < children:
            with self._lock:
                temper = self._tempers.draw(generator)
            child = self._improve(search, self._next_start(generator), temper, until)
            with self._lock:
                self._tempers.learn(temper, child.fitness[0])
            if self._levels:
                child = self._level(search, child, generator, until)
            with self._lock:
                self._population.admit(child, self._shape()[0], _CLOSENESS * max(0, 1 - self._pace.progress()))
                self.children += 1

    def _shape(self) -> tuple[int, int]:
        """The population's size, and a child's tabu moves. Both grow with the moves that the budget will hold."""
        moves, operations = max(1.0, self._pace.expected()), self._shop.size
        length = 100 + int(operations * min(200, 1.2 * (moves / operations) ** 0.4))
        # Sums over jobs gain more from many children, as only mating changes the order of whole jobs.
        length = self._length or {JobTabu: 40 + operations // 5, Annealer: 100 * length}.get(self._kind, length)
        return self._size or int(np.clip(0.74 * (moves / length) ** 0.45, 2, 40)), length

    def _next_start(self, generator: np.random.Generator) -> Plan:
        with self._lock:
            self._founded += 1
            if self.suggestions:
                return self.suggestions.popleft()
            if self._kind is Annealer and self._shape()[0] <= 2:
                return self._incumbent.best  # There is time for one long descent only.
            if self._founded > self._shape()[0] and len(self._population.members) > 1:
                return (blend if self._kind is Searcher else graft)(
                    self._shop, *self._population.parents(generator), generator
                )
        plan = construct(self._shop, generator, noise=_FOUNDER_NOISE)
        return (
            scattered(self._shop, plan, generator)
            if self._kind is JobTabu and self._shape()[0] >= _SCATTERED_FROM
            else plan
        )

    def _level(self, search: Searcher, child: Member, generator: np.random.Generator, until: float) -> Member:
        """Level the child's loads and repair its order, over and over; the longer, the nearer the floor is."""
        gap = self._incumbent.value / max(1, self._floor()) - 1
        if gap > _NEAR:
            return child
        left = self._shape()[1] * (_SHARE_IF_VERY_NEAR if gap <= _VERY_NEAR else _SHARE_IF_NEAR)
        repair = _REPAIR_MOVES_PER_OPERATION * self._shop.size

        def spend(moves: int) -> bool:
            nonlocal left
            left -= moves
            return self._pace.spend(moves) and not self.is_over() and self._pace.progress() < until

        leveller = Leveller(self._shop, generator, spend)
        while spend(self._shop.size // 4 + 1) and left > 0:
            target = self._incumbent.value - 1
            if not leveller.weigh(child, target):
                break
            if (plan := leveller.levelled(target)) is not None:
                # Without a cap on the loads, the repair's first moves would undo the levelling.
                cap = target if generator.random() < _CAPPED_REPAIRS else NEVER
                temper = Temper(SCALE, int(generator.choice([2, 4, 7])), 7)
                repaired = self._improve(search, plan, temper, until, repair, cap)
                left -= repair
                makespan = repaired.fitness[0]
                if makespan <= target or (makespan <= child.fitness[0] and leveller.weigh(repaired, target)):
                    child = repaired
            elif gap > _VERY_NEAR:
                break
        return child

    def _improve(
        self, search: Searcher, plan: Plan, temper: Temper, until: float, moves: int = 0, load_cap: int = NEVER
    ) -> Member:
        search.begin(plan, load_cap)
        done, began = 0, self._pace.progress()
        while (left := (length := moves or self._shape()[1]) - done) > 0:
            asked = min(
                left, 1 + _VISITS_PER_SLICE // search.visits, 1 + length // 8 if self._kind is Annealer else left
            )
            progress = max(done / length, (self._pace.progress() - began) / max(1e-9, until - began))
            made = search.advance(temper, asked, self._floor(), progress)
            self._pace.spend(max(made, 1))
            done += made
            if search.best < self._incumbent.value:
                self._incumbent.offer(search.search.best)
            if made < asked or self.is_over() or self._pace.progress() >= until:
                break
        return self._member(search)

    def _member(self, searcher: Searcher) -> Member:
        search = searcher.search
        best = Plan(search.best.order.copy(), search.best.option.copy())
        if self._shop.rules is not None:
            decode(self._shop, best, table := new_timetable(self._shop))
            self._incumbent.offer(best, values := tuple(table.objectives.tolist()))
            return Member(values, best, table.start[:-1])
        searcher.begin(best)
        fitness = searcher.best, int(search.counters[BEST_LOAD])
        self._incumbent.offer(best, (fitness[0], int(search.load.max()), fitness[1]))
        return Member(fitness, best, (search.graph.end - search.graph.time)[:-1])
