"""The commands for many runs."""

import dataclasses
from collections.abc import Mapping, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..errors import InputError, unknown_name
from ..formats.writing.json_text import format_json
from ..formats.writing.three_lists import entry_of, write_three_lists
from ..model.schedule import Schedule
from ..notes import note
from ..reporting.paper_table import MEASURES
from ..reporting.report import PAGE_NAME, TABLES, FolderReport, write_figures
from ..reporting.results import has_valid_schedule
from ..reporting.run_tables import spread_table
from ..reporting.scenario_tables import scenarios_table
from ..reporting.tables import Table, records_of
from ..running.progress import Progress
from ..running.stored_runs import StoredRun
from . import flags
from .app import VERDICT_IS_NO
from .flags import Style
from .printing import conclude, emit, room_for

_ROWS_ON_A_SCREEN = 24


class FigureFormat(StrEnum):
    pdf = "pdf"
    svg = "svg"
    png = "png"


def bench(
    campaign: Annotated[Path, Argument(metavar="CAMPAIGN.toml", help="Instances, solvers, seeds and limits.")],
    *,
    out: Annotated[Path, Option(help="The folder for the runs. The same command resumes.")],
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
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
            emit(style, [spread_table(runs), *[scenarios_table(runs)] * any(run.scenario for run in runs)], dict)
        note(f"for all tables and the HTML page: fjsp-bench report {out}")
    return conclude(runs, interrupted)


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="A folder from `bench` or `compare --out`.")],
    *,
    table: Annotated[list[str] | None, Option(help=f"Print only this: {', '.join(TABLES)}.")] = None,
    against: Annotated[str | None, Option(metavar="SOLVER", help="Test only this solver against the others.")] = None,
    solvers: Annotated[
        list[str] | None, Option(help="Only these, in this order: names or patterns, with commas.")
    ] = None,
    instances: Annotated[list[str] | None, Option(help="Only these: names, families or patterns, with commas.")] = None,
    measures: Annotated[str, Option(help=f"For the table paper, with commas: {', '.join(MEASURES)}.")] = "",
    html: Annotated[Path | None, Option(help="Where the page goes; by default DIR/report.html.")] = None,
    figures: Annotated[Path | None, Option(metavar="FOLDER", help="Also save each figure as a file.")] = None,
    figure_format: Annotated[FigureFormat, Option(case_sensitive=False, help="Of those files.")] = FigureFormat.pdf,
    three_lists: Annotated[
        Path | None, Option(metavar="FILE", help="Save the valid runs as the FJSSP-W competition takes them.")
    ] = None,
    style: flags.Format = Style.table,
) -> int:
    for name in set(table or ()) - set(TABLES):
        raise unknown_name("table", name, TABLES)
    if measures and "paper" not in (table or ()):
        raise InputError("--measures chooses the columns of --table paper")
    found = FolderReport(folder, against, solvers, instances)
    chosen = {
        name: own
        for name in table or found.tables
        if (own := found.table(name, style is not Style.csv, measures.replace(",", " ").split()))
    }
    if style is Style.json:
        _print_json(found.stored, found.tables | {name: own for name, own in chosen.items() if name != "runs"})
    elif not table and room_for(style):
        emit(style, answer_of(found, f"--table NAME prints any of: {', '.join(TABLES)}."), dict)
    else:
        emit(style, list(chosen.values()), dict)
    found.write_page(page := html or folder / PAGE_NAME)
    note(f"wrote {page}")
    if figures:
        write_figures(found, figures, figure_format.value)
    if three_lists:
        _write_three_lists(three_lists, found.stored)
    conclude([run for run in found.runs if run.failure in ("", "contradiction")], interrupted=False)
    return VERDICT_IS_NO if any(run.failure == "contradiction" for run in found.runs) else 0


def answer_of(found: FolderReport, *more: str) -> list[Table]:
    """For a terminal. The details would push the answer off the screen."""
    tables, findings = found.tables, found.findings
    details = [tables["instances"]] * (len(tables["instances"].rows) <= _ROWS_ON_A_SCREEN)
    details = [tables["scenarios"]] if "scenarios" in tables else details
    told = [*findings.duels, findings.proofs, findings.failures, *more]
    return [
        *(dataclasses.replace(each, notes=()) for each in details),
        dataclasses.replace(tables["ranking"], notes=[*tables["ranking"].notes, *told], conclusion=findings.headline),
    ]


def _write_three_lists(path: Path, stored: Sequence[StoredRun]) -> None:
    valid = [each for each in stored if has_valid_schedule(each.run)]
    if len({each.run.solver for each in valid}) > 1:
        raise InputError("--three-lists is for the runs of one solver; --solvers chooses it")
    entries = (
        entry_of(shop, run.schedule or Schedule(()), run.makespan, run.details.get("evaluations"))
        for shop, run in (each.with_schedule() for each in valid)
    )
    write_three_lists(path, entries)
    note(f"wrote {len(valid)} of {len(stored)} runs to {path}")


def _print_json(stored: Sequence[StoredRun], tables: Mapping[str, Table]) -> None:
    """Run by run, since all the schedules of a large campaign do not fit in memory."""
    print('{"runs": [')
    for count, each in enumerate(stored, 1):
        print(format_json(each.with_schedule()[1].to_dict()) + "," * (count < len(stored)))
    print("]", end="")
    for name, table in tables.items():
        print(f',\n"{name}": {format_json(records_of(table))}', end="")
    print("}", flush=True)
