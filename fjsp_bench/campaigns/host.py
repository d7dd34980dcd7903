"""The process that starts and ends runs. It forks one child per run, so built-in solvers are loaded only once.

It lives in a session of its own and ends, with all that it started, when its line to the campaign closes; so even a
campaign killed by SIGKILL leaves nothing running.
"""

import ctypes
import math
import os
import signal
import socket
import sys
import tempfile
import threading
import time
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple, NoReturn

import psutil

from ..formats.writing.shop_json import format_shop_json
from ..formats.writing.shops import format_fjsplib
from ..model.instance import Instance
from ..model.schedule import ranking
from ..running.referee import as_failure, as_outcome
from ..running.registry import Contestant, enter, is_built_in
from ..running.terms import Terms
from .messages import Sender
from .programs import command_line
from .task import Entrant

SECONDS_TO_OBEY = 0.5
"""Between SIGTERM and SIGKILL."""
_POLL_SECONDS = 0.005
_SET_CHILD_SUBREAPER = 36


class Order(NamedTuple):
    instance: Instance
    entrant: Entrant
    terms: Terms
    cores: tuple[int, ...]


class Ending(NamedTuple):
    exit_code: int
    was_stopped: bool


def serve(descriptor: int) -> None:
    """Take an `Order` and two pipes, then any number of deadlines in seconds from now; answer with an `Ending`."""
    if sys.platform == "linux":
        # Orphans then come to this process, so a child cannot escape by forking twice.
        ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    line = Connection(descriptor)
    with suppress(EOFError, OSError), socket.socket(fileno=os.dup(descriptor)) as channel:
        while True:
            if isinstance(order := line.recv(), Order):
                _, pipes, _, _ = socket.recv_fds(channel, 1, 2)
                with tempfile.TemporaryDirectory(prefix="fjsp-run-", ignore_cleanup_errors=True) as scratch:
                    ending = _run(order, pipes, line, channel, Path(scratch))
                line.send(ending)


def _run(order: Order, pipes: list[int], line: Connection, channel: socket.socket, scratch: Path) -> Ending:
    sender = Sender(pipes[0])
    if is_built_in(order.entrant.use):
        with suppress(Exception):  # The child meets the same fault, and reports it.
            _prepared(order, sender)
    child = os.fork()
    if child == 0:
        line.close()
        channel.close()
        _be_the_run(order, pipes, sender, scratch)
    for pipe in pipes:
        os.close(pipe)
    try:
        return _watch(child, line)
    finally:
        _kill_descendants(child)


def _watch(child: int, line: Connection) -> Ending:
    deadline, was_stopped = math.inf, False
    while True:
        ended, status = os.waitpid(child, os.WNOHANG)
        if ended:
            return Ending(os.waitstatus_to_exitcode(status), was_stopped)
        if line.poll(_POLL_SECONDS):
            seconds = line.recv()
            deadline = deadline if was_stopped else time.monotonic() + seconds
        if (late := time.monotonic() - deadline) >= SECONDS_TO_OBEY or (late >= 0 and not was_stopped):
            os.kill(child, signal.SIGKILL if was_stopped else signal.SIGTERM)
            was_stopped = True


def _kill_descendants(child: int) -> None:
    with suppress(OSError):
        os.killpg(child, signal.SIGKILL)
    with suppress(ChildProcessError):  # Raised once no child is left.
        while True:
            if os.waitpid(-1, os.WNOHANG)[0] == 0:
                for process in psutil.Process().children(recursive=True):
                    with suppress(psutil.Error):
                        process.kill()
                time.sleep(_POLL_SECONDS)


def _be_the_run(order: Order, pipes: list[int], sender: Sender, scratch: Path) -> NoReturn:
    (results, errors), code = pipes, 1
    try:
        os.setpgid(0, 0)
        os.dup2(results if order.entrant.command else errors, 1)
        os.dup2(errors, 2)
        if order.cores:
            os.sched_setaffinity(0, order.cores)
        os.chdir(order.entrant.folder or _unpack(order.entrant, scratch / "solver"))
        if order.entrant.command:
            path = scratch / ("instance.json" if order.entrant.handles else "instance.fjs")
            path.write_text((format_shop_json if order.entrant.handles else format_fjsplib)(order.instance))
            words = command_line(order.entrant, order.terms, str(path))
            signal.signal(signal.SIGPIPE, signal.SIG_DFL)
            os.execvp(words[0], words)
        _solve(order, sender)
        code = 0
    except BaseException as error:
        traceback.print_exc()
        if not order.entrant.command:
            sender.send("crash", str(as_failure(error)))
    finally:
        with suppress(Exception):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(code)


def _unpack(entrant: Entrant, folder: Path) -> Path:
    folder.mkdir()
    for name, content in entrant.files.items():
        if (path := (folder / name).resolve()).is_relative_to(folder.resolve()):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            path.chmod(0o700)
    return folder


def _prepared(order: Order, sender: Sender) -> Contestant:
    contestant = enter(order.entrant.use, order.entrant.given)
    contestant.prepare(lambda message: sender.send("announce", message), order.instance, order.terms.objectives)
    return contestant


def _solve(order: Order, sender: Sender) -> None:
    contestant, terms = _prepared(order, sender), order.terms
    told_to_stop = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: told_to_stop.set())
    sender.send("ready")
    budget = terms.budget(told_to_stop.is_set)
    sender.finish(as_outcome(contestant.solve(order.instance, budget, sender.report), ranking(terms.objectives)))
