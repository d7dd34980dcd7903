"""What a planner takes away beside the operations: each machine's work list, and each order's end and lateness."""

from typing import Any

from ...model.instance import Instance
from ...model.schedule import Schedule
from ...model.times import Time, moment_of
from .shop_json import name_in, names_of


def plan_sheets(shop: Instance, schedule: Schedule) -> dict[str, list[list[Any]]]:
    """Nothing for a schedule that does not give each of the shop's operations one machine and one end."""
    entries, rules = schedule.operations, shop.rules
    if sorted(entry[:2] for entry in entries) != list(shop.steps()) or any(
        entry.end is None or not 0 < entry.machine <= shop.machines for entry in entries
    ):
        return {}
    unit = f" ({shop.unit})" if shop.unit else ""

    def at(time: Time | None) -> Any:
        return time if time is None or shop.start is None else moment_of(time, shop.unit or "", shop.start)

    work: list[list[Any]] = [["machine", "turn", "order", "step", f"changeover{unit}", "begins", "ends"]]
    ends: dict[int, Time] = {}
    last, turn = None, 0
    for entry in sorted(entries, key=lambda entry: entry[2:]):
        before = last[:2] if last and last.machine == entry.machine else None
        last, turn, ends[entry.job] = entry, turn + 1 if before else 1, max(ends.get(entry.job, 0), entry.end or 0)
        setup = rules.setup(entry.machine, before, entry[:2]) or None
        work.append(
            [
                name_in(shop.machine_names, entry.machine),
                turn,
                *names_of(shop, entry[:2]),
                setup,
                at(entry.start),
                at(entry.end),
            ]
        )
    orders: list[list[Any]] = [["order", "release", "due", "end", f"lateness{unit}", "late", "weight"]]
    for job, end in sorted(ends.items()):
        due = rules.due.get(job)
        lateness = [None, None] if due is None else [max(0, end - due), "yes" if end > due else "no"]
        orders.append(
            [
                name_in(shop.job_names, job),
                at(rules.release.get(job)),
                at(due),
                at(end),
                *lateness,
                rules.weight.get(job, 1),
            ]
        )
    return {"work lists": work, "orders": orders}
