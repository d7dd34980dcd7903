"""A shop with its jobs and machines under other numbers, or with only some of its jobs."""

from collections.abc import Mapping
from typing import Any

from .fields import FIELDS, Kind, Scope
from .instance import Instance
from .rules import Key, rules_from


def renumbered(shop: Instance, jobs: Mapping[int, int], machines: Mapping[int, int] | None = None) -> Instance:
    """Both map old numbers to new ones. A job that is not mapped is left out, and nothing waits for it any more."""
    machine = machines or {number: number for number in range(1, shop.machines + 1)}

    def operation(key: Key) -> Key:
        return jobs[key[0]], key[1]

    def new_key(scope: Scope, key: Any) -> Any:
        if scope is Scope.OPERATION:
            return operation(key)
        if scope is Scope.PAIR:
            return machine[key[0]], machine[key[1]]
        return jobs[key] if scope is Scope.JOB else machine[key] if scope is Scope.MACHINE else key

    def new_value(kind: Kind, value: Any) -> Any:
        if kind is Kind.OPERATIONS:
            return tuple(operation(key) for key in value if key[0] in jobs)
        if kind is Kind.PLACE:
            return machine[value[0]], value[1]
        return {machine[old]: own for old, own in value.items()} if kind is Kind.WORKER_TIMES else value

    def is_kept(scope: Scope, key: Any) -> bool:
        return key in jobs if scope is Scope.JOB else scope is not Scope.OPERATION or key[0] in jobs

    entries = {
        of.name: {
            new_key(of.scope, key): new_value(of.kind, value)
            for key, value in shop.rules.entries(of).items()
            if is_kept(of.scope, key)
        }
        for of in FIELDS
    }
    kept = (shop.jobs[old - 1] for old in sorted(jobs, key=jobs.__getitem__))
    result = Instance(
        [[{machine[old]: time for old, time in step} for step in job] for job in kept],
        shop.machines,
        rules=rules_from(entries),
        resource_names=shop.resource_names,
    )
    vars(result)["scaled_by"] = shop.scaled_by
    return result
