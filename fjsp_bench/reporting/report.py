"""From a folder of stored runs to its answer, its tables and its page."""

from pathlib import Path

from ..presented import Listing, Presented
from ..running.stored_runs import read_folder
from .findings import findings_of, ranking_table
from .summary import Summary

PAGE_NAME = "report.html"


class FolderReport(Presented):
    """Its `runs` have no schedules, as those of a large campaign do not fit in memory."""

    def __init__(self, folder: Path) -> None:
        self.title, self.stored = folder.resolve().name, read_folder(folder)
        self.runs = Listing(each.run for each in self.stored)
        versions = {each.run.solver: each.solver_version for each in self.stored if each.solver_version}
        self.summary = Summary(self.runs, (each.where for each in self.stored), versions)
        self.tables = self.summary.tables()
        self.tables["ranking"] = ranking_table(self.summary, self.tables)
        self.findings = findings_of(self.summary, self.tables)

    def __repr__(self) -> str:
        return f"<Report on {self.title}: {self.findings.headline}>"

    def __str__(self) -> str:
        return "\n".join([self.findings.headline, *self.findings.duels, self.findings.proofs, self.findings.failures])

    def write_page(self, path: Path) -> None:
        from .page import write_page

        write_page(path, self)
