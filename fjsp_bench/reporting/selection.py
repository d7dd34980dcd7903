"""Which of a folder's solvers and instances a report is about."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase

from ..catalogue.names import in_half, select_names, split_half
from ..errors import InputError, unknown_name
from ..running.stored_runs import StoredRun


def selected(
    stored: list[StoredRun], solvers: str | Sequence[str] | None, instances: str | Sequence[str] | None
) -> list[StoredRun]:
    """The solvers come in the order in which they are named."""
    solver_at = _places(solvers, "solver", [each.run.solver for each in stored], _solvers_meant)
    instance_at = _places(instances, "instance", [each.run.instance for each in stored], _instances_meant)
    kept = [each for each in stored if each.run.solver in solver_at and each.run.instance in instance_at]
    if not kept:
        raise InputError("none of these solvers ran any of these instances")
    return sorted(kept, key=lambda each: (instance_at[each.run.instance], solver_at[each.run.solver]))


def _places(
    given: str | Sequence[str] | None, kind: str, every: list[str], meant: Callable[[str, list[str]], list[str]]
) -> dict[str, int]:
    names, chosen = list(dict.fromkeys(every)), []
    for text in [given] if isinstance(given, str) else given or ():
        # A variant such as `hga[population=30,vnd=False]` has commas of its own.
        for selector in [text] if text in names else map(str.strip, re.split(r",(?![^\[]*\])", text)):
            if not (found := [selector] if selector in names else meant(selector, names)):
                raise unknown_name(kind, selector, names)
            chosen += found
    return {name: at for at, name in enumerate(dict.fromkeys(chosen or names))}


def _solvers_meant(selector: str, names: list[str]) -> list[str]:
    return [name for name in names if name.startswith(f"{selector}[") or fnmatchcase(name.lower(), selector.lower())]


def _instances_meant(selector: str, names: list[str]) -> list[str]:
    half, rest = split_half(selector)
    in_catalogue = set()
    with suppress(InputError):
        in_catalogue = set(select_names(rest))
    fitting = (name for name in names if name in in_catalogue or fnmatchcase(name.lower(), rest.lower()))
    return [name for name in fitting if in_half(half, name)]
