"""A campaign from start to end: skip what is stored, run the rest, store each run as it ends."""

import os
from collections.abc import Mapping, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any

from ..notes import note
from ..running.interrupts import deferring_ctrl_c
from ..running.progress import Progress
from ..running.run import Run
from ..running.stored_runs import StoredRun, read_stored, settled
from .cluster import run_on_cluster
from .definition import Campaign
from .local import jobs_that_fit, run_here
from .store import Store
from .task import Task


def run_campaign(
    campaign: Campaign,
    folder: Path,
    progress: Progress,
    *,
    jobs: int,
    scheduler: str | None,
    retry: bool,
    dry_run: bool = False,
) -> tuple[list[StoredRun], bool]:
    """The campaign's stored runs, and whether Ctrl-C ended it."""
    jobs = 0 if scheduler else jobs_that_fit(campaign.tasks, jobs)
    store = Store(folder)
    if dry_run:
        _to_do(campaign.tasks, _stored(store, campaign.tasks), retry, jobs)
        return [], False
    store.create()
    with store.locked():
        if campaign.has_own_title:
            store.save_title(campaign.title)
        stored = _stored(store, campaign.tasks)
        tasks = _to_do(campaign.tasks, stored, retry, jobs)
        with deferring_ctrl_c() as pressed, progress.line(campaign.title, len(tasks)) as update:

            def on_run(task: Task, run: Run, where: Mapping[str, Any]) -> None:
                if not run.interrupted or task.key not in stored:
                    store.save(task, run, where)
                    update(f"{run.instance}  {run.solver}  seed {run.seed}: {run.failure or run.value or ''}", 1)

            if scheduler and tasks:
                run_on_cluster(tasks, scheduler, on_run, pressed)
            elif tasks:
                run_here(tasks, jobs, on_run, pressed)
        return settled((stored | _stored(store, tasks)).values()), pressed.is_set()


def _stored(store: Store, tasks: Sequence[Task]) -> dict[str, StoredRun]:
    """A run that was stored before versions were still counts, as nothing says that it is out of date."""
    paths = []
    for task in tasks:
        path = store.path_of(task)
        paths.append((path if os.path.exists(path) else store.path_of(task.without_version()), task.key))
    return {key: found for path, key in sorted(paths) if os.path.exists(path) and (found := read_stored(path))}


def _to_do(tasks: Sequence[Task], stored: Mapping[str, StoredRun], retry: bool, jobs: int) -> list[Task]:
    done = {key for key, each in stored.items() if not (each.run.interrupted or (retry and each.run.failure))}
    left = [task for task in tasks if task.key not in done]
    seconds = sum(task.terms.time_limit or 0 for task in left if not (task.objection or task.submission)) / (jobs or 1)
    estimate = (
        f": at most about {timedelta(seconds=round(seconds))}{'' if jobs else ' of worker time'}" if seconds else ""
    )
    if untimed := sum(task.terms.time_limit is None and not task.submission for task in left):
        estimate += f"; {untimed} have no time limit"
    note(f"{len(tasks)} runs, {len(done)} stored, {len(left)} to do{estimate}")
    if unknown := sum(
        task.key in done and stored[task.key].solver_version is None for task in tasks if task.entrant.version
    ):
        note(f"{unknown} stored runs do not say their solver's version; if it has changed since, use a new folder")
    if failures := sum(bool(stored[key].run.failure) for key in done):
        note(f"{failures} stored runs failed; --retry runs them again")
    return left
