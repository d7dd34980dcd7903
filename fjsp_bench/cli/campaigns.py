"""The commands for many runs."""

import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..errors import unknown_name
from ..formats.writing.json_text import format_json
from ..notes import note
from ..reporting.run_tables import runs_table, spread_table
from ..reporting.tables import Table
from ..running.progress import Progress
from . import flags
from .app import VERDICT_IS_NO
from .flags import Style
from .printing import conclude, emit, room_for

if TYPE_CHECKING:
    from ..reporting.report import FolderReport
    from ..running.stored_runs import StoredRun

_ROWS_ON_A_SCREEN = 24
_TABLES = ("instances", "families", "solvers", "pairs", "ranks", "failures", "ranking", "runs")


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
    from ..campaigns.bench import run_campaign
    from ..campaigns.definition import read_campaign

    stored, interrupted = run_campaign(
        read_campaign(campaign), out, Progress(True), jobs=jobs, scheduler=scheduler, retry=retry, dry_run=dry_run
    )
    runs = [each.run for each in stored]
    if runs:
        if style is Style.json:
            _print_json(stored, {})
        else:
            emit(style, [spread_table(runs)], dict)
        note(f"for all tables and the HTML page: fjsp-bench report {out}")
    return conclude(runs, interrupted)


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="A folder from `bench` or `compare --out`.")],
    *,
    table: Annotated[list[str] | None, Option(help=f"Print only this: {', '.join(_TABLES)}.")] = None,
    html: Annotated[Path | None, Option(help="Where the page goes; by default DIR/report.html.")] = None,
    style: flags.Format = Style.table,
) -> int:
    from ..reporting.report import PAGE_NAME, FolderReport

    for name in set(table or ()) - set(_TABLES):
        raise unknown_name("table", name, _TABLES)
    found = FolderReport(folder)
    runs, tables = found.runs, found.tables
    if style is Style.json:
        _print_json(found.stored, tables)
    elif not table and room_for(style):
        emit(style, _answer_of(found), dict)
    else:
        available = tables | ({"runs": runs_table(runs, style is not Style.csv)} if "runs" in (table or ()) else {})
        emit(style, [available[name] for name in table or tables if name in available], dict)
    found.write_page(page := html or folder / PAGE_NAME)
    note(f"wrote {page}")
    conclude([run for run in runs if run.failure in ("", "contradiction")], interrupted=False)
    return VERDICT_IS_NO if any(run.failure == "contradiction" for run in runs) else 0


def _answer_of(found: "FolderReport") -> list[Table]:
    """For a terminal. The details would push the answer off the screen."""
    tables, findings = found.tables, found.findings
    details = [tables["instances"]] * (len(tables["instances"].rows) <= _ROWS_ON_A_SCREEN)
    more = f"--table NAME prints any of: {', '.join(_TABLES)}."
    told = [*findings.duels, findings.proofs, findings.failures, more]
    return [
        *(dataclasses.replace(each, notes=()) for each in details),
        dataclasses.replace(tables["ranking"], notes=[*tables["ranking"].notes, *told], conclusion=findings.headline),
    ]


def _print_json(stored: Sequence["StoredRun"], tables: Mapping[str, Table]) -> None:
    """Run by run, since all the schedules of a large campaign do not fit in memory."""
    print('{"runs": [')
    for count, each in enumerate(stored, 1):
        print(format_json(each.with_schedule()[1].to_dict()) + "," * (count < len(stored)))
    print("]", end="")
    for name, table in tables.items():
        rows = [{column.key: row.get(column.key) for column in table.columns} for row in table.rows]
        print(f',\n"{name}": {format_json(rows)}', end="")
    print("}", flush=True)
