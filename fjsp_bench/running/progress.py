"""The live line on stderr, or a bar in a notebook. Anywhere else, nothing is drawn."""

import html
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from importlib import import_module
from typing import Any, TypeAlias

from ..model.schedule import Score
from ..model.times import show
from ..notes import printable
from .terms import Terms

Update: TypeAlias = Callable[[str, int], None]
"""Takes the text, and the steps done since the last call."""
_REFRESH_SECONDS = 0.5


def _is_in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return getattr(shell, "kernel", None) is not None


class Progress:
    def __init__(self, wanted: bool | None) -> None:
        """With None, it is drawn in a notebook only."""
        self._in_notebook = wanted is not False and _is_in_notebook()
        self._in_terminal = bool(wanted) and sys.stderr.isatty()
        self._output: Any = None

    @contextmanager
    def of_run(self, instance: str, solver: str, terms: Terms) -> Iterator[Callable[[Score], None]]:
        limit = f"limit {terms.time_limit:g} s" if terms.time_limit else f"{terms.iterations} iterations"
        title = f"{instance}  {solver}  seed {terms.seed}  {limit}"
        with self.line(title, seconds=terms.time_limit) as update:
            yield lambda best: update(f"{title}  best {' / '.join(map(show, best))}", 0)

    def line(self, text: str, total: int | None = None, seconds: float | None = None) -> AbstractContextManager[Update]:
        """With a `total` of steps there is a bar; in a notebook also with the `seconds` that it may take."""
        if self._in_notebook:
            return self._bar(text, total, seconds)
        return _terminal_line(text, total) if self._in_terminal else nullcontext(lambda text, steps: None)

    @contextmanager
    def _bar(self, text: str, total: int | None, seconds: float | None) -> Iterator[Update]:
        """Plain HTML, which needs no widgets. All bars of one call share an output, and leave it empty."""
        began, done, ended = time.monotonic(), 0, threading.Event()
        self._output = self._output or import_module("IPython.display").display(
            {"text/html": ""}, raw=True, display_id=True
        )

        def update(new_text: str, steps: int) -> None:
            nonlocal text, done
            text, done = new_text, done + steps

        def draw() -> None:
            while not ended.wait(_REFRESH_SECONDS):
                elapsed = time.monotonic() - began
                share = done / total if total else elapsed / seconds if seconds else None
                bar = "<progress></progress>" if share is None else f'<progress value="{min(1, share):.3f}"></progress>'
                count = f"{done}/{total}  " if total else ""
                words = html.escape(printable(f"{elapsed:.0f} s  {count}{text}"))
                self._output.update({"text/html": f"{bar} <code>{words}</code>"}, raw=True)

        (drawing := threading.Thread(target=draw, daemon=True)).start()
        try:
            yield update
        finally:
            ended.set()
            drawing.join()
            self._output.update({"text/html": ""}, raw=True)


@contextmanager
def _terminal_line(text: str, total: int | None) -> Iterator[Update]:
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
