"""Annealing in which every move decodes the whole plan again.

Where time can run backwards, the plan is also justified: it is decoded backwards and then forwards once more, which
closes the gaps that the move has left.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import Times, inline, kernel, signed, times
from ...kernels.group_placing import AS_PLANNED
from ...kernels.objectives import CHANGES, OBJECTIVES, job_end
from ...kernels.occupancy import Occupancy, new_occupancy
from ...kernels.randomness import Random, below, new_random, uniform
from ...kernels.rules import MISSED
from ...kernels.serial_decoder import FIRST_FIT, decode_serially
from ...kernels.shop import Plan, Shop, new_plan
from .moves import disturb, sort_by

COST, TEMPERATURE, CHANGE_PRICE, BEST_COST = range(4)
_ADAPTATION = 0.02
_DRAWS_FOR_A_LATE_JOB = 4


class Aim(NamedTuple):
    """What a walk lowers, and how."""

    stage: int
    due: Times
    """Jobs that end after these times are moved more often."""
    end_price: float
    """What the jobs' mean end adds to an objective that most moves leave as it is."""
    justifies: bool
    mean_time: float


class Walk(NamedTuple):
    current: Plan
    start: Times
    job_end: Times
    trial: Plan
    keys: Times
    best: Plan
    best_start: Times
    best_values: Times
    """Of every objective."""
    gauges: NDArray[np.float64]
    table: Occupancy
    random: Random


def new_walk(shop: Shop, best: Plan, random: Random) -> Walk:
    return Walk(
        current=new_plan(shop),
        start=times(shop.size),
        job_end=times(len(shop.rules.job)),
        trial=new_plan(shop),
        keys=times(shop.size),
        best=best,
        best_start=times(shop.size),
        best_values=times(len(OBJECTIVES)),
        gauges=np.zeros(4),
        table=new_occupancy(shop),
        random=random,
    )


def _example(shop: Shop) -> tuple[object, ...]:
    return shop, shop, new_walk(shop, new_plan(shop), new_random()), Aim(0, times(1), 0.0, False, 1.0), 0.0, 0, 0


@kernel(_example)
def anneal_serially(shop: Shop, mirror: Shop, walk: Walk, aim: Aim, heat: float, moves: int, floor: int) -> int:
    """Tries moves, and returns their number. At a cost of infinity, the first one only takes the current plan in.

    The temperature adapts so that the share `heat` of the worsening moves is taken. With a heat of 0 it stays.
    """
    goal, values, gauges = shop.rules.goal, walk.table.values, walk.gauges
    for made in range(moves):
        is_first = gauges[COST] == math.inf
        if not is_first and walk.best_values[goal[aim.stage]] <= floor:
            return made
        _copy(walk.current, walk.start, walk.trial, walk.keys)
        if not is_first:
            operation = _drawn_operation(shop, walk, aim)
            disturb(shop, walk.random, walk.trial, walk.keys, walk.table.choice, operation, aim.mean_time)
        _decode(shop, mirror, walk, aim.justifies)
        is_held = True
        for stage in range(0 if is_first else aim.stage):
            is_held &= values[goal[stage]] <= walk.best_values[goal[stage]]
        cost = _cost(shop, walk, aim)
        if is_held and _is_taken(walk, cost, heat):
            gauges[COST] = cost
            _take(shop, walk, goal[aim.stage], is_first)
    return moves


@inline
def _copy(source: Plan, start: Times, target: Plan, target_start: Times) -> None:
    for at in range(len(source.order)):
        target.order[at], target.option[at], target_start[at] = source.order[at], source.option[at], start[at]


@inline
def _drawn_operation(shop: Shop, walk: Walk, aim: Aim) -> int:
    operation = below(walk.random, shop.size)
    for _ in range(_DRAWS_FOR_A_LATE_JOB):
        if walk.job_end[shop.job[operation]] <= aim.due[shop.job[operation]]:
            operation = below(walk.random, shop.size)
    return operation


@inline
def _decode(shop: Shop, mirror: Shop, walk: Walk, justifies: bool) -> None:
    order, table, turns = walk.trial.order, walk.table, 3 if justifies else 1
    for turn in range(turns):
        decode_serially(mirror if turn == 1 else shop, walk.trial, table, signed(FIRST_FIT), turn < 0)
        for operation in range(shop.size if turn == 0 else 0):
            table.choice[operation] = AS_PLANNED
        if turn + 1 < turns:
            sort_by(order, table.end)
            for at in range(shop.size // 2):
                order[at], order[shop.size - 1 - at] = order[shop.size - 1 - at], order[at]


@inline
def _cost(shop: Shop, walk: Walk, aim: Aim) -> float:
    rules, values, objective = shop.rules, walk.table.values, shop.rules.goal[aim.stage]
    if values[objective] >= MISSED:  # Far above any plan that keeps the rules, and still exact.
        return 2.0**50 + float(values[objective] - MISSED)
    cost = values[objective] + walk.gauges[CHANGE_PRICE] * values[CHANGES]
    for job in range(len(rules.job) if aim.end_price else 0):
        cost += aim.end_price * job_end(rules, walk.table.end, job) / len(rules.job)
    return float(cost)


@inline
def _is_taken(walk: Walk, cost: float, heat: float) -> bool:
    gauges = walk.gauges
    if cost <= gauges[COST]:
        return True
    is_taken = cost - gauges[COST] < -gauges[TEMPERATURE] * math.log(1 - uniform(walk.random))
    if heat:
        gauges[TEMPERATURE] *= math.exp(_ADAPTATION * (1 - is_taken / heat) / 4)
    return bool(is_taken)


@inline
def _take(shop: Shop, walk: Walk, objective: int, is_first: bool) -> None:
    table = walk.table
    sort_by(walk.trial.order, table.start)
    _copy(walk.trial, table.start, walk.current, walk.start)
    for job in range(len(walk.job_end)):
        walk.job_end[job] = job_end(shop.rules, table.end, job)
    value, best = table.values[objective], walk.best_values[objective]
    is_cheaper = walk.gauges[COST] < walk.gauges[BEST_COST]
    if is_first or (is_cheaper if walk.gauges[CHANGE_PRICE] or value == best else value < best):
        walk.gauges[BEST_COST] = walk.gauges[COST]
        _copy(walk.trial, table.start, walk.best, walk.best_start)
        for each in range(len(table.values)):
            walk.best_values[each] = table.values[each]
