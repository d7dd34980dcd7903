"""A process for engines that cannot be stopped from within. It is killed if they overstay, and otherwise used again."""

import atexit
import ctypes
import faulthandler
import functools
import importlib
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, cast

_SERVE = "from fjsp_solvers.runtime.child import serve; serve()"
_POLL_SECONDS = 0.02
_SET_PARENT_DEATH_SIGNAL = 1
_ORPHAN_GRACE_SECONDS = 10


class Unanswered(Exception):
    """The caller stopped waiting."""


class Child:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _SERVE],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # Ctrl-C is the parent's to handle. The first keeps it away on Unix, and the second on Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
        self._answers: SimpleQueue[tuple[str, Any]] = SimpleQueue()
        self.owner = os.getpid(), threading.current_thread()
        self.is_busy = False
        threading.Thread(target=self._listen, daemon=True).start()

    def call(
        self,
        should_stop: Callable[[], bool],
        seconds: float,
        function: str,
        *arguments: Any,
        on_news: Callable[[Any], None] = lambda news: None,
    ) -> Any:
        """Run `module:name`, which need not be imported here. `seconds` ends it even if this process is killed."""
        if self._process.poll() is not None:
            raise RuntimeError(f"the engine's process ended with code {self._process.returncode}")
        self.is_busy, requests = True, cast(IO[bytes], self._process.stdin)
        with suppress(OSError):  # The listener reports its death.
            pickle.dump((seconds, function, arguments), requests)
            requests.flush()
        while True:
            try:
                kind, content = self._answers.get(timeout=_POLL_SECONDS)
            except Empty:
                kind, content = "silence", None
            if kind == "answer":
                self.is_busy = False
                return content
            if kind == "news":
                on_news(content)
            if should_stop() and self._answers.empty():
                raise Unanswered
            if kind == "failure":
                raise RuntimeError(content)

    def is_ready(self) -> bool:
        return not self.is_busy and self._process.poll() is None

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            cast(IO[bytes], self._process.stdin).close()

    def _listen(self) -> None:
        # Unbuffered, as a buffer's lock would be held for ever in a fork of this process.
        with suppress(EOFError, OSError, pickle.UnpicklingError), cast(Any, self._process.stdout) as pipe:
            while True:
                self._answers.put(pickle.loads(_read(pipe.fileno(), int.from_bytes(_read(pipe.fileno(), 8)))))
        self._answers.put(("failure", f"the engine's process ended with code {self._process.wait()}"))


def _read(descriptor: int, size: int) -> bytes:
    content = bytearray()
    while len(content) < size:
        if not (part := os.read(descriptor, min(2**20, size - len(content)))):
            raise EOFError
        content += part
    return bytes(content)


_idle: list[Child] = []


@contextmanager
def borrowed_child() -> Iterator[Child]:
    """On Linux a child ends with the thread that started it, so only that thread uses it again."""
    own = [child for child in _idle if child.owner == (os.getpid(), threading.current_thread())]
    if own:
        _idle.remove(own[0])
    child = own[0] if own and own[0].is_ready() else Child()
    try:
        yield child
    finally:
        if child.is_ready():
            _idle.append(child)
        else:
            child.kill()


@atexit.register
def _end_idle_children() -> None:
    for child in _idle:
        if child.owner[0] == os.getpid():
            child.kill()


@functools.cache
def _line_to_parent() -> IO[bytes]:
    """The process's stdout, taken away from the engines, which print some lines whatever they are told."""
    line = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    return line


def tell_parent(content: Any, kind: str = "news") -> None:
    message = pickle.dumps((kind, content))
    _line_to_parent().write(len(message).to_bytes(8) + message)
    _line_to_parent().flush()


def serve() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL, 0, 0, 0)
    _line_to_parent()
    with suppress(EOFError, BrokenPipeError):
        while True:
            seconds, function, arguments = pickle.load(sys.stdin.buffer)
            timeout = min(seconds + _ORPHAN_GRACE_SECONDS, threading.TIMEOUT_MAX - 1)  # 49 days on Windows.
            # This timer needs no GIL, which the engines hold.
            faulthandler.dump_traceback_later(timeout, exit=True, file=sys.stdout)
            module, _, name = function.partition(":")
            try:
                tell_parent(getattr(importlib.import_module(module), name)(*arguments), "answer")
            except Exception as error:
                tell_parent(f"{type(error).__name__}: {error}", "failure")
            faulthandler.cancel_dump_traceback_later()
