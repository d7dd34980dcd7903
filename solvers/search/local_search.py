"""What all local searches have in common, as the memetic algorithm sees them."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, TypeAlias

import numpy as np

from ..compiling.jit import Kernel, Times
from ..kernels.profile import Profile
from ..kernels.shop import Plan, Shop
from .state import BEST_MAKESPAN, TabuParameters, begin, new_state

Span: TypeAlias = tuple[float, float]
"""A part of one search, which runs from 0 to 1."""


class LocalSearch(ABC):
    """One thread's search from a plan, in slices."""

    kernels: ClassVar[tuple[Kernel[..., Any], ...]]
    anneals: ClassVar[bool] = False
    """It cools as its span goes from 0 to 1, and so must be told how far it has come."""

    def __init__(self, shop: Shop, generator: np.random.Generator) -> None:
        self._shop, self.state = shop, new_state(shop)
        self.has_rules = shop.rules is not None
        self.visits = shop.size * (3 if self.has_rules else 1)
        """A move takes about as long as visiting this many operations of a plain shop."""
        self.state.random[0] = generator.integers(2**63)

    @staticmethod
    @abstractmethod
    def supports(profile: Profile) -> bool:
        """Whether it can lower the first objective of such a shop."""

    def begin(self, plan: Plan) -> None:
        begin(self._shop, self.state, plan)

    @abstractmethod
    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        """Returns the moves made: fewer at the floor, or if there are none."""

    @property
    def best(self) -> int:
        """The objective of `state.best`."""
        return int(self.state.counters[BEST_MAKESPAN])

    @property
    def best_start(self) -> Times | None:
        """The start times of `state.best`, if decoding would not find them again."""
        return None
