"""What a plant says beside its rules. No solver sees it, and no fingerprint has it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..errors import InputError
from .rules import Key
from .times import Time


class Reported(NamedTuple):
    """What the shop floor says of one operation. None is for what it does not say."""

    machine: int | None = None
    start: Time | None = None
    end: Time | None = None
    share_done: Time | None = None
    remaining: Time | None = None
    places: Mapping[str, str] = {}
    """Where each of these stands in its file."""
    workers: tuple[int, ...] = ()
    """Some or all of its crew."""

    def error(self, role: str, message: str) -> InputError:
        return InputError(f"{self.places[role]}: {message}" if role in self.places else message)


@dataclass(frozen=True)
class Remarks:
    orders: Mapping[int, Mapping[str, str]] = field(default_factory=dict)
    """By job and title: its product, and the columns that no plan depends on."""
    quantity: Mapping[int, Time] = field(default_factory=dict)
    setup: Mapping[tuple[Key, int], Time] = field(default_factory=dict)
    """The part of an operation's time on a machine that does not depend on the quantity."""
    progress: Mapping[Key, Reported] = field(default_factory=dict)


NO_REMARKS = Remarks()
