"""The sequencing bound: refute `makespan <= C` in the whole model, for rising C."""

import dataclasses

from ..cpsat.engine import Effort, search, without_lp
from ..cpsat.model import OutOfTime, ScheduleModel
from ..cpsat.stages import loosest_caps, simple_floors
from ..kernels.jit import NEVER
from .floor import Floor

MAX_OPTIONS = 12_000
"""Beyond this, CP-SAT refutes nothing in minutes and needs gigabytes."""
_METHOD = "sequencing: no shorter schedule exists"


def refute(floor: Floor, makespan: int, effort: Effort) -> float:
    """Try to lift the floor above `makespan`, or else to reach that makespan. Returns the share of the effort used."""
    incumbent, clock = floor.incumbent, effort.seconds_left()
    shop = incumbent.shop

    def is_moot() -> bool:
        return effort.should_stop() or not floor.value <= makespan < incumbent.makespan

    floors, caps = [makespan, *simple_floors(shop)[1:]], [makespan, makespan, loosest_caps(shop)[2]]
    try:
        problem = ScheduleModel(shop, floors, caps, lambda: is_moot() or clock() <= 0)
    except OutOfTime:
        return 1 - max(0, clock()) / effort.seconds if effort.seconds else 1.0
    from ..memetic import knobs as K
    trial = without_lp(dataclasses.replace(effort, seconds=clock(), should_stop=is_moot, settings=K.seq|effort.settings))
    answer = search(problem.model, trial, lambda solution: incumbent.offer(problem.plan_in(solution)))
    if K.log: print("  refute",makespan,floor.value,incumbent.makespan,answer.bound==NEVER,round(effort.seconds-clock(),2))
    if answer.bound == NEVER:
        floor.lift(makespan + 1, _METHOD)
    return answer.work / effort.work if effort.work else 1 - clock() / effort.seconds if effort.work is None else 1.0


def lift_by_sequencing(floor: Floor, effort: Effort, patience: float = 1.0, leap_within: float = 0.0) -> None:
    """Refute in steps that grow while refutations are cheap, and shrink after a failure.

    It gives up if the smallest step takes more than `patience` of the effort before any has succeeded. Once
    refutations get dear and the gap is at most `leap_within` of the makespan, all that is left goes to the full proof.
    """
    if len(floor.incumbent.shop.option_time) > MAX_OPTIONS:
        return
    left, step, failed_at, has_succeeded = 1.0, 1, NEVER, False
    while floor.gap > 0 and left > 0.01 and not effort.should_stop():
        makespan = floor.value + min(step, floor.gap) - 1
        share = left if step == 1 or floor.gap == 1 else 0.4 * left
        if not has_succeeded:
            share = min(left, patience)
        used = max(1e-3, share * refute(floor, makespan, effort.part(share)))
        left -= used
        if floor.value > makespan:
            has_succeeded = True
            if used < 0.04 * left:
                step = max(1, min(max(2 * step, floor.gap // 3), (floor.gap + 1) // 2 if floor.gap > 4 else 4, (failed_at - floor.value) // 2))
                continue
            step = max(1, step // 2)
        elif makespan < floor.incumbent.makespan:
            if not has_succeeded:
                return
            failed_at, step = makespan, max(1, step // 3)
        while has_succeeded and 0 < floor.gap <= leap_within * floor.value and left > 0.01 and not effort.should_stop():
            left -= max(1e-3, left * refute(floor, floor.incumbent.makespan - 1, effort.part(left)))
