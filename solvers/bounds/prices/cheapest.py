"""Each job's cheapest machines and times at given prices, by dynamic programming over operations and periods."""

from typing import Any, NamedTuple

import numpy as np

from ...compiling.jit import NEVER, Indices, Times, indices, inline, kernel, signed, times, unsigned, vectorised
from ...kernels.shop import Shop
from .relaxation import Relaxation, relaxation_of

CLOSED = NEVER


class Choices(NamedTuple):
    least: Times
    """By operation and period: the least cost of it and all before it, if it ends by then. Set from `first_end` on."""
    first_end: Times
    before: Times
    """For the operation at hand: the least cost of all before it, by its start."""
    option: Indices
    start: Times
    end: Times
    period: Times
    """The period whose rate it pays."""


def new_choices(size: int, periods: int) -> Choices:
    return Choices(
        times(size, periods + 1), times(size), times(periods + 1), indices(size), times(size), times(size), times(size)
    )


def _example(shop: Shop) -> tuple[Any, ...]:
    return relaxation_of(shop, times(2), times(1), np.zeros((1, 2), np.int32)), times(1, 2), new_choices(1, 1)


@kernel(_example)
def choose_cheapest(shop: Relaxation, payments: Times, choices: Choices) -> int:
    """Returns the cost of all jobs.

    By tariff and period, `payments` has the sum of all earlier prices, or else the rate. A closed period has CLOSED.
    """
    last = len(choices.before) - 1
    for operation in shop.order:
        _price_ends(shop, payments, choices, operation)
        choices.end[operation] = -1
    total = 0
    for turn in range(len(shop.order) - 1, -1, -1):
        operation = shop.order[turn]
        if choices.end[operation] < 0:  # No successor has set a limit, so it is the root of a tree.
            choices.end[operation] = last
            total += choices.least[operation, last]
        _trace_back(shop, payments, choices, operation)
    return total


@inline
def _end_before(shop: Relaxation, operation: int, start: int, last: int) -> int:
    """By when its predecessors must end."""
    return signed(last if start == last else start - shop.wait[operation])


@inline
def _first_start(shop: Relaxation, choices: Choices, operation: int) -> int:
    first = shop.opens[operation]
    for arc in range(shop.pred_first[operation], shop.pred_first[operation + 1]):
        first = max(first, choices.first_end[shop.preds[arc]] + shop.wait[operation])
    return signed(min(first, len(choices.before) - 1))


@inline
def _work_price(shop: Relaxation, rates: Times, option: int, end: int) -> tuple[int, int]:
    """Returns what an option pays if it ends in this period, and the period whose rate that is."""
    lowest, period = rates[unsigned(end)], end
    for earlier in range(shop.earliest_start[shop.option_row[option], unsigned(end)], end):
        if rates[unsigned(earlier)] < lowest:
            lowest, period = rates[unsigned(earlier)], earlier
    return lowest * shop.option_time[option], period


@vectorised
def _price_ends(shop: Relaxation, payments: Times, choices: Choices, operation: int) -> None:
    before, least, last = choices.before, choices.least[operation], len(choices.before) - 1
    first_start, wait = _first_start(shop, choices, operation), shop.wait[operation]
    for period in range(first_start, last + 1):
        before[unsigned(period)], least[unsigned(period)] = 0, NEVER
    for arc in range(shop.pred_first[operation], shop.pred_first[operation + 1]):
        earlier = choices.least[shop.preds[arc]]
        for start in range(first_start, last):
            before[unsigned(start)] += earlier[unsigned(start - wait)]
        before[last] += earlier[last]
    first_end = last
    for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
        paid, latest_start = payments[shop.option_tariff[option]], shop.latest_start[shop.option_row[option]]
        earliest = first_start
        while latest_start[unsigned(earliest)] < first_start:
            earliest += 1
        while shop.by_rates and shop.option_time[option] and paid[unsigned(earliest)] == CLOSED:
            earliest += 1
        first_end = min(first_end, earliest)
        if shop.by_rates:
            for end in range(earliest, last + 1):
                at, start = unsigned(end), unsigned(latest_start[unsigned(end)])
                if paid[at] != CLOSED or shop.option_time[option] == 0:
                    least[at] = min(least[at], before[start] + _work_price(shop, paid, option, end)[0])
        else:
            for end in range(earliest, last + 1):
                at, start = unsigned(end), unsigned(latest_start[unsigned(end)])
                least[at] = min(least[at], before[start] + paid[at] - paid[start])
    cost, so_far = shop.cost[shop.cost_row[operation]], NEVER
    for end in range(first_end, last + 1):
        least[unsigned(end)] = so_far = min(so_far, least[unsigned(end)] + cost[unsigned(end)])
    choices.first_end[operation] = first_end


@inline
def _trace_back(shop: Relaxation, payments: Times, choices: Choices, operation: int) -> None:
    """Chooses an operation's option and times within its limit in `choices.end`, and sets its predecessors' limits."""
    least, end, last = choices.least[operation], choices.end[operation], len(choices.before) - 1
    while end > choices.first_end[operation] and least[unsigned(end - 1)] == least[unsigned(end)]:
        end -= 1
    arcs = range(shop.pred_first[operation], shop.pred_first[operation + 1])
    first_start, cheapest = _first_start(shop, choices, operation), NEVER
    for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
        paid, start = payments[shop.option_tariff[option]], signed(shop.latest_start[shop.option_row[option], end])
        if start >= first_start and (paid[end] != CLOSED or shop.option_time[option] == 0):
            cost, period = _work_price(shop, paid, option, end) if shop.by_rates else (paid[end] - paid[start], end)
            for arc in arcs:
                cost += choices.least[shop.preds[arc], _end_before(shop, operation, start, last)]
            if cost < cheapest:
                cheapest, choices.option[operation], choices.start[operation] = cost, option, start
                choices.period[operation] = period
    choices.end[operation] = end
    for arc in arcs:
        choices.end[shop.preds[arc]] = _end_before(shop, operation, choices.start[operation], last)
