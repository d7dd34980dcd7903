"""Whenever a machine is idle and operations wait for it, a priority picks one. Ties go to the lower job."""

import math
from typing import NamedTuple

import numpy as np

from ..compiling.jit import NEVER, Indices, Times, indices, inline, kernel, signed, times
from .clocks import FOREVER
from .floor import (
    ARRIVED,
    ARRIVED_WORK,
    LAST_IDLE,
    NOW,
    PLACED,
    QUEUE_LENGTH,
    Floor,
    drop_placed,
    enqueue,
    expect_source,
    expected_times,
    first_idle,
    is_idle,
    new_floor,
    next_arrival,
    put,
    setup_for,
)
from .formulas import NO_FORMULA, Facts, Floats, Formula, add_up_work, lot, term, value_of
from .heaps import remove
from .paths import in_turn, work_after
from .rules import DUE, STARTED, WEIGHT
from .serial_decoder import with_chosen_options
from .shop import Plan, Shop, has_holds

NO_OPTION = -1
_DEPTH = 256
"""Of a queue, which is a heap by due date, an apparent cost sees only this many."""


class Priority(NamedTuple):
    """The lowest value goes first.

    It is the `formula`, or else `fixed + slack_price * max(0, latest_start - now) + setup_price * setup`.
    """

    fixed: Floats = np.zeros(0)
    latest_start: Floats = np.zeros(0)
    slack_price: float = 0.0
    setup_price: float = 0.0
    depth: int = 1
    """Is how much of each queue is weighed. With 1, the priority does not change while an operation waits."""
    formula: Formula = NO_FORMULA
    machine_formula: Formula = NO_FORMULA
    """Chooses among the picked operation's machines. Without it, the one that finishes it first is taken."""
    keeps_machine: bool = False
    """Says that the operation goes to the machine for which it was picked."""
    sees_busy_machines: bool = False
    draws_lots: bool = False
    """Says that ties are broken at random."""


def mean_times(shop: Shop) -> Floats:
    return np.add.reduceat(shop.option_time, shop.option_first[:-1].astype(np.intp)) / np.diff(shop.option_first)


def latest_starts(shop: Shop, lead: float) -> Floats:
    """By the due dates, if all later work takes `lead` times its time. A part inherits its assembly's date."""
    time, due = mean_times(shop), shop.rules.job[shop.job, DUE]
    due = np.where(due == FOREVER, shop.rules.horizon, due)
    return -work_after(shop, (lead * time).astype(np.int64), -due) - time


def apparent_cost(shop: Shop, lead: float = 2.0, slack: float = 2.0, setup: float = 0.0) -> Priority:
    """The logarithm of the apparent tardiness cost, negated. `slack` and `setup` scale the mean time and setup."""
    rules, time = shop.rules, mean_times(shop)
    weight = np.maximum(rules.job[shop.job, WEIGHT], 1e-3)
    setup_price = 1 / (setup * rules.setups[rules.setups > 0].mean()) if setup and rules.has_setups else 0.0
    slack_price = 1 / (slack * max(1.0, time.mean()))
    fixed = np.log(np.maximum(time, 0.5) / weight)
    return Priority(fixed, latest_starts(shop, lead), slack_price, float(setup_price), _DEPTH)


def dispatched(shop: Shop, priority: Priority) -> Plan:
    """The shop must have rules."""
    return plan_of(shop, run_by(priority, new_dispatching(shop, shop, priority)))


class Dispatching(NamedTuple):
    """One shop's floor, with all that a priority needs."""

    real: Shop
    known: Shop
    floor: Floor
    facts: Facts
    order: Indices
    """Has the operations in the order in which they were placed, after a count of those."""


def new_dispatching(
    real: Shop, known: Shop, priority: Priority, scaled_by: tuple[int, int] = (1, 1), seed: int = 0
) -> Dispatching:
    depth = 1 + max(len(priority.formula.code), len(priority.machine_formula.code))
    random = np.random.default_rng(seed).integers(2**63, size=2, dtype=np.uint64)
    facts = Facts(np.zeros(real.size + 1), np.zeros(real.size + 1), np.zeros(depth), random, *map(float, scaled_by))
    order = indices(real.size + 1)
    if not real.rules.has_all_options:  # The operations that have started go first, in their turn.
        order[1:] = in_turn(real.rules)
    return Dispatching(real, known, new_floor(real, known), facts, order)


def run_by(priority: Priority, run: Dispatching) -> Dispatching:
    dispatch(run.real, run, priority, NO_OPTION, run.real.size)
    return run


def plan_of(shop: Shop, run: Dispatching) -> Plan:
    plan = Plan(run.order[1:], run.floor.option)
    return with_chosen_options(shop, plan) if has_holds(shop) else plan


def _example(shop: Shop) -> tuple[Shop, Dispatching, Priority]:
    return shop, new_dispatching(shop, shop, Priority()), Priority()


@kernel(lambda shop: (*_example(shop), 0, 0))
def dispatch(_: Shop, run: Dispatching, priority: Priority, given: int, count: int) -> int:
    """Places the `given` option, if any, and then `count` operations by the priority.

    Returns the first machine that is then idle while work waits for it, or -1 once all is placed.
    """
    real, floor = run.real, run.floor
    if given != NO_OPTION:
        _place(run, given)
    else:
        add_up_work(run.known, run.facts)
        expect_source(real, floor, 0)
        while not real.rules.has_all_options and run.order[0] < real.size:
            operation = signed(run.order[run.order[0] + 1])
            if not real.rules.operation[operation, STARTED]:
                break
            _place(run, signed(real.option_first[operation]))
    while run.order[0] < real.size:
        operation = next_arrival(real, floor, 0)
        if operation >= 0:
            _arrive(run, priority, operation)
            continue
        machine = first_idle(real, floor, 0)
        if machine >= 0:
            if count == 0:
                return machine
            _place(run, _machine_for(run, priority, _pick(run, priority, machine)))
            count -= 1
    return -1


@inline
def _place(run: Dispatching, option: int) -> None:
    put(run.real, run.known, run.floor, signed(0), signed(option))
    run.order[0] += 1
    run.order[run.order[0]] = run.floor.owner[option]
    run.facts.random[1] += np.uint64(0x2545F4914F6CDD1D)


@inline
def _arrive(run: Dispatching, priority: Priority, operation: int) -> None:
    real, known, floor = run.real, run.known, run.floor
    floor.part[0, ARRIVED] += 1
    key = float(floor.part[0, ARRIVED])  # Where all of a queue is weighed, a rising key spares the heap its sorting.
    floor.part[0, ARRIVED_WORK] += signed(run.facts.mean_time[operation])
    for option in range(real.option_first[operation], real.option_first[operation + 1]):
        if len(priority.fixed):
            key = priority.latest_start[operation] if priority.slack_price else priority.fixed[operation]
        elif priority.depth == 1:
            key = value_of(real, known, floor, run.facts, priority.formula, signed(option))
        enqueue(known, floor, operation, option, key)


@inline
def _pick(run: Dispatching, priority: Priority, first_idle_machine: int) -> int:
    """Returns the option with the lowest priority in the queues of the idle machines."""
    floor, queues, best = run.floor, run.floor.queues, (math.inf, NEVER, 0)
    first, last = (
        (0, len(floor.machine) - 1) if priority.sees_busy_machines else (first_idle_machine, floor.part[0, LAST_IDLE])
    )
    has_choice = first < last or floor.machine[first, QUEUE_LENGTH] > 1
    for machine in range(first, last + 1):
        is_open = (
            floor.machine[machine, QUEUE_LENGTH] > 0 if priority.sees_busy_machines else is_idle(floor, 0, machine)
        )
        if is_open and priority.depth == NEVER:
            drop_placed(floor, machine)
        at = 0
        while is_open and at < min(priority.depth, queues.size[machine]):
            option, index = signed(queues.items[queues.first[machine] + at]), queues.keys[queues.first[machine] + at]
            operation = floor.owner[option]
            if floor.state[operation] == PLACED:
                remove(queues, machine, at)
                continue
            if priority.depth > 1 and has_choice:
                index = _index_now(run, priority, option)
            tie = lot(run.facts, option if priority.keeps_machine else operation) if priority.draws_lots else operation
            if (index, tie) < best[:2]:
                best = index, tie, option
            at += 1
    return best[2]


@inline
def _index_now(run: Dispatching, priority: Priority, option: int) -> float:
    if not len(priority.fixed):
        return value_of(run.real, run.known, run.floor, run.facts, priority.formula, option)
    operation, now = run.floor.owner[option], run.floor.part[0, NOW]
    index = priority.fixed[operation] + priority.slack_price * max(0.0, priority.latest_start[operation] - now)
    return float(index + priority.setup_price * setup_for(run.known, run.floor, option))


@inline
def _machine_for(run: Dispatching, priority: Priority, picked: int) -> int:
    """Returns the option with which the picked operation is placed."""
    real, known, floor, operation = run.real, run.known, run.floor, run.floor.owner[picked]
    first, last = signed(real.option_first[operation]), signed(real.option_first[operation + 1])
    if priority.keeps_machine or last == first + 1:
        return picked
    best = (math.inf, NEVER, picked)
    for option in range(first, last):
        if len(priority.machine_formula.code):
            index = value_of(real, known, floor, run.facts, priority.machine_formula, option)
        else:
            index = float(expected_times(real, known, floor, signed(0), option)[1])
        tie = (
            lot(run.facts, option + 2 * len(floor.owner))
            if priority.draws_lots
            else signed(real.option_machine[option])
        )
        if (index, tie) < best[:2]:
            best = index, tie, option
    return best[2]


@kernel(lambda shop: (*_example(shop), 0, times(1), np.zeros((1, 1))))
def describe(_: Shop, run: Dispatching, priority: Priority, operation: int, options: Times, terms: Floats) -> int:
    """Lists an operation's options, or without one those in the queues of idle machines, and returns their number.

    For each, `terms` gets the value of every term, and last that of the priority's formula for this choice.
    """
    real, known, floor, count = run.real, run.known, run.floor, 0
    if operation >= 0:
        for option in range(real.option_first[operation], real.option_first[operation + 1]):
            options[count], count = option, count + 1
    for machine in range(len(floor.machine) if operation < 0 else 0):
        if is_idle(floor, 0, machine):
            drop_placed(floor, machine)
            for at in range(floor.queues.size[machine]):
                options[count], count = floor.queues.items[floor.queues.first[machine] + at], count + 1
    formula = priority.formula if operation < 0 else priority.machine_formula
    for row in range(count):
        for code in range(terms.shape[1] - 1):
            terms[row, code] = term(real, known, floor, run.facts, code, options[row])
        terms[row, -1] = value_of(real, known, floor, run.facts, formula, options[row]) if len(formula.code) else 0.0
    return count
