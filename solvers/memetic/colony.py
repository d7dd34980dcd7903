"""The memetic search's policy. Any number of threads breed children into one population, each at its own pace."""

import dataclasses
import math
import threading
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..kernels.construction import construct
from ..kernels.incumbent import Incumbent
from ..kernels.jit import NEVER
from ..kernels.shop import Plan, machine_count
from .descent import Descent
from .levelling import Leveller, levelled
from .memory import Temper
from .pace import Pace
from .population import Member, Population, blend, graft, scattered
from .searchers import Annealer, JobTabu, Searcher, searcher_for
from .sweeper import FULL_GAP, ROUND_COST, Loads, Reheater, Sweeper
from .tempers import Recipe, Tempers

_CLOSENESS = 0.6
_FOUNDER_NOISE = 0.5
_FOUNDER_LENGTH, _FOUNDER_SWEEP_SHARE = 5, 0.8
"""In children's lengths; and the share of that for sweeps."""
_LARGE, _LARGE_IF_FLEXIBLE = 250, 600
_LEFT_FOR_TABU = 0.03
_TRIAL_ROUNDS, _TRIAL_SHARE = 400, 0.04
_NEAR, _NEAR_IN_OPERATIONS = 0.01, 0.15
"""Gaps to the floor at which reheating pays: as a share of the floor, and of a mean operation."""
_LEVELLING_GAP = 0.015
_REHEATING_LENGTH, _LEVELLING_LENGTH, _LONG_LEVELLING_LENGTH = 6, 0.5, 4
_JOBS_PER_MACHINE = 2
_SCATTERED_FROM = 15
"""A population this large can afford founders that are far from any dispatching rule's plan."""


class Shape(NamedTuple):
    size: int
    length: int
    """A child's work, in tabu moves."""


class _Tools(NamedTuple):
    """One thread's."""

    search: Searcher
    sweeper: Sweeper | None
    reheater: Reheater | None


class Colony:
    def __init__(
        self,
        incumbent: Incumbent,
        pace: Pace,
        floor: Callable[[], int],
        size: int = 0,
        length: int = 0,
        sweeps: bool = True,
    ) -> None:
        """`floor` gives a value at which to stop. A size or child length of 0 is chosen from the budget."""
        self._incumbent, self._shop, self._pace, self._floor = incumbent, incumbent.shop, pace, floor
        self._given, self._sweeps = Shape(size, length), sweeps and self._shop.rules is None
        self._is_flexible = len(self._shop.option_time) > self._shop.size
        self._population, self._lock = Population(), threading.Lock()
        self._tempers = Tempers()
        self._founded, self._kind = 0, searcher_for(self._shop)
        self.loads = Loads(self._shop, lambda: incumbent.value)
        self.suggestions: deque[Plan] = deque([incumbent.best])
        """Plans to search from before any other."""
        self.children = self.search_moves = self.sweep_moves = 0

    def work(self, generator: np.random.Generator, until: float = 1.0, children: float = math.inf) -> None:
        """Breed until this share of the pace's budget is spent, or the colony has had this many children."""
        shop, descent = self._shop, Descent(self._incumbent, self._pace, self._floor, until)
        tools = _Tools(
            self._kind(shop, generator),
            Sweeper(shop, generator, self.loads) if self._sweeps else None,
            Reheater(shop, generator, self.loads) if self._sweeps and self._is_flexible else None,
        )
        if self._is_flexible and tools.sweeper and not self.children and not descent.is_over():
            self._try_as_full(descent, tools.sweeper)
        while not descent.is_over() and self.children < children:
            child = self._finished(descent, tools, self._bred(descent, tools, generator), generator)
            with self._lock:
                self._population.admit(child, self._shape().size, _CLOSENESS * max(0, 1 - self._pace.progress()))
                self.children += 1
        with self._lock:
            self.sweep_moves += sum(tool.moves for tool in tools if isinstance(tool, Sweeper))

    def _shape(self) -> Shape:
        """Both grow with the moves that the budget will hold."""
        moves, operations = max(1.0, self._pace.expected()), self._shop.size
        length = 100 + int(operations * min(200, 1.2 * (moves / operations) ** 0.4))
        # Sums over jobs gain more from many children, as only mating changes the order of whole jobs.
        usual, breadth = (2 * length, 0.5) if self._sweeps_lead() else (length, 0.74)
        length = self._given.length or {JobTabu: 40 + operations // 5, Annealer: 100 * length}.get(self._kind, usual)
        return Shape(self._given.size or int(min(40, max(2, breadth * (moves / length) ** 0.45))), length)

    def _sweeps_lead(self) -> bool:
        """They do on large shops and on full machines. Elsewhere many short tabu searches measured better."""
        is_large = self._shop.size >= (_LARGE_IF_FLEXIBLE if self._is_flexible else _LARGE)
        return self._sweeps and (is_large or self.loads.gap(NEVER) < FULL_GAP)

    def _try_as_full(self, descent: Descent, sweeper: Sweeper) -> None:
        """A short run that shows how near the load bound a schedule can come. Later coolings go by that gap."""
        descent = dataclasses.replace(descent, until=min(descent.until, self._pace.progress() + _TRIAL_SHARE))
        sweeper.supposes_full = True
        descent.run(sweeper, self._incumbent.best, Temper(0, 0, 0), lambda: _TRIAL_ROUNDS * ROUND_COST)
        self._incumbent.offer(sweeper.search.best)
        sweeper.supposes_full = False

    def _bred(self, descent: Descent, tools: _Tools, generator: np.random.Generator) -> Member:
        plan, is_founder = self._next_start(generator)
        with self._lock:
            recipe = self._tempers.draw(generator)
        if is_long := is_founder and self._sweeps_lead():
            recipe = Recipe(recipe.temper, _FOUNDER_SWEEP_SHARE, 1.0)
        lengths = _FOUNDER_LENGTH if is_long else 1.0
        if tools.sweeper and recipe.sweep_share:
            plan = self._swept(descent, tools.sweeper, plan, recipe, lengths * recipe.sweep_share)
            lengths *= 1 - recipe.sweep_share
        moves = descent.run(tools.search, plan, recipe.temper, lambda: lengths * self._shape().length)
        child = descent.result(tools.search)
        with self._lock:
            self.search_moves += moves
            if not is_long:
                self._tempers.learn(recipe, child.fitness[0])
        return child

    def _swept(self, descent: Descent, sweeper: Sweeper, plan: Plan, recipe: Recipe, lengths: float) -> Plan:
        def work() -> float:
            # What a long cooling leaves of the budget would be too short to improve on it.
            wanted, budget = lengths * self._shape().length, self._pace.expected()
            return budget if wanted > 0.3 * budget > 0 else wanted

        until = descent.until - _LEFT_FOR_TABU * (descent.until - self._pace.progress())
        sweeper.warmth = recipe.warmth
        dataclasses.replace(descent, until=until).run(sweeper, plan, recipe.temper, work)
        return sweeper.search.best

    def _finished(self, descent: Descent, tools: _Tools, child: Member, generator: np.random.Generator) -> Member:
        """Near the floor, the last ticks need work of their own."""
        floor, length = self._floor(), self._shape().length
        # Full machines can be levelled out of order only if enough jobs wait to fill the holes.
        has_queues = len(self._shop.job_first) - 1 > _JOBS_PER_MACHINE * machine_count(self._shop)
        is_near = self._incumbent.value <= (1 + _LEVELLING_GAP) * floor
        sweeper = tools.sweeper if self._sweeps_lead() else None
        if is_levelled := is_near and Leveller.suits(self._shop) and (has_queues or not sweeper):
            work = length * (_LONG_LEVELLING_LENGTH if sweeper else _LEVELLING_LENGTH)
            child = levelled(descent, (sweeper, tools.search), self.loads, child, generator, work)
        near = min(_NEAR * floor, max(1, _NEAR_IN_OPERATIONS * self.loads.unit))
        if tools.reheater and child.fitness[0] - floor <= near and not descent.is_over():
            descent.run(
                tools.reheater, child.plan, Temper(0, 0, 0), lambda: length * (1 if is_levelled else _REHEATING_LENGTH)
            )
            return descent.result(tools.reheater)
        return child

    def _next_start(self, generator: np.random.Generator) -> tuple[Plan, bool]:
        """And whether it founds a line of its own."""
        with self._lock:
            self._founded += 1
            if self.suggestions:
                return self.suggestions.popleft(), self._founded == 1
            if self._kind is Annealer and self._shape().size <= 2:
                return self._incumbent.best, False  # There is time for one long descent only.
            if self._founded > self._shape().size and len(self._population.members) > 1:
                mate = blend if self._kind is Searcher else graft
                return mate(self._shop, *self._population.parents(generator), generator), False
        plan = construct(self._shop, generator, noise=_FOUNDER_NOISE)
        is_scattered = self._kind is JobTabu and self._shape().size >= _SCATTERED_FROM
        return scattered(self._shop, plan, generator) if is_scattered else plan, True
