"""Two smaller shops for one whose crews are too many to list within the budget: one to search, and one to bound."""

import dataclasses
from typing import Any

import numpy as np

from fjsp_bench import Budget, InputError, Instance

_CREWS_KEPT = 64
"""For each operation and machine."""


def with_fewer_crews(instance: Instance, budget: Budget) -> Instance:
    """Keeps a random few of each need's resources. Its schedules are the shop's too, but its bounds are not.

    An operation whose place is fixed keeps all of its crews, and every operation keeps those it has in the start and
    in the old plan. The workers of a post stay together.
    """
    rules, generator, needs = instance.rules, np.random.default_rng(budget.seed), dict(instance.rules.needs)
    for key in needs.keys() - rules.started.keys() - rules.pinned.keys():
        count = max(2, int(_CREWS_KEPT ** (1 / len(needs[key])) + 0.5))
        given = {*(budget.start.resources.get(key, ()) if budget.start else ()), *rules.planned_crew.get(key, ())}
        kept = ((own, [*generator.permutation(own)[:count].tolist(), *given.intersection(own)]) for own in needs[key])
        needs[key] = tuple(tuple(member for each in few for member in rules.team(own, each)) for own, few in kept)
    try:
        return _with_rules(instance, needs=needs)
    except InputError:  # No crew that is left can do some operation.
        return instance


def without_needs(instance: Instance) -> Instance:
    """Rules only tighten, so its bounds hold for the shop too."""
    return _with_rules(instance, needs={}, planned_crew={})


def _with_rules(instance: Instance, **changes: Any) -> Instance:
    rules = dataclasses.replace(instance.rules, **changes)
    return Instance(instance.jobs, instance.machines, rules=rules, resource_names=instance.resource_names)
