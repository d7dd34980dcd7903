"""From a folder of stored runs to its tables and its page."""

from pathlib import Path
from typing import NamedTuple

from ..running.stored_runs import StoredRun, read_folder
from .summary import Summary
from .tables import Table

PAGE_NAME = "report.html"


class FolderReport(NamedTuple):
    stored: list[StoredRun]
    summary: Summary
    tables: dict[str, Table]

    @classmethod
    def of(cls, folder: Path) -> "FolderReport":
        stored = read_folder(folder)
        versions = {each.run.solver: each.solver_version for each in stored if each.solver_version}
        summary = Summary([each.run for each in stored], (each.where for each in stored), versions)
        return cls(stored, summary, summary.tables())

    def write_page(self, path: Path, title: str) -> None:
        from .page import write_page

        write_page(path, title, *self)
