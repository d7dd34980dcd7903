"""The live line on stderr. Where that is no terminal, nothing is drawn."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ..model.schedule import Score
from ..model.times import show
from ..notes import printable
from .terms import Terms


class Progress:
    def __init__(self, wanted: bool) -> None:
        self.is_live = wanted and sys.stderr.isatty()

    @contextmanager
    def of_run(self, instance: str, solver: str, terms: Terms) -> Iterator[Callable[[Score], None]]:
        limit = f"limit {terms.time_limit:g} s" if terms.time_limit else f"{terms.iterations} iterations"
        title = f"{instance}  {solver}  seed {terms.seed}  {limit}"
        with self.line(title) as update:
            yield lambda best: update(f"{title}  best {' / '.join(map(show, best))}", 0)

    @contextmanager
    def line(self, text: str, total: int | None = None) -> Iterator[Callable[[str, int], None]]:
        """Yields `update(text, steps done since the last call)`. With a total there is a bar."""
        if not self.is_live:
            yield lambda text, steps: None
            return
        from rich import console, progress

        columns: list[Any] = [progress.SpinnerColumn(), progress.TimeElapsedColumn()]
        if total is not None:
            columns += [progress.BarColumn(20), progress.MofNCompleteColumn(), progress.TimeRemainingColumn()]
        columns.append(progress.TextColumn("{task.description}", markup=False))
        terminal = console.Console(stderr=True)
        live = progress.Progress(*columns, console=terminal, transient=True, refresh_per_second=4)
        task = live.add_task(printable(text), total=total)
        live.start()
        try:
            yield lambda text, steps: live.update(task, description=printable(text), advance=steps)
        finally:
            with suppress(OSError):  # After SIGHUP there is no terminal, but still a result to save.
                live.stop()
