"""The process that starts and ends runs, one at a time, and passes on what they print.

It lives in a session of its own and ends, with all that it started, when its line to the campaign closes; so even a
campaign killed by SIGKILL leaves nothing running.
"""

import ctypes
import math
import os
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..running.registry import is_built_in
from .line import Line
from .messages import Sender
from .processes import RunProcess, forks
from .runner import Order, prepared

SECONDS_TO_OBEY = 0.5
"""Between SIGTERM and SIGKILL."""
RESULTS, ERRORS = range(2)
_POLL_SECONDS = 0.005
_SECONDS_TO_DRAIN = 1.0
_SET_CHILD_SUBREAPER = 36


class Output(NamedTuple):
    stream: int
    data: bytes
    seconds: float = 0.0
    """Since the run's process started. The campaign may read it later, while it validates earlier schedules."""


class Ending(NamedTuple):
    exit_code: int
    was_stopped: bool
    seconds: float = 0.0


def serve() -> None:
    """Take an `Order`, then any number of deadlines in seconds from now; answer with `Output`s and an `Ending`."""
    if sys.platform == "linux":
        # Orphans then come to this process, so a child cannot escape by forking twice.
        ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    line, nowhere = Line(os.dup(0), os.dup(1)), os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    with suppress(EOFError):
        while True:
            if isinstance(order := line.receive(), Order):
                with tempfile.TemporaryDirectory(prefix="fjsp-run-", ignore_cleanup_errors=True) as scratch:
                    ending = _run(order, line, Path(scratch))
                line.send(ending)


def _run(order: Order, line: Line, scratch: Path) -> Ending:
    if forks() and is_built_in(order.entrant.use) and not (order.entrant.other_python or order.entrant.files):
        with suppress(Exception):  # The child meets the same fault, and reports it.
            prepared(order, Sender(lambda data: line.send(Output(RESULTS, data))))
    (results, results_end), (errors, errors_end) = os.pipe(), os.pipe()
    try:
        process = RunProcess(order, scratch, (results_end, errors_end), (*line.descriptors, results, errors))
    except OSError as error:
        line.send(Output(ERRORS, f"it cannot start: {error}".encode(errors="replace")))
        process = None
    os.close(results_end)
    os.close(errors_end)
    began = time.monotonic()
    relays = [_Relay(line, RESULTS, results, began), _Relay(line, ERRORS, errors, began)]
    for relay in relays:
        relay.start()
    try:
        return _watch(process, line, began) if process else Ending(1, False)
    finally:
        if process:
            process.kill_all()
        for relay in relays:
            relay.finish()


class _Relay(threading.Thread):
    def __init__(self, line: Line, stream: int, descriptor: int, began: float) -> None:
        super().__init__(daemon=True)
        self._line, self._stream, self._descriptor, self._began = line, stream, descriptor, began
        self._sending, self._is_wanted = threading.Lock(), True

    def run(self) -> None:
        with open(self._descriptor, "rb", buffering=0) as pipe:
            while data := pipe.read(2**16):
                with self._sending:
                    if not self._is_wanted:
                        return
                    self._line.send(Output(self._stream, data, time.monotonic() - self._began))

    def finish(self) -> None:
        """A process that got away may hold the pipe open. What it prints is no part of the next run."""
        self.join(_SECONDS_TO_DRAIN)
        if self._sending.locked():  # The campaign is behind with reading, so the pipe may hold more.
            with self._sending:
                pass
            self.join(_SECONDS_TO_DRAIN)
        with self._sending:
            self._is_wanted = False


def _watch(process: RunProcess, line: Line, began: float) -> Ending:
    deadline, was_stopped = math.inf, False
    while (code := process.exit_code()) is None:
        if (seconds := line.receive(_POLL_SECONDS)) is not None and not was_stopped:
            deadline = time.monotonic() + seconds
        if (late := time.monotonic() - deadline) >= SECONDS_TO_OBEY or (late >= 0 and not was_stopped):
            process.stop(by_force=was_stopped)
            was_stopped = True
    return Ending(code, was_stopped, time.monotonic() - began)
