"""A baseline of results under iteration budgets, and the check that no solver has got worse or wrong."""

import dataclasses
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from ..catalogue.built_in import PLANT, built_in
from ..errors import InputError, excerpt, unknown_name
from ..formats.cells.json_text import check_version, parse_json
from ..formats.cells.source import Source
from ..formats.options import read_options
from ..formats.writing.files import write_whole
from ..formats.writing.json_text import format_json
from ..model.instance import Instance
from ..model.schedule import ALL_OBJECTIVES, Score, describe_objectives, ranking
from ..model.times import exact
from ..plans.pairing import as_stored
from ..running.cross_check import cross_checked
from ..running.interrupts import deferring_ctrl_c
from ..running.protocol import Budget, Report
from ..running.referee import plain, referee
from ..running.registry import Contestant, enter, installed, is_built_in
from ..running.run import Run
from ..running.terms import Terms, agree_terms
from .definition import list_of
from .isolation import Slot
from .programs import check_command, program_entrant
from .task import Shop, Task

BASELINE_FORMAT = 2
"""In format 1, `should_stop()` did not count iterations, and no case had a command."""
INTERRUPTED = "interrupted"
_CASE_KEYS = (
    "instance",
    "solver",
    "command",
    "handles",
    "parameters",
    "read",
    "iterations",
    "time_limit",
    "seed",
    "objective",
    "fingerprint",
    "proven",
    *ALL_OBJECTIVES,
)
_STARTER_ITERATIONS = 20
_SECONDS_FOR_A_PROGRAM = 600
_Running: TypeAlias = Callable[[threading.Event], Run]


def check_baseline(path: Path, update: bool) -> list[dict[str, Any]]:
    """Returns a row per case. With `update`, today's results are recorded, unless one is wrong or interrupted."""
    content = _starter() if update and not path.exists() else _read(path)
    cases, prepared, runs = content["cases"], [], []
    is_of_format_1 = not update and content.get("format", 1) == 1
    for number, case in enumerate(cases, 1):
        try:
            prepared.append(_prepare(case, path.absolute().parent, update, is_of_format_1))
        except InputError as error:
            raise InputError(f"{path}, case {number}: {error}") from None
    with deferring_ctrl_c() as pressed, suppress(KeyboardInterrupt):
        for running in prepared:
            if (run := running(pressed)).interrupted or pressed.is_set():
                break
            runs.append(run)
    runs = cross_checked(runs)
    rows = [_judged(case, run, update) for case, run in zip(cases, runs, strict=False)]
    rows += [_row(case["instance"], case["solver"], (), (), False, INTERRUPTED) for case in cases[len(runs) :]]
    if update and all(row["passed"] for row in rows):
        recorded = [
            case
            | {key: getattr(run, key) for key in ("fingerprint", *ranking(run.minimised))}
            | {"proven": len(run.proven)}
            for case, run in zip(cases, runs, strict=True)
        ]
        header = {"format": BASELINE_FORMAT}
        write_whole(path, format_json(header | content | header | {"cases": recorded}) + "\n")
    return rows


def _starter() -> dict[str, Any]:
    solvers = [
        name for name in installed() if is_built_in(name) and name not in ("bound", "milp", "pyjobshop", "replan")
    ]
    names = [name for name in built_in() if not name.startswith("mk") and name != PLANT]
    cases = [
        {"instance": name, "solver": solver, "iterations": _STARTER_ITERATIONS} for name in names for solver in solvers
    ]
    on_plant = {"instance": PLANT, "objective": "tardiness,makespan", "iterations": _STARTER_ITERATIONS}
    return {"cases": cases + [on_plant | {"solver": solver} for solver in solvers if solver != "hga"]}


def _read(path: Path) -> dict[str, Any]:
    source = Source.open(path)
    content = parse_json(source)
    if isinstance(content, dict):
        check_version(source, content.get("format", 1), BASELINE_FORMAT)
    if not isinstance(content, dict) or not isinstance(content.get("cases"), list) or not content["cases"]:
        raise source.error('a baseline needs a list of "cases"; `regress NEW.json --update` writes an example')
    return content


def _prepare(case: Any, folder: Path, update: bool, is_of_format_1: bool) -> _Running:
    if not isinstance(case, dict) or not all(isinstance(case.get(key), str) for key in ("instance", "solver")):
        raise InputError(f"{excerpt(case)} needs an instance and a solver, both as text")
    for key in case.keys() - set(_CASE_KEYS):
        raise unknown_name("key", key, _CASE_KEYS)
    if "command" not in case and (misplaced := case.keys() & {"handles", "time_limit"}):
        raise InputError(f"{min(misplaced)} is only for a case with a command")
    if case.get("iterations") is None and "command" not in case:
        raise InputError("it needs iterations: a time limit would make the result vary")
    if not isinstance(parameters := case.get("parameters", {}), dict) or case.get("proven", 0) not in range(
        len(ALL_OBJECTIVES) + 1
    ):
        raise InputError("parameters is an object, and proven the number of proven objectives")
    if not isinstance(case.get("read", {}), dict):
        raise InputError("read is an object of reading options")
    budget = (
        plain(case).get("time_limit", _SECONDS_FOR_A_PROGRAM if "command" in case else None),
        case.get("iterations"),
    )
    terms = agree_terms(*budget, 1, case.get("seed", 0), case.get("objective", "lexicographic"))
    fingerprint = "" if update else str(case.get("fingerprint", ""))
    instance = as_stored(case["instance"], read_options(case.get("read", {}), folder), fingerprint, folder, terms.seed)
    if not update and case.get("fingerprint", instance.fingerprint) != instance.fingerprint:
        raise InputError(f"{case['instance']} has changed since it was recorded; --update records it anew")
    if not update and terms.objectives[0] not in case:
        raise InputError("it has no recorded result; --update records one")
    for key in case.keys() & set(ALL_OBJECTIVES):
        exact(case[key])
    if "command" in case:
        return partial(_run_program, _task_of(case, instance, terms, folder))
    contestant = enter(case["solver"], plain(parameters), folder)
    if is_of_format_1:
        contestant = dataclasses.replace(contestant, solve=partial(_counting_by_itself, contestant))
    return lambda _: referee(instance, contestant, terms)


def _counting_by_itself(contestant: Contestant, instance: Instance, budget: Budget, report: Report) -> Any:
    """Reading the iterations keeps `should_stop()` from counting them."""
    assert budget.iterations is not None
    return contestant.solve(instance, budget, report)


def _task_of(case: dict[str, Any], instance: Instance, terms: Terms, folder: Path) -> Task:
    if not isinstance(case["command"], list):
        raise InputError('command is a list such as ["./solver", "{instance}"]')
    command, given = list_of(str, "command", case["command"]), plain(case.get("parameters", {}))
    entrant, contestant = program_entrant(case["solver"], command, given, case.get("handles", ()), folder, {})
    check_command(entrant, terms)
    return Task(Shop(instance), entrant, terms, contestant.objection(instance, terms.objectives))


def _run_program(task: Task, stop: threading.Event) -> Run:
    with closing(Slot()) as slot:
        return slot.run(task, stop)


def _judged(case: dict[str, Any], run: Run, update: bool) -> dict[str, Any]:
    recorded = case.get("fingerprint", run.fingerprint) == run.fingerprint
    counted = run.minimised
    expected = tuple(case[key] for at, key in enumerate(counted) if recorded and case.keys() >= set(counted[: at + 1]))
    found = tuple(run.score or ())[: len(counted)]
    proven = case.get("proven", 0)
    both_prove = min(proven, len(run.proven), len(expected))
    if run.failure or not run.feasible:
        passed, finding = False, "wrong: " + "; ".join(run.problems or ["it gave no schedule"])
    elif run.late:
        passed, finding = False, "wrong: its schedule came after the time limit"
    elif found[:both_prove] != expected[:both_prove] or found[: min(proven, len(expected))] < expected[:proven]:
        passed, finding = False, "wrong: the proven optimum has changed"
    elif found[: len(expected)] > expected:
        passed, finding = update, "worse"
    elif len(run.proven) < proven and recorded:
        passed, finding = update, "worse: no longer proven"
    else:
        passed, finding = True, "new" if not expected else "better" if found[: len(expected)] < expected else "same"
    return _row(run.instance, run.solver, expected, found, passed, finding)


def _row(instance: str, solver: str, expected: Score, found: Score, passed: bool, finding: str) -> dict[str, Any]:
    return {
        "instance": instance,
        "solver": solver,
        "baseline": describe_objectives(expected) if expected else None,
        "now": describe_objectives(found) if found else None,
        "passed": passed,
        "finding": finding,
    }
