"""Saving the best result while a solver works, so that a kill loses only seconds."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..errors import InputError
from ..notes import note

_SECONDS_BETWEEN = 1.0
_PAUSE_PER_SECOND_OF_SAVING = 10


@contextmanager
def checkpoints(best: Callable[[], object], save: Callable[[], None]) -> Iterator[None]:
    """Call `save` from another thread whenever `best` has changed, but so seldom that it costs the solver little."""
    over = threading.Event()

    def keep_current() -> None:
        saved, pause, has_failed = None, _SECONDS_BETWEEN, False
        while not over.wait(pause):
            if (latest := best()) is not saved:
                began = time.monotonic()
                try:
                    save()
                    saved = latest
                except InputError as error:
                    if not has_failed:
                        note(f"{error}; the run goes on")
                    has_failed = True
                pause = max(_SECONDS_BETWEEN, _PAUSE_PER_SECOND_OF_SAVING * (time.monotonic() - began))

    thread = threading.Thread(target=keep_current, daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()
