"""Reading a folder of runs. Each schedule is validated again, as files can be edited."""

import dataclasses
import functools
import json
import multiprocessing
import os
import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from decimal import Decimal
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

from ..catalogue.manifest import published
from ..collector import collector_paused
from ..errors import InputError
from ..formats.cells.source import Source
from ..formats.choice.shops import parse_instance
from ..formats.layouts.shops.fjsplib import parse_fjsplib
from ..formats.options import ReadOptions
from ..model.instance import Instance, changed
from ..model.schedule import ALL_OBJECTIVES, Schedule, ScheduledOperation, objectives_in, ranking
from ..notes import note
from ..validation.certificates import Unsound, certified_bound, certified_objective
from ..validation.feasibility import inspect
from .cores import available_cores
from .cross_check import cross_checked
from .online import steady_figures
from .run import BOUND_CHECKS, STEADY_FIGURES, Run, failed

RUN_FORMAT = 2
"""Format 2 may have its instance as shop-json, and any objectives. A run that needs neither is written as 1."""
ABOUT_FILE, ABOUT_FORMAT = "about.json", 1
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
    solver_version: str | None
    """None if the run was stored before versions were."""

    def with_schedule(self) -> tuple[Instance, Run]:
        content = _content(self.path)
        schedule = _schedule_in(content) if content["operations"] else None
        return _instance(self.path, content), dataclasses.replace(self.run, schedule=schedule)


def _schedule_in(content: Mapping[str, Any]) -> Schedule:
    records = content["operations"]
    crews = {(each["job"], each["operation"]): each["resources"] for each in records if "resources" in each}
    return Schedule(map(_ROW, records), resources=crews)


def title_of(folder: Path) -> str:
    """Returns the title of the latest campaign that had one, or else the folder's name."""
    with suppress(*_DAMAGE):
        return str(json.loads((folder / ABOUT_FILE).read_bytes())["title"])
    return folder.resolve().name


def run_paths(folder: Path) -> list[Path]:
    return sorted((folder / "runs").glob("*.json"))


def _run_in(content: Mapping[str, Any]) -> Run:
    """The run in a stored file's content, without its schedule."""
    values = {field.name: content[field.name] for field in dataclasses.fields(Run) if field.name in content}
    for key in ("seconds", "seconds_to_best", "compile_seconds", "time_limit"):
        values[key] = None if values[key] is None else float(values[key])
    values |= {key: float(values[key]) for key in STEADY_FIGURES if values.get(key) is not None}
    for key in ("parameters", "details"):
        values[key] = json.loads(json.dumps(values[key], default=float))
    values["trace"] = tuple((float(seconds), *objectives) for seconds, *objectives in values["trace"])
    if not {len(point) - 1 for point in values["trace"]} <= {len(ranking(objectives_in(values["objective"])))}:
        raise ValueError("its trace is of other objectives")
    if not all(isinstance(values[key], str) for key in ("instance", "solver", "status", "failure", "fingerprint")):
        raise TypeError("a name is no text")
    if not all(
        isinstance(values[key], int | Decimal | None) for key in ("lower_bound", "own_bound", "seed", "best_known")
    ):
        raise TypeError("a number is no number")
    values["proven"], values["problems"] = tuple(values["proven"]), tuple(values["problems"])
    values["conflict"] = tuple(values.get("conflict", ()))
    if "bound_check" not in values and values["lower_bound"] is not None:  # Stored before bounds had grades.
        values["bound_check"] = "single_engine"
        values["bound_method"] = values["bound_source"].partition(" (")[2].removesuffix(")")
    if values["lower_bound"] is not None and values["bound_check"] not in BOUND_CHECKS:
        raise ValueError("its bound_check is unknown")
    if entry := published(values["fingerprint"], objectives_in(values["objective"])[0]):
        values["best_known"] = entry.best_known  # Tables name today's catalogue as their reference.
    return Run(**values)


def _with_certificate_checked(run: Run, instance: Instance) -> Run:
    if run.bound_check != "certificate":
        return run
    try:
        proven = certified_objective(run.certificate), certified_bound(instance, run.certificate)
        if proven != (run.minimised[0], run.lower_bound):
            raise Unsound("it is for another bound")
    except Unsound as fault:
        return failed(run, "invalid", f"the stored certificate is false: {fault}")
    return run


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
    source = Source.open(file, ReadOptions(machine_base=1))
    shop = parse_instance(source) if file.suffix == ".json" else parse_fjsplib(source)
    return changed(shop, name=name, job_names=jobs, machine_names=machines)


def read_stored(path: Path) -> StoredRun | None:
    """None, with a note, for a damaged file."""
    try:
        content = _content(path)
        run, instance = _run_in(content), _instance(path, content)
        if instance.fingerprint != run.fingerprint:
            raise ValueError("its instance has changed")
        run = _with_certificate_checked(run, instance)
        stated = {name: getattr(run, name) for name in ALL_OBJECTIVES if getattr(run, name) is not None}
        if content["operations"] or stated:
            found, score = inspect(instance, _schedule_in(content)), run.score or (None,)
            is_whole = None not in score and "makespan" in stated and all(point[1:] >= score for point in run.trace)
            if found.violations or not is_whole or not stated.items() <= found.values.items():
                blank = dataclasses.replace(run, trace=(), **dict.fromkeys(ALL_OBJECTIVES))  # type: ignore[arg-type]
                problem = f"the stored schedule in {path.name} does not have the stored result"
                run = failed(dataclasses.replace(blank, feasible=False, active=False), "invalid", problem)
            elif run.scenario:
                run = dataclasses.replace(
                    run, **steady_figures(instance, _schedule_in(content), run.details["warm_up"])
                )
        where = json.dumps({key: content[key] for key in ("versions", "hardware")}, default=float)
        version = None if "solver_version" not in content else str(content["solver_version"])
        texts = (str(content[key]) for key in ("variant", "instance_file", "finished"))
        return StoredRun(run, path, *texts, bool(content["contestant"]), where, version)  # type: ignore[call-arg,arg-type]
    except NewerFormat:
        raise
    except _DAMAGE as error:
        note(f"{path} is damaged and is left out ({type(error).__name__}: {error})")
        return None


def _read_all(paths: list[Path]) -> list[StoredRun | None]:
    # Only a fork starts workers without running the caller's script again.
    if len(paths) < _FILES_WORTH_A_POOL or sys.platform != "linux" or not hasattr(os, "fork"):
        return list(map(read_stored, paths))
    with ProcessPoolExecutor(min(8, available_cores()), multiprocessing.get_context("fork")) as pool:
        return list(pool.map(read_stored, paths, chunksize=100))


@collector_paused()
def read_folder(folder: Path) -> list[StoredRun]:
    stored = [each for each in _read_all(run_paths(folder)) if each]
    if not stored:
        raise InputError(f"{folder} holds no stored runs; `bench` and `compare --out` write them")
    return settled(stored)


def settled(stored: Iterable[StoredRun]) -> list[StoredRun]:
    """The contestants' runs in order, each checked against the others and measured against the best bound."""
    everything = _told_apart(sorted(stored, key=lambda each: each.finished))
    checked = _by_objective(cross_checked([each.run for each in everything]))
    shown = [
        each._replace(run=run)
        for each, run in zip(everything, checked, strict=True)
        if each.is_contestant or run.failure
    ]
    instances = {name: at for at, name in enumerate(dict.fromkeys(each.run.instance for each in shown))}
    solvers = {name: at for at, name in enumerate(dict.fromkeys(each.run.solver for each in shown))}
    return sorted(shown, key=lambda each: (instances[each.run.instance], solvers[each.run.solver], each.run.seed))


def _by_objective(runs: list[Run]) -> list[Run]:
    """Tables compare the runs on an instance. With another first objective, it is another problem."""
    firsts = defaultdict(set)
    for run in runs:
        firsts[run.instance].add(run.minimised[0])
    return [
        dataclasses.replace(run, instance=f"{run.instance} ({run.minimised[0]})")
        if len(firsts[run.instance]) > 1
        else run
        for run in runs
    ]


def _told_apart(oldest_first: list[StoredRun]) -> list[StoredRun]:
    """Runs with other settings or versions, or on a changed instance, never share a name. The newest keep theirs."""
    contents: dict[str, dict[str, int]] = defaultdict(dict)
    variants: dict[str, dict[str, int]] = defaultdict(dict)
    versions: dict[str, str] = {}
    renamed = []
    for each in reversed(oldest_first):
        # A run of no known version goes with those that resumed its campaign.
        if each.solver_version is not None:
            versions[each.variant] = each.solver_version
        variant = each.variant + versions.get(each.variant, "")
        names: dict[str, Any] = {}
        for key, seen, version in (("instance", contents, each.instance_file), ("solver", variants, variant)):
            name = getattr(each.run, key)
            if age := seen[name].setdefault(version, len(seen[name])):
                names[key] = f"{name} (earlier {age})"
        renamed.append(each._replace(run=dataclasses.replace(each.run, **names)) if names else each)
    return renamed[::-1]
