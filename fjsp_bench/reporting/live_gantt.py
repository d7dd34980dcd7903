"""A Gantt chart for a page. `templates/gantt.js` draws it with plotly, from the data that is made here."""

from typing import Any

from ..model.times import SECONDS_IN
from ..notes import printable
from .chart import Chart, Stretch, job_colour, name_or_number
from .explanation_tables import tables_if_feasible
from .html import fill
from .tables import Column, Table

_ROWS_IN_PAGE = 2000
_MAX_HIDDEN = 400
"""Plotly is slow with more breaks in an axis."""
_COLOURS = 21
"""A crowded chart draws one shape for each."""


def chart_data(chart: Chart) -> dict[str, Any]:
    """Jobs and machines are given by their place in the lists of names."""
    shop, critical, faults = chart.instance, set(chart.critical()), chart.faults()
    jobs = {job: at for at, job in enumerate(sorted({visit.job for visit in chart.visits}))}
    machines = {machine: at for at, machine in enumerate(chart.rows)}

    lines = [*filter(None, [chart.bound]), *[("now", chart.now)] * bool(chart.now)]

    hidden = chart.all_closed() if shop.start else []

    def step_name(job: int, step: int) -> str | int:
        return (
            printable(name_or_number(shop.operation_names[job - 1], step))
            if 0 < job <= len(shop.operation_names)
            else step
        )

    def placed(stretches: list[Stretch]) -> list[tuple[float, float, int]]:
        return [(_number(begin), _number(end), machines[machine]) for begin, end, machine in stretches]

    return {
        "title": printable(f"{shop.name}{chart.caption}: {chart.verdict}"),
        "jobs": [printable(name_or_number(shop.job_names, job, "job ")) for job in jobs],
        "labels": [printable(name_or_number(shop.job_names, job)) for job in jobs],
        "colours": [
            "#" + bytes(round(255 * part) for part in job_colour(1 + (job - 1) % _COLOURS)).hex() for job in jobs
        ],
        "machines": [printable(chart.row_name(machine)) for machine in machines],
        "operations": [
            (_number(each.start), _number(each.end), jobs[each.job], machines[each.machine], step_name(*each.key))
            for each in chart.bars
        ],
        "critical": [at for at, visit in enumerate(chart.visits) if visit in critical],
        "faults": {at: printable(faults[visit.key]) for at, visit in enumerate(chart.visits) if visit.key in faults},
        "closed": placed(chart.closed()),
        "down": placed(chart.downtime()),
        "at_work": [_number(chart.at_work(visit)) for visit in chart.bars] if "calendars" in shop.features else None,
        "all_closed": [(_number(begin), _number(end)) for begin, end in hidden if len(hidden) <= _MAX_HIDDEN],
        "hides_closed": chart.hides_closed,
        "setups": placed(chart.setups()),
        "blocked": placed(chart.blocked()),
        "due": [
            (_number(due), _number(last.end), jobs[last.job], machines[last.machine]) for due, last in chart.due_dates()
        ],
        "lines": [(name, _number(time)) for name, time in lines],
        "horizon": chart.horizon,
        "unit": printable(shop.unit or ""),
        "clock": shop.start and (shop.start.isoformat(), 1000 * SECONDS_IN[shop.unit or ""]),
    }


def _number(time: Any) -> float:
    return time if isinstance(time, int) else float(time)


def gantt_page(chart: Chart, is_framed: bool = False) -> str:
    """A page in a notebook's frame has the chart alone."""
    tables = [] if is_framed else _tables(chart)
    data = [chart_data(chart)]
    return fill("gantt.html", title=chart.instance.name, charts=data, tables=tables, is_framed=is_framed, is_wide=True)


def _tables(chart: Chart) -> list[Table]:
    shop, found = chart.instance, chart.found
    rows = [
        visit._asdict()
        for visit in (chart.visits if chart.schedule.standing else list(found.visits.values()))[:_ROWS_IN_PAGE]
    ]
    for row in rows:
        crew = chart.schedule.resources.get((row["job"], row["operation"]), ())
        row["resources"] = "; ".join(name_or_number(shop.resource_names, each) for each in crew)
        row["job"], row["machine"] = (
            name_or_number(shop.job_names, row["job"]),
            name_or_number(shop.machine_names, row["machine"]),
        )
        if shop.start:
            row["start"], row["end"] = shop.when(row["start"]), shop.when(row["end"])
    columns = [Column(key, key) for key in ("job", "operation", "machine", "start", "end")]
    columns += [Column("resources", "resources", "text")] * bool(chart.schedule.resources)
    faults = [{"message": violation.message} for violation in found.violations[:_ROWS_IN_PAGE]]
    notes = [f"The first {_ROWS_IN_PAGE} of {len(found.visits)}."] * (len(found.visits) > _ROWS_IN_PAGE)
    return [
        *[Table([Column("message", "violation", "text")], faults, "Violations")] * bool(faults),
        *tables_if_feasible(shop, chart.schedule, _ROWS_IN_PAGE),
        Table(columns, rows, "Operations", notes),
    ]
