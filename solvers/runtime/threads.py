"""Threads that run kernels while the caller's thread watches the clock, Ctrl-C and the results."""

from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from queue import Empty, SimpleQueue
from typing import Self, TypeVar

from fjsp_bench import Budget

from ..compiling.jit import new_flag

Task = TypeVar("Task")

POLL_SECONDS = 0.02


class Workers:
    """Kernels see neither the clock nor Ctrl-C; they watch `halt`, which is raised when the budget ends."""

    def __init__(self, budget: Budget, on_poll: Callable[[], None]) -> None:
        self.halt = new_flag()
        self._budget = budget
        self._on_poll = on_poll
        self._pool = ThreadPoolExecutor(budget.threads)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.halt[0] = 1
        self._pool.shutdown()

    def halted(self) -> bool:
        if self._budget.should_stop():
            self.halt[0] = 1
        return bool(self.halt[0])

    def run(self, work: Callable[[int, Task], None], tasks: Iterable[Task]) -> None:
        """Call `work(thread number, task)` for every task, or until the budget ends."""
        queue: SimpleQueue[Task] = SimpleQueue()
        for task in tasks:
            queue.put(task)

        def drain(thread: int) -> None:
            while not self.halt[0]:
                try:
                    task = queue.get_nowait()
                except Empty:
                    return
                work(thread, task)

        pending = {self._pool.submit(drain, thread) for thread in range(self._budget.threads)}
        while pending:
            done, pending = wait(pending, min(POLL_SECONDS, self._budget.remaining() + 0.001), FIRST_EXCEPTION)
            for future in done:
                future.result()
            if not self.halted():
                self._on_poll()
            self.halted()
