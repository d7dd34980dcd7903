"""Threads that run kernels while the caller's thread watches the clock, Ctrl-C and the results."""

from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from queue import Empty, SimpleQueue
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from fjsp_bench import Budget

Flag: TypeAlias = NDArray[np.uint8]
Task = TypeVar("Task")

POLL_SECONDS = 0.02


def new_flag() -> Flag:
    return np.zeros(1, np.uint8)


def _typed_is_raised(_: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.load_atomic(data, "monotonic", 1)

    return types.uint8(flag), generate


is_raised: Callable[[Flag], bool] = intrinsic(_typed_is_raised)
"""Reads a flag inside a kernel. The load is atomic, or the compiler could hoist it out of the loop."""


class Crew:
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
