"""What a planner takes away beside the operations: the work lists, and each order's end and lateness."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, time, timedelta
from typing import Any

from ...model.changeovers import last_on_machines, setup_during
from ...model.instance import Instance
from ...model.remarks import OUTSIDE
from ...model.revision import pieces_of, shortfalls
from ...model.rules import Key
from ...model.schedule import Schedule, ScheduledOperation, ends_of
from ...model.standing import Standing
from ...model.subcontracting import times_outside
from ...model.times import Time, moment_of
from .shop_json import name_in, names_of

Rows = list[list[Any]]
_ABOUT_THE_STEP = ("description", "product", "quantity", "due", "notes")


def plan_sheets(shop: Instance, schedule: Schedule, until: Time | None = None) -> dict[str, Rows]:
    """Nothing for a schedule that does not give each of the shop's operations one machine and one end."""
    entries = schedule.operations
    if sorted(entry[:2] for entry in entries) != list(shop.steps()) or any(
        entry.end is None or not 0 <= entry.machine <= shop.machines for entry in entries
    ):
        return {}
    lists = _WorkLists(shop, schedule, until)
    for_workers = {"work lists of resources": lists.of_resources()} if schedule.resources else {}
    return {"work lists": lists.of_machines(), **for_workers, "orders": _orders(shop, schedule)}


def _at(shop: Instance, instant: Time | None) -> Any:
    return instant if instant is None or shop.start is None else moment_of(instant, shop.unit or "", shop.start)


def due_as_typed(shop: Instance, job: int) -> Any:
    """One at midnight was typed as the day that it ends."""
    due = _at(shop, shop.rules.due.get(job))
    return (due - timedelta(1)).date() if isinstance(due, date) and due.time() == time() and due.year > 1 else due  # type: ignore[attr-defined]


def _unit(shop: Instance) -> str:
    return f" ({shop.unit})" if shop.unit else ""


class _WorkLists:
    """They leave out finished work, work that begins after `until`, and the columns that would be empty."""

    def __init__(self, shop: Instance, schedule: Schedule, until: Time | None) -> None:
        self._shop, self._schedule, self._until = shop, schedule, until
        self._standing = schedule.standing or Standing()
        self._pieces = pieces_of(shop, self._standing.histories)
        self._open = [
            entry
            for entry in sorted(schedule.operations, key=lambda entry: entry[2:])
            if entry.machine and entry[:2] not in self._standing.done
        ]

    def of_machines(self) -> Rows:
        shop, standing, rows = self._shop, self._standing, Rows()
        last_on, changeovers = last_on_machines(standing), dict(standing.changeovers)
        for entry in self._open:
            key, machine = entry[:2], name_in(shop.machine_names, entry.machine)
            setup = setup_during(
                shop.rules, entry.machine, last_on.get(entry.machine), key, changeovers.pop(entry.machine, None)
            )
            last_on[entry.machine] = key
            if self._is_listed(entry.start) and not (machine == OUTSIDE and entry.start == entry.end):
                times = setup if setup and standing.state_of(key) != "running" else None, *self._dates(*entry[3:])
                crew = self._names(self._held(entry))
                rows.append([machine, *names_of(shop, key), *times, crew, *self._about(key)])
        for each in sorted(times_outside(shop, self._schedule), key=lambda each: each.sent):
            if each.state != "done" and self._is_listed(each.sent):
                place = OUTSIDE, name_in(shop.job_names, each.before[0]), each.step.name
                about = each.step.description or None, *self._about(each.before, each.state)[1:]
                rows.append([*place, None, *self._dates(each.sent, each.back), None, *about])
        titles = ["machine", "order", "step", f"changeover{_unit(shop)}", "begins", "ends"]
        return _with_turns(titles, ["with", *_ABOUT_THE_STEP], rows)

    def of_resources(self) -> Rows:
        """Each worker of a post has only their own part of a step that is handed over."""
        shop, parts = self._shop, []
        for entry in self._open:
            crew, span = self._schedule.resources.get(entry[:2], ()), (entry.start, entry.end or 0)
            for resource, spans in shop.rules.parts_of(entry[:2], entry.machine, crew, span).items():
                parts += [(resource, *own, entry) for own in spans if own[1] > self._standing.now or own == span]
        rows = [
            [
                self._names([resource]),
                *names_of(shop, entry[:2]),
                name_in(shop.machine_names, entry.machine),
                *self._dates(begin, end),
                *self._about(
                    entry[:2], *["taken over"] * (begin > entry.start), *["handed over"] * (end < (entry.end or 0))
                ),
            ]
            for resource, begin, end, entry in sorted(parts)
            if self._is_listed(begin)
        ]
        return _with_turns(["worker or tool", "order", "step", "machine", "begins", "ends"], _ABOUT_THE_STEP, rows)

    def _is_listed(self, start: Time) -> bool:
        return self._until is None or start < self._until

    def _dates(self, *instants: Time | None) -> list[Any]:
        return [_at(self._shop, each) for each in instants]

    def _held(self, entry: ScheduledOperation) -> Iterable[int]:
        crew = self._schedule.resources.get(entry[:2], ())
        return self._shop.rules.parts_of(entry[:2], entry.machine, crew, (entry.start, entry.end or 0))

    def _names(self, resources: Iterable[int]) -> str | None:
        return "; ".join(name_in(self._shop.resource_names, each) for each in resources) or None

    def _about(self, key: Key, *remarks: str) -> list[Any]:
        """Returns the cells under `_ABOUT_THE_STEP`."""
        shop, standing = self._shop, self._standing
        notes = dict(shop.remarks.orders.get(key[0], {}))
        quantity = self._pieces[key] if key[0] in shop.remarks.quantity else None
        product, marks = notes.pop("product", None), [standing.state_of(key), *remarks]
        if key in standing.begun and (share := standing.begun[key].share_left) < 1:
            marks.append(f"about {round(share * quantity)} pieces left" if quantity else f"{share:.0%} left")
        told = "; ".join([*(each for each in marks if each != "planned"), *notes.values()]) or None
        return [shop.remarks.descriptions.get(key), product, quantity, due_as_typed(shop, key[0]), told]


def _with_turns(titles: Sequence[str], further: Sequence[str], rows: Rows) -> Rows:
    """Numbers the rows of each list, whose name is their first cell, and drops the further columns that are empty."""
    every, turns = [*titles, *further], Counter[str]()
    kept = [at for at in range(1, len(every)) if at < len(titles) or any(row[at] is not None for row in rows)]
    table: Rows = [[every[0], "turn", *map(every.__getitem__, kept)]]
    for row in rows:
        turns[row[0]] += 1
        table.append([row[0], turns[row[0]], *map(row.__getitem__, kept)])
    return table


def _orders(shop: Instance, schedule: Schedule) -> Rows:
    rules, remarks, standing = shop.rules, shop.remarks, schedule.standing or Standing()
    ends = ends_of(schedule)
    promised = {job: _at(shop, end) for job, end in standing.promised.items()}
    facts = {"promised": promised, "quantity": remarks.quantity, "short": shortfalls(shop, standing.histories)}
    notes = {
        job: {**{title: own[job] for title, own in facts.items() if job in own}, **remarks.orders.get(job, {})}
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
