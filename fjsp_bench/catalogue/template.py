"""The example plant as a workbook or a folder to fill in."""

import csv
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..formats.conversion import plant_files
from ..formats.writing.files import write_whole
from ..formats.writing.workbook import format_workbook
from .built_in import plant_sources

_RESOURCES: list[list[Any]] = [
    ["Turner 1", "turning; sawing", None, "early", "Turner"],
    ["Turner 2", "turning; sawing", None, "late", "Turner"],
    ["Setter", "turning; milling", 2, "two shifts", None],
    ["Fitter", "fitting; sawing; milling", None, "early", None],
    ["Vice", None, 2, None, None],
]
_NEEDS = {"Saw": "sawing", "Lathes": "turning", "Lathe 2": "milling; Vice", "Mill": "milling; Vice", "Bench": "fitting"}
"""By the routing's machine."""


def write_template(path: Path, with_workers: bool = False) -> None:
    if path.suffix.lower() not in (".xlsx", ""):
        raise InputError(f"cannot write {path}: the name must end in .xlsx, or in nothing for a folder of CSV files")
    if path.is_file() or any(path.glob("*.csv")):
        raise InputError(f"{path} exists, and may be your own plant; choose another name")
    sheets = {
        source.stem: [list(map(_typed, row)) for row in csv.reader(source.text.splitlines())]
        for source in plant_sources()
    }
    if with_workers:
        sheets["resources"] += _RESOURCES
        sheets["shifts"].append(["late", "Mon-Fri", "14:00", "22:00"])
        titles, *steps = sheets["routings"][1:]
        for step in steps:
            step[titles.index("needs")] = _NEEDS.get(step[titles.index("machine")])
    for file, content in ({path: format_workbook(sheets)} if path.suffix else plant_files(path, sheets)).items():
        write_whole(file, content)


def _typed(cell: str) -> Any:
    for kind in (int, Decimal, date.fromisoformat, datetime.fromisoformat) if cell[:1].isdigit() else ():
        with suppress(ValueError, ArithmeticError):
            return kind(cell)
    return cell or None
