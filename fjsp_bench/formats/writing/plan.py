"""What a planner takes away beside the operations: each machine's work list, and each order's end and lateness."""

from collections import Counter
from collections.abc import Iterable
from datetime import date, time, timedelta
from typing import Any

from ...model.instance import Instance
from ...model.schedule import Schedule
from ...model.times import Time, moment_of
from .shop_json import name_in, names_of

Rows = list[list[Any]]


def plan_sheets(shop: Instance, schedule: Schedule) -> dict[str, Rows]:
    """Nothing for a schedule that does not give each of the shop's operations one machine and one end."""
    entries = schedule.operations
    if sorted(entry[:2] for entry in entries) != list(shop.steps()) or any(
        entry.end is None or not 0 <= entry.machine <= shop.machines for entry in entries
    ):
        return {}
    for_workers = {"work lists of resources": _resources_lists(shop, schedule)} if schedule.resources else {}
    return {"work lists": _work_lists(shop, schedule), **for_workers, "orders": _orders(shop, schedule)}


def _at(shop: Instance, instant: Time | None) -> Any:
    return instant if instant is None or shop.start is None else moment_of(instant, shop.unit or "", shop.start)


def due_as_typed(shop: Instance, job: int) -> Any:
    """One at midnight was typed as the day that it ends."""
    due = _at(shop, shop.rules.due.get(job))
    return (due - timedelta(1)).date() if isinstance(due, date) and due.time() == time() and due.year > 1 else due  # type: ignore[attr-defined]


def _unit(shop: Instance) -> str:
    return f" ({shop.unit})" if shop.unit else ""


def _work_lists(shop: Instance, schedule: Schedule) -> Rows:
    """Without finished work, and without the columns that would be empty."""
    standing, remarks, rows = schedule.standing, shop.remarks, Rows()
    last, turn = None, 0
    for entry in sorted(schedule.operations, key=lambda entry: entry[2:]):
        before, last = last if last and last.machine == entry.machine else None, entry
        key = entry[:2]
        state = standing.state_of(key) if standing else "planned"
        turn = turn if before else 0
        if state == "done" or not entry.machine:
            continue
        setup = (
            None if state == "running" else shop.rules.setup(entry.machine, before and before[:2], entry[:2]) or None
        )
        turn += 1
        notes, quantity = dict(remarks.orders.get(entry.job, {})), remarks.quantity.get(entry.job)
        product, marks = notes.pop("product", None), [state] * (state != "planned")
        if standing and key in standing.begun and (share := standing.begun[key].share_left) < 1:
            marks.append(f"about {round(share * quantity)} pieces left" if quantity else f"{share:.0%} left")
        place = name_in(shop.machine_names, entry.machine), turn, *names_of(shop, entry[:2])
        times = setup, _at(shop, entry.start), _at(shop, entry.end)
        rows.append(
            [
                *place,
                *times,
                _crew(shop, schedule.resources.get(key, ())),
                product,
                quantity,
                due_as_typed(shop, entry.job),
                "; ".join([*marks, *notes.values()]) or None,
            ]
        )
    titles = ["machine", "turn", "order", "step", f"changeover{_unit(shop)}", "begins", "ends"]
    further = ["with", "product", "quantity", "due", "notes"]
    kept = [at for at in range(len(titles + further)) if at < len(titles) or any(row[at] is not None for row in rows)]
    return [[row[at] for at in kept] for row in (titles + further, *rows)]


def _crew(shop: Instance, resources: Iterable[int]) -> str | None:
    return "; ".join(name_in(shop.resource_names, each) for each in resources) or None


def _resources_lists(shop: Instance, schedule: Schedule) -> Rows:
    """For each worker and tool, without finished work."""
    done, turns = schedule.standing.done if schedule.standing else {}, Counter[int]()
    rows: Rows = [["worker or tool", "turn", "order", "step", "machine", "begins", "ends"]]
    holdings = {(each, entry) for entry in schedule.operations for each in schedule.resources.get(entry[:2], ())}
    for resource, entry in sorted(holdings, key=lambda each: (each[0], *each[1][3:], each[1])):
        if entry[:2] not in done:
            turns[resource] += 1
            place = _crew(shop, [resource]), turns[resource], *names_of(shop, entry[:2])
            rows.append(
                [*place, name_in(shop.machine_names, entry.machine), _at(shop, entry.start), _at(shop, entry.end)]
            )
    return rows


def _orders(shop: Instance, schedule: Schedule) -> Rows:
    rules, remarks = shop.rules, shop.remarks
    ends = {entry.job: entry.end or 0 for entry in sorted(schedule.operations, key=lambda entry: entry.end or 0)}
    notes = {
        job: {**({"quantity": remarks.quantity[job]} if job in remarks.quantity else {}), **remarks.orders.get(job, {})}
        for job in sorted(ends)
    }
    further = list(dict.fromkeys(title for own in notes.values() for title in own))
    rows: Rows = [["order", "release", "due", "end", f"lateness{_unit(shop)}", "late", "weight", *further]]
    for job, own in notes.items():
        due, end = rules.due.get(job), ends[job]
        lateness = [None, None] if due is None else [max(0, end - due), "yes" if end > due else "no"]
        dates = _at(shop, rules.release.get(job)), due_as_typed(shop, job), _at(shop, end)
        rows.append([name_in(shop.job_names, job), *dates, *lateness, rules.weight.get(job, 1), *map(own.get, further)])
    return rows
