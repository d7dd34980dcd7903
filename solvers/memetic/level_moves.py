"""A tabu search over machines alone: move and swap operations until every machine has room for its load."""

from typing import NamedTuple

from ..kernels.jit import NEVER, Indices, Times, indices, inline, kernel, signed, step, times
from ..kernels.randomness import Random, below, new_random
from ..kernels.shop import Shop, machine_count
from .memory import SCALE

_DISTANCE_PRICE = 3 * SCALE
"""Of swapping two operations that lie a whole makespan apart: the order is hard to repair after that."""
_TENURE = 8


class Scales(NamedTuple):
    """One thread's working memory."""

    option: Indices
    room: Times
    """Per machine; negative if it is too full."""
    middle: Times
    """When each operation is half done."""
    frozen_until: Times
    option_on: Times
    """By operation and machine; -1 where it cannot run."""
    partners: Indices
    random: Random


def new_scales(shop: Shop) -> Scales:
    option_on = times(shop.size, machine_count(shop)) - 1
    for operation in range(shop.size):
        options = range(shop.option_first[operation], shop.option_first[operation + 1])
        option_on[operation, shop.option_machine[options]] = options
    room, middle, frozen_until = times(machine_count(shop)), times(shop.size), times(shop.size)
    return Scales(indices(shop.size), room, middle, frozen_until, option_on, indices(shop.size), new_random())


@kernel
def level(shop: Shop, scales: Scales, makespan: int, steps: int) -> int:
    """Relieve a random overfull machine at each step, until there is none. Returns the steps taken."""
    for clock in range(steps):
        full, seen = -1, 0
        for machine in range(len(scales.room)):
            if scales.room[machine] < 0:
                seen += 1
                full = machine if below(scales.random, seen) == 0 else full
        if full < 0:
            return clock
        _relieve(shop, scales, full, makespan, clock)
    return steps


@step
def _relieve(shop: Shop, scales: Scales, full: int, makespan: int, clock: int) -> None:
    option, time, count = scales.option, shop.option_time, 0
    for operation in range(shop.size):
        elsewhere = shop.option_machine[option[operation]] != full
        if elsewhere and scales.option_on[operation, full] >= 0 and scales.frozen_until[operation] <= clock:
            scales.partners[count] = operation
            count += 1
    best, leaver, comer, target = NEVER, -1, -1, -1
    for operation in range(shop.size):
        if shop.option_machine[option[operation]] != full or scales.frozen_until[operation] > clock:
            continue
        freed = time[option[operation]]
        for other in range(shop.option_first[operation], shop.option_first[operation + 1]):
            machine = signed(shop.option_machine[other])
            score = _added_excess(scales, full, freed, machine, -time[other]) + below(scales.random, SCALE)
            if machine != full and score < best:
                best, leaver, comer, target = score, operation, -1, machine
        for at in range(count):
            partner = signed(scales.partners[at])
            machine = signed(shop.option_machine[option[partner]])
            swapped = scales.option_on[operation, machine]
            if swapped < 0:
                continue
            here, there = freed - time[scales.option_on[partner, full]], time[option[partner]] - time[swapped]
            score = _added_excess(scales, full, here, machine, there)
            if score < best:
                score += _DISTANCE_PRICE * abs(scales.middle[operation] - scales.middle[partner]) // makespan
                score += below(scales.random, SCALE)
                if score < best:
                    best, leaver, comer, target = score, operation, partner, machine
    if leaver >= 0:
        _send(shop, scales, leaver, target, clock)
    if comer >= 0:
        _send(shop, scales, comer, full, clock)


@inline
def _added_excess(scales: Scales, one: int, gain: int, other: int, others_gain: int) -> int:
    """The score of two machines gaining this much room."""
    before = min(0, scales.room[one]) + min(0, scales.room[other])
    return SCALE * signed(before - min(0, scales.room[one] + gain) - min(0, scales.room[other] + others_gain))


@step
def _send(shop: Shop, scales: Scales, operation: int, machine: int, clock: int) -> None:
    old, new = scales.option[operation], scales.option_on[operation, machine]
    scales.room[shop.option_machine[old]] += shop.option_time[old]
    scales.room[machine] -= shop.option_time[new]
    scales.option[operation] = new
    scales.frozen_until[operation] = clock + 2 + below(scales.random, _TENURE)
