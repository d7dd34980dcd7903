"""The report as one HTML page."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING

from ..formats.writing.files import write_whole
from .conclusions import count_of
from .html import fill
from .live_gantt import chart_data
from .method import method_of, references_of
from .pictures.figures import inline_svg
from .report_figures import ReportFigures
from .run_tables import remarks
from .tables import Table

if TYPE_CHECKING:
    from .report import FolderReport

# So that the page of a large campaign still opens.
_MAX_ROWS, _MAX_MESSAGES = 5000, 50
_ORDER = ("solvers", "families", "instances", "pairs", "ranks")


def write_page(path: Path, report: "FolderReport") -> None:
    summary, tables, figures = report.summary, report.tables, ReportFigures(report)
    sizes = len(report.stored), len(summary.solvers), len(summary.by_instance)
    content = fill(
        "report.html",
        title=report.title,
        findings=report.findings,
        ranking=tables["ranking"],
        scenarios=tables.get("scenarios"),
        overview="{} of {} on {}.".format(*map(count_of, sizes, ("run", "solver", "instance"))),
        remarks=remarks([run for run in summary.runs if run.failure in ("", "contradiction")])[:_MAX_MESSAGES],
        tables=[_shortened(tables[name]) for name in _ORDER if name in tables],
        failures="failures" in tables and _shortened(tables["failures"]),
        method=method_of(summary),
        references=references_of(summary),
        failed=[run for run in summary.runs if run.failure and run.stderr][:_MAX_MESSAGES],
        figures={name: inline_svg(figure) for name, figure in figures.over_all_instances().items()},
        selection=figures.selection,
        curves=list(map(inline_svg, figures.convergence().values())),
        charts=list(map(chart_data, figures.charts().values())),
    )
    write_whole(path, content)


def _shortened(table: Table) -> Table:
    if len(table.rows) <= _MAX_ROWS:
        return table
    note = f"The first {_MAX_ROWS} of {len(table.rows)} rows; `report --format csv` has them all."
    return dataclasses.replace(table, rows=table.rows[:_MAX_ROWS], notes=[note, *table.notes])
