"""Whenever a machine is idle and operations wait for it, a priority picks one. Ties go to the lower job."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .clocks import FOREVER
from .jit import NEVER, Indices, Times, indices, inline, kernel, signed, step, times, unsigned
from .paths import in_turn, work_after
from .rules import DUE, STARTED, WEIGHT, owners
from .shop import Plan, Shop, machine_count, new_plan
from .timing import job_ready, place, setup_after

Floats = NDArray[np.float64]
_DEPTH = 256
"""Of a queue, which is a heap by due date, a priority that changes with time sees only this many."""


class Priority(NamedTuple):
    """The lowest `fixed + slack_price * max(0, latest_start - now) + setup_price * setup` goes first."""

    fixed: Floats
    latest_start: Floats
    slack_price: float = 0.0
    setup_price: float = 0.0
    is_by_arrival: bool = False


class _Floor(NamedTuple):
    queues: Indices
    """A heap of options for each machine, in its slots; after those, the heap of operations yet to arrive."""
    keys: Floats
    queue_first: Indices
    queue_size: Times
    owner: Times
    waiting: Times
    """How many predecessors are not placed; -1 once the operation is."""
    end: Times
    last_on: Indices
    busy_until: Times
    seen_open: Times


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
    return Priority(np.log(np.maximum(time, 0.5) / weight), latest_starts(shop, lead), slack_price, float(setup_price))


def dispatched(shop: Shop, priority: Priority) -> Plan:
    """Each operation that is picked goes to the machine that finishes it first. The shop must have rules."""
    machines, options, plan = machine_count(shop), len(shop.option_time), new_plan(shop)
    floor = _Floor(
        queues=indices(options + shop.size),
        keys=np.zeros(options + shop.size),
        queue_first=shop.slot_first,
        queue_size=times(machines + 1),
        owner=owners(shop),
        waiting=np.diff(shop.rules.pred_first).astype(np.int64),
        end=times(shop.size + 1),
        last_on=indices(machines) + shop.size,
        busy_until=times(machines),
        seen_open=times(machines, 2),
    )
    plan.order[:] = in_turn(shop.rules)
    _dispatch_all(shop, priority, floor, plan)
    return plan


@kernel
def _dispatch_all(shop: Shop, priority: Priority, floor: _Floor, plan: Plan) -> None:
    arrivals, now, placed = len(floor.last_on), 0, 0
    for operation in range(shop.size):
        if floor.waiting[operation] == 0:
            _expect(shop, floor, plan, operation)
    while placed < shop.size:
        chosen, later = signed(plan.order[placed]), NEVER
        if not shop.rules.operation[chosen, STARTED]:
            while floor.queue_size[arrivals] and floor.keys[floor.queue_first[arrivals]] <= now:
                _arrive(shop, priority, floor)
            chosen, later = _pick(shop, priority, floor, plan, now)
        if chosen >= 0:
            _put(shop, floor, plan, chosen, now)
            plan.order[placed], placed = chosen, placed + 1
        else:
            now = min(later, signed(floor.keys[floor.queue_first[arrivals]])) if floor.queue_size[arrivals] else later


@inline
def _expect(shop: Shop, floor: _Floor, plan: Plan, operation: int) -> None:
    ready = NEVER
    for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
        ready = min(ready, job_ready(shop.rules, plan.option, floor.end, operation, option))
    _push(floor, len(floor.last_on), float(ready), operation)


@inline
def _arrive(shop: Shop, priority: Priority, floor: _Floor) -> None:
    top = floor.queue_first[len(floor.last_on)]
    operation, key = floor.queues[top], floor.keys[top]
    _remove(floor, len(floor.last_on), 0)
    if not priority.is_by_arrival:
        key = priority.latest_start[operation] if priority.slack_price else priority.fixed[operation]
    for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
        _push(floor, signed(shop.option_machine[option]), key, signed(option))


@inline
def _pick(shop: Shop, priority: Priority, floor: _Floor, plan: Plan, now: int) -> tuple[int, int]:
    """The operation, or -1; and the next time at which a machine with a queue is free."""
    least, chosen, later = np.inf, -1, NEVER
    depth = _DEPTH if priority.slack_price or priority.setup_price else 1
    for machine in range(len(floor.last_on)):
        at = 0
        while at < min(depth, floor.queue_size[machine]):
            option = floor.queues[floor.queue_first[machine] + at]
            operation, index = floor.owner[option], floor.keys[floor.queue_first[machine] + at]
            if floor.waiting[operation] < 0:
                _remove(floor, machine, at)
                continue
            if floor.busy_until[machine] > now:
                later = min(later, floor.busy_until[machine])
                break
            if depth > 1:
                index = priority.fixed[operation] + priority.slack_price * max(
                    0.0, priority.latest_start[operation] - now
                )
                index += priority.setup_price * setup_after(shop, plan.option, floor.last_on[machine], option)
            if (index, operation) < (least, chosen):
                least, chosen = index, operation
            at += 1
    return chosen, later


@inline
def _put(shop: Shop, floor: _Floor, plan: Plan, operation: int, now: int) -> None:
    rules, best, chosen = shop.rules, (NEVER, 0), 0
    for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
        machine = signed(shop.option_machine[option])
        ready, before = max(now, job_ready(rules, plan.option, floor.end, operation, option)), floor.last_on[machine]
        setup = setup_after(shop, plan.option, before, option)
        end = place(shop, floor.seen_open, operation, option, ready, floor.end[before], setup)[1]
        if (end, machine) < best:
            best, chosen = (end, machine), signed(option)
    plan.option[operation], floor.end[operation], floor.waiting[operation] = chosen, best[0], -1
    floor.last_on[best[1]], floor.busy_until[best[1]] = operation, best[0]
    for arc in range(rules.succ_first[operation], rules.succ_first[operation + 1]):
        floor.waiting[rules.succs[arc]] -= 1
        if floor.waiting[rules.succs[arc]] == 0:
            _expect(shop, floor, plan, signed(rules.succs[arc]))


@inline
def _push(floor: _Floor, queue: int, key: float, item: int) -> None:
    floor.queue_size[queue] += 1
    _settle(floor, queue, floor.queue_size[queue] - 1, key, item)


@inline
def _remove(floor: _Floor, queue: int, at: int) -> None:
    floor.queue_size[queue] -= 1
    last = floor.queue_first[queue] + floor.queue_size[queue]
    if at < floor.queue_size[queue]:
        _settle(floor, queue, at, floor.keys[last], signed(floor.queues[last]))


@step
def _settle(floor: _Floor, queue: int, at: int, key: float, item: int) -> None:
    """Fill a hole in a heap with an item, moving it up or down."""
    first, size, keys, items = signed(floor.queue_first[queue]), floor.queue_size[queue], floor.keys, floor.queues
    while True:
        other = (at - 1) >> 1
        if at == 0 or (keys[first + other], signed(items[first + other])) < (key, item):
            other = 2 * at + 1
            if other + 1 < size:
                other += (keys[first + other + 1], items[first + other + 1]) < (
                    keys[first + other],
                    items[first + other],
                )
            if other >= size or (key, item) < (keys[first + other], signed(items[first + other])):
                break
        keys[first + at], items[first + at], at = keys[first + other], items[first + other], other
    keys[first + at], items[first + at] = key, unsigned(item)
