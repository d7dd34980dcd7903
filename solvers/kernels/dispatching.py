"""Whenever a machine is idle and operations wait for it, a priority picks one. Ties go to the lower job."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import NEVER, Indices, Times, indices, inline, kernel, signed, times
from .clocks import FOREVER
from .heaps import Heaps, new_heaps, push, remove
from .paths import in_turn, work_after
from .rules import DUE, STARTED, WEIGHT
from .serial_decoder import with_chosen_options
from .shop import Plan, Shop, has_holds, machine_count, new_plan, owners
from .timing import job_ready, new_seen_open, place, setup_after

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


class _Queues(NamedTuple):
    queues: Heaps
    """A heap of options for each machine, in its slots; after those, the heap of operations yet to arrive."""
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
    plan = Plan(in_turn(shop.rules), indices(shop.size))
    dispatch_all(shop, priority, _new_queues(shop), plan)
    return with_chosen_options(shop, plan) if has_holds(shop) else plan


def _new_queues(shop: Shop) -> _Queues:
    machines, options = machine_count(shop), len(shop.option_time)
    return _Queues(
        queues=new_heaps(shop.slot_first, options + shop.size),
        owner=owners(shop),
        waiting=np.diff(shop.rules.pred_first).astype(np.int64),
        end=times(shop.size + 1),
        last_on=indices(machines) + shop.size,
        busy_until=times(machines),
        seen_open=new_seen_open(shop),
    )


@kernel(lambda shop: (shop, Priority(np.zeros(1), np.zeros(1)), _new_queues(shop), new_plan(shop)))
def dispatch_all(shop: Shop, priority: Priority, state: _Queues, plan: Plan) -> None:
    arrivals, now, placed = len(state.last_on), 0, 0
    for operation in range(shop.size):
        if state.waiting[operation] == 0:
            _expect(shop, state, plan, operation)
    while placed < shop.size:
        chosen, later = signed(plan.order[placed]), NEVER
        if not shop.rules.operation[chosen, STARTED]:
            while state.queues.size[arrivals] and state.queues.keys[state.queues.first[arrivals]] <= now:
                _arrive(shop, priority, state)
            chosen, later = _pick(shop, priority, state, plan, now)
        if chosen >= 0:
            _put(shop, state, plan, chosen, now)
            plan.order[placed], placed = chosen, placed + 1
        else:
            now = (
                min(later, signed(state.queues.keys[state.queues.first[arrivals]]))
                if state.queues.size[arrivals]
                else later
            )


@inline
def _expect(shop: Shop, state: _Queues, plan: Plan, operation: int) -> None:
    ready = NEVER
    for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
        ready = min(ready, job_ready(shop.rules, plan.option, state.end, operation, option))
    push(state.queues, len(state.last_on), float(ready), operation)


@inline
def _arrive(shop: Shop, priority: Priority, state: _Queues) -> None:
    top = state.queues.first[len(state.last_on)]
    operation, key = state.queues.items[top], state.queues.keys[top]
    remove(state.queues, len(state.last_on), 0)
    if not priority.is_by_arrival:
        key = priority.latest_start[operation] if priority.slack_price else priority.fixed[operation]
    for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
        push(state.queues, signed(shop.option_machine[option]), key, signed(option))


@inline
def _pick(shop: Shop, priority: Priority, state: _Queues, plan: Plan, now: int) -> tuple[int, int]:
    """Returns the operation to start or -1, and the next time at which a machine with a queue is free."""
    least, chosen, later = np.inf, -1, NEVER
    depth = _DEPTH if priority.slack_price or priority.setup_price else 1
    for machine in range(len(state.last_on)):
        at = 0
        while at < min(depth, state.queues.size[machine]):
            option = state.queues.items[state.queues.first[machine] + at]
            operation, index = state.owner[option], state.queues.keys[state.queues.first[machine] + at]
            if state.waiting[operation] < 0:
                remove(state.queues, machine, at)
                continue
            if state.busy_until[machine] > now:
                later = min(later, state.busy_until[machine])
                break
            if depth > 1:
                index = priority.fixed[operation] + priority.slack_price * max(
                    0.0, priority.latest_start[operation] - now
                )
                index += priority.setup_price * setup_after(shop, plan.option, state.last_on[machine], option)
            if (index, operation) < (least, chosen):
                least, chosen = index, operation
            at += 1
    return chosen, later


@inline
def _put(shop: Shop, state: _Queues, plan: Plan, operation: int, now: int) -> None:
    rules, best, chosen = shop.rules, (NEVER, 0), 0
    for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
        machine = signed(shop.option_machine[option])
        ready, before = max(now, job_ready(rules, plan.option, state.end, operation, option)), state.last_on[machine]
        setup = setup_after(shop, plan.option, before, option)
        end = place(shop, state.seen_open, operation, option, ready, state.end[before], setup)[1]
        if (end, machine) < best:
            best, chosen = (end, machine), signed(option)
    plan.option[operation], state.end[operation], state.waiting[operation] = chosen, best[0], -1
    state.last_on[best[1]], state.busy_until[best[1]] = operation, best[0]
    for arc in range(rules.succ_first[operation], rules.succ_first[operation + 1]):
        state.waiting[rules.succs[arc]] -= 1
        if state.waiting[rules.succs[arc]] == 0:
            _expect(shop, state, plan, signed(rules.succs[arc]))
