"""From a folder of stored runs to its answer, its tables and its page."""

from collections.abc import Sequence
from pathlib import Path

from ..errors import unknown_name
from ..presented import Listing, Presented
from ..running.stored_runs import read_folder, title_of
from .findings import findings_of, ranking_table
from .paper_table import paper_table
from .run_tables import runs_table
from .scenario_tables import hindsight_marked, scenarios_table
from .selection import selected
from .summary import Summary
from .tables import Table
from .traces import traces_table

PAGE_NAME = "report.html"
TABLES = (
    "instances",
    "families",
    "solvers",
    "pairs",
    "ranks",
    "failures",
    "ranking",
    "scenarios",
    "runs",
    "paper",
    "traces",
)


class FolderReport(Presented):
    """Its `runs` have no schedules, as those of a large campaign do not fit in memory."""

    def __init__(
        self,
        folder: Path,
        against: str | None = None,
        solvers: str | Sequence[str] | None = None,
        instances: str | Sequence[str] | None = None,
    ) -> None:
        self.title, self.stored = title_of(folder), read_folder(folder)
        if solvers or instances:
            self.stored = selected(self.stored, solvers, instances)
        self.runs = Listing(each.run for each in self.stored)
        versions = {each.run.solver: each.solver_version for each in self.stored if each.solver_version}
        self.summary = Summary(self.runs, (each.where for each in self.stored), versions, against)
        self.tables = self.summary.tables()
        self.tables["ranking"] = ranking_table(self.summary, self.tables)
        self.tables = {name: hindsight_marked(table, self.runs) for name, table in self.tables.items()}
        if any(run.scenario for run in self.runs):
            self.tables["scenarios"] = scenarios_table(self.summary.runs, against)
        self.findings = findings_of(self.summary, self.tables)

    def __repr__(self) -> str:
        return f"<Report on {self.title}: {self.findings.headline}>"

    def __str__(self) -> str:
        return "\n".join([self.findings.headline, *self.findings.duels, self.findings.proofs, self.findings.failures])

    def table(self, name: str, for_people: bool = False, measures: Sequence[str] = ()) -> Table | None:
        """Returns None for the failures if there were none. Some tables are made only when they are asked for."""
        if name not in TABLES:
            raise unknown_name("table", name, TABLES)
        if name == "runs":
            return runs_table(self.summary.runs, for_people)
        if name == "paper":
            return paper_table(self.summary, measures)
        return (
            hindsight_marked(traces_table(self.summary.runs), self.runs) if name == "traces" else self.tables.get(name)
        )

    def write_page(self, path: Path) -> None:
        from .page import write_page

        write_page(path, self)


def write_figures(report: FolderReport, folder: Path, kind: str) -> None:
    from .report_figures import ReportFigures

    ReportFigures(report).write(folder, kind)
