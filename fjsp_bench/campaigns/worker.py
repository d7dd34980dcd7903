"""A dask worker's side of a campaign."""

import dataclasses
import threading
from typing import Any

from ..errors import InputError
from ..running.cores import available_cores, visible_cores
from ..running.registry import version_of
from ..running.run import Run
from .environment import environment
from .isolation import Slot
from .task import Task


class Parcel:
    """Dask takes dataclasses apart to look for futures, and would rebuild an instance wrongly."""

    def __init__(self, task: Task, campaign: str) -> None:
        self.task = dataclasses.replace(task, entrant=dataclasses.replace(task.entrant, folder=None))
        self.campaign = campaign


class _WorkerCores:
    """A worker with many threads still runs no more at once than its cores hold."""

    def __init__(self) -> None:
        self._changed, self._busy = threading.Condition(), 0
        self._idle: list[Slot] = []

    def run(self, task: Task, stop: threading.Event) -> Run | None:
        if (need := 1 if task.submission else task.terms.threads) > visible_cores():
            raise InputError(f"a run has {need} threads, and a worker has {available_cores()} cores; lower threads")
        with self._changed:
            self._changed.wait_for(lambda: not self._busy or self._busy + need <= available_cores())
            self._busy += need
            slot = self._idle.pop() if self._idle else Slot()
        try:
            return None if stop.is_set() else slot.run(task, stop)
        finally:
            with self._changed:
                self._busy -= need
                self._idle.append(slot)
                self._changed.notify_all()


_worker_cores = _WorkerCores()
_stops: dict[str, threading.Event] = {}


def stop_campaign(campaign: str) -> None:
    _stops.setdefault(campaign, threading.Event()).set()


def run_on_worker(parcel: Parcel) -> tuple[Run, dict[str, Any]] | None:
    """None if the campaign was stopped before the run began."""
    entrant = parcel.task.entrant
    if entrant.version and not entrant.other_python and (here := version_of(entrant.use)) not in ("", entrant.version):
        raise InputError(f"solver {entrant.name} is from {entrant.version}, but a worker has {here}")
    run = _worker_cores.run(parcel.task, _stops.setdefault(parcel.campaign, threading.Event()))
    return None if run is None else (run, environment())
