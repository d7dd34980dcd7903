"""An explanation as tables, in dates, days and hours."""

from collections.abc import Sequence
from typing import Any

from ..errors import InputError
from ..formats.writing.shop_json import names_of
from ..model.instance import Instance
from ..model.schedule import Schedule
from ..model.times import SECONDS_IN, Time, in_days_and_hours, show
from ..validation.delays import CAUSES, DOWNTIME, FOR_RESOURCE
from .conclusions import count_of, in_words
from .explanation import Explanation
from .tables import Column, Table, cell_text

_LISTED, _NAMED, _WEEKS_SHOWN = 40, 5, 8
_NO_DELAYS = ("at_work", "closed", DOWNTIME)
"""Downtime is listed by whose it is."""
_WORDS = {cause: cause.replace("_", " ") for cause in CAUSES} | {
    "waiting_for_machine": "waiting for the machine",
    "waiting_for_part": "waiting for a part",
    FOR_RESOURCE: "waiting for a worker or tool",
    DOWNTIME: "a breakdown or an absence",
    "wait": "the routing's wait, or outside",
    "idle": "ready, but not started",
}


def explanation_tables(explanation: Explanation, listed: int = _LISTED) -> list[Table]:
    tables = [lateness_table(explanation, listed)] if explanation.order is None else _order_tables(explanation)
    if explanation.noise:
        tables.insert(0, _chances_table(explanation, listed))
    tables += difference_tables(explanation, listed) if explanation.against else []
    return tables + [_load_table(explanation)] * (explanation.order is None)


def tables_if_feasible(shop: Instance, schedule: Schedule, listed: int) -> list[Table]:
    """For a workbook or a page. A shop without rules has little to explain."""
    try:
        return explanation_tables(Explanation(shop, schedule), listed) if shop.rules else []
    except InputError:
        return []


def explanation_sheet(shop: Instance, schedule: Schedule) -> list[list[Any]]:
    rows: list[list[Any]] = []
    for table in tables_if_feasible(shop, schedule, len(shop.jobs)):
        rows += [[f"# {line}"] for line in (table.title, table.conclusion, *table.notes) if line]
        cells = ([cell_text(row.get(key), kind) for key, _, kind in table.columns] for row in table.rows)
        rows += [*[[column.title for column in table.columns]] * bool(table.rows), *cells, []]
    return rows


def _text_table(title: str, titles: Sequence[str], rows: Sequence[Sequence[Any]], **more: Any) -> Table:
    columns = [Column(each.replace(" ", "_"), each, "text") for each in titles]
    return Table(columns, [dict(zip((each.key for each in columns), row, strict=True)) for row in rows], title, **more)


def _first_of(rows: Sequence[Any], listed: int) -> list[str]:
    return [f"The first {listed} of {len(rows)} are listed; --format json has all."] * (len(rows) > listed)


def in_a_sentence(explanation: Explanation) -> str:
    shop, orders = explanation.instance, explanation.orders
    late = [row for row in orders if row["lateness"]]
    ends = f"The last order ends at {shop.when(max(row['end'] for row in orders))}."
    if short := [f"{row['order']} is {show(row['short'])} short" for row in orders if "short" in row]:
        short[_NAMED:] = [f"{len(short) - _NAMED} more are short"] * (len(short) > _NAMED)
        ends += f" After scrap, {in_words(short)}."
    if not late:
        return f"No order is late. {ends}" if shop.rules.due else ends
    named = [f"{row['order']} by {in_days_and_hours(row['lateness'], shop.unit)}" for row in late[:_NAMED]]
    named += [f"{len(late) - _NAMED} more"] * (len(late) > _NAMED)
    verb = "is" if len(late) == 1 else "are"
    return f"{len(late)} of {count_of(len(orders), 'order')} {verb} late: {in_words(named)}. {ends}"


def lateness_table(explanation: Explanation, listed: int = _LISTED) -> Table:
    """The late orders, or else all."""
    shop = explanation.instance
    orders = [row for row in explanation.orders if row["lateness"]] or explanation.orders

    def cells(row: dict[str, Any]) -> list[Any]:
        delays = {_WORDS[cause]: time for cause, time in row["parts"].items() if cause not in _NO_DELAYS}
        cause, time = max((delays | row.get("downtime", {})).items(), key=lambda part: part[1])
        lateness = row["lateness"] and in_days_and_hours(row["lateness"], shop.unit)
        lost = f"{cause}, {in_days_and_hours(time, shop.unit)}" if time else None
        return [
            row["order"],
            row.get("due_at", row["due"]),
            shop.when(row["end"]),
            lateness or None,
            lost,
            row["on_time_alone"],
        ]

    return _text_table(
        "Late orders" if orders[0]["lateness"] else "Orders",
        ("order", "due", "ends", "late by", "longest delay in open time", "could be on time alone"),
        list(map(cells, orders[:listed])),
        notes=_first_of(orders, listed),
        conclusion=in_a_sentence(explanation),
    )


def _chances_table(explanation: Explanation, listed: int) -> Table:
    """The least safe orders come first."""
    shop, futures = explanation.instance, explanation.futures
    orders = [row for row in explanation.orders if explanation.order in (None, row["order"])]
    orders.sort(key=lambda row: 2 if row["chance_on_time"] is None else row["chance_on_time"])
    rows = [
        [
            row["order"],
            row.get("due_at", row["due"]),
            cell_text(row["chance_on_time"], ".0%"),
            *(shop.when(round(row[key]) if shop.start else row[key]) for key in ("end", "median_end", "safe_end")),
        ]
        for row in orders[:listed]
    ]
    method = (
        f"The plan's sequences were followed through {futures:,} futures with other times for the work that has not "
        f"begun. A chance is exact to about {100 / futures**0.5:.0f} points."
    )
    titles = ("order", "due", "on time", "planned end", "half end by", "nine in ten end by")
    return _text_table("Chances", titles, rows, notes=[*_first_of(orders, listed), method])


def _order_tables(explanation: Explanation) -> list[Table]:
    shop, row = explanation.instance, next(row for row in explanation.orders if row["order"] == explanation.order)

    def length(time: Time) -> str:
        return in_days_and_hours(time, shop.unit)

    def behind(names: list[str]) -> str | None:
        return ", ".join([*names[:_NAMED], *[f"{len(names) - _NAMED} more"] * (len(names) > _NAMED)]) or None

    def what(step: dict[str, Any]) -> str:
        if "downtime" in step:
            return str(step["downtime"])
        return f"waiting for {step['resource']}" if "resource" in step else _WORDS[step["cause"]]

    steps = [
        [each["step"], each["machine"], what(each), length(each["time"]), behind(each["behind"])]
        for each in explanation.steps
    ]
    parts = [
        [_WORDS[cause], length(time), f"{time / row['time_in_shop']:.0%}"]
        for cause, time in row["parts"].items()
        if time
    ]
    verdict = f"{row['order']} ends at {shop.when(row['end'])}"
    if row["due"] is not None:
        verdict += f", {length(row['lateness'])} late" if row["lateness"] else ", on time"
    alone = f". With the shop to itself it would end at {shop.when(row['end_alone'])} at best"
    alone += ", which is late too." if row["on_time_alone"] is False else "."
    return [
        _text_table(
            f"{row['order']}, from its release to its end", ("step", "machine", "what", "time", "behind"), steps
        ),
        _text_table(
            "In all",
            ("what", "time", "share"),
            [*parts, ["in the shop", length(row["time_in_shop"]), "100%"]],
            conclusion=verdict + alone,
        ),
    ]


def _load_table(explanation: Explanation) -> Table:
    machines = explanation.machines + explanation.resources
    weeks = [each["week"] for each in machines[0]["weeks"][:_WEEKS_SHOWN]]

    def share(own: dict[str, Any]) -> str | None:
        return f"{own['load'] / own['open']:.0%}" if own["open"] else None

    def hours(time: Time) -> str:
        unit = explanation.instance.unit
        return f"{time * SECONDS_IN[unit] / 3600:.1f} h" if unit in SECONDS_IN else in_days_and_hours(time, unit)

    rows = [
        [
            row.get("machine") or row["resource"],
            hours(row["load"]),
            hours(row["open"]),
            share(row),
            *map(share, row["weeks"][:_WEEKS_SHOWN]),
        ]
        for row in machines
    ]
    titles = (
        "machine" + " or resource" * bool(explanation.resources),
        "load",
        "open",
        "share",
        *(f"week of {week}" for week in weeks),
    )
    conclusion = f"The bottleneck is {explanation.bottleneck}." if explanation.bottleneck else ""
    return _text_table(
        "Work and changeovers against open time, until the plan ends", titles, rows, conclusion=conclusion
    )


def assumption_tables(
    shop: Instance, schedule: Schedule, overturned: Sequence[dict[str, Any]], listed: int
) -> list[Table]:
    """Returns a table of the work that was not done as planned, though nobody has reported on it, if there is any."""
    entries = {entry[:2]: entry for entry in schedule.operations}

    def span(start: Time, end: Time | None) -> str:
        return shop.when(start) + ("" if end is None else f" to {shop.when(end)}")

    rows = [
        [
            *names_of(shop, key := (row["job"], row["operation"])),
            span(row["old_start"], row["old_end"]),
            f"{row['state']}, {span(*entries[key][3:])}",
            row["cause"],
        ]
        for row in overturned[:listed]
    ]
    title = "Work that nobody has reported, and that cannot have gone as planned"
    table = _text_table(title, ("order", "step", "was", "is", "because"), rows, notes=_first_of(overturned, listed))
    return [table] if rows else []


def difference_tables(explanation: Explanation, listed: int = _LISTED) -> list[Table]:
    shop, differences = explanation.instance, explanation.differences

    def place(row: dict[str, Any], prefix: str) -> str:
        machine, start, crew = (row.get(prefix + key) for key in ("machine", "start", "resources"))
        return "new" if start is None else f"{machine} {shop.when(start)}" + (f", {in_words(crew)}" if crew else "")

    def moved(row: dict[str, Any]) -> list[str]:
        if row["old_end"] is None:
            return [row["order"], "new", shop.when(row["end"]), ""]
        by = in_days_and_hours(abs(row["end"] - row["old_end"]), shop.unit)
        return [
            row["order"],
            shop.when(row["old_end"]),
            shop.when(row["end"]),
            f"{by} {'later' if row['end'] > row['old_end'] else 'earlier'}",
        ]

    lines = differences["changed_lines"]
    ends = sorted(differences["moved_ends"], key=lambda row: -abs(row["end"] - (row["old_end"] or 0)))
    changed = [[row["order"], row["step"], place(row, "old_"), place(row, "")] for row in lines[:listed]]
    new = sum(row["old_start"] is None for row in lines)
    told = f"{count_of(differences['changes'], 'line')} of the work lists must be moved, and {new} added."
    if interrupted := len(lines) - new - differences["changes"]:
        told += f" The rest of {count_of(interrupted, 'interrupted operation')} goes to another machine."
    if explanation.may_be_luck and (ends or lines):
        told += (
            " The plans are not both proven to be the best, so a difference may be the search's luck, and not the "
            "effect of a change to the shop. Solve each with other seeds, or for longer, to tell."
        )
    of_resources = differences.get("changed_resource_lines", [])
    tables = [
        _text_table(
            "Orders whose end moved",
            ("order", "was", "is", "by"),
            list(map(moved, ends[:listed])),
            notes=_first_of(ends, listed),
        ),
        _text_table(
            "Changes to the lists of workers and tools",
            ("list", "order", "step", "the line is"),
            [list(row.values()) for row in of_resources[:listed]],
            notes=_first_of(of_resources, listed),
        ),
    ]
    return [
        *(table for table in tables if table.rows),
        _text_table(
            "Changes to the work lists",
            ("order", "step", "was", "is"),
            changed,
            notes=_first_of(lines, listed),
            conclusion=told,
        ),
    ]
