"""Results go to stdout, remarks to stderr."""

import sys
from collections.abc import Callable, Sequence
from typing import Any

from ..formats.writing.json_text import format_json
from ..notes import note
from ..reporting.run_tables import remarks
from ..reporting.tables import Column, Table, render
from ..running.run import Run
from .app import INTERRUPTED, VERDICT_IS_NO
from .flags import Style


def emit(style: Style, tables: Sequence[Table], content: Callable[[], Any]) -> None:
    """JSON prints `content()`. CSV holds one table, so it prints the first."""
    if style is Style.json:
        print(format_json(content()))
    else:
        sys.stdout.write(render(tables[:1] if style is Style.csv else tables, style.value))
    sys.stdout.flush()


def table_of(rows: Sequence[dict[str, Any]], notes: Sequence[str] = ()) -> Table:
    """A table whose columns are the keys of its rows."""
    columns = [
        Column(
            key, key.replace("_", " "), "text" if any(isinstance(row[key], str | bool) for row in rows) else "number"
        )
        for key in rows[0]
    ]
    return Table(columns, rows, notes=notes)


def conclude(runs: Sequence[Run], interrupted: bool) -> int:
    """Tell what the tables cannot, and give the exit code."""
    for remark in remarks(runs):
        note(remark)
    if interrupted:
        note("interrupted: these are the best results so far")
        return INTERRUPTED
    return VERDICT_IS_NO if any(run.failure for run in runs) else 0
