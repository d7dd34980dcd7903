"""Each job's cheapest machines and times at given prices, by dynamic programming over operations and periods."""

from typing import Any, NamedTuple

from ...compiling.jit import NEVER, Indices, Times, indices, inline, kernel, signed, times, unsigned, vectorised
from ...kernels.shop import Shop
from .relaxation import Payments, Relaxation, relaxation_of


class Choices(NamedTuple):
    least: Times
    """By operation and period: the least cost of it and all before it, if it ends by then. Set from `first_end` on."""
    first_end: Times
    before: Times
    """For the operation at hand: the least cost of all before it, by its start."""
    option: Indices
    start: Times
    end: Times
    first_work: Times
    """Under rates, its ticks of work in the period of its start. `last_work` has those in a later period of its end."""
    last_work: Times


def new_choices(size: int, periods: int) -> Choices:
    by_operation = (times(size) for _ in range(4))
    return Choices(times(size, periods + 1), times(size), times(periods + 1), indices(size), *by_operation)


def _example(shop: Shop) -> tuple[Any, ...]:
    return relaxation_of(shop, times(2), times(1)), Payments(times(1, 2), times(1, 2)), new_choices(1, 1)


@kernel(_example)
def choose_cheapest(shop: Relaxation, payments: Payments, choices: Choices) -> int:
    """Returns the cost of all jobs, and writes what each operation chooses."""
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
def _stay(paid_by: Times, rate: Times, worked: Times, time: int, start: int, end: int) -> tuple[int, int, int]:
    """Returns the least payment for work with its first and last tick in these periods, and its ticks in each."""
    first, after_first, last = unsigned(start), unsigned(start + 1), unsigned(end)
    if start == end:
        return rate[first] * time, time, 0
    rest = time - (worked[last] - worked[after_first])
    if rate[first] <= rate[last]:
        first_work = min(rest - 1, worked[after_first] - worked[first])
    else:
        first_work = max(1, rest - (worked[unsigned(end + 1)] - worked[last]))
    held = paid_by[last] - paid_by[after_first]
    return held + rate[first] * first_work + rate[last] * (rest - first_work), first_work, rest - first_work


@inline
def _end_by_rates(shop: Relaxation, payments: Payments, choices: Choices, least: Times, option: int, start: int) -> int:
    """Lowers `least` by an option's stays from the period `start` on. Returns the first period in which it can end."""
    before, last, time, tariff = choices.before, len(least) - 1, shop.option_time[option], shop.option_tariff[option]
    worked, paid_by, rate = shop.worked[shop.option_row[option]], payments.paid_by[tariff], payments.rate[tariff]
    for period in range(last if time else start, last + 1):
        least[unsigned(period)] = min(least[unsigned(period)], before[unsigned(period)])
    end, first_end, done = start, last if time else start, worked[unsigned(start)] + time
    while time and done <= worked[last]:
        while worked[unsigned(start + 1)] <= done - time:
            start += 1
        while worked[unsigned(end + 1)] < done:
            end += 1
        cost = before[unsigned(start)] + _stay(paid_by, rate, worked, time, start, end)[0]
        least[unsigned(end)], first_end = min(least[unsigned(end)], cost), min(first_end, end)
        done = min(worked[unsigned(end + 1)] + 1, worked[unsigned(start + 1)] + time)
    return signed(first_end)


@inline
def _end_by_prices(
    shop: Relaxation, payments: Payments, choices: Choices, least: Times, option: int, start: int
) -> int:
    """Lowers `least` by an option's periods from `start` on. Returns the first period in which it can end."""
    paid_by, latest_start = payments.paid_by[shop.option_tariff[option]], shop.latest_start[shop.option_row[option]]
    first_end = start
    while latest_start[unsigned(first_end)] < start:
        first_end += 1
    for end in range(first_end, len(least)):
        at, own = unsigned(end), unsigned(latest_start[unsigned(end)])
        least[at] = min(least[at], choices.before[own] + paid_by[at] - paid_by[own])
    return signed(first_end)


@vectorised
def _price_ends(shop: Relaxation, payments: Payments, choices: Choices, operation: int) -> None:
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
        if len(shop.worked):
            first_end = min(first_end, _end_by_rates(shop, payments, choices, least, option, first_start))
        else:
            first_end = min(first_end, _end_by_prices(shop, payments, choices, least, option, first_start))
    cost, so_far = shop.cost[shop.cost_row[operation]], NEVER
    for end in range(first_end, last + 1):
        least[unsigned(end)] = so_far = min(so_far, least[unsigned(end)] + cost[unsigned(end)])
    choices.first_end[operation] = first_end


@inline
def _trace_back(shop: Relaxation, payments: Payments, choices: Choices, operation: int) -> None:
    """Chooses an operation's option and times within its limit in `choices.end`, and sets its predecessors' limits."""
    least, end, last = choices.least[operation], choices.end[operation], len(choices.before) - 1
    while end > choices.first_end[operation] and least[unsigned(end - 1)] == least[unsigned(end)]:
        end -= 1
    arcs = range(shop.pred_first[operation], shop.pred_first[operation + 1])
    first_start, cheapest = _first_start(shop, choices, operation), NEVER
    for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
        earliest, latest = _starts_for(shop, option, end, last)
        for start in range(max(first_start, earliest), latest + 1):
            cost, first_work, last_work = _payment(shop, payments, option, start, end)
            for arc in arcs:
                cost += choices.least[shop.preds[arc], _end_before(shop, operation, start, last)]
            if cost < cheapest:
                cheapest, choices.option[operation], choices.start[operation] = cost, option, start
                choices.first_work[operation], choices.last_work[operation] = first_work, last_work
    choices.end[operation] = end
    for arc in arcs:
        choices.end[shop.preds[arc]] = _end_before(shop, operation, choices.start[operation], last)


@inline
def _starts_for(shop: Relaxation, option: int, end: int, last: int) -> tuple[int, int]:
    """Returns the first and the last period in which an option is tried to start, if it ends in this one."""
    if not len(shop.worked):
        start = signed(shop.latest_start[shop.option_row[option], end])
        return start, start
    worked, time = shop.worked[shop.option_row[option]], shop.option_time[option]
    if end == last or time == 0:
        return end, end
    latest = end if worked[end] < worked[end + 1] else -1
    while latest >= 0 and worked[latest] + time > worked[end + 1]:
        latest -= 1
    earliest = latest
    while earliest > 0 and worked[earliest] + time > worked[end] + 1:
        earliest -= 1
    return earliest, latest


@inline
def _payment(shop: Relaxation, payments: Payments, option: int, start: int, end: int) -> tuple[int, int, int]:
    """Returns what an option pays from one period to another, and under rates its ticks of work in these two."""
    tariff = shop.option_tariff[option]
    if not len(shop.worked):
        return payments.paid_by[tariff, end] - payments.paid_by[tariff, start], 0, 0
    worked = shop.worked[shop.option_row[option]]
    if start < end and worked[start] == worked[start + 1]:
        return NEVER, 0, 0
    return _stay(payments.paid_by[tariff], payments.rate[tariff], worked, shop.option_time[option], start, end)
