"""The sequencing bound: refute `makespan <= C` in the whole model, for rising C."""

import dataclasses

from ..cpsat.engine import NOTHING_PROVEN, Effort
from ..cpsat.model import OutOfTime, ScheduleModel
from ..cpsat.refutation import find_within
from ..cpsat.stages import limits_for
from ..kernels.jit import NEVER
from .floor import Floor

MAX_OPTIONS = 12_000
"""Beyond this, CP-SAT's model is too large to refute anything in time."""
_METHOD = "sequencing: no shorter schedule exists"
STRONG_PROPAGATION = {"use_strong_propagation_in_disjunctive": True}
"""Measured to refute more where few operations have a choice of machines."""
_LEAST_SHARE = 1e-3
_WIDE_GAP_SHARE, _LARGE = 0.8, 250


def refute(floor: Floor, makespan: int, effort: Effort, share: float) -> float:
    """Try to lift the floor above `makespan`, or to reach it, with a share of the effort. Returns the share used."""
    incumbent, part = floor.incumbent, effort.part(share)
    shop, clock = incumbent.shop, part.seconds_left()

    def is_moot() -> bool:
        return effort.should_stop() or not floor.value <= makespan < incumbent.value

    try:
        problem = ScheduleModel(shop, *limits_for(shop, makespan), lambda: is_moot() or clock() <= 0)
        answer = find_within(problem, dataclasses.replace(part, seconds=clock(), should_stop=is_moot), incumbent.offer)
    except OutOfTime:
        answer = NOTHING_PROVEN
    if answer.bound == NEVER:
        floor.lift(makespan + 1, _METHOD)
    used = answer.work / effort.work if effort.work else (part.seconds - clock()) / effort.seconds
    return max(_LEAST_SHARE, used)


def lift_by_sequencing(floor: Floor, effort: Effort, patience: float = 1.0, leap_within: float = 0.0) -> None:
    """Refute in steps that grow while refutations are cheap. Their cost rises steeply, so a long step gets little time.

    If the first, smallest step fails within `patience` of the effort, sequencing is not what holds the bound down.
    Once refutations get dear and the gap is at most `leap_within` of the floor, the rest goes to the full proof. If
    a large shop's is still well above that after a fifth of the effort, the search needs the time more.
    """
    if len(floor.incumbent.shop.option_time) > MAX_OPTIONS or effort.seconds <= 0 or effort.work == 0:
        return
    may_give_up = leap_within and floor.incumbent.shop.size >= _LARGE
    left, step, last_cost, has_succeeded, is_dear = 1.0, 1, 0.0, False, False
    while floor.gap > 0 and left > _LEAST_SHARE and not effort.should_stop():
        if is_dear and floor.gap <= leap_within * floor.value:
            left -= refute(floor, floor.incumbent.value - 1, effort, left)
            continue
        if may_give_up and left < _WIDE_GAP_SHARE and floor.gap > leap_within * floor.value * 2 * max(0.5, left):
            return
        makespan = floor.value + min(step, floor.gap) - 1
        share = left if makespan == floor.value else min(0.4 * left, max(0.04, 6 * last_cost))
        used = refute(floor, makespan, effort, share if has_succeeded else min(left, patience))
        left -= used
        if floor.value > makespan:
            has_succeeded, last_cost, is_dear = True, used, is_dear or used > 0.02
            step = step if used > 0.08 * left else 2 * step if is_dear else max(2 * step, floor.gap // 3)
        elif makespan < floor.incumbent.value:
            if not has_succeeded:
                return
            step, is_dear = max(1, min(step, floor.gap) // 3), True
