"""A folder of runs: `runs/*.json`, each a schedule file with more keys, and the shops in `instances/`.

Every file appears whole or not at all, so there is no index that could disagree with them.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..formats.writing.files import safe_name, write_whole
from ..formats.writing.json_text import format_json
from ..formats.writing.schedules import schedule_content
from ..model.instance import Instance
from ..notes import note
from ..running.registry import installed, version_of
from ..running.run import Run
from ..running.stored_runs import ABOUT_FILE, ABOUT_FORMAT, RUN_FORMAT
from ..running.terms import Terms
from .environment import environment
from .task import Entrant, Shop, Task


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def create(self) -> None:
        try:
            (self.folder / "runs").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot store runs in {self.folder}: {error.strerror}") from None

    def save_title(self, title: str) -> None:
        write_whole(self.folder / ABOUT_FILE, format_json({"format": ABOUT_FORMAT, "title": title}) + "\n")

    def path_of(self, task: Task) -> Path:
        name = f"{safe_name(task.shop.instance.name)}-{safe_name(task.entrant.name)}-{task.terms.seed}-{task.key}"
        return self.folder / "runs" / f"{name}.json"

    def save(self, task: Task, run: Run, where: Mapping[str, Any], is_contestant: bool = True) -> None:
        instance, instance_file = (
            task.shop.instance,
            f"instances/{task.shop.identity}.{'json' if task.shop.is_json else 'fjs'}",
        )
        if not _holds(self.folder / instance_file, task.shop.text):
            write_whole(self.folder / instance_file, task.shop.text)
        header = run.to_dict() | {
            "run_format": RUN_FORMAT if task.shop.is_json or run.objective not in ("lexicographic", "makespan") else 1,
            "instance_file": f"../{instance_file}",
            "job_names": instance.job_names,
            "machine_names": instance.machine_names,
            "variant": task.variant,
            "solver_version": task.entrant.version,
            "contestant": is_contestant,
            "finished": datetime.now(UTC).isoformat(timespec="milliseconds"),
            **where,
        }
        write_whole(self.path_of(task), format_json(schedule_content(instance, run.schedule, header)) + "\n")

    def keep(self, instance: Instance, run: Run, is_contestant: bool) -> None:
        """Store a run of a comparison. An earlier one with the same settings is kept in `replaced/`."""
        terms = Terms(run.time_limit, run.iterations, run.threads, run.seed, run.objective)
        version = version_of(run.solver) if run.solver in installed() else ""
        entrant = Entrant(run.solver, "compare", parameters=run.parameters, version=version)
        task = Task(Shop(instance), entrant, terms)
        path = self.path_of(task)
        if path.exists():
            write_whole(self.folder / "replaced" / f"{path.stem}-{path.stat().st_mtime_ns}.json", path.read_bytes())
        self.save(task, run, environment(), is_contestant)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """One campaign at a time: a second would repeat runs, and share their cores."""
        from filelock import FileLock, Timeout

        lock = FileLock(self.folder / ".lock")
        try:
            try:
                lock.acquire(timeout=0)
            except Timeout:
                note(f"another campaign is at work in {self.folder}; waiting for it")
                lock.acquire()
        except OSError as error:
            raise InputError(f"cannot store runs in {self.folder}: {error.strerror}") from None
        try:
            yield
        finally:
            lock.release()


def _holds(path: Path, text: str) -> bool:
    return os.path.isfile(path) and path.read_bytes() == text.encode()
