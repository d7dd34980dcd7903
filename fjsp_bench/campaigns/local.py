"""Running a campaign's tasks on this machine's cores."""

import os
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Any, TypeAlias

from ..errors import InputError
from ..notes import note
from ..running.cores import available_cores, visible_cores
from ..running.run import Run
from .environment import environment
from .isolation import Slot
from .task import Task

OnRun: TypeAlias = Callable[[Task, Run, Mapping[str, Any]], None]


def jobs_that_fit(tasks: Sequence[Task], wanted: int) -> int:
    threads, cores = max(1 if task.submission else task.terms.threads for task in tasks), available_cores()
    if wanted < 1:
        raise InputError(f"--jobs must be at least 1, not {wanted}")
    if threads > visible_cores():
        raise InputError(f"a run has {threads} threads, and this machine has {cores} cores; lower threads")
    if threads > cores:
        note(f"a run has {threads} threads, but the CPU quota is {cores}: it gets less done in its time")
        return 1
    if wanted > cores // threads:
        note(f"running {cores // threads} at a time, not {wanted}: {cores} cores, and {threads} for each run")
    return min(wanted, cores // threads)


def run_here(tasks: Sequence[Task], jobs: int, on_run: OnRun, stop: threading.Event) -> None:
    cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
    share, queue = len(cores) // jobs, iter(tasks)
    lock = threading.Lock()

    def drain(slot: Slot) -> None:
        try:
            while not stop.is_set():
                with lock:
                    task = next(queue, None)
                if task is None:
                    return
                run = slot.run(task, stop)
                with lock:
                    on_run(task, run, environment())
        finally:
            slot.close()

    with ThreadPoolExecutor(jobs) as pool:
        futures = [pool.submit(drain, Slot(tuple(cores[job * share : (job + 1) * share]))) for job in range(jobs)]
        try:
            for future in wait(futures, return_when=FIRST_EXCEPTION).done:
                future.result()
        except BaseException:
            stop.set()
            raise
