"""A baseline of results under iteration budgets, and the check that no solver has got worse or wrong."""

from pathlib import Path
from typing import Any

from ..catalogue.built_in import PLANT, built_in
from ..catalogue.pairing import as_stored
from ..errors import InputError, excerpt, unknown_name
from ..formats.cells.json_text import check_version, parse_json
from ..formats.cells.source import Source
from ..formats.options import read_options
from ..formats.writing.files import write_whole
from ..formats.writing.json_text import format_json
from ..model.instance import Instance
from ..model.schedule import ALL_OBJECTIVES, describe_objectives, ranking
from ..model.times import exact
from .cross_check import cross_checked
from .referee import plain, referee
from .registry import Contestant, enter, installed, is_built_in
from .run import Run
from .terms import Terms, agree_terms

BASELINE_FORMAT = 1
_CASE_KEYS = (
    "instance",
    "solver",
    "parameters",
    "read",
    "iterations",
    "seed",
    "objective",
    "fingerprint",
    "proven",
    *ALL_OBJECTIVES,
)
_STARTER_ITERATIONS = 20


def check_baseline(path: Path, update: bool) -> list[dict[str, Any]]:
    """A row per case. With `update`, today's results are recorded, unless one is wrong rather than worse."""
    content = _starter() if update and not path.exists() else _read(path)
    cases, prepared = content["cases"], []
    for number, case in enumerate(cases, 1):
        try:
            prepared.append(_prepare(case, path.parent, update))
        except InputError as error:
            raise InputError(f"{path}, case {number}: {error}") from None
    runs = cross_checked([referee(*arguments) for arguments in prepared])
    rows = [_judged(case, run, update) for case, run in zip(cases, runs, strict=True)]
    if update and all(row["passed"] for row in rows):
        recorded = [
            case
            | {key: getattr(run, key) for key in ("fingerprint", *ranking(run.minimised))}
            | {"proven": len(run.proven)}
            for case, run in zip(cases, runs, strict=True)
        ]
        write_whole(path, format_json({"format": BASELINE_FORMAT} | content | {"cases": recorded}) + "\n")
    return rows


def _starter() -> dict[str, Any]:
    solvers = [name for name in installed() if is_built_in(name) and name not in ("bound", "milp", "pyjobshop")]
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


def _prepare(case: Any, folder: Path, update: bool) -> tuple[Instance, Contestant, Terms]:
    if not isinstance(case, dict) or not all(isinstance(case.get(key), str) for key in ("instance", "solver")):
        raise InputError(f"{excerpt(case)} needs an instance and a solver, both as text")
    for key in case.keys() - set(_CASE_KEYS):
        raise unknown_name("key", key, _CASE_KEYS)
    if case.get("iterations") is None:
        raise InputError("it needs iterations: a time limit would make the result vary")
    if not isinstance(parameters := case.get("parameters", {}), dict) or case.get("proven", 0) not in range(
        len(ALL_OBJECTIVES) + 1
    ):
        raise InputError("parameters is an object, and proven the number of proven objectives")
    if not isinstance(case.get("read", {}), dict):
        raise InputError("read is an object of reading options")
    terms = agree_terms(None, case["iterations"], 1, case.get("seed", 0), case.get("objective", "lexicographic"))
    fingerprint = "" if update else str(case.get("fingerprint", ""))
    instance = as_stored(case["instance"], read_options(case.get("read", {}), folder), fingerprint, folder)
    if not update and case.get("fingerprint", instance.fingerprint) != instance.fingerprint:
        raise InputError(f"{case['instance']} has changed since it was recorded; --update records it anew")
    if not update and terms.objectives[0] not in case:
        raise InputError("it has no recorded result; --update records one")
    for key in case.keys() & set(ALL_OBJECTIVES):
        exact(case[key])
    return instance, enter(case["solver"], plain(parameters), folder), terms


def _judged(case: dict[str, Any], run: Run, update: bool) -> dict[str, Any]:
    recorded = case.get("fingerprint", run.fingerprint) == run.fingerprint
    counted = run.minimised
    expected = tuple(case[key] for at, key in enumerate(counted) if recorded and case.keys() >= set(counted[: at + 1]))
    found = tuple(run.score or ())[: len(counted)]
    proven = case.get("proven", 0)
    both_prove = min(proven, len(run.proven), len(expected))
    if run.failure or not run.feasible:
        passed, finding = False, "wrong: " + "; ".join(run.problems or ["it gave no schedule"])
    elif run.active is False and "setup_time" not in counted:
        passed, finding = False, "wrong: the schedule is not active"
    elif found[:both_prove] != expected[:both_prove] or found[: min(proven, len(expected))] < expected[:proven]:
        passed, finding = False, "wrong: the proven optimum has changed"
    elif found[: len(expected)] > expected:
        passed, finding = update, "worse"
    elif len(run.proven) < proven and recorded:
        passed, finding = update, "worse: no longer proven"
    else:
        passed, finding = True, "new" if not expected else "better" if found[: len(expected)] < expected else "same"
    return {
        "instance": run.instance,
        "solver": run.solver,
        "baseline": describe_objectives(expected) if expected else None,
        "now": describe_objectives(found) if found else None,
        "passed": passed,
        "finding": finding,
    }
