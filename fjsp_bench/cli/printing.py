"""Results go to stdout, remarks to stderr."""

import os
import stat
import sys
from collections.abc import Callable, Sequence
from typing import Any

from ..formats.writing.delimited import for_excel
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
    elif style is Style.csv:
        text = render(tables[:1], style.value)
        sys.stdout.write(for_excel(text) if os.name == "nt" and _prints_to_a_new_utf8_file() else text)
    else:
        sys.stdout.write(render(tables, style.value))
    sys.stdout.flush()


def _prints_to_a_new_utf8_file() -> bool:
    try:
        status = os.fstat(sys.stdout.fileno())
    except (OSError, ValueError):
        return False
    return sys.stdout.encoding == "utf-8" and stat.S_ISREG(status.st_mode) and not status.st_size


def conclude(runs: Sequence[Run], interrupted: bool) -> int:
    """Tell what the tables cannot, and give the exit code."""
    for remark in remarks(runs):
        note(remark)
    if interrupted:
        note("interrupted: these are the best results so far")
        return INTERRUPTED
    return VERDICT_IS_NO if any(run.failure or run.conflict for run in runs) else 0
