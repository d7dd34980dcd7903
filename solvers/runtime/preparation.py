"""Having a solver's kernels ready before its clock starts.

They are compiled in child processes, which hand them over through the cache. Threads would not do: most of
compiling holds the GIL.
"""

import atexit
import gc
import importlib
import math
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from fjsp_bench import Instance, cache_folder

from ..compiling.cache import cache_name, is_cached, kernel_folder
from ..compiling.jit import JIT_IS_DISABLED, Kernel
from ..kernels.building import build_shop
from ..kernels.clocks import times_to_work
from ..kernels.construction import balance
from ..kernels.decoder import decode
from ..kernels.dispatching import dispatch
from ..kernels.earliest import run_alone
from ..kernels.paths import lengthen
from ..kernels.profile import Profile, profile_of
from ..kernels.serial_decoder import decode_serially
from .child import Child

_POLL_SECONDS = 0.05


class Needed(NamedTuple):
    kernel: Kernel[..., Any]
    has_rules: bool

    @property
    def name(self) -> str:
        return cache_name(self.kernel.name, self.has_rules)

    def is_loaded(self) -> bool:
        return JIT_IS_DISABLED or self.has_rules in self.kernel.compiled

    def load(self, announce: Callable[[], None]) -> None:
        self.kernel.load_for(build_shop(Instance([[{1: 1}]]), with_rules=self.has_rules), announce)


def needed(kernels: Iterable[Kernel[..., Any]], has_rules: bool) -> list[Needed]:
    return [Needed(kernel, has_rules) for kernel in kernels]


def basic_kernels(has_rules: bool) -> list[Needed]:
    """Returns the kernels of the first plan, of decoding, and of the bounds that need no search."""
    return needed(
        (decode_serially, lengthen, run_alone, times_to_work, dispatch) if has_rules else (decode, balance),
        has_rules,
    )


class Prepared:
    """Gives a solver the member `prepare`."""

    def kernels(self, profile: Profile | None) -> list[Needed]:
        """For a shop of this profile, in the order of need. Without one, for any shop."""
        if profile is None:
            return basic_kernels(False) + basic_kernels(True)
        return basic_kernels(profile.has_rules)

    def load_libraries(self) -> None:
        """Import what a run would otherwise import on its clock."""
        importlib.import_module("scipy.optimize")

    def prepare(
        self,
        announce: Callable[[str], None],
        instance: Instance | None = None,
        objectives: tuple[str, ...] = (),
        cores: int = 1,
        wait: bool = True,
    ) -> Callable[[], bool]:
        """Returns the test of whether all is compiled, which holds at once after waiting."""
        wanted = self.kernels(None if instance is None else profile_of(instance, objectives))
        missing = [each for each in dict.fromkeys(wanted) if not each.is_loaded()]
        if (folder := kernel_folder()) is not None and os.access(folder, os.W_OK):
            _queue.add([each for each in missing if not is_cached(each.name)], cores)
        announced = False

        def announce_once() -> None:
            nonlocal announced
            if not announced:
                kept = "once; they are cached" if folder else f"uncached: cannot write to {cache_folder()}"
                announce(f"compiling kernels ({kept})")
            announced = True

        if not _queue.is_idle():
            announce_once()
        if wait:
            _queue.wait()  # Also for other solvers' kernels, as compiling would take this run's cores.
            for each in missing:
                each.load(announce_once)
            self.load_libraries()
        return _queue.is_idle


class _CompileQueue:
    """A thread for each child process feeds it kernels. The children end with this process."""

    def __init__(self) -> None:
        self._unfinished: list[Needed] = []
        self.forget()

    def forget(self) -> None:
        """For a fork, which has neither the threads nor the children."""
        for each in self._unfinished:
            each.kernel.awaited.clear()
        self._unfinished, self._waiting = [], deque[Needed]()
        self._children: list[Child] = []
        self._feeders, self._changed = 0, threading.Condition()

    def add(self, kernels: list[Needed], processes: int) -> None:
        with self._changed:
            for each in kernels:
                if each not in self._unfinished:
                    each.kernel.awaited.add(each.has_rules)
                    self._unfinished.append(each)
                    self._waiting.append(each)
            for _ in range(min(processes - self._feeders, len(self._waiting))):
                self._feeders += 1
                threading.Thread(target=self._feed, args=(self._feeders % 2 == 0,), daemon=True).start()

    def is_idle(self) -> bool:
        return self._feeders == 0

    def wait(self) -> None:
        with self._changed:
            while not self.is_idle():
                self._changed.wait(_POLL_SECONDS)  # On Windows, a wait without a limit is deaf to Ctrl-C.

    def stop(self) -> None:
        with self._changed:
            self._waiting.clear()
            for child in self._children:
                child.kill()

    def _feed(self, from_the_end: bool) -> None:
        """Neighbours in the queue share steps, which a child compiles once. So the children begin at opposite ends."""
        child, current = None, None
        while True:
            with self._changed:
                if current is not None:
                    self._unfinished.remove(current)
                    current.kernel.awaited.discard(current.has_rules)
                if not self._waiting:
                    if child is not None:
                        child.kill()
                    self._feeders -= 1
                    self._changed.notify_all()
                    return
                current = self._waiting.pop() if from_the_end else self._waiting.popleft()
            # If no child can compile it, this process does so when it needs the kernel, and shows any error.
            with suppress(OSError, RuntimeError, ValueError):
                if child is None:
                    self._children.append(child := Child())
                child.call(
                    lambda: False, math.inf, f"{__name__}:compile_to_cache", current.kernel.name, current.has_rules
                )


def compile_to_cache(name: str, has_rules: bool) -> None:
    """Runs in a child. The lock makes a second command that wants the same kernel wait for it."""
    from filelock import FileLock

    gc.disable()  # A compiler makes millions of objects that last.
    module, _, attribute = name.partition(":")
    wanted = Needed(getattr(importlib.import_module(module), attribute), has_rules)
    with FileLock(f"{kernel_folder()}/{wanted.name}.lock"):
        wanted.load(announce=lambda: None)


# CPython maps and unmaps a 16 KiB chunk of its stack whenever a recursion crosses a chunk's end, which is an eighth of
# the time to compile. A frame this large makes it take one chunk that holds all the frames above.
compile_to_cache.__code__ = compile_to_cache.__code__.replace(co_stacksize=2**16 + 1)

_queue = _CompileQueue()
atexit.register(_queue.stop)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_queue.forget)
