"""The bound from CP-SAT's model of the whole shop, for any objective and any rule."""

import dataclasses

from ..cpsat.engine import STRONG_PROPAGATION, Effort
from ..cpsat.stages import improve
from ..strategy import BoundStep
from .lower_bound import LowerBound


def lift_by_whole_model(lower: LowerBound, effort: Effort, step: BoundStep) -> None:
    """After its patience it goes on only if the gap is near, below the latest best."""

    def lift(bound: int) -> None:
        lower.lift(bound, "sequencing: no better schedule exists")

    settings = {"use_objective_lb_search": step.from_below} | (STRONG_PROPAGATION if step.from_below else {})
    effort = dataclasses.replace(effort, settings=settings)
    before = lower.value
    for share in (step.patience, 1 - step.patience):
        if lower.gap > 0 and share and (lower.incumbent.misses_deadlines or not step.only_for_deadlines):
            lift(improve(lower.incumbent, 0, lower.value, effort.part(share), on_bound=lift).bound)
        is_stuck = step.from_below and lower.value == before
        if (is_stuck or lower.gap > step.near * lower.value) and not lower.incumbent.misses_deadlines:
            return
