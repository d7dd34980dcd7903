"""The arguments and flags that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..errors import InputError, excerpt
from ..model.schedule import ALL_OBJECTIVES


class Style(StrEnum):
    table = "table"
    markdown = "markdown"
    latex = "latex"
    csv = "csv"
    json = "json"


OneInstance = Annotated[str, Argument(metavar="INSTANCE", help="A file, or a name from `fjsp-bench instances`.")]
ManyInstances = Annotated[list[str], Argument(metavar="INSTANCE...", help="Files, names, families or patterns.")]
ScheduleFile = Annotated[str, Argument(metavar="SCHEDULE", help="A schedule as JSON, CSV or xlsx.")]
ItsInstance = Annotated[str | None, Option("--instance", help="The shop; needed unless the schedule names it.")]
Format = Annotated[Style, Option("--format", case_sensitive=False, help="How to print the result.")]
TimeLimit = Annotated[float | None, Option(help="Wall seconds per solver run; 10 unless --iterations is given.")]
Iterations = Annotated[int | None, Option(help="A budget that does not depend on the clock.")]
Threads = Annotated[int | None, Option(help="Threads per run; by default the machine's cores, up to 8.")]
Seed = Annotated[int, Option(help="The random seed.")]
OBJECTIVE_HELP = f"lexicographic (the first three), or a list to minimise in order, of: {', '.join(ALL_OBJECTIVES)}."
Objective = Annotated[str, Option(help=OBJECTIVE_HELP)]
PlansObjective = Annotated[str | None, Option(help=f"By default that of the schedule. {OBJECTIVE_HELP}")]
OneSolver = Annotated[str, Option(help="A name from `fjsp-bench solvers`, or file.py:function.")]
ScheduleOut = Annotated[Path | None, Option(help="Save the schedule: .json, .csv, .tsv or .xlsx.")]
GanttOut = Annotated[Path | None, Option(help="Draw the schedule: .svg, .png, .pdf or .html.")]
StartLate = Annotated[
    str | None,
    Option(metavar="MARGIN", help="Start all as late as it can, but end this long before a due date, such as 1d."),
]
Until = Annotated[
    str | None, Option(metavar="DATE", help="A workbook's work lists have only what begins by the end of this day.")
]
Jobs = Annotated[int, Option(help="Runs at a time; never more than the cores hold.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Send the runs to a dask scheduler.")]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="A solver's parameter, such as hga.population=30.")
]


def parse_settings(settings: list[str] | None) -> dict[str, str]:
    parsed = {}
    for setting in settings or []:
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set needs key=value, not {excerpt(setting)}")
        parsed[key.strip().replace("-", "_")] = value.strip()
    return parsed
