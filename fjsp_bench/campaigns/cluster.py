"""Running a campaign's tasks on a dask.distributed cluster. Each task carries its instance and its solver's files."""

import logging
import threading
import time
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from ..errors import InputError
from ..notes import note
from ..running.referee import blank_run
from ..running.registry import Contestant
from ..running.run import Run, failed
from .environment import environment
from .local import OnRun
from .task import Task
from .worker import Parcel, run_on_worker, stop_campaign

_SECONDS_TO_CONNECT = 10
_SECONDS_TO_STOP = 5
_SECONDS_BEFORE_REMARK = 5
_SECONDS_OF_SILENCE = 45
_POLL_SECONDS = 0.05
_TASKS_AHEAD = 500


class _Exchange(threading.Thread):
    """All talk with the scheduler. Any of it may block for ever, so it has a thread that can be left behind."""

    def __init__(self, client: Any, tasks: Sequence[Task], stop: threading.Event) -> None:
        super().__init__(daemon=True)
        self._client, self._tasks, self._stopping = client, iter(tasks), stop
        self._campaign = uuid.uuid4().hex
        self._pending: dict[Any, Task] = {}
        self.results: SimpleQueue[tuple[Task, Run, Mapping[str, Any]]] = SimpleQueue()
        self.failure: Exception | None = None
        self.heard = self.saw_workers = time.monotonic()

    def run(self) -> None:
        try:
            while not self._stopping.is_set():
                for task in islice(self._tasks, _TASKS_AHEAD - len(self._pending)):
                    self._pending[self._client.submit(run_on_worker, Parcel(task, self._campaign), pure=False)] = task
                if not self._pending:
                    return
                self._collect()
        except Exception as error:
            self.failure = error
        with suppress(Exception):
            # Dask cannot cancel a task that has begun, so the workers are told. Each hands in its best so far.
            self._client.run(stop_campaign, self._campaign, on_error="ignore")
            while self._pending and not self.failure and time.monotonic() < self.saw_workers + 1:
                self._collect()

    def _collect(self) -> None:
        from distributed import KilledWorker

        time.sleep(_POLL_SECONDS)
        if time.monotonic() > self.heard + 0.5:
            has_workers, self.heard = self._client.nthreads(), time.monotonic()
            self.saw_workers = self.heard if has_workers else self.saw_workers
        for future in [future for future in self._pending if future.done()]:
            task = self._pending.pop(future)
            try:
                if result := future.result():
                    self.results.put((task, result[0], result[1]))
            except KilledWorker:
                self.results.put((task, _lost(task), environment()))


def run_on_cluster(tasks: Sequence[Task], address: str, on_run: OnRun, stop: threading.Event) -> None:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs dask.distributed: install fjsp-bench with its extra [cluster]") from None
    dask: Any = distributed
    # They log a traceback for each fault that we report. Dask gives its client's logger a level of its own.
    for name in ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        client = dask.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a dask scheduler at {address}: {error or 'no answer'}") from None
    ending = threading.Event()
    exchange = _Exchange(client, tasks, ending)
    exchange.start()
    try:
        _watch(exchange, address, on_run, stop)
    finally:
        ending.set()
        exchange.join(_SECONDS_TO_STOP)
        closing = threading.Thread(target=_close, args=[client], daemon=True)
        closing.start()
        closing.join(_SECONDS_TO_STOP)
        while not exchange.results.empty():
            on_run(*exchange.results.get())


def _close(client: Any) -> None:
    with suppress(Exception):
        client.close(timeout=1)


def _watch(exchange: _Exchange, address: str, on_run: OnRun, stop: threading.Event) -> None:
    said = ""
    while exchange.is_alive() and not stop.is_set():
        with suppress(Empty):
            on_run(*exchange.results.get(timeout=_POLL_SECONDS))
        silence, remark = time.monotonic() - exchange.heard, ""
        if silence > _SECONDS_OF_SILENCE:
            raise InputError(
                f"the scheduler at {address} has not answered for {silence:.0f} s; the same command resumes"
            )
        if silence > _SECONDS_BEFORE_REMARK:
            remark = f"the scheduler at {address} does not answer; waiting up to {_SECONDS_OF_SILENCE} s"
        elif exchange.heard - exchange.saw_workers > _SECONDS_BEFORE_REMARK:
            remark = f"the scheduler has no workers; waiting for one (`dask worker {address}`), or for Ctrl-C"
        if remark and remark != said:
            note(remark)
        said = remark
    if isinstance(error := exchange.failure, InputError):
        raise error
    if error:
        raise InputError(f"the cluster failed ({type(error).__name__}: {error}); the same command resumes")


def _lost(task: Task) -> Run:
    contestant = Contestant(task.entrant.name, lambda *_: None, task.entrant.parameters)
    return failed(blank_run(task.shop.instance, contestant, task.terms), "crash", "every worker that tried it died")
