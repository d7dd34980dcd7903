"""The whole verdict on a schedule."""

from ..catalogue.manifest import best_known
from ..collector import collector_paused
from ..model.instance import Instance
from ..model.schedule import Schedule
from ..model.times import EXACT_ARITHMETIC, show
from .activity import LeftShift, left_shifts
from .feasibility import describe, inspect
from .verdict import Verdict


@collector_paused()
def judge(instance: Instance, schedule: Schedule) -> Verdict:
    found = inspect(instance, schedule)
    feasible = not found.violations
    shifts = left_shifts(found) if feasible else []
    return Verdict(
        violations=tuple(found.violations),
        semi_active=feasible and not any(shift.keeps_order for shift in shifts),
        active=feasible and not shifts,
        left_shifts=tuple(_explain(instance, shift) for shift in shifts),
        best_known=best_known(instance),
        **(found.objectives._asdict() if found.objectives else {}),
    )


def _explain(instance: Instance, shift: LeftShift) -> str:
    end = EXACT_ARITHMETIC.add(shift.start, EXACT_ARITHMETIC.subtract(shift.visit.end, shift.visit.start))
    how = "without changing the machine's order" if shift.keeps_order else "an earlier gap on that machine"
    return f"{describe(instance, shift.visit)} could move to [{show(shift.start)}, {show(end)}), {how}"
