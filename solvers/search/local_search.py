"""What all local searches have in common, as the memetic algorithm sees them."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, TypeAlias

import numpy as np

from ..compiling.jit import Kernel, Times
from ..kernels.decoder import timed
from ..kernels.profile import Profile
from ..kernels.shop import Plan, Shop, has_holds, new_plan
from ..kernels.ties import tie_to_starts
from .state import BEST_MAKESPAN, TabuParameters, begin, new_state

Span: TypeAlias = tuple[float, float]
"""A part of one search, which runs from 0 to 1."""
_COOLINGS = 6


class LocalSearch(ABC):
    """One thread's search from a plan, in slices."""

    kernels: ClassVar[tuple[Kernel[..., Any], ...]]
    anneals: ClassVar[bool] = False
    """It cools as its span goes from 0 to 1, and so must be told how far it has come."""
    crossover: ClassVar[str] = "start times"
    """How the plans are made from which it searches. The names are those of `memetic.crossover`."""
    move_cost: ClassVar[int] = 1
    """How many moves of a budget one of its own counts for."""
    visits: int
    """A move takes about as long as visiting this many operations of a plain shop."""

    def __init__(self, shop: Shop, generator: np.random.Generator, stage: int = 0) -> None:
        """`stage` is the place in the goal of the objective to lower. Those before it are held."""
        self._shop, self._generator, self._stage = shop, generator, stage
        self.has_rules, self.best_plan = shop.rules is not None, new_plan(shop)

    @staticmethod
    @abstractmethod
    def supports(profile: Profile) -> bool:
        """Returns whether it can lower the first objective of such a shop."""

    @staticmethod
    def child_moves(operations: int, moves: float) -> int:
        """Returns a child's moves, if the whole budget holds this many. By default there are a few long runs."""
        return max(100, int(min(moves / _COOLINGS, 20 * operations**2)))

    @abstractmethod
    def begin(self, plan: Plan, start: Times | None = None) -> None:
        """Starts anew from a plan, with its start times if it has any."""

    @abstractmethod
    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        """Returns the moves made: fewer at the floor, or if there are none."""

    @property
    @abstractmethod
    def best(self) -> int:
        """Returns the objective of `best_plan`."""

    @property
    @abstractmethod
    def best_start(self) -> Times | None:
        """Returns the start times of `best_plan`, if decoding might not find them again."""


class GraphSearch(LocalSearch):
    """A search that moves single operations in the disjunctive graph."""

    def __init__(self, shop: Shop, generator: np.random.Generator, stage: int = 0) -> None:
        super().__init__(shop, generator, stage)
        self.state, self.visits = new_state(shop), shop.size * (3 if self.has_rules else 1)
        self.state.random[0], self.best_plan = generator.integers(2**63), self.state.best

    @staticmethod
    def child_moves(operations: int, moves: float) -> int:
        return 100 + int(operations * min(200, 1.2 * (moves / operations) ** 0.4))

    def begin(self, plan: Plan, start: Times | None = None) -> None:
        if has_holds(self._shop):  # Not every order has times that keep the ties, but that of a schedule does.
            _, plan, start, _ = timed(self._shop, plan, start)
            tie_to_starts(self._shop, self.state.graph, start)
        begin(self._shop, self.state, plan)

    @property
    def best(self) -> int:
        return int(self.state.counters[BEST_MAKESPAN])

    @property
    def best_start(self) -> Times | None:
        return self.state.graph.ruled.best_start if has_holds(self._shop) else None
