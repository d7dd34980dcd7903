"""What the two ways to price time have in common."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from ...compiling.jit import Times
from .cheapest import Choices
from .relaxation import Payments, Relaxation

MAX_STRETCHES = 1_000_000


class TooManyPauses(Exception):
    """A calendar has too many open stretches to be listed."""


class Market(ABC):
    """The time of machines and resources, for hire by any number of operations at once."""

    kind: ClassVar[str]
    """Of the certificate."""
    method: ClassVar[str]
    relaxation: Relaxation
    supply: Times
    """How much can be had. It has the shape of the prices, with a column for each period."""
    most_hired: int
    """All operations together pay at most this many times the highest price."""

    @abstractmethod
    def payments(self, prices: Times) -> Payments:
        """Returns the tables from which `choose_cheapest` reads what an option pays."""

    @abstractmethod
    def demand(self, choices: Choices) -> Times:
        """Returns how much the operations have hired, in the shape of the supply."""

    @abstractmethod
    def argument(self, prices: Times) -> dict[str, Any]:
        """Returns the keys of the certificate that state the periods and the prices."""


def without_last_zeros(prices: Times) -> list[list[int]]:
    return [(np.trim_zeros(own, "b") if own.any() else own[:1]).tolist() for own in prices]
