"""From a plan to an active schedule."""

from typing import NamedTuple

import numpy as np

from ..compiling.jit import Indices, Times, inline, kernel, signed, step
from .occupancy import Occupancy, new_occupancy
from .paths import plan_by
from .rules import BLOCKS, MISSED
from .serial_decoder import FIRST_FIT, FROM_STARTS, decode_serially
from .shop import Plan, Shop, has_holds, new_plan
from .timetable import Timetable, new_timetable


class Solution(NamedTuple):
    """A plan with its times."""

    objectives: tuple[int, ...]
    plan: Plan
    start: Times
    end: Times


def timed(shop: Shop, plan: Plan, start: Times | None = None) -> Solution:
    """Decodes a copy of the plan. Under rules, `start` has the times from which its operations are shifted left.

    Without them, a machine runs its operations in the plan's order, unless crews or ties make a first fit necessary.
    """
    if shop.rules is None:
        own, table = Plan(plan.order.copy(), plan.option.copy()), new_timetable(shop)
        decode(shop, own, table)
        return Solution(tuple(table.objectives.tolist()), own, table.start[:-1], table.end[:-1])
    if not has_holds(shop):
        return _decoded(shop, plan, FROM_STARTS, start)
    if start is None:
        return _decoded(shop, plan, FIRST_FIT)
    kept = _decoded(shop, _in_order_of(shop, start, plan.option), FROM_STARTS, start)
    if not len(shop.rules.tied) and kept.objectives[0] < MISSED:
        return kept
    # Tied operations can move left only together, which a first fit tries. It may also come out worse.
    return min(_decoded(shop, kept.plan, FIRST_FIT), kept, key=lambda solution: solution.objectives)


def _decoded(shop: Shop, plan: Plan, manner: int, start: Times | None = None) -> Solution:
    table, own = new_occupancy(shop), Plan(plan.order, plan.option.copy())
    if start is not None:
        table.least[:-1] = start
    decode_serially(shop, own, table, manner, True)
    return solution_in(shop, own, table)


def solution_in(shop: Shop, plan: Plan, table: Occupancy) -> Solution:
    """Returns what the serial decoder has written for this plan."""
    values, start = tuple(table.values[shop.rules.goal].tolist()), table.start[:-1]
    return Solution(values, _in_order_of(shop, start, plan.option), start, table.end[:-1])


def _in_order_of(shop: Shop, start: Times, option: Indices) -> Plan:
    """Among operations that start together, those that leave their machine at once go first."""
    rules, stays = shop.rules, shop.option_time[option] > 0
    if len(rules.tied):
        waiting = rules.preds[start[rules.preds] < np.repeat(start, np.diff(rules.pred_first))]
        stays[waiting] |= rules.operation[waiting, BLOCKS] > 0
    return plan_by(shop, 2 * start + stays, option)


@kernel(lambda shop: (shop, new_plan(shop), new_timetable(shop)))
def decode(shop: Shop, plan: Plan, table: Timetable) -> None:
    """Give each operation, in order, the earliest idle interval that holds it; then reorder the plan by start."""
    _sort_by_start(plan.order, table, time_plan(shop, plan, table))


@inline
def empty_machines(shop: Shop, table: Timetable) -> None:
    for machine in range(len(table.load)):
        table.load[machine] = 0
        table.slot_end[machine] = shop.slot_first[machine]


@inline
def time_plan(shop: Shop, plan: Plan, table: Timetable) -> int:
    empty_machines(shop, table)
    makespan = 0
    for operation in plan.order:
        place_in_earliest_gap(shop, table, operation, plan.option[operation])
        makespan = max(makespan, table.end[operation])
    table.objectives[0], table.objectives[1], table.objectives[2] = makespan, 0, 0
    for load in table.load:
        table.objectives[1] = max(table.objectives[1], load)
        table.objectives[2] += load
    return makespan


@inline
def earliest_gap(shop: Shop, table: Timetable, operation: int, option: int) -> tuple[int, int]:
    """Returns the start and the slot that an operation would have with this option."""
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
    return signed(start), signed(slot)


@inline
def place_in_earliest_gap(shop: Shop, table: Timetable, operation: int, option: int) -> None:
    machine, time = shop.option_machine[option], shop.option_time[option]
    start, slot = earliest_gap(shop, table, operation, option)
    for later in range(table.slot_end[machine], slot, -1):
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
