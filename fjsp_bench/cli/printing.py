"""Results go to stdout, remarks to stderr."""

import sys
from collections.abc import Callable, Sequence
from typing import Any

from ..formats.writing.json_text import format_json
from ..notes import note
from ..reporting.run_tables import remarks
from ..reporting.tables import Table, render
from ..reporting.terminal import fitted
from ..running.run import Run
from ..wrapping import terminal_width
from .app import INTERRUPTED, VERDICT_IS_NO, is_wide
from .flags import Style


def room_for(style: Style) -> int | None:
    """The width to which tables are cut; None if they keep all their columns."""
    return terminal_width(sys.stdout) if style is Style.table and not is_wide.get() else None


def emit(style: Style, tables: Sequence[Table], content: Callable[[], Any]) -> None:
    """JSON prints `content()`. CSV holds one table, so it prints the first."""
    if style is Style.json:
        print(format_json(content()))
    elif width := room_for(style):
        sys.stdout.write(fitted(tables, width))
    else:
        sys.stdout.write(render(tables[:1] if style is Style.csv else tables, style.value))
    sys.stdout.flush()


def conclude(runs: Sequence[Run], interrupted: bool) -> int:
    """Tell what the tables cannot, and give the exit code."""
    for remark in remarks(runs):
        note(remark)
    if interrupted:
        note("interrupted: these are the best results so far")
        return INTERRUPTED
    return VERDICT_IS_NO if any(run.failure or run.conflict for run in runs) else 0
