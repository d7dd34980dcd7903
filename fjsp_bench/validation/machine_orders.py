"""Start times from machine orders, or the cycle that rules them out."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from ..errors import InputError, in_sequence
from ..model.fields import FEATURES
from ..model.instance import Instance
from ..model.rules import Key
from ..model.schedule import Schedule
from ..model.times import Time
from .verdict import Verdict, Violation

_CYCLE_STEPS_NAMED = 30


class CyclicOrders(InputError):
    """No times satisfy these machine orders."""

    def __init__(self, instance: Instance, violation: Violation) -> None:
        super().__init__(violation.message)
        self.instance, self.verdict = instance, Verdict(violations=(violation,))


def earliest_schedule(instance: Instance, rows: Sequence[tuple[int, int, int]]) -> Schedule:
    """Rows are (job, operation, machine), in each machine's order. Other faults are left for the validator to name."""
    if undecided := [FEATURES[name] for name in instance.features if name in ("resources", "max_wait", "blocking")]:
        raise InputError(f"the schedule has only each machine's order, and with {undecided[0]} it needs start times")
    rules, waits_for = instance.rules, dict[int, list[int]]()
    last_on: dict[int, int] = {}
    first_row: dict[Key, int] = {}
    for at, (job, operation, machine) in enumerate(rows):
        waits_for[at] = [last_on[machine]] if machine in last_on else []
        last_on[machine] = at
        first_row.setdefault((job, operation), at)
    behind = {at: own[0] for at, own in waits_for.items() if own}
    needs = {
        first_row[key]: [first_row[each] for each in own if each in first_row]
        for key, own in rules.after.items()
        if key in first_row
    }
    for before, after in pairwise(sorted(first_row)):
        if before[0] == after[0]:
            needs.setdefault(first_row[after], [first_row[before]])
    for at, own in needs.items():
        waits_for[at] += own
    try:
        order = list(TopologicalSorter(waits_for).static_order())
    except CycleError as error:
        raise CyclicOrders(instance, _cycle(instance, [rows[at] for at in error.args[1]])) from None
    starts: list[Time] = [0] * len(rows)
    ends = starts.copy()
    for at in order:
        key, machine = rows[at][:2], rows[at][2]
        calendar, time = rules.calendar(machine), dict(instance.choices(key)).get(machine, 0)
        lags = (ends[each] + rules.lag(key, rows[each][2], machine) for each in needs.get(at, ()))
        ready = max([rules.opens(key), rules.started.get(key, (0, 0))[1], *lags])
        last = (rows[behind[at]][:2], ends[behind[at]]) if at in behind else (None, 0)
        starts[at] = rules.earliest(key, machine, time * calendar.holds(time, key in rules.unbroken), ready, *last)
        ends[at] = calendar.after(starts[at], time)
    return Schedule([(*row, start, end) for row, start, end in zip(rows, starts, ends, strict=True)])


def _cycle(instance: Instance, rows: list[tuple[int, int, int]]) -> Violation:
    steps = [f"{instance.label((job, step))} on machine {machine}" for job, step, machine in rows]
    message = "the orders form a cycle: " + in_sequence(steps, _CYCLE_STEPS_NAMED)
    return Violation("cycle", message, tuple(row[:2] for row in rows[:-1]))
