"""Running a campaign's tasks on a dask.distributed cluster. Each task carries its instance and its solver's files."""

import dataclasses
import threading
from collections.abc import Sequence
from itertools import islice
from typing import Any

from ..errors import InputError
from ..running.referee import blank_run
from ..running.registry import Contestant
from ..running.run import Run, failed
from ..running.terms import available_cores
from .environment import environment
from .isolation import Slot
from .local import OnRun
from .task import Task

_SECONDS_TO_CONNECT = 10
_POLL_SECONDS = 0.05
_TASKS_AHEAD = 500


class _WorkerCores:
    """A worker with many threads still runs no more at once than its cores hold."""

    def __init__(self) -> None:
        self._changed, self._busy = threading.Condition(), 0
        self._idle: list[Slot] = []

    def run(self, task: Task) -> Run:
        need = task.terms.threads
        if need > available_cores():
            raise InputError(f"a run has {need} threads, and a worker has {available_cores()} cores; lower threads")
        with self._changed:
            self._changed.wait_for(lambda: self._busy + need <= available_cores())
            self._busy += need
            slot = self._idle.pop() if self._idle else Slot()
        try:
            return slot.run(task, threading.Event())
        finally:
            with self._changed:
                self._busy -= need
                self._idle.append(slot)
                self._changed.notify_all()


_worker_cores = _WorkerCores()


def run_on_worker(parcel: "_Parcel") -> tuple[Run, dict[str, Any]]:
    return _worker_cores.run(parcel.task), environment()


class _Parcel:
    """Dask takes dataclasses apart to look for futures, and would rebuild an instance wrongly."""

    def __init__(self, task: Task) -> None:
        self.task = dataclasses.replace(task, entrant=dataclasses.replace(task.entrant, folder=None))


def run_on_cluster(tasks: Sequence[Task], address: str, on_run: OnRun, stop: threading.Event) -> None:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs dask.distributed: install fjsp-bench with its extra [cluster]") from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a dask scheduler at {address}: {error}") from None
    with client:
        queue = iter(tasks)
        pending: dict[Any, Task] = {}
        while not stop.is_set():
            for task in islice(queue, _TASKS_AHEAD - len(pending)):
                pending[client.submit(run_on_worker, _Parcel(task), pure=False)] = task
            if not pending:
                return
            stop.wait(_POLL_SECONDS)
            for future in [future for future in pending if future.done()]:
                task = pending.pop(future)
                try:
                    on_run(task, *future.result())
                except dask.KilledWorker:
                    on_run(task, _lost(task), environment())
                except InputError:
                    raise
                except Exception as error:
                    message = f"the cluster failed ({type(error).__name__}: {error}); the same command resumes"
                    raise InputError(message) from None


def _lost(task: Task) -> Run:
    contestant = Contestant(task.entrant.name, lambda *_: None, task.entrant.parameters)
    return failed(blank_run(task.shop.instance, contestant, task.terms), "crash", "every worker that tried it died")
