"""Any shop as a plant's sheets. Each job is an order for a product of its own."""

from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import Any

from ...model.calendar import Calendar
from ...model.fields import IN_ONE_CELL, Kind, RuleField, Scope, fields_of
from ...model.instance import Instance
from ...model.times import SECONDS_IN, Time, moment_of, show_moment
from .shop_json import format_needed, name_in, names_of

Sheets = dict[str, list[list[Any]]]
_DAY, _DAYS = SECONDS_IN["d"], ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def plant_sheets(shop: Instance) -> Sheets:
    """Without the sheets and columns that would be empty."""
    rules, machines = shop.rules, [name_in(shop.machine_names, number) for number in range(1, shop.machines + 1)]
    jobs = range(1, len(shop.jobs) + 1)
    resources = [*shop.resource_names] or [f"resource {number}" for number in range(1, shop.resources + 1)]
    dated: list[tuple[Any, Calendar]] = [((machines[on - 1], None), own) for on, own in rules.calendars.items()]
    if rules.needs or rules.worker_times:
        dated += [((None, resources[number - 1]), own) for number, own in rules.resource_calendars.items()]
    calendars = dict.fromkeys(Calendar(own.period, own.open) for _, own in dated if own.period)
    skills = _skills(shop, resources)
    called = {own: f"calendar {number}" for number, own in enumerate(calendars, 1)}

    at, orders = partial(_instant_cell, shop), _Columns(shop, Scope.JOB)
    sheets: Sheets = {
        "orders": [["order", *orders.titles], *([name_in(shop.job_names, job), *orders.cells(job)] for job in jobs)],
        "routings": list(_routing_rows(shop, machines, resources, skills)),
        "machines": [
            ["machine", "calendar"],
            *(
                [name, called.get(Calendar(rules.calendar(on).period, rules.calendar(on).open))]
                for on, name in enumerate(machines, 1)
            ),
        ],
        "resources": [
            ["name", "skills", "capacity", "calendar", "post"],
            *(
                [
                    name,
                    "; ".join(skill for need, skill in skills.items() if number in need and len(need) > 1) or None,
                    rules.capacity.get(number, 1),
                    (own := rules.resource_calendars.get(number)) and called.get(Calendar(own.period, own.open)),
                    rules.post.get(number),
                ]
                for number, name in enumerate(resources, 1)
                if rules.needs or rules.worker_times
            ),
        ],
        "shifts": _shift_rows(shop, called),
        "downtime": [
            ["machine", "worker", "from", "to"],
            *([*names, *map(at, span)] for names, own in dated for span in own.closed),
        ],
        "changeovers": [
            ["machine", "from", "to", "time"],
            *(
                [machines[on - 1], *pair, time]
                for on, table in rules.setups.items()
                for pair, time in table.items()
                if {*pair} <= {"", *rules.family.values()}
            ),
        ],
        "transport": [
            ["from", "to", "time"],
            *([machines[one - 1], machines[to - 1], time] for (one, to), time in rules.transport.items()),
        ],
        "components": [
            ["order", "step", "needs", "needs step"],
            *(
                [*names_of(shop, key), *names_of(shop, before)]
                for key, own in rules.after.items()
                for before in own
                if before[0] != key[0]
            ),
        ],
        "overtime": [
            ["machine", "worker", "from", "to"],
            *([*names, *map(at, span)] for names, own in dated for span in own.overtime),
        ],
    }
    for of in fields_of(Scope.OPERATION, Kind.PLACE):
        places = ([*names_of(shop, key), machines[on - 1], at(start)] for key, (on, start) in rules.entries(of).items())
        sheets[of.key] = [["order", "step", "machine", "start"], *places]
    sheets["planned"][0].append("worker")
    for row, key in zip(sheets["planned"][1:], rules.planned, strict=True):
        row.append("; ".join(resources[each - 1] for each in shop.effective_rules.planned_crew.get(key, ())) or None)
    settings = {
        "format": format_needed(shop),
        "unit": shop.unit if shop.unit in SECONDS_IN else None,
        "start": shop.start and at(0),
        "now": at(rules.now or None),
    }
    sheets["settings"] = [["setting", "value"], *([name, value] for name, value in settings.items() if value)]
    return {
        name: rows if name == "changeovers" else _without_empty_columns(rows)
        for name, rows in sheets.items()
        if rows[1:]
    }


def _without_empty_columns(rows: list[list[Any]]) -> list[list[Any]]:
    kept = [at for at in range(len(rows[0])) if any(row[at] is not None for row in rows[1:])]
    return [[row[at] for at in kept] for row in rows] if len(kept) > 1 else [row[:2] for row in rows]


def _instant_cell(shop: Instance, time: Time | None) -> Any:
    """A workbook cannot tell a midnight from a whole day, so that is written as text."""
    moment = None if time is None or shop.start is None else moment_of(time, shop.unit or "", shop.start)
    return time if moment is None else moment if moment.hour or moment.minute else show_moment(moment)


class _Columns:
    """The fields of jobs or of operations that have a column each."""

    def __init__(self, shop: Instance, scope: Scope) -> None:
        self._shop, self._entries = shop, [(of, shop.rules.entries(of)) for of in fields_of(scope, *IN_ONE_CELL)]
        self.titles = [of.key.replace("max_", "max ") for of, _ in self._entries]

    def cells(self, key: Any) -> list[Any]:
        return [self._cell(of, own.get(key)) for of, own in self._entries]

    def _cell(self, of: RuleField, value: Any) -> Any:
        if value is None:
            return of.default if of.kind is Kind.WEIGHT else None
        if of.kind is Kind.FLAG:
            return "yes" if value else "no"
        return _instant_cell(self._shop, value) if of.kind in (Kind.INSTANT, Kind.DUE_DATE) else value


def _skills(shop: Instance, resources: list[str]) -> dict[tuple[int, ...], str]:
    """A name for each need: that of its one resource, or else a skill that no resource is called."""
    unused = (name for number in count(1) if (name := f"skill {number}") not in resources)
    needs = dict.fromkeys(need for own in shop.rules.needs.values() for need in own)
    return {need: resources[need[0] - 1] if len(need) == 1 else next(unused) for need in needs}


def _routing_rows(
    shop: Instance, machines: list[str], resources: list[str], skills: dict[tuple[int, ...], str]
) -> Iterator[list[Any]]:
    rules, columns = shop.rules, _Columns(shop, Scope.OPERATION)
    yield ["order", "step", "machine", "worker", "time", *columns.titles, "after", "needs"]
    for key in shop.steps():
        after = ";".join(names_of(shop, each)[1] for each in rules.predecessors(key) if each[0] == key[0]) or "none"
        needs = "; ".join(skills[need] for need in rules.needs.get(key, ())) or None
        facts = [*columns.cells(key), after if key in rules.after else None, needs]
        for machine, least in shop.choices(key):
            for worker, time in (rules.workers(key, machine) or {0: least}).items():
                yield [
                    *names_of(shop, key),
                    machines[machine - 1],
                    resources[worker - 1] if worker else None,
                    time,
                    *facts,
                ]


def _shift_rows(shop: Instance, called: dict[Calendar, str]) -> list[list[Any]]:
    """By day and time of day if the shop has dates and its shifts repeat with the day or the week."""
    seconds, start = SECONDS_IN.get(shop.unit or "", 0), shop.start
    times = [time * seconds for own in called for span in own.open for time in span]
    if (
        start is None
        or any(time % 1 for time in times)
        or not all(own.open and (own.period or 0) * seconds in (_DAY, 7 * _DAY) for own in called)
    ):
        rows = ([name, own.period, *span] for own, name in called.items() for span in own.open or [(0, 0)])
        return [["calendar", "period", "from", "to"], *rows]
    offset, by_day = start.weekday() * _DAY + 3600 * start.hour + 60 * start.minute + start.second, []
    for own, name in called.items():
        for span in own.open:
            begin, end = (int(time * seconds) + offset for time in span)
            for first in range(begin, end, _DAY):
                day = "daily" if (own.period or 0) * seconds == _DAY else _DAYS[first // _DAY % 7]
                by_day.append([name, day, _time_of_day(first), _time_of_day(min(end, first + _DAY))])
    return [["calendar", "day", "from", "to"], *by_day]


def _time_of_day(seconds: int) -> str:
    return f"{seconds // 3600 % 24}:{seconds // 60 % 60:02}" + f":{seconds % 60:02}" * bool(seconds % 60)
