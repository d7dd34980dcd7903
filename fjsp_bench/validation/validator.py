"""The whole verdict on a schedule."""

from ..collector import collector_paused
from ..model.instance import Instance
from ..model.schedule import Schedule
from .activity import LeftShift, left_shifts
from .certificates import Unsound, certified_bound, certified_objective
from .feasibility import from_now_on, inspect
from .objectives import applicable
from .verdict import Verdict, Violation
from .visits import describe, interval


@collector_paused()
def judge(instance: Instance, schedule: Schedule, asked: tuple[str, ...] = ()) -> Verdict:
    """It gives the objectives that apply to the shop, that the schedule claims, or that are asked for."""
    certified = certified_objective(schedule.certificate)
    shown = {*applicable(instance), *schedule.claims, *asked, certified}
    instance, schedule = from_now_on(instance, schedule)
    found, bound = inspect(instance, schedule), None
    try:
        bound = None if schedule.certificate is None else certified_bound(instance, schedule.certificate)
    except Unsound as fault:
        found.violations.append(Violation("certificate", str(fault)))
    feasible = not found.violations
    can_tell = {"max_wait", "blocking"}.isdisjoint(instance.features)
    shifts = left_shifts(instance, found) if feasible and can_tell else []
    return Verdict(
        violations=tuple(found.violations),
        semi_active=feasible and not any(shift.keeps_order for shift in shifts) if can_tell else None,
        active=feasible and not shifts if can_tell else None,
        certified_bound=bound,
        certified_objective=certified,
        left_shifts=tuple(_explain(instance, shift) for shift in shifts),
        **{name: value for name, value in found.values.items() if name in shown},  # type: ignore[arg-type]
    )


def _explain(instance: Instance, shift: LeftShift) -> str:
    place = interval(instance, shift.visit._replace(start=shift.start, end=shift.end))
    how = "without changing the machine's order" if shift.keeps_order else "an earlier gap on that machine"
    return f"{describe(instance, shift.visit)} could move to {place}, {how}"
