"""The commands that make files."""

import dataclasses
import re
import shlex
import sys
from importlib import resources
from itertools import chain
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..api import files as api
from ..catalogue.lookup import load_one, locate
from ..errors import InputError, excerpt
from ..formats.cells.source import HoldsSchedule
from ..formats.conventions import FURTHER_TITLES
from ..formats.layouts.crews import crews_of
from ..formats.layouts.draft import Draft, number_in
from ..formats.options import ReadOptions
from ..formats.vocabulary import plain_title
from ..formats.writing.files import check_writable, write_whole
from ..formats.writing.shops import WRITTEN_FORMATS
from ..model.generator import FURTHER_FEATURES, RANDOM_FEATURES
from ..model.schedule import OBJECTIVES, Schedule
from ..notes import note
from ..plans.pairing import match_schedule, pair_written, read_draft, shop_for
from . import flags

_TARGET_HELP = f"An instance's format, if not by the name's end: {', '.join(WRITTEN_FORMATS)}."
Target = Annotated[str | None, Option(help=_TARGET_HELP)]

_FOR_PEOPLE = ("job_name", "operation_name", "machine_name", "starts_at", "ends_at", "resources")
_OF_EACH_ROW = tuple(map(plain_title, (*_FOR_PEOPLE, *FURTHER_TITLES)))


def gantt(
    schedule: flags.ScheduleFile,
    *,
    instance: flags.ItsInstance = None,
    out: Annotated[Path | None, Option(help="A .svg, .png, .pdf or .html; by default beside the schedule.")] = None,
    hide_closed: Annotated[
        bool, Option("--hide-closed", help="Leave out the time in which all machines are closed.")
    ] = False,
    options: ReadOptions,
) -> None:
    chart = dataclasses.replace(api.chart_of(schedule, instance, options), hides_closed=hide_closed)
    chart.write(out := out or Path(schedule).with_suffix(".svg"))
    note(f"wrote {out}")


def convert(
    given: Annotated[str, Argument(metavar="IN", help="An instance, by file or name, or a schedule.")],
    out: Annotated[
        Path,
        Argument(
            metavar="OUT", help="Ends in .fjs, .txt, .json, .csv, .tsv or .xlsx; in nothing for a plant's folder."
        ),
    ],
    *,
    to: Annotated[str | None, Option(help=f"{_TARGET_HELP} For a schedule: {api.THREE_LISTS}.")] = None,
    instance: flags.ItsInstance = None,
    seed: Annotated[int, Option(help="Which future of a scenario is written.")] = 0,
    options: ReadOptions,
) -> None:
    from ..formats.conversion import write_instance

    if out.suffix:
        check_writable(out)
    if out.exists() and Path(given).exists() and out.samefile(given):
        raise InputError(f"{out} is the file being read; choose another name")
    try:
        shop = None if instance or to == api.THREE_LISTS else load_one(given, options, seed=seed)
    except HoldsSchedule:
        shop = None
    if shop is not None:
        write_instance(out, shop, to)
    elif to == api.THREE_LISTS:
        api.write_as_three_lists(out, *pair_written(read_draft(Path(given), options), instance))
    elif to is not None:
        raise InputError(f"{given} is a schedule, and --to names an instance's format; the end of OUT decides")
    else:
        _convert_schedule(read_draft(Path(given), options), instance, out)


def _convert_schedule(written: Draft, instance: str | None, out: Path) -> None:
    shop = shop_for(written, instance)
    schedule = _as_written(written) if shop is None else match_schedule(written, shop)
    place = locate(instance)[0] if instance else None
    if instance is None and written.origin("instance_file"):
        place = Path(written.source.name).parent / written.origin("instance_file")
    header = {
        key: value for key, value in written.header.items() if key not in ("scheduleformat", "instancefile", "timezero")
    }
    if "startlate" in header:
        header["start_late"] = number_in(header.pop("startlate"))
    if proven := written.origin("proven"):
        header["proven"] = proven.split(",")
    kept = {
        "format",
        "instance",
        "fingerprint",
        "instance_file",
        *OBJECTIVES,
        "maxload",
        "totalload",
        "unit",
        "time_zero",
        "timezero",
        "objective",
        "now",
        "proven",
        "start_late",
        "outside",
        "read",
    }
    if out.suffix.lower() != ".json" and (lost := [key for key in header if key not in (*kept, *_OF_EACH_ROW)]):
        note(f"{out}: a table keeps the operations and objectives, but not {', '.join(lost)}")
    of_one_row = ("maxload", "totalload", "now", *_OF_EACH_ROW)
    header = {key: value for key, value in header.items() if key not in of_one_row} | dict(schedule.claims)
    api.write_plan(out, shop, schedule, header, place if isinstance(place, Path) else None)


def _as_written(written: Draft) -> Schedule:
    entries = written.entries
    labels = [entries.jobs, entries.operations or [""], entries.machines or [""]] if entries else []
    if not (entries and entries.starts) or not all(
        re.fullmatch("[1-9][0-9]{0,9}", label) for label in set(chain(*labels))
    ):
        raise written.source.error("names, numbers from 0, dates and machine orders need the shop; give --instance")
    rows = list(zip(*(map(int, column) for column in labels), entries.starts, entries.ends or [], strict=True))
    crews = {row[:2]: crew for row, crew in zip(rows, crews_of(entries, None), strict=False)}
    return Schedule(rows, written.claims(), resources=crews)


def template(
    out: Annotated[Path, Argument(metavar="OUT", help="A workbook such as plant.xlsx, or a new folder.")],
    workers: Annotated[bool, Option("--workers", help="Fill in its workers and tools too.")] = False,
) -> None:
    from ..catalogue.template import write_template

    write_template(out, workers)
    objective = "tardiness,setup_time,makespan"
    note(f"wrote {out}; next: fjsp-bench solve {shlex.quote(str(out))} --objective {objective} --out plan.xlsx")


def examples(out: Annotated[Path, Argument(metavar="[DIR]", help="The folder.")] = Path("examples")) -> None:
    for file in resources.files("fjsp_examples").iterdir():
        if not file.is_file() or file.name.startswith("_"):
            continue
        if not (path := out / file.name).exists():
            write_whole(path, file.read_bytes())
        elif path.is_dir() or path.read_bytes() != file.read_bytes():
            note(f"{path} exists, and is left as it is")
    note(f"the examples are in {out}")


def generate(
    *,
    jobs: Annotated[int, Option(help="How many jobs.")] = 10,
    machines: Annotated[int, Option(help="How many machines.")] = 5,
    operations: Annotated[str, Option(metavar="N|LOW-HIGH", help="Operations per job.")] = "5",
    flexibility: Annotated[float | None, Option(help="Mean machines per operation; 2 by default.")] = None,
    times: Annotated[str, Option(metavar="LOW-HIGH", help="Processing times, drawn uniformly.")] = "1-20",
    features: Annotated[
        str,
        Option(help=f"With commas: {', '.join(RANDOM_FEATURES)}, or all of those; and {', '.join(FURTHER_FEATURES)}."),
    ] = "",
    seed: flags.Seed = 0,
    out: Annotated[Path | None, Option(help="The file to write; by default it is printed.")] = None,
    to: Target = None,
) -> None:
    from ..formats.conversion import write_instance
    from ..formats.writing.shops import format_instance

    steps, lengths = _range("--operations", operations), _range("--times", times)
    shop = api.generate(
        jobs, machines, operations=steps, flexibility=flexibility, times=lengths, features=features, seed=seed
    )
    if out:
        write_instance(out, shop, to)
    else:
        sys.stdout.write(str(format_instance(shop, to or ("shop-json" if shop.rules else "fjsplib"))))


def _range(flag: str, text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"([0-9]{1,13})(?:(?:-|:|,|\.\.)([0-9]{1,13}))?", text)):
        raise InputError(f"{flag} takes a number or a range such as 5-60, not {excerpt(text)}")
    return int(match[1]), int(match[2] or match[1])
