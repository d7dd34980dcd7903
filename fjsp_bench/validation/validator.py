"""The whole verdict on a schedule."""

from ..collector import collector_paused
from ..model.instance import Instance
from ..model.schedule import Schedule
from ..model.times import EXACT_ARITHMETIC, show
from .activity import LeftShift, left_shifts
from .certificates import Unsound, certified_bound
from .feasibility import describe, inspect
from .verdict import Verdict, Violation


@collector_paused()
def judge(instance: Instance, schedule: Schedule) -> Verdict:
    found, bound = inspect(instance, schedule), None
    try:
        bound = None if schedule.certificate is None else certified_bound(instance, schedule.certificate)
    except Unsound as fault:
        found.violations.append(Violation("certificate", str(fault)))
    feasible = not found.violations
    shifts = left_shifts(found) if feasible else []
    return Verdict(
        violations=tuple(found.violations),
        semi_active=feasible and not any(shift.keeps_order for shift in shifts),
        active=feasible and not shifts,
        certified_bound=bound,
        left_shifts=tuple(_explain(instance, shift) for shift in shifts),
        **(found.objectives._asdict() if found.objectives else {}),
    )


def _explain(instance: Instance, shift: LeftShift) -> str:
    end = EXACT_ARITHMETIC.add(shift.start, EXACT_ARITHMETIC.subtract(shift.visit.end, shift.visit.start))
    how = "without changing the machine's order" if shift.keeps_order else "an earlier gap on that machine"
    return f"{describe(instance, shift.visit)} could move to [{show(shift.start)}, {show(end)}), {how}"
