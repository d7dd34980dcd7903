"""The referee's side of a run in another process. Timing and validation stay here, out of the solver's reach."""

import dataclasses
import os
import signal
import subprocess
import threading
from collections.abc import Callable

from ..model.instance import Instance, in_ticks
from ..model.limits import MAX_FILE_BYTES
from ..model.scenario import without_forecast
from ..running.protocol import Budget, Outcome, Report
from ..running.referee import STDERR_KEPT, SolverFailure, blank_run, not_applicable, referee
from ..running.registry import Contestant
from ..running.run import Run
from ..running.timeliness import OVERRUN_SECONDS
from .host import RESULTS, Ending
from .line import Line
from .messages import Receiver
from .processes import APART, python_running
from .programs import ProgramReader
from .renumbering import Renumbering
from .runner import Order
from .submissions import judged
from .task import Task

MAX_CHATTER_BYTES = 16 * 2**20
MAX_CHATTER_LINES = 200_000
_SECONDS_TO_PREPARE = 600.0
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


class Slot:
    """A place for one run at a time, on the given cores if there are any."""

    def __init__(self, cores: tuple[int, ...] = ()) -> None:
        self._cores = cores
        self._host: subprocess.Popen[bytes] | None = None
        self._threads = 0

    def run(self, task: Task, stop: threading.Event) -> Run:
        if task.objection:
            declining = Contestant(
                task.entrant.name, lambda *_: None, task.entrant.parameters, online=task.entrant.online
            )
            return not_applicable(blank_run(task.shop.instance, declining, task.terms), task.objection)
        if task.submission:
            return judged(task.submission, task.shop.instance, task.entrant.name, task.terms)
        if self._host is None or self._host.poll() is not None or self._threads != task.terms.threads:
            self._start_host(task.terms.threads)
        entrant, future = task.entrant, task.shop.instance
        is_online, shop = bool(entrant.online and future.forecast), without_forecast(in_ticks(future))
        renumbering = Renumbering(shop, task.terms.seed) if task.renumber and not is_online else None
        order = Order(
            future if is_online else renumbering.shop if renumbering else shop, entrant, task.terms, self._cores
        )
        remote = _Remote(order, self._line, stop)
        contestant = Contestant(
            entrant.name,
            renumbering.around(remote.solve) if renumbering else remote.solve,
            entrant.parameters,
            entrant.exact,
            False,
            entrant.bound_only,
            remote.prepare,
            handles=entrant.handles,
            online=entrant.online,
            clock=remote.seconds,
        )
        try:
            run = referee(task.shop.instance, contestant, task.terms)
        finally:
            if remote.ending is None:
                self.close()
        details = dict(run.details) | ({"chatter_lines": remote.chatter_lines} if remote.chatter_lines else {})
        details |= {"renumbered": True} if renumbering else {}
        return dataclasses.replace(run, stderr=remote.stderr, details=details, interrupted=remote.interrupted)

    def _start_host(self, threads: int) -> None:
        self.close()
        (answers, hosts_output), (hosts_input, requests) = os.pipe(), os.pipe()
        environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, str(threads))
        try:
            self._host = subprocess.Popen(
                python_running("host", "serve"), stdin=hosts_input, stdout=hosts_output, env=environment, **APART
            )
        finally:
            os.close(hosts_input)
            os.close(hosts_output)
        self._line, self._threads = Line(answers, requests), threads

    def close(self) -> None:
        if self._host is not None:
            self._line.close()
            try:
                self._host.wait(2)
            except subprocess.TimeoutExpired:  # It is still compiling, and has no child.
                self._host.kill()
                self._host.wait()
            self._host = None


class _Remote:
    """Plays the solver towards the referee."""

    def __init__(self, order: Order, line: Line, stop: threading.Event) -> None:
        self._order, self._line, self._stop = order, line, stop
        self._unread, self._errors = bytearray(), b""
        self._chatter_bytes = self.chatter_lines = 0
        self._flooded = self._host_died = self.interrupted = False
        self._ready_at = self._heard_at = 0.0
        self.ending: Ending | None = None

    def seconds(self) -> float:
        """Returns how long the solver had run when it last printed a result, or when it ended."""
        return max(0.0, self._heard_at - self._ready_at)

    @property
    def stderr(self) -> str:
        return self._errors.decode("utf-8", "replace")

    def prepare(self, announce: Callable[[str], None], *_: object) -> None:
        self._receiver = Receiver(announce)
        self._reader: Receiver | ProgramReader = self._receiver
        self._clock_runs = False
        if not self._order.entrant.command:
            self._line.send(self._order)
            self._end_in(_SECONDS_TO_PREPARE)
            self._pump(until=lambda: self._receiver.is_ready or self._stop.is_set())
            self._ready_at = self._heard_at

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        self._receiver.report, self._clock_runs = report, True
        if self._order.entrant.command:
            self._reader = ProgramReader(instance, report, budget.objectives[0])
            self._line.send(self._order)
        self._end_in(0 if self._flooded or self.interrupted else budget.time_limit + OVERRUN_SECONDS)
        self._on_results(b"")
        self._pump(until=lambda: False)
        if self._unread and self.ending and self.ending[:2] == (0, False) and self._order.entrant.command:
            self._on_results(b"\n")  # Only a program that ended by itself can have meant an unfinished line.
        if fault := self._fault(budget):
            raise SolverFailure(*fault, self.stderr)
        return self._reader.outcome

    def _end_in(self, seconds: float) -> None:
        self._line.send(seconds)

    def _pump(self, until: Callable[[], bool]) -> None:
        """Read until the run has ended."""
        while self.ending is None and not self._host_died and not until():
            if self._stop.is_set() and not self.interrupted:
                self.interrupted = True
                self._end_in(0)
            try:
                message = self._line.receive(0.05)
            except EOFError:
                self._host_died = True
                return
            if isinstance(message, Ending):
                self.ending, self._heard_at = message, message.seconds
            elif message is not None and message.stream == RESULTS:
                self._heard_at = message.seconds
                self._on_results(message.data)
            elif message is not None:
                self._on_errors(message.data)

    def _on_results(self, data: bytes) -> None:
        if self._flooded:
            return
        searched = len(self._unread) if data else 0
        self._unread += data
        while (end := self._unread.find(b"\n", searched)) >= 0 and (self._clock_runs or not self._receiver.is_ready):
            line, searched = bytes(self._unread[:end]), 0
            del self._unread[: end + 1]
            if not self._reader.read(line):
                self.chatter_lines += 1
                self._count_chatter(end + 1)
        if len(self._unread) > MAX_FILE_BYTES:
            self._count_chatter(len(self._unread))

    def _on_errors(self, data: bytes) -> None:
        self._errors = (self._errors + data)[-STDERR_KEPT:]
        self._count_chatter(len(data))

    def _count_chatter(self, size: int) -> None:
        self._chatter_bytes += size
        if not self._flooded and (self._chatter_bytes > MAX_CHATTER_BYTES or self.chatter_lines > MAX_CHATTER_LINES):
            self._flooded = True
            self._end_in(0)

    def _fault(self, budget: Budget) -> tuple[str, str] | None:
        if self._flooded:
            return (
                "flood",
                f"it printed over {MAX_CHATTER_BYTES // 2**20} MiB or {MAX_CHATTER_LINES:,} lines of chatter",
            )
        if self.interrupted:
            return None
        if self.ending is None:
            return "crash", "it crashed, and its host process with it"
        if self.ending.was_stopped:
            return "timeout", f"it was stopped {OVERRUN_SECONDS:g} s past its limit of {budget.time_limit:g} s"
        if code := self.ending.exit_code:
            how = f"exit code {code}" if code > 0 else f"signal {-code} ({signal.strsignal(-code)})"
            return "crash", self._receiver.crash or f"it crashed with {how}"
        if not self._order.entrant.command and not self._receiver.has_finished:
            return "crash", "it ended its process without an answer"
        return None
