"""What the layouts share whose jobs, steps and machines have labels."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import TypeAlias

from ...errors import excerpt
from ...model.instance import Instance
from ...model.times import Time
from ..cells.document import Document
from ..cells.labels import as_number, look_alikes, names_worth_keeping, numbered_order, tidy
from .numbered import numbered_shop

Steps: TypeAlias = dict[str, dict[str, Time]]
"""One job: for each step's label, the time on each machine's label."""

_ABSENT = frozenset(("NaN", "nan", "n/a", "N/A", "None", "null", "NULL", "inf", "-", "?"))
_LISTED = re.compile(r"[\[({](.*)[\])}]\Z")
_SEPARATOR = re.compile(r"\s*[;,|\u3001\uff0c\uff1b\n]\s*| / | or | oder ")
_SERIES = re.compile(r"([^\W\d]{0,10}-?)[0-9]+(?:[ /]+\1[0-9]+)+\Z")


def in_turn(operations: Iterable[dict[str, Time]]) -> Steps:
    return {str(step): times for step, times in enumerate(operations, 1)}


@lru_cache(maxsize=4096)
def machines_in(cell: str) -> tuple[str, ...]:
    """`Saw;Mill`, `[0 1 2]` and `M1/M2` each name several."""
    inner = listed[1].strip() if (listed := _LISTED.match(cell)) else cell
    parts = re.split("[ /]+", inner) if _SERIES.match(inner) else _SEPARATOR.split(inner)
    names = [tidy(part.strip("'\" ") if listed else part) for part in parts]
    return tuple(dict.fromkeys(filter(None, names))) or (cell,)


def named_shop(
    document: Document,
    jobs: dict[str, Steps],
    machines: list[str] | None = None,
    *,
    is_ours: bool = False,
    is_numbered: bool = False,
) -> Instance:
    """Without `machines`, those that are used. With `is_numbered`, machines that are plain numbers keep them."""
    source = document.source
    if not jobs:
        raise source.error("the table has no rows below its header")
    if machines is None:
        used = dict.fromkeys(machine for steps in jobs.values() for times in steps.values() for machine in times)
        machines = numbered_order(used) or list(used)
    if not is_ours:
        _refuse_typing_slips(document, jobs, machines)
    names = (None if is_ours else numbered_order(jobs)) or list(jobs)
    known = {
        labels: (None if is_ours else numbered_order(labels)) or list(labels)
        for labels in set(map(tuple, jobs.values()))
    }
    orders = [known[tuple(jobs[name])] for name in names]
    numbers = {name: number for number, name in enumerate(machines, 1)}
    if is_numbered and len(odd := [name for name in machines if not name.isdecimal()]) == 1 < len(machines) - 1:
        raise source.error(f"the machines are numbers, and {excerpt(odd[0])} is none")
    if is_numbered and all(name.isdecimal() and len(name) < 5 for name in machines):
        raw = [
            [{int(on): time for on, time in jobs[name][step].items()} for step in order]
            for name, order in zip(names, orders, strict=True)
        ]
        plain = numbered_shop(source, raw, None)
        return Instance(plain.jobs, name=document.name, job_names=names_worth_keeping(names))
    return Instance(
        (
            [{numbers[machine]: time for machine, time in jobs[name][step].items()} for step in order]
            for name, order in zip(names, orders, strict=True)
        ),
        len(machines),
        name=document.name,
        job_names=names_worth_keeping(names),
        machine_names=names_worth_keeping(machines),
        operation_names=orders if any(map(names_worth_keeping, known.values())) else (),
    )


def _refuse_typing_slips(document: Document, jobs: dict[str, Steps], machines: list[str]) -> None:
    """A slip in a label would silently make another job, machine or operation."""
    for kind, labels in [("job", jobs), ("machine", machines), *(("step", steps) for steps in jobs.values())]:
        if not "".join(labels).isdigit() and (pair := look_alikes(labels)):
            names = " and ".join(map(excerpt, pair))
            raise document.source.error(f"{names} may be one {kind} or two; spell them alike, or tell them apart")
    if len(numbers := {as_number(name): name for name in machines}) < len(machines):
        one = next(name for name in machines if numbers[as_number(name)] != name)
        names = f"{excerpt(one)} and {excerpt(numbers[as_number(one)])}"
        raise document.source.error(f"{names} may be one machine or two; spell them alike, or tell them apart")
    for kind, labels in (("job", jobs), ("machine", machines)):
        if absent := _ABSENT.intersection(labels):
            raise document.source.error(f"{excerpt(min(absent))} stands where a {kind} belongs")
    for job, steps in jobs.items():
        if not "".join(steps).isdigit() and any(map(str.isdigit, steps)) and numbered_order(steps) is None:
            odd = excerpt(next(step for step in steps if not step.isdigit()))
            raise document.source.error(f"job {job} has numbered steps, and {odd} has no place in their order")
