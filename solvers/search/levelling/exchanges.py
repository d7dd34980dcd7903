"""A tabu search over machines alone: move, swap and rotate operations until every machine has room for its load."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import Indices, Times, indices, inline, kernel, signed, step, times, unsigned
from ...kernels.randomness import Random, below, new_random, uniform
from ...kernels.shop import Shop, machine_count

_DISTANCE_PRICE = 0.5
"""In ticks, of swapping two operations that lie a whole makespan apart: the order is hard to repair after that."""
_TENURE = 8
_MOVES_PER_PAIR = 16
_TRIANGLES = 400


class Loads(NamedTuple):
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


def new_loads(shop: Shop, price: NDArray[np.float64], most_waste: float) -> Loads:
    machines, owner = machine_count(shop), np.repeat(np.arange(shop.size, dtype=np.uint32), np.diff(shop.option_first))
    waste = price - np.minimum.reduceat(price, shop.option_first[:-1].astype(np.intp))[owner]
    candidates = np.flatnonzero(waste <= most_waste).astype(np.uint32)
    lists = indices(machines, machines, _MOVES_PER_PAIR), indices(machines, machines)
    per_operation = times(shop.size), times(shop.size)
    return Loads(indices(shop.size), times(machines), *per_operation, waste, candidates, owner, *lists, new_random())


@kernel(lambda shop: (shop, new_loads(shop, np.zeros(1), 0.0), 0, 0, 0.0))
def level(shop: Shop, loads: Loads, makespan: int, steps: int, waste_price: float) -> int:
    """Relieves a random overfull machine at each step, until there is none. Returns the steps taken."""
    for clock in range(steps):
        full, seen = -1, 0
        for machine in range(len(loads.room)):
            if loads.room[machine] < 0:
                seen += 1
                full = machine if below(loads.random, seen) == 0 else full
        if full < 0:
            return clock
        _list_moves(shop, loads, clock)
        for option in _best_exchange(shop, loads, full, _DISTANCE_PRICE / makespan, waste_price):
            if option >= 0:
                _take(shop, loads, option, clock)
    return steps


@inline
def _list_moves(shop: Shop, loads: Loads, clock: int) -> None:
    """Lists the moves from a random place on, as a pair of machines may have more than its list holds."""
    for source in range(len(loads.room)):
        for target in range(len(loads.room)):
            loads.counts[source, target] = 0
    count = len(loads.candidates)
    first = below(loads.random, count)
    for at in range(first, first + count):
        option = loads.candidates[unsigned(at - count * (at >= count))]
        source, target = shop.option_machine[loads.option[loads.owner[option]]], shop.option_machine[option]
        listed = loads.counts[source, target]
        if source != target and listed < _MOVES_PER_PAIR and loads.frozen_until[loads.owner[option]] <= clock:
            loads.moves[source, target, listed], loads.counts[source, target] = option, listed + 1


@inline
def _listed_move(shop: Shop, loads: Loads, source: int, target: int, at: int) -> tuple[int, int, int, float]:
    """Returns a listed move's option, the time that it frees and takes, and the waste that it adds."""
    option = loads.moves[unsigned(source), unsigned(target), unsigned(at)]
    old = loads.option[loads.owner[option]]
    return signed(option), shop.option_time[old], shop.option_time[option], loads.waste[option] - loads.waste[old]


@inline
def _added_excess(loads: Loads, machine: int, gain: int) -> int:
    room = loads.room[unsigned(machine)]
    return signed(min(0, room) - min(0, room + gain))


@step
def _best_exchange(shop: Shop, loads: Loads, full: int, distance_price: float, price: float) -> tuple[int, int, int]:
    """Returns up to three options: one leaves the full machine, and the last may come to it. The others are -1."""
    machines, least, best = len(loads.room), np.inf, (signed(-1), signed(-1), signed(-1))
    thirds, first_third = min(machines, 1 + _TRIANGLES // machines), below(loads.random, machines)
    for second in range(machines):
        for at in range(loads.counts[unsigned(full), second]):
            leaver, freed, taken, waste = _listed_move(shop, loads, full, second, at)
            base = price * waste + 0.5 * uniform(loads.random)
            score = base + _added_excess(loads, full, freed) + _added_excess(loads, second, -taken)
            if score < least:
                least, best = score, (leaver, signed(-1), signed(-1))
            for turn in range(-1, thirds):
                third = full if turn < 0 else (first_third + turn) % machines
                for other in range(loads.counts[second, unsigned(third)] if turn < 0 or third != full else 0):
                    mover, movers_freed, movers_taken, waste = _listed_move(shop, loads, second, third, other)
                    partial = base + price * waste + _added_excess(loads, second, movers_freed - taken)
                    if third == full:
                        apart = abs(loads.middle[loads.owner[leaver]] - loads.middle[loads.owner[mover]])
                        score = partial + _added_excess(loads, full, freed - movers_taken) + distance_price * apart
                        if score < least:
                            least, best = score, (leaver, mover, signed(-1))
                    elif partial + loads.room[unsigned(full)] + min(0, loads.room[unsigned(third)]) < least:
                        for last in range(loads.counts[unsigned(third), unsigned(full)]):
                            comer, comers_freed, comers_taken, waste = _listed_move(shop, loads, third, full, last)
                            score = partial + price * waste + _added_excess(loads, full, freed - comers_taken)
                            score += _added_excess(loads, third, comers_freed - movers_taken)
                            if score < least:
                                least, best = score, (leaver, mover, comer)
    return best


@inline
def _take(shop: Shop, loads: Loads, option: int, clock: int) -> None:
    operation = loads.owner[option]
    old = loads.option[operation]
    loads.room[shop.option_machine[old]] += shop.option_time[old]
    loads.room[shop.option_machine[option]] -= shop.option_time[option]
    loads.option[operation] = option
    loads.frozen_until[operation] = clock + 2 + below(loads.random, _TENURE)
