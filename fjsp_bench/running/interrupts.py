"""Ctrl-C: the first asks the solver to stop, a second breaks it off."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from .run import Run


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a call. `runs` holds the validated results so far."""

    def __init__(self, runs: Sequence[Run]) -> None:
        super().__init__()
        self.runs = list(runs)


@contextmanager
def deferring_ctrl_c() -> Iterator[threading.Event]:
    pressed = threading.Event()

    def on_signal(*_: object) -> None:
        if pressed.is_set():
            raise KeyboardInterrupt
        pressed.set()

    if threading.current_thread() is not threading.main_thread():
        yield pressed
        return
    previous = signal.signal(signal.SIGINT, on_signal)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, previous)
