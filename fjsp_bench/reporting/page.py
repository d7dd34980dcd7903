"""The report as one HTML page."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..formats.writing.files import write_whole
from ..running.stored_runs import StoredRun
from .chart import Chart, makespan_bound
from .conclusions import count_of, counted
from .html import fill
from .live_gantt import chart_data
from .method import method_of, references_of
from .pictures.charts import convergence_figure, profile_figure
from .pictures.figures import inline_svg, short
from .pictures.ranks_chart import ranks_figure
from .run_tables import remarks
from .summary import Summary
from .tables import Table

if TYPE_CHECKING:
    from .report import FolderReport

# So that the page of a large campaign still opens.
_MAX_CURVES, _MAX_GANTTS, _MAX_ROWS, _MAX_MESSAGES = 18, 10, 5000, 50
_ORDER = ("solvers", "families", "instances", "pairs", "ranks")


def write_page(path: Path, report: "FolderReport") -> None:
    stored, summary, tables = report.stored, report.summary, report.tables
    valid = {id(run) for run in counted(summary.runs) if run.trace}
    best: dict[str, StoredRun] = {}
    for each in stored:
        if id(each.run) in valid and (each.run.score or ()) <= (
            best.setdefault(each.run.instance, each).run.score or ()
        ):
            best[each.run.instance] = each
    hardest = sorted(best, key=lambda instance: -(best[instance].run.gap_to_bound or 0))
    shown = [instance for instance in best if instance in hardest[:_MAX_CURVES]]
    results = summary.results(summary.schedulers) if len(summary.schedulers) > 1 else []
    selection = f"Curves for the {len(shown)} instances with the widest gaps, of {len(best)}. " * (
        len(shown) < len(best)
    )
    if len(best) > _MAX_GANTTS:
        selection += f"Schedules for the {_MAX_GANTTS} with the widest gaps; `fjsp-bench gantt` draws any stored run."
    sizes = len(stored), len(summary.solvers), len(summary.by_instance)
    content = fill(
        "report.html",
        title=report.title,
        findings=report.findings,
        ranking=tables["ranking"],
        overview="{} of {} on {}.".format(*map(count_of, sizes, ("run", "solver", "instance"))),
        remarks=remarks([run for run in summary.runs if run.failure in ("", "contradiction")])[:_MAX_MESSAGES],
        tables=[_shortened(tables[name]) for name in _ORDER if name in tables],
        failures="failures" in tables and _shortened(tables["failures"]),
        method=method_of(summary),
        references=references_of(summary),
        ranks=inline_svg(ranks_figure({row["solver"]: row["mean_rank"] for row in tables["ranks"].rows}, len(results)))
        if results
        else "",
        failed=[run for run in summary.runs if run.failure and run.stderr][:_MAX_MESSAGES],
        profile=inline_svg(profile_figure(results, summary.schedulers, summary.subject)) if results else "",
        selection=selection,
        curves=[_curve(summary, instance, valid) for instance in shown],
        charts=[_chart(best[instance]) for instance in hardest[:_MAX_GANTTS]],
    )
    write_whole(path, content)


def _shortened(table: Table) -> Table:
    if len(table.rows) <= _MAX_ROWS:
        return table
    note = f"The first {_MAX_ROWS} of {len(table.rows)} rows; `report --format csv` has them all."
    return dataclasses.replace(table, rows=table.rows[:_MAX_ROWS], notes=[note, *table.notes])


def _curve(summary: Summary, instance: str, valid: set[int]) -> str:
    runs = {
        solver: [run for run in summary.groups[instance, solver] if id(run) in valid]
        for solver in summary.by_instance[instance]
    }
    return inline_svg(convergence_figure({solver: own for solver, own in runs.items() if own}, summary.schedulers))


def _chart(stored: StoredRun) -> dict[str, Any]:
    instance, run = stored.with_schedule()
    assert run.schedule is not None, "only runs with a schedule are drawn"
    return chart_data(Chart(instance, run.schedule, makespan_bound(run), f" by {short(run.solver)}"))
