"""The moves of the operation that a sweep has reached: onto any of its machines, past loose operations or in exchange.

They reorder only operations that nothing else behind the cut depends on, so none can make a cycle.
"""

from typing import NamedTuple

from ...compiling.jit import inline, signed, unsigned
from ...kernels.shop import Shop
from .cut import Cut, SweepView, is_loose, option_on, place, take_last
from .soft_times import soft_max, weight


class Removed(NamedTuple):
    """An operation at the cut, taken off its machine."""

    operation: int
    machine: int
    ready: int
    rest: int
    """The soft head and tail that its job gives it."""
    reference: int
    paths: float
    """The weight of the paths through it, if it stays."""


class SweepMove(NamedTuple):
    score: float
    """The change, and the price of added processing time."""
    change: float
    """In the weight of all paths."""
    option: int
    passed: int
    swapped: int
    """The option that the operation passed takes in exchange, or -1."""


@inline
def weigh_places(
    shop: Shop,
    cut: Cut,
    view: SweepView,
    removed: Removed,
    option: int,
    reach: int,
    change: float,
    price: float,
    best: SweepMove,
) -> SweepMove:
    """In cut of each of the last `reach` operations on a machine. `change` is that of opening both machines' arcs."""
    machine, reference = shop.option_machine[option], removed.reference
    other, tail = cut.behind[machine], view.tail[cut.ahead[machine]]
    for passed in range(1, reach + 1):
        if view.end[other] < removed.ready or not is_loose(shop, cut, view, other):
            break
        by_job = view.tail[view.job_succ[other]]
        tail = soft_max(by_job, tail) + cut.option_time[cut.option[other]]
        change += weight(view.end[view.job_pred[other]] + tail, reference) - weight(view.end[other] + by_job, reference)
        other = cut.link[other]
        own = soft_max(removed.ready, view.end[other]) + cut.option_time[option] + soft_max(removed.rest, tail)
        total = change + weight(own, reference)
        if total + price < best.score:
            best = SweepMove(total + price, total, signed(option), signed(passed), signed(-1))
    return best


@inline
def weigh_machine(
    shop: Shop, cut: Cut, view: SweepView, removed: Removed, option: int, load_price: float, best: SweepMove
) -> SweepMove:
    """On another machine: after its last operation, in cut of it, or in its place."""
    machine, time, reference = shop.option_machine[option], cut.option_time[option], removed.reference
    other, tail = cut.behind[machine], view.tail[cut.ahead[machine]]
    own_head, own_tail = view.end[cut.behind[removed.machine]], view.tail[cut.ahead[removed.machine]]
    opened, closed = -removed.paths - weight(view.end[other] + tail, reference), weight(own_head + own_tail, reference)
    price = load_price * (cut.option_price[option] - cut.option_price[cut.option[removed.operation]])
    onward = time + soft_max(removed.rest, tail)
    change = opened + closed + weight(soft_max(removed.ready, view.end[other]) + onward, reference)
    if change + price < best.score:
        best = SweepMove(change + price, change, signed(option), signed(0), signed(-1))
    if not is_loose(shop, cut, view, other):
        return best
    best = weigh_places(shop, cut, view, removed, option, 1, opened + closed, price, best)
    swapped = option_on(shop, cut, other, removed.machine)
    if swapped >= 0:
        by_job, others_time = view.tail[view.job_succ[other]], cut.option_time[unsigned(swapped)]
        others = soft_max(view.end[view.job_pred[other]], own_head) + others_time + soft_max(by_job, own_tail)
        own = soft_max(removed.ready, view.end[cut.link[other]]) + onward
        change = (
            opened - weight(view.end[other] + by_job, reference) + weight(own, reference) + weight(others, reference)
        )
        price += load_price * (cut.option_price[unsigned(swapped)] - cut.option_price[cut.option[other]])
        if change + price < best.score:
            best = SweepMove(change + price, change, signed(option), signed(1), swapped)
    return best


@inline
def make(shop: Shop, cut: Cut, view: SweepView, operation: int, move: SweepMove) -> None:
    waiting = cut.buckets  # Free until the sweep ends.
    for depth in range(move.passed):
        waiting[depth] = take_last(shop, cut, shop.option_machine[unsigned(move.option)])
    place(shop, cut, view, operation, unsigned(move.option))
    for depth in range(move.passed - 1, -1, -1):
        other = waiting[unsigned(depth)]
        place(shop, cut, view, other, unsigned(cut.option[other] if move.swapped < 0 else move.swapped))
