"""From a plan to an active schedule."""

from typing import NamedTuple

import numpy as np

from ..compiling.jit import Indices, Times, inline, inline_unless, kernel, step
from . import ruled_decoder
from .changes import displaced
from .occupancy import new_occupancy
from .paths import plan_by
from .rules import CHANGES, MISSED, OLD_RANK
from .serial_decoder import decode_serially
from .shop import Plan, Shop, goal_of, has_holds, new_plan
from .timetable import Timetable, new_timetable

_PASSES_WITH_SETUPS = 3


class Solution(NamedTuple):
    """A plan with its times."""

    objectives: tuple[int, ...]
    plan: Plan
    start: Times
    end: Times


def timed(shop: Shop, plan: Plan, start: Times | None = None) -> Solution:
    """Decode a copy of the plan. Under rules, `start` has the times from which its operations are shifted left."""
    if has_holds(shop):
        return _timed_with_holds(shop, plan, start)
    own, table = Plan(plan.order.copy(), plan.option.copy()), new_timetable(shop)
    if start is not None and shop.rules is not None:
        table.given_start[:] = start
    decode(shop, own, table)
    return _solution(shop, own, table.objectives.tolist(), table.start[:-1], table.end[:-1])


def _solution(shop: Shop, plan: Plan, objectives: list[int], start: Times, end: Times) -> Solution:
    if CHANGES in (goal := goal_of(shop)) and objectives[0] < MISSED:
        in_time = np.lexsort((shop.rules.operation[:, OLD_RANK], end, start))
        objectives[goal.index(CHANGES)] = int(displaced(shop, plan.option, in_time).sum())
    return Solution(tuple(objectives), plan, start, end)


def _timed_with_holds(shop: Shop, plan: Plan, start: Times | None) -> Solution:
    """Given starts must be feasible. They stay if decoding in their order is worse, as it can be under ties."""

    def in_order_of(start: Times) -> Plan:
        return plan_by(shop, 2 * start + (shop.option_time[plan.option] > 0), plan.option.copy())

    def decoded(own: Plan, given: Times | None = None) -> Solution:
        table = new_occupancy(shop)
        table.start[:-1] = 0 if given is None else given
        decode_serially(shop, own, table, given is not None)
        values = table.values[shop.rules.goal].tolist()
        return _solution(shop, in_order_of(table.start[:-1]), values, table.start[:-1], table.end[:-1])

    best = decoded(plan if start is None else in_order_of(start), start)
    # An operation that takes a gap may shorten the setup of the next, which can then start sooner.
    for _ in range(_PASSES_WITH_SETUPS if shop.rules.has_setups else start is not None):
        again = decoded(best.plan)
        if again.objectives > best.objectives or (again.start == best.start).all():
            break
        best = again
    return best


@kernel(lambda shop: (shop, new_plan(shop), new_timetable(shop)))
def decode(shop: Shop, plan: Plan, table: Timetable) -> None:
    """Give each operation, in order, the earliest idle interval that holds it; then reorder the plan by start."""
    for machine in range(len(table.load)):
        table.load[machine] = 0
        table.slot_end[machine] = shop.slot_first[machine]
    _sort_by_start(plan.order, table, _time_plan(shop, plan, table))


@inline_unless(ruled_decoder.time_plan)
def _time_plan(shop: Shop, plan: Plan, table: Timetable) -> int:
    makespan = 0
    for operation in plan.order:
        _place_in_earliest_gap(shop, table, operation, plan.option[operation])
        makespan = max(makespan, table.end[operation])
    table.objectives[0], table.objectives[1], table.objectives[2] = makespan, 0, 0
    for load in table.load:
        table.objectives[1] = max(table.objectives[1], load)
        table.objectives[2] += load
    return makespan


@inline
def _place_in_earliest_gap(shop: Shop, table: Timetable, operation: int, option: int) -> None:
    machine, time = shop.option_machine[option], shop.option_time[option]
    first, last = shop.slot_first[machine], table.slot_end[machine]
    start = table.end[shop.job_pred[operation]]
    slot = last
    while slot > first and table.start[table.slots[slot - 1]] >= start + time:
        slot -= 1
    if slot > first:
        start = max(start, table.end[table.slots[slot - 1]])
    while slot < last and start + time > table.start[table.slots[slot]]:
        start = table.end[table.slots[slot]]
        slot += 1
    for later in range(last, slot, -1):
        table.slots[later] = table.slots[later - 1]
    table.slots[slot] = operation
    table.slot_end[machine] += 1
    table.start[operation], table.end[operation] = start, start + time
    table.load[machine] += time


@inline
def _start_digit(table: Timetable, operation: int, shift: int) -> int:
    # An operation of length 0 goes before a longer one with the same start.
    digit: int = ((2 * table.start[operation] + (table.end[operation] > table.start[operation])) >> shift) & 255
    return digit


@step
def _sort_by_start(order: Indices, table: Timetable, makespan: int) -> None:
    """A radix sort. It is stable, which keeps simultaneous operations of length 0 in job order."""
    counts, shift = table.digit_counts, 0
    while (2 * makespan + 1) >> shift:
        for digit in range(257):
            counts[digit] = 0
        for position in range(len(order)):
            table.spare_order[position] = order[position]
            counts[_start_digit(table, order[position], shift) + 1] += 1
        for digit in range(256):
            counts[digit + 1] += counts[digit]
        for operation in table.spare_order:
            digit = _start_digit(table, operation, shift)
            order[counts[digit]] = operation
            counts[digit] += 1
        shift += 8
