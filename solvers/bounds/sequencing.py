"""The bounds from the whole model: refute `makespan <= C` for rising C, or minimise any objective.

CP-SAT's shaving measures no gain as a way to refute.
"""

import dataclasses

from ..compiling.jit import NEVER
from ..cpsat.engine import NOTHING_PROVEN, STRONG_PROPAGATION, Effort
from ..cpsat.limits import limits_for
from ..cpsat.model import ScheduleModel
from ..cpsat.refutation import find_within
from ..cpsat.stages import improve
from ..cpsat.variables import OutOfTime
from ..strategy import BoundStep
from .lower_bound import LowerBound

_METHOD = "sequencing: no shorter schedule exists"
_LEAST_SHARE = 1e-3
_WIDE_GAP_SHARE = 0.8
_LEAN_SEARCH = {"use_sat_inprocessing": False, "use_precedences_in_disjunctive_constraint": False}
"""Beside strong propagation, these two cost a refutation of a makespan more time than they save."""


def refute(lower: LowerBound, makespan: int, effort: Effort, share: float) -> float:
    """Try to lift the bound above `makespan`, or to reach it, with a share of the effort. Returns the share used."""
    incumbent, part = lower.incumbent, effort.part(share)
    shop, clock = incumbent.shop, part.seconds_left()

    def is_moot() -> bool:
        return effort.should_stop() or not lower.value <= makespan < incumbent.value

    try:
        problem = ScheduleModel(shop, *limits_for(shop, makespan), lambda: is_moot() or clock() <= 0)
        answer = find_within(problem, dataclasses.replace(part, seconds=clock(), should_stop=is_moot), incumbent.offer)
    except OutOfTime:
        answer = NOTHING_PROVEN
    if answer.bound == NEVER:
        lower.lift(makespan + 1, _METHOD)
    used = answer.work / effort.work if effort.work else (part.seconds - clock()) / effort.seconds
    return max(_LEAST_SHARE, used)


def lift_by_sequencing(lower: LowerBound, effort: Effort, step: BoundStep) -> None:
    """Refute in steps that grow while refutations are cheap. Their cost rises steeply, so a long step gets little time.

    If the first, smallest step fails within `patience` of the effort, sequencing is not what holds the bound down.
    Once refutations get dear and the gap is at most `leap_within` of the bound, the rest goes to the full proof. If
    it is still well above that after a fifth of the effort, and the step may give up, the search needs the time more.
    """
    patience, leap_within, may_give_up = step.patience, step.near, step.may_give_up
    if step.strong_propagation:
        effort = dataclasses.replace(effort, settings=STRONG_PROPAGATION | _LEAN_SEARCH)
    left, stride, last_cost, has_succeeded, is_dear = 1.0, 1, 0.0, False, False
    while lower.gap > 0 and left > _LEAST_SHARE and not effort.should_stop():
        if is_dear and lower.gap <= leap_within * lower.value:
            left -= refute(lower, lower.incumbent.value - 1, effort, left)
            continue
        if may_give_up and left < _WIDE_GAP_SHARE and lower.gap > leap_within * lower.value * 2 * max(0.5, left):
            return
        makespan = lower.value + min(stride, lower.gap) - 1
        share = left if makespan == lower.value else min(0.4 * left, max(0.04, 6 * last_cost))
        used = refute(lower, makespan, effort, share if has_succeeded else min(left, patience))
        left -= used
        if lower.value > makespan:
            has_succeeded, last_cost, is_dear = True, used, is_dear or used > 0.02
            stride = stride if used > 0.08 * left else 2 * stride if is_dear else max(2 * stride, lower.gap // 3)
        elif makespan < lower.incumbent.value:
            if not has_succeeded:
                return
            stride, is_dear = max(1, min(stride, lower.gap) // 3), True


def lift_by_whole_model(lower: LowerBound, effort: Effort, step: BoundStep) -> None:
    """For any objective and rule. After its patience it goes on only if the gap is near, below the latest best."""

    def lift(bound: int) -> None:
        lower.lift(bound, "sequencing: no better schedule exists")

    settings = {"use_objective_lb_search": step.from_below} | (STRONG_PROPAGATION if step.strong_propagation else {})
    effort = dataclasses.replace(effort, settings=settings)
    before = lower.value
    for share in (step.patience, 1 - step.patience):
        if lower.gap > 0 and share and (lower.incumbent.misses_deadlines or not step.only_for_deadlines):
            lift(improve(lower.incumbent, 0, lower.value, effort.part(share), on_bound=lift).bound)
        is_stuck = step.from_below and lower.value == before
        if (is_stuck or lower.gap > step.near * lower.value) and not lower.incumbent.misses_deadlines:
            return
