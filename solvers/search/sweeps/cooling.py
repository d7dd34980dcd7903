"""Annealing of the soft makespan, in sweeps to the end of the schedule and back. A move costs the same at any size."""

from typing import NamedTuple

import numpy as np

from ...compiling.jit import inline, signed, step, unsigned
from ...kernels.graph_steps import copy
from ...kernels.randomness import below
from ...kernels.shop import Plan, Shop
from .cut import MOVES, REACH, WRITTEN, Cut, SweepView, place, reverse_sweep, soft_makespan, view_of
from .moves import Removed, SweepMove, make, weigh_machine, weigh_places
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


class _AnnealingState(NamedTuple):
    heat: float
    load_price: float
    slack: int
    machines_weighed: int


@step
def cool(
    shop: Shop,
    cut: Cut,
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
            rescale(shop, cut, softness)
        heat = cooling.first_heat * (cooling.last_heat / cooling.first_heat) ** progress * SOFTNESS / softness
        annealing = _AnnealingState(
            heat,
            cooling.load_price / softness / len(cut.behind),
            signed(cooling.slack * SOFTNESS),
            cooling.machines_weighed,
        )
        for direction in range(2):
            sweep(shop, cut, view_of(shop, cut, direction), annealing)
        makespan = _exact_makespan(shop, cut)
        if makespan < least:
            least = makespan
            copy_plan(Plan(cut.order, cut.option), best)
    return rounds, least


@step
def copy_plan(source: Plan, target: Plan) -> None:
    copy(source.order, target.order)
    copy(source.option, target.option)


@step
def rescale(shop: Shop, cut: Cut, softness: float) -> None:
    """Work out the tails of `cut.order` and `cut.option`, as if a sweep had just come back."""
    view, scale = view_of(shop, cut, 1), SOFTNESS / softness
    for option in range(len(shop.option_time)):
        cut.option_time[option] = max(1, signed(shop.option_time[option] * scale + 0.5))
    start_sweep(shop, cut)
    for rank in range(shop.size - 1, -1, -1):
        operation = cut.order[unsigned(rank)]
        cut.side[operation] = view.direction
        place(shop, cut, view, operation, cut.option[operation])


@inline
def start_sweep(shop: Shop, cut: Cut) -> None:
    cut.counters[WRITTEN] = 0
    for machine in range(len(cut.behind)):
        cut.ahead[machine], cut.behind[machine] = cut.behind[machine], shop.size


@step
def sweep(shop: Shop, cut: Cut, view: SweepView, annealing: _AnnealingState) -> None:
    start_sweep(shop, cut)
    reference, total = soft_makespan(cut, view), 1.0
    for operation in cut.order:
        option = cut.option[operation]
        machine = shop.option_machine[option]
        cut.ahead[machine], cut.side[operation] = cut.link[operation], view.direction
        ready, rest = view.end[view.job_pred[operation]], view.tail[view.job_succ[operation]]
        head = view.end[cut.behind[machine]]
        onward = cut.option_time[option] + soft_max(rest, view.tail[cut.ahead[machine]])
        length = soft_max(ready, head) + onward
        has_choice = shop.option_first[unsigned(operation + 1)] - shop.option_first[operation] > 1
        # With no other machine, a move can only relieve the paths that come along its own.
        if (length if has_choice else head + onward) < reference - annealing.slack or not cut.is_open[machine]:
            place(shop, cut, view, operation, option)
            continue
        removed = Removed(operation, machine, ready, rest, reference, weight(length, reference))
        move = _choose(shop, cut, view, removed, length, annealing, annealing.load_price * total)
        make(shop, cut, view, operation, move)
        cut.counters[MOVES] += (move.passed > 0) | (move.option != option)
        total += move.change
        # Weights are exact only near the reference, and their rounding errors must not pile up.
        if not 0.5 < total < 2:
            reference, total = soft_makespan(cut, view), 1.0
    reverse_sweep(shop, cut, view)


@inline
def _choose(
    shop: Shop, cut: Cut, view: SweepView, removed: Removed, length: int, annealing: _AnnealingState, load_price: float
) -> SweepMove:
    """The best move, unless it adds more weight than a random lengthening of the operation's own paths would."""
    draw, own = below(cut.random, _DRAWS * REACH), cut.option[removed.operation]
    allowed = min(signed(annealing.heat * _EXPONENTIAL[unsigned(draw & (_DRAWS - 1))]), HEADROOM - 3 * SOFTNESS // 2)
    limit = weight(length + allowed, removed.reference) - removed.paths
    best = SweepMove(limit, 0.0, signed(own), signed(0), signed(-1))
    best = weigh_places(shop, cut, view, removed, own, 1 + draw // _DRAWS, -removed.paths, 0.0, best)
    first, last = shop.option_first[removed.operation], shop.option_first[unsigned(removed.operation + 1)]
    count = signed(last) - first
    at = below(cut.random, count) if count > annealing.machines_weighed else 0
    for _ in range(min(count, annealing.machines_weighed)):
        option = unsigned(first + at)
        if (option != own) & cut.is_open[shop.option_machine[option]]:
            best = weigh_machine(shop, cut, view, removed, option, load_price, best)
        at = at + 1 if at + 1 < count else 0
    return best


@inline
def _exact_makespan(shop: Shop, cut: Cut) -> int:
    ends, makespan = cut.exact_end, 0
    for machine in range(len(cut.behind)):
        ends[shop.size + 1 + machine] = 0
    for operation in cut.order:
        option = cut.option[operation]
        machine = unsigned(shop.size + 1 + shop.option_machine[option])
        ends[operation] = ends[machine] = max(ends[shop.job_pred[operation]], ends[machine]) + shop.option_time[option]
        makespan = max(makespan, ends[operation])
    return makespan
