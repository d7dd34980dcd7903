"""Reading a folder of runs. Each schedule is validated again, as files can be edited."""

import dataclasses
import functools
import json
import multiprocessing
import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

from ..collector import collector_paused
from ..errors import InputError
from ..formats.fjsplib import parse_fjsplib
from ..formats.options import ReadOptions
from ..formats.text import Source
from ..model.instance import Instance
from ..model.schedule import Schedule, ScheduledOperation
from ..notes import note
from ..running.cross_check import cross_checked
from ..running.run import Run, failed
from ..running.terms import available_cores
from ..validation.feasibility import inspect
from .store import RUN_FORMAT, Store, run_in

_FILES_WORTH_A_POOL = 2000
_ROW = itemgetter(*ScheduledOperation._fields)
_DAMAGE = (OSError, ValueError, KeyError, TypeError, ArithmeticError, RecursionError, AttributeError)


class NewerFormat(InputError):
    pass


class StoredRun(NamedTuple):
    run: Run
    """Without its schedule, which `with_schedule` reads when it is needed."""
    path: Path
    variant: str
    instance_file: str
    finished: str
    is_contestant: bool
    where: str
    """Versions and hardware, as JSON."""

    def with_schedule(self) -> tuple[Instance, Run]:
        content = _content(self.path)
        schedule = Schedule(map(_ROW, content["operations"])) if content["operations"] else None
        return _instance(self.path, content), dataclasses.replace(self.run, schedule=schedule)


def _content(path: Path) -> dict[str, Any]:
    content: dict[str, Any] = json.loads(path.read_bytes(), parse_float=Decimal)
    if content["run_format"] > RUN_FORMAT:
        raise NewerFormat(
            f"{path} has format {content['run_format']}; this fjsp-bench reads up to {RUN_FORMAT}, so upgrade it"
        )
    return content


def _instance(path: Path, content: Mapping[str, Any]) -> Instance:
    file = path.parent.parent / "instances" / Path(content["instance_file"]).name
    names = tuple(content["job_names"]), tuple(content["machine_names"])
    return _named_instance(file, file.stat().st_mtime_ns, content["instance"], *names)


@functools.lru_cache(maxsize=8)
def _named_instance(file: Path, _changed: int, name: str, jobs: tuple[str, ...], machines: tuple[str, ...]) -> Instance:
    shop = parse_fjsplib(Source.open(file, ReadOptions(machine_base=1)))
    return Instance(shop.jobs, shop.machines, name=name, job_names=jobs, machine_names=machines)


def read_stored(path: Path) -> StoredRun | None:
    """None, with a note, for a damaged file."""
    try:
        content = _content(path)
        run, instance = run_in(content), _instance(path, content)
        if instance.fingerprint != run.fingerprint:
            raise ValueError("its instance has changed")
        if content["operations"] or run.makespan is not None:
            found = inspect(instance, Schedule(map(_ROW, content["operations"])))
            if found.violations or found.objectives != run.objectives:
                blank = dataclasses.replace(run, makespan=None, max_load=None, total_load=None, trace=())
                problem = f"the stored schedule in {path.name} does not have the stored result"
                run = failed(dataclasses.replace(blank, feasible=False, active=False), "invalid", problem)
        where = json.dumps({key: content[key] for key in ("versions", "hardware")}, default=float)
        texts = (str(content[key]) for key in ("variant", "instance_file", "finished"))
        return StoredRun(run, path, *texts, bool(content["contestant"]), where)  # type: ignore[call-arg,arg-type]
    except NewerFormat:
        raise
    except _DAMAGE as error:
        note(f"{path} is damaged and is left out ({type(error).__name__}: {error})")
        return None


def _read_all(paths: list[Path]) -> list[StoredRun | None]:
    # Only a fork starts workers without running the caller's script again.
    if len(paths) < _FILES_WORTH_A_POOL or sys.platform != "linux":
        return list(map(read_stored, paths))
    with ProcessPoolExecutor(min(8, available_cores()), multiprocessing.get_context("fork")) as pool:
        return list(pool.map(read_stored, paths, chunksize=100))


@collector_paused()
def read_folder(folder: Path) -> list[StoredRun]:
    stored = [each for each in _read_all(Store(folder).paths()) if each]
    if not stored:
        raise InputError(f"{folder} holds no stored runs; `bench` and `compare --out` write them")
    return settled(stored)


def settled(stored: Iterable[StoredRun]) -> list[StoredRun]:
    """The contestants' runs in order, each checked against the others and measured against the best bound."""
    everything = _told_apart(sorted(stored, key=lambda each: each.finished))
    checked = cross_checked([each.run for each in everything])
    shown = [
        each._replace(run=run)
        for each, run in zip(everything, checked, strict=True)
        if each.is_contestant or run.failure
    ]
    instances = {name: at for at, name in enumerate(dict.fromkeys(each.run.instance for each in shown))}
    solvers = {name: at for at, name in enumerate(dict.fromkeys(each.run.solver for each in shown))}
    return sorted(shown, key=lambda each: (instances[each.run.instance], solvers[each.run.solver], each.run.seed))


def _told_apart(oldest_first: list[StoredRun]) -> list[StoredRun]:
    """Runs with other settings, or on a since changed instance, never share a name. The newest keep the plain one."""
    contents: dict[str, dict[str, int]] = defaultdict(dict)
    variants: dict[str, dict[str, int]] = defaultdict(dict)
    renamed = []
    for each in reversed(oldest_first):
        names: dict[str, Any] = {}
        for key, seen, version in (("instance", contents, each.instance_file), ("solver", variants, each.variant)):
            name = getattr(each.run, key)
            if age := seen[name].setdefault(version, len(seen[name])):
                names[key] = f"{name} (earlier {age})"
        renamed.append(each._replace(run=dataclasses.replace(each.run, **names)) if names else each)
    return renamed[::-1]
