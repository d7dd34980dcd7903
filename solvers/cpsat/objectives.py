"""The objectives that depend on times. Those of the loads are in `constraints.loads`."""

from itertools import groupby
from typing import Any

import numpy as np

from ..kernels.changes import displaced
from ..kernels.clocks import FOREVER
from ..kernels.objectives import DECLARED, Objective, Parts, Total
from ..kernels.rules import IS_OLD, OLD_RANK
from ..kernels.shop import Shop
from .loading import cp_model
from .variables import Variables


def define_objectives(variables: Variables) -> None:
    for objective, value in variables.objectives.items():
        for part in _parts(variables, DECLARED[objective]):
            variables.model.add(part <= value)


def _parts(variables: Variables, objective: Objective) -> list[Any]:
    """Returns expressions of which the objective is the largest."""
    if objective.parts is Parts.LOADS:
        return []
    if objective.parts is Parts.SETUPS:
        return [cp_model.LinearExpr.sum([machine.setups for machine in variables.machines])]
    if objective.parts is Parts.CHANGES:
        return [int(np.count_nonzero(variables.shop.rules.operation[:, OLD_RANK])) - _kept_in_place(variables)]
    lasts = _last_operations(variables.shop)
    if objective.parts is Parts.ENDS and objective.total is Total.LARGEST:
        return [variables.ends[each] for own in lasts for each in own]
    origins, weights = objective.origins(variables.shop.rules.job), objective.weights(variables.shop.rules.job)
    counted = [job for job in zip(lasts, origins.tolist(), weights.tolist(), strict=True) if job[1] < FOREVER]
    if objective.total is Total.LARGEST:
        return [variables.ends[each] - due for own, due, _ in counted for each in own]
    if objective.total is Total.COUNT:
        return [cp_model.LinearExpr.sum([_is_late(variables, own, due) for own, due, _ in counted])]
    return [cp_model.LinearExpr.sum([weight * _excess(variables, own, origin) for own, origin, weight in counted])]


def _kept_in_place(variables: Variables) -> Any:
    """How many operations form chains in their old order. On each machine, a running time passes those that do."""
    facts, model, kept = variables.shop.rules.operation, variables.model, []
    hint, latest = variables.hint, int(variables.windows.latest_end.max())
    is_in_place = ~displaced(variables.shop, hint.plan.option, hint.plan.order)
    for machine in variables.machines:
        options = (each for each in machine.options if variables.shop.rules.option[each, IS_OLD])
        old = {operation: list(own) for operation, own in groupby(options, variables.owner.__getitem__)}
        variables.checkpoint(5 * len(old))
        passed, hinted = 0, 0
        for operation in sorted(old, key=lambda each: facts[each, OLD_RANK]):
            kept.append(stays := variables.boolean(is_in_place[operation]))
            hinted = hint.end[operation] if is_in_place[operation] else hinted
            following = variables.integer(0, max(0, latest), hinted)
            model.add_bool_or([~stays, *map(variables.chosen.__getitem__, old[operation])])
            model.add(passed <= following)
            model.add(passed <= variables.starts[operation]).only_enforce_if(stays)
            model.add(variables.ends[operation] <= following).only_enforce_if(stays)
            passed = following
    return cp_model.LinearExpr.sum(kept)


def _last_operations(shop: Shop) -> list[list[int]]:
    """Of each job."""
    if shop.rules is None:
        return [[first - 1] for first in shop.job_first[1:].tolist()]
    return [own.tolist() for own in np.split(shop.rules.lasts, shop.rules.last_first[1:-1])]


def _is_late(variables: Variables, lasts: list[int], due: int) -> Any:
    is_late = variables.boolean(variables.hint.end[lasts].max() > due)
    for each in lasts:
        variables.model.add(variables.ends[each] <= due).only_enforce_if(~is_late)
    return is_late


def _excess(variables: Variables, lasts: list[int], origin: int) -> Any:
    """Of the job's end over its due date or its release."""
    most = max(0, variables.windows.latest_end[lasts].max() - origin)
    excess = variables.integer(0, most, variables.hint.end[lasts].max() - origin)
    for each in lasts:
        variables.model.add(variables.ends[each] <= origin + excess)
    return excess
