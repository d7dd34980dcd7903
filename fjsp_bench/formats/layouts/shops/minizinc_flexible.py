"""MiniZinc's flexible job shop data: each job's `tasks`, each task's `optts`, and their `optt_mach` and `optt_dur`."""

from collections.abc import Iterator
from typing import Any

from ....errors import InputError
from ....model.instance import check_size
from ....model.schedule import whole
from ...cells.document import Document
from ..json_parts import listed
from ..numbered import RawJob, add_alternative, numbered_shop
from ..reading import Reading

NAMES = ("minizinc-flexible",)
_KEYS = ("tasks", "optts", "optt_mach", "optt_dur")


def read(document: Document) -> Iterator[Reading]:
    if not isinstance(content := document.value, dict) or not content.keys() >= set(_KEYS):
        return
    tasks, options, machines, times = (listed(content[key], key) for key in _KEYS)
    if len(machines) != len(times):
        raise InputError("optt_mach and optt_dur differ in length")
    check_size(len(options), 0, len(times))
    operations: RawJob = [{} for _ in options]
    for operation, own in zip(operations, _shares(options, len(times), "optts"), strict=True):
        for option in own:
            add_alternative(operation, machines[option], times[option])
    jobs = [[operations[task] for task in own] for own in _shares(tasks, len(options), "tasks")]
    shop = numbered_shop(document.source, jobs, whole(content["no_mach"]) if "no_mach" in content else None)
    yield Reading(NAMES[0], "MiniZinc's flexible job shop data", shop, keys=_KEYS)


def _shares(sets: list[Any], count: int, key: str) -> list[list[int]]:
    """Sets or ranges that share out the numbers from 1 to `count`, as positions from 0."""
    shares, left = [], count
    for each in sets:
        if isinstance(each, dict) and len(ends := listed(each.get(".."), "a range")) == 2:
            each = list(range(whole(ends[0]), whole(ends[1]) + 1)[: max(0, left) + 1])
        shares.append(sorted(whole(number) - 1 for number in listed(each, f"each of {key}")))
        left -= len(shares[-1])
    if sorted(number for share in shares for number in share) != list(range(count)):
        raise InputError(f"{key} must hold each number from 1 to {count} once")
    return shares
