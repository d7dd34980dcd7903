"""The figures of a report, for its page and as files."""

from pathlib import Path
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from ..errors import unknown_name
from ..formats.writing.files import safe_name, write_whole
from ..notes import note
from ..running.stored_runs import StoredRun
from .chart import Chart, makespan_bound
from .duels import groups_not_told_apart
from .pictures.charts import anytime_figure, convergence_figure, profile_figure
from .pictures.figures import picture, short
from .pictures.ranks_chart import ranks_figure
from .results import counted, excesses
from .scenario_tables import name_with_mark, with_hindsight
from .traces import counted_trace, has_times

if TYPE_CHECKING:
    from .report import FolderReport

FIGURE_FORMATS = ("pdf", "svg", "png")
_MAX_CURVES, _MAX_GANTTS = 18, 10
"""So that the page of a large campaign still opens."""
_PRINT_DOTS_PER_INCH = 300


class ReportFigures:
    """Only the instances with the widest gaps get figures of their own."""

    def __init__(self, report: "FolderReport") -> None:
        self._summary = summary = report.summary
        on_time = set(map(id, counted(summary.runs)))
        best: dict[str, StoredRun] = {}
        for each in report.stored:
            # The summary has another object for a run whose stored schedule came late.
            run = each.run
            if id(run) in on_time and (run.score or ()) <= (best.setdefault(run.instance, each).run.score or ()):
                best[run.instance] = each
        hardest = sorted(best, key=lambda instance: -(best[instance].run.gap_to_bound or 0))
        self._with_curves = [instance for instance in best if instance in hardest[:_MAX_CURVES]]
        self._with_charts = [best[instance] for instance in hardest[:_MAX_GANTTS]]
        hindsight = with_hindsight(summary.runs)
        self._names = {solver: name_with_mark(solver, hindsight) for solver in summary.schedulers}
        self.selection = ""
        if len(best) > _MAX_CURVES:
            self.selection += f"Curves for the {_MAX_CURVES} instances with the widest gaps, of {len(best)}. "
        if len(best) > _MAX_GANTTS:
            self.selection += f"Schedules for the {_MAX_GANTTS} with the widest gaps; --instances chooses others."

    def over_all_instances(self) -> dict[str, Figure]:
        summary, figures = self._summary, {}
        solvers, names, shared = summary.schedulers, list(self._names.values()), summary.shared(summary.schedulers)
        if summary.mean_ranks:
            groups = groups_not_told_apart(list(summary.mean_ranks), summary.duels)
            ranks = {self._names[solver]: rank for solver, rank in summary.mean_ranks.items()}
            figures["ranks"] = ranks_figure(
                ranks, [list(map(self._names.__getitem__, own)) for own in groups], summary.control
            )
            figures["profile"] = profile_figure(list(map(excesses, shared.values())), names, summary.subject)
        runs = {self._names[solver]: [summary.groups[instance, solver] for instance in shared] for solver in solvers}
        runs = {solver: own for solver, own in runs.items() if all(has_times(run) for group in own for run in group)}
        if any(counted_trace(run) for own in runs.values() for group in own for run in group):
            figures["anytime"] = anytime_figure(runs, [summary.references[name] for name in shared], names)
        return figures

    def convergence(self) -> dict[str, Figure]:
        summary, figures = self._summary, {}
        for instance in self._with_curves:
            runs = {solver: summary.groups[instance, solver] for solver in summary.results_of[instance]}
            runs = {
                self._names[name]: own for name, own in runs.items() if name in self._names and all(map(has_times, own))
            }
            if any(counted_trace(run) for own in runs.values() for run in own):
                figures[instance] = convergence_figure(runs, list(self._names.values()))
        return figures

    def charts(self) -> dict[str, Chart]:
        charts = {}
        for stored in self._with_charts:
            instance, run = stored.with_schedule()
            assert run.schedule is not None, "only runs with a schedule are drawn"
            charts[run.instance] = Chart(instance, run.schedule, makespan_bound(run), f" by {short(run.solver)}")
        return charts

    def write(self, folder: Path, kind: str) -> None:
        if kind not in FIGURE_FORMATS:
            raise unknown_name("figure format", kind, FIGURE_FORMATS)
        names = _file_names([*self._with_curves])
        figures = self.over_all_instances()
        figures |= {f"convergence-{names[instance]}": figure for instance, figure in self.convergence().items()}
        for name, figure in figures.items():
            write_whole(folder / f"{name}.{kind}", picture(figure, kind, _PRINT_DOTS_PER_INCH))
        for instance, chart in (charts := self.charts()).items():
            chart.write(folder / f"gantt-{names[instance]}.{kind}")
        note(f"wrote {len(figures) + len(charts)} figures to {folder}. {self.selection}".rstrip(". "))


def _file_names(instances: list[str]) -> dict[str, str]:
    """Names that differ only in case, or in letters that no file name has, get a number."""
    names: dict[str, str] = {}
    for number, instance in enumerate(instances, 1):
        name = safe_name(instance)
        names[instance] = f"{name}.{number}" if name.lower() in map(str.lower, names.values()) else name
    return names
