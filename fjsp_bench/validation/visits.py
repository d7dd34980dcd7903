"""An operation's stay on a machine, and how messages name it."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..model.instance import Instance, label
from ..model.rules import Key
from ..model.times import Time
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


def interval(instance: Instance, visit: Visit) -> str:
    return f"[{instance.when(visit.start)}, {instance.when(visit.end)})"


def describe(instance: Instance, visit: Visit) -> str:
    machine = label("machine", visit.machine, instance.machine_names)
    return f"{instance.label(visit.key)} on {machine} at {interval(instance, visit)}"


def violation(kind: str, message: str, *visits: Visit) -> Violation:
    return Violation(kind, message, tuple(visit.key for visit in visits))
