"""A move changes the plan's order or an option, and the whole plan is decoded again."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import Indices, Times, inline, kernel, signed, step, times
from ...kernels.occupancy import Occupancy, new_occupancy
from ...kernels.randomness import Random, below, new_random, uniform
from ...kernels.rules import CHANGES, DUE, LATE_JOBS, MAKESPAN, MAX_TARDINESS, MISSED, OBJECTIVES, STARTED, TARDINESS
from ...kernels.serial_decoder import ANY_CREW, ANY_OPTION, AS_PLANNED, decode_serially
from ...kernels.shop import Plan, Shop, new_plan
from ...kernels.timing import job_end

COST, TEMPERATURE, CHANGE_PRICE, BEST_COST = range(4)
_ADAPTATION = 0.02
_TIE_BREAK = 0.1
"""What the jobs' mean end adds to an objective that most moves leave as it is."""


class Walk(NamedTuple):
    current: Plan
    trial: Plan
    best: Plan
    best_start: Times
    best_values: Times
    """Of every objective."""
    lateness: Times
    gauges: NDArray[np.float64]
    table: Occupancy
    random: Random
    stage: int


def new_walk(shop: Shop, best: Plan, random: Random, stage: int = 0) -> Walk:
    plans, tables = (
        (new_plan(shop), new_plan(shop), best),
        (times(shop.size), times(len(OBJECTIVES)), times(len(shop.rules.job))),
    )
    return Walk(*plans, *tables, np.zeros(4), new_occupancy(shop), random, stage)


@kernel(lambda shop: (shop, new_walk(shop, new_plan(shop), new_random()), 0.0, 0, 0))
def anneal_serially(shop: Shop, walk: Walk, heat: float, moves: int, floor: int) -> int:
    """`heat` is the share of worsening moves to take. At a cost of infinity, a move only takes the plan in."""
    goal, values, gauges = shop.rules.goal, walk.table.values, walk.gauges
    for made in range(moves):
        is_first = gauges[COST] == math.inf
        if not is_first and walk.best_values[goal[walk.stage]] <= floor:
            return made
        _copy(walk.current, walk.trial)
        job = -1 if is_first else _move(shop, walk)
        decode_serially(shop, walk.trial, walk.table, False)
        for operation in range(shop.job_first[max(0, job)], shop.job_first[max(0, job) + 1]):
            walk.table.choice[operation] = AS_PLANNED
        is_held = True
        for stage in range(0 if is_first else walk.stage):
            is_held &= values[goal[stage]] <= walk.best_values[goal[stage]]
        cost = _cost(shop, walk)
        if is_held and _is_taken(walk, cost, heat):
            gauges[COST] = cost
            _take(shop, walk, is_first)
    return moves


@inline
def _copy(source: Plan, target: Plan) -> None:
    for at in range(len(source.order)):
        target.order[at], target.option[at] = source.order[at], source.option[at]


@inline
def _cost(shop: Shop, walk: Walk) -> float:
    rules, values, objective = shop.rules, walk.table.values, shop.rules.goal[walk.stage]
    if values[objective] >= MISSED:  # Far above any plan that keeps the rules, and still exact.
        return 2.0**50 + float(values[objective] - MISSED)
    cost = values[objective] + walk.gauges[CHANGE_PRICE] * values[CHANGES]
    for job in range(len(rules.job) * (objective in (MAKESPAN, MAX_TARDINESS))):
        cost += _TIE_BREAK * job_end(rules, walk.table.end, job) / len(rules.job)
    return float(cost)


@inline
def _is_taken(walk: Walk, cost: float, heat: float) -> bool:
    gauges = walk.gauges
    if cost <= gauges[COST]:
        return True
    is_taken = cost - gauges[COST] < -gauges[TEMPERATURE] * math.log(1 - uniform(walk.random))
    gauges[TEMPERATURE] *= math.exp(_ADAPTATION * (1 - is_taken / heat) / 4) if heat else 0.0
    return bool(is_taken)


@inline
def _take(shop: Shop, walk: Walk, is_first: bool) -> None:
    rules, table, objective = shop.rules, walk.table, shop.rules.goal[walk.stage]
    _copy(walk.trial, walk.current)
    for job in range(len(rules.job)):
        walk.lateness[job] = job_end(rules, table.end, job) - rules.job[job, DUE]
    value, best = table.values[objective], walk.best_values[objective]
    is_cheaper = walk.gauges[COST] < walk.gauges[BEST_COST]
    if is_first or (is_cheaper if walk.gauges[CHANGE_PRICE] or value == best else value < best):
        walk.gauges[BEST_COST] = walk.gauges[COST]
        _copy(walk.trial, walk.best)
        for operation in range(shop.size):
            walk.best_start[operation] = table.start[operation]
        for each in range(len(table.values)):
            walk.best_values[each] = table.values[each]


@step
def _move(shop: Shop, walk: Walk) -> int:
    """Change the trial plan within one job, which is returned."""
    random, order, objective = walk.random, walk.trial.order, shop.rules.goal[walk.stage]
    operation = below(random, shop.size)
    for _ in range(4 * (objective in (TARDINESS, MAX_TARDINESS, LATE_JOBS))):
        operation = operation if walk.lateness[shop.job[operation]] > 0 else below(random, shop.size)
    job, kind = signed(shop.job[operation]), below(random, 10)
    first, count = (
        signed(shop.option_first[operation]),
        signed(shop.option_first[operation + 1] - shop.option_first[operation]),
    )
    if kind < 2 and count > 1:  # Shorter options are likelier.
        walk.trial.option[operation] = first + below(random, 1 + below(random, count + 1) % count if kind else count)
        return job
    distance = int(math.exp(uniform(random) * math.log(shop.size + 1))) * (1 if below(random, 3) == 0 else -1)
    choice = below(random, 3)
    members = (
        range(signed(shop.job_first[job]), signed(shop.job_first[job + 1]))
        if kind >= 6
        else range(operation, operation + 1)
    )
    for member in members:
        walk.table.choice[member] = (AS_PLANNED, ANY_CREW, ANY_OPTION)[choice]
        if not shop.rules.operation[member, STARTED]:
            _shift(shop, order, member, distance)
    return job


@inline
def _shift(shop: Shop, order: Indices, operation: int, distance: int) -> None:
    """The started operations stay in front."""
    at = 0
    while order[at] != operation:
        at += 1
    way, target = 1 if distance > 0 else -1, min(shop.size - 1, max(0, at + distance))
    while at != target and not shop.rules.operation[order[at + way], STARTED]:
        order[at], at = order[at + way], at + way
    order[at] = operation
