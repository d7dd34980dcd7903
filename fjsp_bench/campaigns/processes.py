"""Starting a run's process, and ending it with all that it has started, on any system."""

import gc
import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from ..formats.writing.shop_json import format_shop_json
from ..formats.writing.shops import format_fjsplib
from .other_python import guest_command
from .programs import command_line
from .runner import Order, be_the_run
from .task import Entrant

APART: dict[str, Any] = (
    {"creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)}
    if os.name == "nt"
    else {"start_new_session": True}
)
"""For a process that Ctrl-C in the terminal must not reach."""
_CENSUS_SECONDS = 0.2
_POLL_SECONDS = 0.005


def python_running(module: str, function: str) -> list[str]:
    return [sys.executable, "-P", "-c", f"from {__package__}.{module} import {function}; {function}()"]


def forks() -> bool:
    """A fork spares each run the loading of its solver. Windows has none, and on macOS it is unsafe."""
    return sys.platform == "linux" and hasattr(os, "fork") and os.environ.get("FJSP_BENCH_START") != "spawn"


class RunProcess:
    def __init__(self, order: Order, scratch: Path, outputs: tuple[int, int], private: Sequence[int]) -> None:
        """`outputs` become its stdout and stderr. `private` are descriptors that it must not keep."""
        entrant, self._started = order.entrant, None
        folder = entrant.folder or _unpack(entrant, scratch / "solver")
        # On Windows, the host's console is among its children and is no part of a run.
        self._bystanders = set(psutil.Process().children(recursive=True) if os.name == "nt" else ())
        with _confined_to(order.cores):
            if entrant.command or entrant.other_python or not forks():
                words = _program(order, folder, scratch) if entrant.command else _new_python(order, folder, scratch)
                self._started = subprocess.Popen(
                    words,
                    cwd=folder if entrant.command else None,
                    stdin=subprocess.DEVNULL,
                    stdout=outputs[0],
                    stderr=outputs[1],
                    **APART,
                )
            self._pid = self._started.pid if self._started else _forked(order, folder, outputs, private)
        self._seen: set[psutil.Process] = set()
        self._next_census = time.monotonic() + _CENSUS_SECONDS

    def exit_code(self) -> int | None:
        if time.monotonic() > self._next_census and not forks():
            # Only Linux hands orphans to the host, so elsewhere they must be known before their parent ends.
            self._seen.update(self._descendants())
            self._next_census = time.monotonic() + _CENSUS_SECONDS
        if self._started:
            return self._started.poll()
        ended, status = os.waitpid(self._pid, os.WNOHANG)
        return os.waitstatus_to_exitcode(status) if ended else None

    def stop(self, by_force: bool) -> None:
        with suppress(psutil.Error):
            (psutil.Process.kill if by_force else psutil.Process.terminate)(psutil.Process(self._pid))

    def kill_all(self) -> None:
        if hasattr(os, "killpg"):
            with suppress(OSError):
                os.killpg(self._pid, signal.SIGKILL)
        doomed = [*self._seen, *self._descendants()]
        while doomed:
            for process in doomed:
                with suppress(psutil.Error):
                    process.kill()
            psutil.wait_procs(doomed, timeout=_POLL_SECONDS)
            doomed = self._descendants()

    def _descendants(self) -> list[psutil.Process]:
        return [each for each in psutil.Process().children(recursive=True) if each not in self._bystanders]


@contextmanager
def _confined_to(cores: tuple[int, ...]) -> Iterator[None]:
    """A process that starts meanwhile inherits these cores."""
    before = os.sched_getaffinity(0) if cores else set()
    if cores:
        os.sched_setaffinity(0, cores)
    try:
        yield
    finally:
        if cores:
            os.sched_setaffinity(0, before)


def _forked(order: Order, folder: Path, outputs: tuple[int, int], private: Sequence[int]) -> int:
    if child := os.fork():
        return child
    try:
        gc.freeze()  # A collection would otherwise copy every page of the host's objects.
        os.setpgid(0, 0)
        os.dup2(outputs[0], 1)
        os.dup2(outputs[1], 2)
        for descriptor in (*private, *outputs):
            os.close(descriptor)
        be_the_run(order, folder)
    finally:
        os._exit(1)


def _new_python(order: Order, folder: Path, scratch: Path) -> list[str]:
    if order.entrant.other_python:
        return [*guest_command(order.entrant, order.terms), _shop_file(order, scratch)]
    (path := scratch / "order").write_bytes(pickle.dumps(order))
    return [*python_running("runner", "main"), str(path), str(folder)]


def _shop_file(order: Order, scratch: Path) -> str:
    path = scratch / ("instance.json" if order.entrant.handles else "instance.fjs")
    path.write_text((format_shop_json if order.entrant.handles else format_fjsplib)(order.instance), "utf-8")
    return str(path)


def _program(order: Order, folder: Path, scratch: Path) -> list[str]:
    program, *rest = command_line(order.entrant, order.terms, _shop_file(order, scratch))
    # Windows would look for a relative path from the host's folder.
    return [os.path.join(folder, program) if os.name == "nt" and os.path.dirname(program) else program, *rest]


def _unpack(entrant: Entrant, folder: Path) -> Path:
    folder.mkdir()
    for name, content in entrant.files.items():
        if (path := (folder / name).resolve()).is_relative_to(folder.resolve()):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            path.chmod(0o700)
    return folder
