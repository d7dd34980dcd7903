"""Start times from machine orders, or the cycle that rules them out."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from ..errors import InputError
from ..model.instance import Instance
from ..model.schedule import Schedule
from ..model.times import EXACT_ARITHMETIC, Time, exact
from .feasibility import operation_label
from .verdict import Verdict, Violation

_CYCLE_STEPS_NAMED = 30


class CyclicOrders(InputError):
    """No times satisfy these machine orders."""

    def __init__(self, instance: Instance, violation: Violation) -> None:
        super().__init__(violation.message)
        self.instance, self.verdict = instance, Verdict(violations=(violation,))


def earliest_schedule(instance: Instance, rows: Sequence[tuple[int, int, int]]) -> Schedule:
    """Rows are (job, operation, machine), in each machine's order. Other faults are left for the validator to name."""
    waits_for: dict[int, list[int]] = {}
    last_on: dict[int, int] = {}
    first_row: dict[tuple[int, int], int] = {}
    for at, (job, operation, machine) in enumerate(rows):
        waits_for[at] = [last_on[machine]] if machine in last_on else []
        last_on[machine] = at
        first_row.setdefault((job, operation), at)
    for before, after in pairwise(sorted(first_row)):
        if before[0] == after[0]:
            waits_for[first_row[after]].append(first_row[before])
    try:
        order = list(TopologicalSorter(waits_for).static_order())
    except CycleError as error:
        raise CyclicOrders(instance, _cycle(instance, [rows[at] for at in error.args[1]])) from None
    starts: list[Time] = [0] * len(rows)
    ends = starts.copy()
    for at in order:
        job, operation, machine = rows[at]
        known = 1 <= job <= len(instance.jobs) and 1 <= operation <= len(instance.jobs[job - 1])
        time = dict(instance.jobs[job - 1][operation - 1]).get(machine, 0) if known else 0
        starts[at] = max((ends[earlier] for earlier in waits_for[at]), default=0)
        ends[at] = exact(EXACT_ARITHMETIC.add(starts[at], time))
    return Schedule([(*row, start, end) for row, start, end in zip(rows, starts, ends, strict=True)])


def _cycle(instance: Instance, rows: list[tuple[int, int, int]]) -> Violation:
    steps = [f"{operation_label(instance, job, step)} on machine {machine}" for job, step, machine in rows]
    if len(steps) > _CYCLE_STEPS_NAMED:
        steps[_CYCLE_STEPS_NAMED - 1 : -1] = [f"{len(steps) - _CYCLE_STEPS_NAMED} more"]
    message = "the orders form a cycle: " + " before ".join(steps)
    return Violation("cycle", message, tuple(row[:2] for row in rows[:-1]))
