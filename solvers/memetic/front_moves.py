"""The moves of the operation that a sweep has reached: onto any of its machines, past loose operations or in exchange.

They reorder only operations that nothing else behind the front depends on, so none can make a cycle.
"""

from typing import NamedTuple

from ..kernels.jit import inline, signed, unsigned
from ..kernels.shop import Shop
from .front import Front, Way, is_loose, option_on, place, take_last
from .soft_times import soft_max, weight


class Visit(NamedTuple):
    """An operation at the front, taken off its machine."""

    operation: int
    machine: int
    ready: int
    rest: int
    """The soft head and tail that its job gives it."""
    reference: int
    paths: float
    """The weight of the paths through it, if it stays."""


class Move(NamedTuple):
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
    shop: Shop, front: Front, way: Way, visit: Visit, option: int, reach: int, change: float, price: float, best: Move
) -> Move:
    """In front of each of the last `reach` operations on a machine. `change` is that of opening both machines' arcs."""
    machine, reference = shop.option_machine[option], visit.reference
    other, tail = front.behind[machine], way.tail[front.ahead[machine]]
    for passed in range(1, reach + 1):
        if way.end[other] < visit.ready or not is_loose(shop, front, way, other):
            break
        by_job = way.tail[way.job_succ[other]]
        tail = soft_max(by_job, tail) + front.option_time[front.option[other]]
        change += weight(way.end[way.job_pred[other]] + tail, reference) - weight(way.end[other] + by_job, reference)
        other = front.link[other]
        own = soft_max(visit.ready, way.end[other]) + front.option_time[option] + soft_max(visit.rest, tail)
        total = change + weight(own, reference)
        if total + price < best.score:
            best = Move(total + price, total, signed(option), signed(passed), signed(-1))
    return best


@inline
def weigh_machine(shop: Shop, front: Front, way: Way, visit: Visit, option: int, load_price: float, best: Move) -> Move:
    """On another machine: after its last operation, in front of it, or in its place."""
    machine, time, reference = shop.option_machine[option], front.option_time[option], visit.reference
    other, tail = front.behind[machine], way.tail[front.ahead[machine]]
    own_head, own_tail = way.end[front.behind[visit.machine]], way.tail[front.ahead[visit.machine]]
    opened, closed = -visit.paths - weight(way.end[other] + tail, reference), weight(own_head + own_tail, reference)
    price = load_price * (front.option_price[option] - front.option_price[front.option[visit.operation]])
    onward = time + soft_max(visit.rest, tail)
    change = opened + closed + weight(soft_max(visit.ready, way.end[other]) + onward, reference)
    if change + price < best.score:
        best = Move(change + price, change, signed(option), signed(0), signed(-1))
    if not is_loose(shop, front, way, other):
        return best
    best = weigh_places(shop, front, way, visit, option, 1, opened + closed, price, best)
    swapped = option_on(shop, front, other, visit.machine)
    if swapped >= 0:
        by_job, others_time = way.tail[way.job_succ[other]], front.option_time[unsigned(swapped)]
        others = soft_max(way.end[way.job_pred[other]], own_head) + others_time + soft_max(by_job, own_tail)
        own = soft_max(visit.ready, way.end[front.link[other]]) + onward
        change = (
            opened - weight(way.end[other] + by_job, reference) + weight(own, reference) + weight(others, reference)
        )
        price += load_price * (front.option_price[unsigned(swapped)] - front.option_price[front.option[other]])
        if change + price < best.score:
            best = Move(change + price, change, signed(option), signed(1), swapped)
    return best


@inline
def make(shop: Shop, front: Front, way: Way, operation: int, move: Move) -> None:
    waiting = front.buckets  # Free until the sweep ends.
    for depth in range(move.passed):
        waiting[depth] = take_last(shop, front, shop.option_machine[unsigned(move.option)])
    place(shop, front, way, operation, unsigned(move.option))
    for depth in range(move.passed - 1, -1, -1):
        other = waiting[unsigned(depth)]
        place(shop, front, way, other, unsigned(front.option[other] if move.swapped < 0 else move.swapped))
