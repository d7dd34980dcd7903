"""For a shop without a schedule: a few of its rules that cannot all hold."""

import dataclasses
from typing import Any, TypeAlias

import numpy as np

from fjsp_bench import Budget, Instance, Outcome

from ..bounds.arithmetic.any_objective import simple_bound
from ..bounds.arithmetic.makespan import Bound
from ..kernels.rules import INFEASIBLE
from ..runtime.incumbent import initialise
from .engine import effort_within
from .stages import improve

_Rule: TypeAlias = tuple[str, Any]
"""A field of the rules, and a key."""
_FIELDS = ("deadline", "step_deadline", "pinned", "max_wait", "blocking")
_SHARE_PER_TEST = 0.1


def outcome_of(instance: Instance, budget: Budget, bound: Bound, **rest: Any) -> Outcome:
    if bound.value < INFEASIBLE:
        return bound.as_outcome(**rest)
    rules: list[_Rule] = _narrowed(instance, budget) or [("started", key) for key in instance.rules.started]
    conflict = [(name, key, 0) if name == "deadline" else (name, key[0], key[1]) for name, key in rules]
    return Outcome(conflict=conflict, details=rest.get("details", {}))


def _narrowed(instance: Instance, budget: Budget) -> list[_Rule]:
    """Rules are left out, in ever smaller parts, wherever the others are still proven to conflict."""
    rules = [(name, key) for name in _FIELDS for key in getattr(instance.effective_rules, name)]
    size = len(rules)
    while size > 1:
        size, at = (size + 1) // 2, 0
        while at < len(rules) and not budget.should_stop():
            others = rules[:at] + rules[at + size :]
            rules, at = (others, at) if others and _cannot_hold(instance, others, budget) else (rules, at + size)
    return rules


def _cannot_hold(instance: Instance, rules: list[_Rule], budget: Budget) -> bool:
    kept: dict[str, Any] = {}
    for field in _FIELDS:
        keys, given = [key for name, key in rules if name == field], getattr(instance.rules, field)
        kept[field] = keys if field == "blocking" else {key: given[key] for key in keys}
    shop = Instance(instance.jobs, instance.machines, rules=dataclasses.replace(instance.rules, **kept))
    budget = dataclasses.replace(budget, objectives=("makespan",), start=None)
    incumbent = initialise(shop, budget, lambda schedule: None, np.random.default_rng(budget.seed))
    effort = dataclasses.replace(
        effort_within(budget, _SHARE_PER_TEST),
        should_stop=lambda: budget.should_stop() or not incumbent.misses_deadlines,
    )
    return (
        incumbent.misses_deadlines
        and improve(incumbent, 0, simple_bound(incumbent.shop).value, effort).bound >= INFEASIBLE
    )
