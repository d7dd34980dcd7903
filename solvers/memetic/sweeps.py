"""Annealing of the soft makespan, in sweeps to the end of the schedule and back. A move costs the same at any size."""

from typing import NamedTuple

import numpy as np

from ..kernels.graph import copy
from ..kernels.jit import inline, kernel, signed, step, unsigned
from ..kernels.randomness import below
from ..kernels.shop import Plan, Shop
from .front import MOVES, REACH, WRITTEN, Front, Way, place, soft_makespan, turn_round, way_of
from .front_moves import Move, Visit, make, weigh_machine, weigh_places
from .soft_times import HEADROOM, SOFTNESS, soft_max, weight

_DRAWS = 1024
_EXPONENTIAL = -np.log((np.arange(_DRAWS) + 0.5) / _DRAWS).astype(np.float32)
_RESCALE_AT = 0.04


class Cooling(NamedTuple):
    """Softness and temperature, in ticks, each falling geometrically from its first value to its last."""

    first_softness: float
    last_softness: float
    first_heat: float
    last_heat: float
    load_price: float
    """What a tick of added processing time costs, as a share of what it adds to the mean load."""
    slack: float
    """In softnesses. An operation whose paths are shorter than the soft makespan by more than this stays."""
    machines_weighed: int


class _Climate(NamedTuple):
    heat: float
    load_price: float
    slack: int
    machines_weighed: int


@kernel
def cool(
    shop: Shop,
    front: Front,
    cooling: Cooling,
    span: tuple[float, float],
    rounds: int,
    best: Plan,
    least: int,
    goal: int,
) -> tuple[int, int]:
    """Sweep there and back over a span of the cooling, until the makespan is at most `goal`.

    `best` takes any plan with a makespan below `least`. The rounds made and the least makespan are returned.
    """
    softness = 0.0
    for done in range(rounds):
        if least <= goal:
            return done, least
        progress = span[0] + (span[1] - span[0]) * done / rounds
        wanted = cooling.first_softness * (cooling.last_softness / cooling.first_softness) ** progress
        if abs(wanted - softness) > _RESCALE_AT * softness:
            softness = wanted
            rescale(shop, front, softness)
        heat = cooling.first_heat * (cooling.last_heat / cooling.first_heat) ** progress * SOFTNESS / softness
        climate = _Climate(
            heat,
            cooling.load_price / softness / len(front.behind),
            signed(cooling.slack * SOFTNESS),
            cooling.machines_weighed,
        )
        for direction in range(2):
            sweep(shop, front, way_of(shop, front, direction), climate)
        makespan = _exact_makespan(shop, front)
        if makespan < least:
            least = makespan
            copy_plan(Plan(front.order, front.option), best)
    return rounds, least


@step
def copy_plan(source: Plan, target: Plan) -> None:
    copy(source.order, target.order)
    copy(source.option, target.option)


@step
def rescale(shop: Shop, front: Front, softness: float) -> None:
    """Work out the tails of `front.order` and `front.option`, as if a sweep had just come back."""
    way, scale = way_of(shop, front, 1), SOFTNESS / softness
    for option in range(len(shop.option_time)):
        front.option_time[option] = max(1, signed(shop.option_time[option] * scale + 0.5))
    set_out(shop, front)
    for rank in range(shop.size - 1, -1, -1):
        operation = front.order[unsigned(rank)]
        front.side[operation] = way.direction
        place(shop, front, way, operation, front.option[operation])


@inline
def set_out(shop: Shop, front: Front) -> None:
    front.counters[WRITTEN] = 0
    for machine in range(len(front.behind)):
        front.ahead[machine], front.behind[machine] = front.behind[machine], shop.size


@step
def sweep(shop: Shop, front: Front, way: Way, climate: _Climate) -> None:
    set_out(shop, front)
    reference, total = soft_makespan(front, way), 1.0
    for operation in front.order:
        option = front.option[operation]
        machine = shop.option_machine[option]
        front.ahead[machine], front.side[operation] = front.link[operation], way.direction
        ready, rest = way.end[way.job_pred[operation]], way.tail[way.job_succ[operation]]
        head = way.end[front.behind[machine]]
        onward = front.option_time[option] + soft_max(rest, way.tail[front.ahead[machine]])
        length = soft_max(ready, head) + onward
        has_choice = shop.option_first[unsigned(operation + 1)] - shop.option_first[operation] > 1
        # With no other machine, a move can only relieve the paths that come along its own.
        if (length if has_choice else head + onward) < reference - climate.slack or not front.is_open[machine]:
            place(shop, front, way, operation, option)
            continue
        visit = Visit(operation, machine, ready, rest, reference, weight(length, reference))
        move = _choose(shop, front, way, visit, length, climate, climate.load_price * total)
        make(shop, front, way, operation, move)
        front.counters[MOVES] += (move.passed > 0) | (move.option != option)
        total += move.change
        # Weights are exact only near the reference, and their rounding errors must not pile up.
        if not 0.5 < total < 2:
            reference, total = soft_makespan(front, way), 1.0
    turn_round(shop, front, way)


@inline
def _choose(
    shop: Shop, front: Front, way: Way, visit: Visit, length: int, climate: _Climate, load_price: float
) -> Move:
    """The best move, unless it adds more weight than a random lengthening of the operation's own paths would."""
    draw, own = below(front.random, _DRAWS * REACH), front.option[visit.operation]
    allowed = min(signed(climate.heat * _EXPONENTIAL[unsigned(draw & (_DRAWS - 1))]), HEADROOM - 3 * SOFTNESS // 2)
    limit = weight(length + allowed, visit.reference) - visit.paths
    best = Move(limit, 0.0, signed(own), signed(0), signed(-1))
    best = weigh_places(shop, front, way, visit, own, 1 + draw // _DRAWS, -visit.paths, 0.0, best)
    first, last = shop.option_first[visit.operation], shop.option_first[unsigned(visit.operation + 1)]
    count = signed(last) - first
    at = below(front.random, count) if count > climate.machines_weighed else 0
    for _ in range(min(count, climate.machines_weighed)):
        option = unsigned(first + at)
        if (option != own) & front.is_open[shop.option_machine[option]]:
            best = weigh_machine(shop, front, way, visit, option, load_price, best)
        at = at + 1 if at + 1 < count else 0
    return best


@inline
def _exact_makespan(shop: Shop, front: Front) -> int:
    ends, makespan = front.exact_end, 0
    for machine in range(len(front.behind)):
        ends[shop.size + 1 + machine] = 0
    for operation in front.order:
        option = front.option[operation]
        machine = unsigned(shop.size + 1 + shop.option_machine[option])
        ends[operation] = ends[machine] = max(ends[shop.job_pred[operation]], ends[machine]) + shop.option_time[option]
        makespan = max(makespan, ends[operation])
    return makespan
