"""Ctrl-C, SIGTERM and SIGHUP: the first asks the solver to stop, a second breaks it off."""

import signal
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .run import Run

_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_ECHO_SECONDS = 1.0
"""`timeout` and a closing terminal send their signal twice, and mean it once."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, SIGTERM or SIGHUP ended a call. `runs` holds the validated results so far."""

    def __init__(self, runs: Sequence["Run"]) -> None:
        super().__init__()
        self.runs = list(runs)


class _Deferral:
    def __init__(self) -> None:
        self.pressed, self._since = threading.Event(), 0.0
        self.raises_at_once = False

    def __call__(self, number: int, _: object) -> None:
        if not self.pressed.is_set():
            self._since = time.monotonic()
            self.pressed.set()
            if self.raises_at_once:
                raise KeyboardInterrupt
        elif number == signal.SIGINT or time.monotonic() > self._since + _ECHO_SECONDS:
            raise KeyboardInterrupt


def stop_as_on_ctrl_c() -> None:
    """For a whole program: let the other signals raise KeyboardInterrupt too."""
    for number in _unclaimed():
        signal.signal(number, signal.default_int_handler)


def _unclaimed() -> list[int]:
    """A signal that is ignored, as under `nohup`, or that the caller handles, is not ours."""
    return [
        number for number in _STOP_SIGNALS if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler)
    ]


@contextmanager
def deferring_ctrl_c() -> Iterator[threading.Event]:
    if threading.current_thread() is not threading.main_thread():
        yield threading.Event()
    elif isinstance(outer := signal.getsignal(signal.SIGINT), _Deferral):
        yield outer.pressed
    else:
        deferral = _Deferral()
        previous = {number: signal.signal(number, deferral) for number in (signal.SIGINT, *_unclaimed())}
        try:
            yield deferral.pressed
        finally:
            for number, handler in previous.items():
                signal.signal(number, handler)


@contextmanager
def raising_on_ctrl_c() -> Iterator[None]:
    """For a wait that has nothing to finish: within a deferral too, the first Ctrl-C ends it."""
    deferral = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not isinstance(deferral, _Deferral):
        yield
        return
    deferral.raises_at_once = True
    try:
        yield
    finally:
        deferral.raises_at_once = False
