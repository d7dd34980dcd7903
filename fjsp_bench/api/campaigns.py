"""Many runs, each in a process of its own, and their report."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..campaigns.bench import run_campaign
from ..campaigns.definition import campaign_in, read_campaign
from ..reporting.report import FolderReport, write_figures
from ..running.interrupts import Interrupted
from ..running.progress import Progress


def bench(
    campaign: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    retry: bool = False,
    progress: bool | None = None,
) -> FolderReport:
    """Run a campaign, given as a file or as a dict of its keys, and report on the folder. The same call resumes."""
    planned = (
        campaign_in(campaign, Path.cwd(), "campaign")
        if isinstance(campaign, Mapping)
        else read_campaign(Path(campaign))
    )
    stored, interrupted = run_campaign(
        planned, Path(out), Progress(progress), jobs=jobs, scheduler=scheduler, retry=retry
    )
    if interrupted:
        raise Interrupted([each.run for each in stored])
    return report(out)


def report(
    folder: str | os.PathLike[str],
    *,
    html: str | os.PathLike[str] | None = None,
    against: str | None = None,
    solvers: str | Sequence[str] | None = None,
    instances: str | Sequence[str] | None = None,
    figures: str | os.PathLike[str] | None = None,
    figure_format: str = "pdf",
) -> FolderReport:
    """Validate a folder's stored runs again, and sum them up. `html` saves the page, and `figures` its figures."""
    found = FolderReport(Path(folder), against, solvers, instances)
    if html is not None:
        found.write_page(Path(html))
    if figures is not None:
        write_figures(found, Path(figures), figure_format)
    return found
