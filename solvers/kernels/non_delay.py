"""Ordering the operations so that machines and workers are seldom left idle.

Placing operations strictly by urgency leaves gaps that are too short for anything. Here each step takes the operation
and option for which the start plus a handicap is least, so a less urgent operation goes first if it fills a gap.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import Indices, Times, indices, inline, kernel, signed, step, times
from .crews import copies_of
from .heaps import Heaps, new_heaps, push, remove
from .rules import COPY_FIRST
from .shop import Plan, Shop, machine_count, new_plan
from .timing import job_ready, new_seen_open, place, setup_after

_MOST_OPTIONS = 128
"""Of one operation. Of more, only a regular sample is weighed."""
_MOST_WEIGHED = 64
"""Operations in one step."""


class Handicaps(NamedTuple):
    """What is added to a start. The last three are prices per tick."""

    operation: NDArray[np.float64]
    extra_time: float
    """For an option that is slower than the operation's fastest."""
    setup: float
    pause: float


class _Frontier(NamedTuple):
    """How far the machines and the resources' sequences are taken, and which operations can follow."""

    end: Times
    last_on: Indices
    sequence_free: Times
    waiting: Times
    """How many of each operation's predecessors are not placed."""
    heap: Heaps
    """The operations that can follow, each with a cost that it cannot beat. Costs only rise as the shop fills."""
    weighed: Indices
    floors: NDArray[np.float64]
    seen_open: Times


def _new_frontier(shop: Shop) -> _Frontier:
    return _Frontier(
        end=times(shop.size + 1),
        last_on=indices(machine_count(shop)) + shop.size,
        sequence_free=times(shop.rules.resource[-1, COPY_FIRST]),
        waiting=np.diff(shop.rules.pred_first).astype(np.int64),
        heap=new_heaps(indices(1), shop.size),
        weighed=indices(_MOST_WEIGHED),
        floors=np.zeros(_MOST_WEIGHED),
        seen_open=new_seen_open(shop),
    )


def non_delay_plan(shop: Shop, handicaps: Handicaps) -> Plan:
    """The plan knows nothing of ties and deadlines, and must still be decoded."""
    order_without_delay(shop, handicaps, _new_frontier(shop), plan := new_plan(shop))
    return plan


@kernel(lambda shop: (shop, Handicaps(np.zeros(1), 0.0, 0.0, 0.0), _new_frontier(shop), new_plan(shop)))
def order_without_delay(shop: Shop, handicaps: Handicaps, frontier: _Frontier, plan: Plan) -> None:
    rules, heap = shop.rules, frontier.heap
    for operation in range(shop.size):
        if frontier.waiting[operation] == 0:
            push(heap, 0, handicaps.operation[operation], operation)
    for turn in range(shop.size):
        least, chosen, chosen_end, count = math.inf, 0, 0, 0
        while heap.size[0] and heap.keys[0] < least and count < _MOST_WEIGHED:
            operation = frontier.weighed[count] = signed(heap.items[0])
            remove(heap, 0, 0)
            cost, frontier.floors[count], end = _weigh(
                shop, handicaps, frontier, plan, operation, least - handicaps.operation[operation]
            )
            if cost < least:
                least, chosen, chosen_end = cost, operation, end
            count += 1
        for at in range(count):
            if frontier.weighed[at] != chosen:
                push(heap, 0, frontier.floors[at], frontier.weighed[at])
        plan.order[turn] = chosen
        _append(shop, frontier, chosen, signed(plan.option[chosen]), chosen_end)
        for after in rules.succs[rules.succ_first[chosen] : rules.succ_first[chosen + 1]]:
            frontier.waiting[after] -= 1
            if frontier.waiting[after] == 0:
                push(heap, 0, handicaps.operation[after] + chosen_end, after)


@step
def _weigh(
    shop: Shop, handicaps: Handicaps, frontier: _Frontier, plan: Plan, operation: int, limit: float
) -> tuple[float, float, int]:
    """Gives an operation its cheapest option. Returns its cost, the least that it can cost later, and its end.

    Options that cannot cost less than the limit are not timed.
    """
    first, last = signed(shop.option_first[operation]), signed(shop.option_first[operation + 1])
    least, floor, chosen, chosen_end, arrival = math.inf, math.inf, first, 0, 0
    for option in range(first, last, 1 + (last - first) // _MOST_OPTIONS):
        if option == first or shop.rules.has_lags:
            arrival = job_ready(shop.rules, plan.option, frontier.end, operation, option)
        ready, time, before = arrival, shop.option_time[option], frontier.last_on[shop.option_machine[option]]
        for member in range(shop.rules.crew.shape[1]):
            ready = max(ready, frontier.sequence_free[_freest(shop, frontier, option, member)])
        cost = handicaps.extra_time * (time - shop.option_time[first])
        if cost + max(ready, frontier.end[before]) >= min(least, limit):
            floor = min(floor, cost + max(ready, frontier.end[before]))
        else:
            setup = setup_after(shop, plan.option, before, option)
            start, end = place(shop, frontier.seen_open, operation, option, ready, frontier.end[before], setup)
            # A later start may need no setup, and may come after the pause.
            floor = min(floor, cost + max(ready, start - setup) + min(1.0, handicaps.pause) * (end - start - time))
            cost += start + handicaps.setup * setup + handicaps.pause * (end - start - time)
            if cost < least:
                least, chosen, chosen_end = cost, option, end
    plan.option[operation] = chosen
    return least + handicaps.operation[operation], floor + handicaps.operation[operation], chosen_end


@inline
def _freest(shop: Shop, frontier: _Frontier, option: int, member: int) -> int:
    """Returns the sequence that can first serve this member of the crew, or 0 if it needs none."""
    first, count = copies_of(shop, option, member)
    freest = first if count else 0
    for sequence in range(first + 1, first + count):
        freest = sequence if frontier.sequence_free[sequence] < frontier.sequence_free[freest] else freest
    return freest


@inline
def _append(shop: Shop, frontier: _Frontier, operation: int, option: int, end: int) -> None:
    frontier.end[operation], frontier.last_on[shop.option_machine[option]] = end, operation
    for member in range(shop.rules.crew.shape[1]):
        frontier.sequence_free[_freest(shop, frontier, option, member)] = end
    frontier.sequence_free[0] = 0
