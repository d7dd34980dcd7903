"""What a plant says beside its rules. No solver sees it, and no fingerprint has it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..errors import InputError
from .calendar import Span
from .rules import Key
from .times import Time

OUTSIDE = "outside"
"""What a plan names as the machine of a subcontracted step."""


class Reported(NamedTuple):
    """What one row from the shop floor says of an operation. None is for what it does not say."""

    key: Key
    outside: int | None = None
    """If it is about a subcontracted step before that operation, that step's place among them."""
    machine: int | None = None
    start: Time | None = None
    end: Time | None = None
    share_done: Time | None = None
    pieces: Time | None = None
    """The pieces that are done, if it gives them and no share."""
    scrap: Time | None = None
    remaining: Time | None = None
    workers: tuple[int, ...] = ()
    """Some or all of its crew."""
    places: Mapping[str, str] = {}
    """Where each of these stands in its file."""

    def error(self, role: str, message: str) -> InputError:
        return InputError(f"{self.places[role]}: {message}" if role in self.places else message)


def latest_reports(*sources: Iterable[Reported]) -> list[Reported]:
    """Returns for each step the rows of the last source that reports on it."""
    reports: list[Reported] = []
    for rows in map(list, sources):
        steps = {row[:2] for row in rows}
        reports = [row for row in reports if row[:2] not in steps] + rows
    return reports


class OutsideStep(NamedTuple):
    name: str
    time: Time
    """It is a part of the next operation's wait."""
    description: str = ""


@dataclass(frozen=True)
class Remarks:
    orders: Mapping[int, Mapping[str, str]] = field(default_factory=dict)
    """By job and title: its product, and the columns that no plan depends on."""
    quantity: Mapping[int, Time] = field(default_factory=dict)
    setup: Mapping[tuple[Key, int], Time] = field(default_factory=dict)
    """The part of an operation's time on a machine that does not depend on the quantity."""
    progress: Sequence[Reported] = ()
    outside: Mapping[Key, Sequence[OutsideStep]] = field(default_factory=dict)
    """The subcontracted steps that come just before an operation."""
    descriptions: Mapping[Key, str] = field(default_factory=dict)
    downtime: Mapping[int, Sequence[Span]] | None = None
    """The breakdowns by machine, and the absences by negated resource. With None, every closed time is one."""
    answers: Mapping[str, Any] = field(default_factory=dict)
    """Has the reading options under which its file was read."""


NO_REMARKS = Remarks()
