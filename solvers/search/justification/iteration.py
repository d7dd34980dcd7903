"""A move disturbs the starts. Decoding forwards, backwards and forwards again then closes the gaps that it leaves."""

import math
from typing import NamedTuple

from ...compiling.jit import Indices, Times, inline, kernel, signed, step, times
from ...kernels.occupancy import Occupancy, new_occupancy
from ...kernels.randomness import Random, below, new_random, uniform
from ...kernels.rules import MAKESPAN
from ...kernels.serial_decoder import decode_serially
from ...kernels.shop import Plan, Shop, new_plan

CURRENT, BEST = range(2)
_JOB_SHIFT, _OPERATION_SHIFT, _WINDOW, _NOISE = 25, 12, 3, 2
"""In mean operations."""


class Packing(NamedTuple):
    current: Plan
    start: Times
    trial: Plan
    keys: Times
    best: Plan
    best_start: Times
    makespans: Times
    table: Occupancy
    random: Random
    mean_time: float


def new_packing(shop: Shop, best: Plan, random: Random) -> Packing:
    return Packing(
        current=new_plan(shop),
        start=times(shop.size),
        trial=new_plan(shop),
        keys=times(shop.size),
        best=best,
        best_start=times(shop.size),
        makespans=times(2),
        table=new_occupancy(shop),
        random=random,
        mean_time=max(1.0, float(shop.option_time.mean())),
    )


def mirrored(shop: Shop) -> Shop:
    """With time running backwards. That holds for a shop whose only rules are precedences and resources."""
    rules = shop.rules
    return shop._replace(
        rules=rules._replace(
            pred_first=rules.succ_first, preds=rules.succs, succ_first=rules.pred_first, succs=rules.preds
        )
    )


@kernel(lambda shop: (shop, shop, new_packing(shop, new_plan(shop), new_random()), 0.0, 0, 0))
def justify(shop: Shop, mirror: Shop, packing: Packing, temperature: float, moves: int, floor: int) -> int:
    """While the current makespan is -1, a move only packs the current plan."""
    trial, table, makespans = packing.trial, packing.table, packing.makespans
    for made in range(moves):
        is_first = makespans[CURRENT] < 0
        if not is_first and makespans[BEST] <= floor:
            return made
        for at in range(shop.size):
            trial.order[at], trial.option[at], packing.keys[at] = (
                packing.current.order[at],
                packing.current.option[at],
                packing.start[at],
            )
        if not is_first:
            _disturb(shop, packing)
            _sort(trial.order, packing.keys)
        for turn in range(3):
            decode_serially(mirror if turn == 1 else shop, trial, table, False)
            _sort(trial.order, table.end if turn < 2 else table.start)
            for at in range(shop.size // 2 * (turn < 2)):
                trial.order[at], trial.order[shop.size - 1 - at] = trial.order[shop.size - 1 - at], trial.order[at]
        makespan = table.values[MAKESPAN]
        if is_first or makespan <= makespans[CURRENT] - temperature * math.log(1 - uniform(packing.random)):
            makespans[CURRENT] = makespan
            _save(packing, packing.current, packing.start)
        if is_first or makespan < makespans[BEST]:
            makespans[BEST] = makespan
            _save(packing, packing.best, packing.best_start)
    return moves


@inline
def _save(packing: Packing, plan: Plan, start: Times) -> None:
    for at in range(len(start)):
        plan.order[at], plan.option[at], start[at] = (
            packing.trial.order[at],
            packing.trial.option[at],
            packing.table.start[at],
        )


@step
def _sort(order: Indices, keys: Times) -> None:
    """It is nearly sorted already."""
    for at in range(1, len(order)):
        operation, place = order[at], at
        while place and keys[order[place - 1]] > keys[operation]:
            order[place], place = order[place - 1], place - 1
        order[place] = operation


@inline
def _spread(packing: Packing, reach: float) -> int:
    """Small shifts are likelier than large ones."""
    return int((uniform(packing.random) - uniform(packing.random)) * 1.5 * reach * packing.mean_time)


@inline
def _disturb(shop: Shop, packing: Packing) -> None:
    random, keys = packing.random, packing.keys
    operation, kind = below(random, shop.size), below(random, 100)
    options = signed(shop.option_first[operation + 1] - shop.option_first[operation])
    if options > 1 and below(random, 2):  # Shorter options are likelier.
        packing.trial.option[operation] = shop.option_first[operation] + min(
            below(random, options), below(random, options)
        )
    elif kind < 40:
        shift = _spread(packing, _JOB_SHIFT)
        for member in range(
            signed(shop.job_first[shop.job[operation]]), signed(shop.job_first[shop.job[operation] + 1])
        ):
            keys[member] += shift
    elif kind < 60:
        for other in range(shop.size):
            if abs(packing.start[other] - packing.start[operation]) < _WINDOW * packing.mean_time:
                keys[other] += _spread(packing, _NOISE)
    else:
        keys[operation] += _spread(packing, _OPERATION_SHIFT)
        keys[below(random, shop.size)] += _spread(packing, _OPERATION_SHIFT)
