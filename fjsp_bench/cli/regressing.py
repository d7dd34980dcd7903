"""The `regress` command."""

import dataclasses
import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..campaigns import regression
from ..errors import InputError
from ..formats.writing.files import check_writable, write_whole
from ..notes import note
from ..reporting.for_ci import junit_xml, markdown_summary, on_cases
from ..reporting.tables import table_of
from . import flags
from .app import INTERRUPTED, VERDICT_IS_NO
from .flags import Style
from .printing import emit


def regress(
    baseline: Annotated[Path, Argument(help="The baseline, a JSON file.")],
    *,
    update: Annotated[bool, Option("--update", help="Record today's results; creates a missing baseline.")] = False,
    junit: Annotated[Path | None, Option(help="Also write the result as JUnit XML.")] = None,
    summary: Annotated[
        Path | None, Option(help="Also write it as Markdown; GitHub's step summary is added to.")
    ] = None,
    style: flags.Format = Style.table,
) -> int:
    for path in filter(None, (junit, summary)):
        if path.resolve() == baseline.resolve():
            raise InputError(f"{path} is the baseline; choose another name")
        check_writable(path)
    rows = regression.check_baseline(baseline, update)
    passed = all(row["passed"] for row in rows)
    emit(
        style,
        [dataclasses.replace(table_of(rows), conclusion=on_cases(rows))],
        lambda: {"passed": passed, "cases": rows},
    )
    if junit:
        write_whole(junit, junit_xml(baseline.name, rows))
    if summary:
        _write_summary(summary, markdown_summary(baseline.name, rows))
    if any(row["finding"] == regression.INTERRUPTED for row in rows):
        note(f"interrupted, so the check has not passed, and {baseline} is unchanged")
        return INTERRUPTED
    if update:
        note(f"{baseline} is updated" if passed else f"{baseline} is unchanged: a wrong result is never recorded")
    return 0 if passed else VERDICT_IS_NO


def _write_summary(path: Path, text: str) -> None:
    """GitHub's file may hold what earlier commands of the step wrote, and may be mounted, so it is not replaced."""
    if not (githubs := os.environ.get("GITHUB_STEP_SUMMARY")) or path.resolve() != Path(githubs).resolve():
        write_whole(path, text)
        return
    try:
        with path.open("a", encoding="utf-8", errors="replace") as file:
            file.write(f"\n{text}" if file.tell() else text)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
