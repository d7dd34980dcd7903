"""The `tune` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..campaigns.search_space import read_tuning
from ..campaigns.tuning import Tuner
from ..formats.writing.files import write_whole
from ..notes import note
from ..reporting.report import PAGE_NAME, FolderReport
from ..reporting.tables import records_of
from . import flags
from .campaigns import answer_of
from .flags import Style
from .printing import conclude, emit


def tune(
    campaign: Annotated[Path, Argument(metavar="CAMPAIGN.toml", help="A campaign with a table [tune].")],
    *,
    out: Annotated[Path, Option(help="The folder for the runs and the result. The same command resumes.")],
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
    style: flags.Format = Style.table,
) -> int:
    tuning = read_tuning(campaign)
    tuner = Tuner(tuning, out, jobs, scheduler)
    best = tuner.best_trial()
    write_whole(saved := out / "tuned.toml", table := tuning.as_toml(best.parameters))
    if not best.parameters:
        note("no trial was better than the defaults, so those stay")
    folder = tuner.compare_on_held_out(best)
    solvers = [tuning.name, *[tuning.tuned_name] * bool(best.parameters)]
    report = FolderReport(folder, solvers[-1], solvers, tuning.held_out_names)
    report.write_page(folder / PAGE_NAME)
    note(f"wrote {saved} and {folder / PAGE_NAME}")
    keys = {"solver": tuning.name, "parameters": dict(best.parameters), "table": table}
    emit(style, answer_of(report), lambda: keys | {name: records_of(own) for name, own in report.tables.items()})
    if style is Style.table:
        print(f"\n# For your campaign file:\n{table}", end="")
    return conclude(report.runs, interrupted=False)
