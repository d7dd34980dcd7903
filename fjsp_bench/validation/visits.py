"""An operation's stay on a machine, and how messages name it."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..model.instance import Instance, label
from ..model.rules import Key
from ..model.times import Time, moment_of, show, show_moment
from .verdict import Violation


class Visit(NamedTuple):
    """Sorting puts one of length 0 before a longer one with the same start."""

    start: Time
    end: Time
    job: int
    operation: int
    machine: int

    @property
    def key(self) -> Key:
        return self.job, self.operation


as_visit: Callable[[tuple[Time, ...]], Visit] = partial(tuple.__new__, Visit)
"""Several times faster than the class's own constructor."""


def when(instance: Instance, time: Time) -> str:
    """As a date and time if the shop has dates."""
    moment = instance.start and moment_of(time, instance.unit or "", instance.start)
    return show_moment(moment) if moment else show(time)


def interval(instance: Instance, visit: Visit) -> str:
    return f"[{when(instance, visit.start)}, {when(instance, visit.end)})"


def describe(instance: Instance, visit: Visit) -> str:
    machine = label("machine", visit.machine, instance.machine_names)
    return f"{instance.label(visit.key)} on {machine} at {interval(instance, visit)}"


def violation(kind: str, message: str, *visits: Visit) -> Violation:
    return Violation(kind, message, tuple(visit.key for visit in visits))
