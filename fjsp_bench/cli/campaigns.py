"""The commands for many runs."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..notes import note
from ..reporting.run_tables import spread_table
from . import flags
from .flags import Style
from .printing import conclude, emit


def bench(
    campaign: Annotated[Path, Argument(metavar="CAMPAIGN.toml", help="Instances, solvers, seeds and limits.")],
    *,
    out: Annotated[Path, Option(help="The folder for the runs. The same command resumes.")],
    jobs: Annotated[int, Option(help="Runs at a time; never more than the cores hold.")] = 1,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Send the runs to a dask scheduler.")] = None,
    retry: Annotated[bool, Option("--retry", help="Run the failed runs again.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Check the campaign and say how long it takes.")] = False,
    style: flags.Format = Style.table,
) -> int:
    """Run instances x solvers x seeds, resumably."""
    from ..campaigns.bench import run_campaign
    from ..campaigns.definition import read_campaign

    stored, interrupted = run_campaign(
        read_campaign(campaign), out, jobs=jobs, scheduler=scheduler, retry=retry, dry_run=dry_run
    )
    runs = [each.run for each in stored]
    if runs:
        emit(style, [spread_table(runs)], lambda: {"runs": [each.with_schedule()[1].to_dict() for each in stored]})
        note(f"for all tables and the HTML page: fjsp-bench report {out}")
    return conclude(runs, interrupted)
