"""A tabu search over machines alone: move, swap and rotate operations until every machine has room for its load."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..kernels.jit import Indices, Times, indices, inline, kernel, signed, step, times, unsigned
from ..kernels.randomness import Random, below, new_random, uniform
from ..kernels.shop import Shop, machine_count

_DISTANCE_PRICE = 0.5
"""In ticks, of swapping two operations that lie a whole makespan apart: the order is hard to repair after that."""
_TENURE = 8
_MOVES_PER_PAIR = 16
_TRIANGLES = 400


class Scales(NamedTuple):
    """One thread's working memory."""

    option: Indices
    room: Times
    """Per machine; negative if it is too full."""
    middle: Times
    """When each operation is half done."""
    frozen_until: Times
    waste: NDArray[np.float64]
    """Of each option, against its operation's cheapest."""
    candidates: Indices
    """The options that waste little enough to be taken."""
    owner: Indices
    moves: Indices
    counts: Indices
    """By the machine left and the machine taken: some candidates, and their number."""
    random: Random


def new_scales(shop: Shop, price: NDArray[np.float64], most_waste: float) -> Scales:
    machines, owner = machine_count(shop), np.repeat(np.arange(shop.size, dtype=np.uint32), np.diff(shop.option_first))
    waste = price - np.minimum.reduceat(price, shop.option_first[:-1].astype(np.intp))[owner]
    candidates = np.flatnonzero(waste <= most_waste).astype(np.uint32)
    lists = indices(machines, machines, _MOVES_PER_PAIR), indices(machines, machines)
    per_operation = times(shop.size), times(shop.size)
    return Scales(indices(shop.size), times(machines), *per_operation, waste, candidates, owner, *lists, new_random())


@kernel
def level(shop: Shop, scales: Scales, makespan: int, steps: int, waste_price: float) -> int:
    """Relieve a random overfull machine at each step, until there is none. Returns the steps taken."""
    for clock in range(steps):
        full, seen = -1, 0
        for machine in range(len(scales.room)):
            if scales.room[machine] < 0:
                seen += 1
                full = machine if below(scales.random, seen) == 0 else full
        if full < 0:
            return clock
        _list_moves(shop, scales, clock)
        for option in _best_exchange(shop, scales, full, _DISTANCE_PRICE / makespan, waste_price):
            if option >= 0:
                _take(shop, scales, option, clock)
    return steps


@inline
def _list_moves(shop: Shop, scales: Scales, clock: int) -> None:
    """From a random place, as a pair of machines may have more than its list holds."""
    for source in range(len(scales.room)):
        for target in range(len(scales.room)):
            scales.counts[source, target] = 0
    count = len(scales.candidates)
    first = below(scales.random, count)
    for at in range(first, first + count):
        option = scales.candidates[unsigned(at - count * (at >= count))]
        source, target = shop.option_machine[scales.option[scales.owner[option]]], shop.option_machine[option]
        listed = scales.counts[source, target]
        if source != target and listed < _MOVES_PER_PAIR and scales.frozen_until[scales.owner[option]] <= clock:
            scales.moves[source, target, listed], scales.counts[source, target] = option, listed + 1


@inline
def _facts(shop: Shop, scales: Scales, source: int, target: int, at: int) -> tuple[int, int, int, float]:
    """A listed move's option, the time that it frees and takes, and the waste that it adds."""
    option = scales.moves[unsigned(source), unsigned(target), unsigned(at)]
    old = scales.option[scales.owner[option]]
    return signed(option), shop.option_time[old], shop.option_time[option], scales.waste[option] - scales.waste[old]


@inline
def _added_excess(scales: Scales, machine: int, gain: int) -> int:
    room = scales.room[unsigned(machine)]
    return signed(min(0, room) - min(0, room + gain))


@step
def _best_exchange(shop: Shop, scales: Scales, full: int, distance_price: float, price: float) -> tuple[int, int, int]:
    """Up to three options: one leaves the full machine, and the last may come to it. The others are -1."""
    machines, least, best = len(scales.room), np.inf, (signed(-1), signed(-1), signed(-1))
    thirds, first_third = min(machines, 1 + _TRIANGLES // machines), below(scales.random, machines)
    for second in range(machines):
        for at in range(scales.counts[unsigned(full), second]):
            leaver, freed, taken, waste = _facts(shop, scales, full, second, at)
            base = price * waste + 0.5 * uniform(scales.random)
            score = base + _added_excess(scales, full, freed) + _added_excess(scales, second, -taken)
            if score < least:
                least, best = score, (leaver, signed(-1), signed(-1))
            for turn in range(-1, thirds):
                third = full if turn < 0 else (first_third + turn) % machines
                for other in range(scales.counts[second, unsigned(third)] if turn < 0 or third != full else 0):
                    mover, movers_freed, movers_taken, waste = _facts(shop, scales, second, third, other)
                    partial = base + price * waste + _added_excess(scales, second, movers_freed - taken)
                    if third == full:
                        apart = abs(scales.middle[scales.owner[leaver]] - scales.middle[scales.owner[mover]])
                        score = partial + _added_excess(scales, full, freed - movers_taken) + distance_price * apart
                        if score < least:
                            least, best = score, (leaver, mover, signed(-1))
                    elif partial + scales.room[unsigned(full)] + min(0, scales.room[unsigned(third)]) < least:
                        for last in range(scales.counts[unsigned(third), unsigned(full)]):
                            comer, comers_freed, comers_taken, waste = _facts(shop, scales, third, full, last)
                            score = partial + price * waste + _added_excess(scales, full, freed - comers_taken)
                            score += _added_excess(scales, third, comers_freed - movers_taken)
                            if score < least:
                                least, best = score, (leaver, mover, comer)
    return best


@inline
def _take(shop: Shop, scales: Scales, option: int, clock: int) -> None:
    operation = scales.owner[option]
    old = scales.option[operation]
    scales.room[shop.option_machine[old]] += shop.option_time[old]
    scales.room[shop.option_machine[option]] -= shop.option_time[option]
    scales.option[operation] = option
    scales.frozen_until[operation] = clock + 2 + below(scales.random, _TENURE)
