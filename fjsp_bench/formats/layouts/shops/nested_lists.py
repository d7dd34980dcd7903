"""Jobs as lists of operations, as OR-Tools' examples and SchedulingLab's JSON have them.

An operation is a pair of machine and time, or a list of such alternatives. A pair is a list or a record.
"""

from collections.abc import Iterator
from typing import Any

from ....errors import InputError, excerpt
from ....model.instance import check_size
from ....model.schedule import whole
from ...cells.document import Document
from ...cells.source import LocatedError
from ...vocabulary import find_roles, role_of, words_in
from ..json_parts import fields_of, listed
from ..numbered import RawJob, add_alternative, numbered_shop
from ..reading import Reading

NAMES = ("schedulinglab-json", "nested-lists")


def read(document: Document) -> Iterator[Reading]:
    lists = document.value if isinstance(document.value, dict) else {"jobs": document.value}
    for key, jobs in lists.items():
        if "job" in map(role_of, words_in(key)) and (pair := _first_pair(jobs)) is not None:
            check_size(sum(len(job) for job in jobs if isinstance(job, list)))
            shop = numbered_shop(document.source, _jobs(document, jobs, pair), _machine_count(lists), usual_base=0)
            name = document.options.input_format or NAMES[isinstance(pair, list)]
            yield Reading(
                name,
                "nested lists of jobs, operations and machines with their times",
                shop,
                keys=[key],
                is_plain=name == NAMES[0],
            )


def _machine_count(lists: dict[str, Any]) -> int | None:
    return None if isinstance(count := lists.get("machines"), list | None) else whole(count)


def _first_pair(jobs: Any) -> Any:
    if not (isinstance(jobs, list) and jobs and isinstance(jobs[0], list) and jobs[0]):
        return None
    pair = next(iter(_alternatives(jobs[0][0])), None)
    return pair if isinstance(pair, dict) or (isinstance(pair, list) and len(pair) == 2) else None


def _alternatives(operation: Any) -> list[Any]:
    return (
        operation
        if isinstance(operation, list) and all(isinstance(each, list | dict) for each in operation)
        else [operation]
    )


def _jobs(document: Document, written: list[Any], first: Any) -> list[RawJob]:
    keys = _keys(first) if isinstance(first, dict) else None
    jobs: list[list[list[Any]]] = []
    try:
        for job in written:
            jobs.append([])
            for operation in listed(job, "a job"):
                jobs[-1].append(
                    [fields_of(document, each, keys) if keys else _pair(each) for each in _alternatives(operation)]
                )
    except InputError as error:
        if isinstance(error, LocatedError):
            raise
        raise document.source.error(str(error), f"job {len(jobs)}, operation {len(jobs[-1]) + 1}") from None
    side = 0 if keys else _machine_side(document, jobs)
    shop: list[RawJob] = [[{} for _ in job] for job in jobs]
    for number, (job, operations) in enumerate(zip(jobs, shop, strict=True), 1):
        try:
            for pairs, times in zip(job, operations, strict=True):
                for pair in pairs:
                    add_alternative(times, pair[side], pair[1 - side])
        except InputError as error:
            raise document.source.error(
                str(error), f"job {number}, operation {max(1, sum(map(bool, operations)))}"
            ) from None
    return shop


def _keys(record: dict[str, Any]) -> tuple[str, ...]:
    roles = find_roles(list(record))
    return tuple(
        list(record)[roles[role]] if role in roles else usual
        for role, usual in (("machine", "machine"), ("duration", "processing"))
    )


def _pair(value: Any) -> list[Any]:
    if not isinstance(value, list) or len(value) != 2 or any(isinstance(each, list | dict) for each in value):
        raise InputError(f"{excerpt(value)} is not a pair of machine and time")
    return value


def _machine_side(document: Document, jobs: list[list[list[Any]]]) -> int:
    """OR-Tools' job shop example has (machine, time), and its flexible one (time, machine)."""
    sides = [side for side in (0, 1) if document.options.role_given_to(str(side + 1)) == "machine"]
    operations = [pairs for job in jobs for pairs in job]
    used = [{pair[side] for pairs in operations for pair in pairs} for side in (0, 1)]
    groups = (
        operations
        if any(len(pairs) > 1 for pairs in operations)
        else [[each for pairs in job for each in pairs] for job in jobs]
    )
    signs_of_machines = (
        lambda side: used[side] in (set(range(len(used[side]))), set(range(1, len(used[side]) + 1))),
        lambda side: all(len({pair[side] for pair in group}) == len(group) for group in groups),
        lambda side: 0 in used[side],
    )
    sides = sides or [0, 1]
    for sign in signs_of_machines:
        sides = [side for side in sides if sign(side)] or sides  # type: ignore[no-untyped-call]
    if len(sides) > 1:
        message = "its pairs may be (machine, time) or (time, machine); --column machine=1 or machine=2 decides"
        raise document.source.error(message).settled_by(("--column", "machine=1"), ("--column", "machine=2"))
    return sides[0]
