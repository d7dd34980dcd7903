"""The report as one HTML page."""

import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..formats.writing.files import write_whole
from ..running.stored_runs import StoredRun
from .html import fill
from .pictures.charts import convergence_figure, profile_figure
from .pictures.figures import inline_svg, short
from .pictures.gantt import gantt_figure
from .run_tables import counted, makespan_bound, remarks
from .summary import Summary
from .tables import Table

# So that the page of a large campaign still opens.
_MAX_CURVES, _MAX_GANTTS, _MAX_ROWS, _MAX_MESSAGES = 18, 10, 5000, 50
_ORDER = ("solvers", "families", "instances", "pairs", "ranks", "failures")


def write_page(
    path: Path, title: str, stored: Sequence[StoredRun], summary: Summary, tables: Mapping[str, Table]
) -> None:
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
    content = fill(
        "report.html",
        title=title,
        overview=f"{len(stored)} runs of {len(summary.solvers)} solvers on {len(summary.by_instance)} instances.",
        remarks=remarks([run for run in summary.runs if run.failure in ("", "contradiction")])[:_MAX_MESSAGES],
        tables=[_shortened(tables[name]) for name in _ORDER if name in tables],
        failed=[run for run in summary.runs if run.failure and run.stderr][:_MAX_MESSAGES],
        profile=inline_svg(profile_figure(results, summary.schedulers, summary.subject)) if results else "",
        selection=selection,
        curves=[_curve(summary, instance, valid) for instance in shown],
        gantts=[_gantt(best[instance]) for instance in best if instance in hardest[:_MAX_GANTTS]],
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


def _gantt(stored: StoredRun) -> str:
    instance, run = stored.with_schedule()
    assert run.schedule is not None, "only runs with a schedule are drawn"
    return inline_svg(gantt_figure(instance, run.schedule, makespan_bound(run), f" by {short(run.solver)}"))
