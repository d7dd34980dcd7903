"""The errors of a shop whose rules cannot hold."""

from typing import TYPE_CHECKING

from ..errors import InputError
from .rules import Key

if TYPE_CHECKING:
    from .instance import Instance


class BrokenRule(InputError):
    """A reader can add the operation's place in its file."""

    def __init__(self, shop: "Instance", key: Key, fault: str) -> None:
        super().__init__(f"{shop.label(key)} {fault}")
        self.key = key


class WrongStart(BrokenRule):
    """Its `key` is a started operation."""


class Cycle(BrokenRule):
    """Its `key` is an operation whose given predecessors close the cycle."""
