"""Lower bounds on the makespan that need no search. Every operation counts with its shortest time."""

import heapq
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .construction import work_around
from .shop import Shop, machine_count, shortest_times

_MAX_GROUPS = 32
_GROUP_VISITS = 500_000


class Bound(NamedTuple):
    value: int
    method: str


def quick_bound(shop: Shop) -> Bound:
    bounds = [
        Bound(longest_job(shop), "longest job"),
        Bound(shared_work(shop), "total work over all machines"),
        Bound(machine_groups(shop), "total work over a group of machines"),
        Bound(one_machine(shop), "one machine, with preemption"),
    ]
    return max(bounds, key=lambda bound: bound.value)


def longest_job(shop: Shop) -> int:
    return int(np.add.reduceat(shortest_times(shop), shop.job_first[:-1].astype(np.intp)).max())


def shared_work(shop: Shop) -> int:
    return _work_within(shop, np.diff(shop.slot_first) > 0)


def machine_groups(shop: Shop) -> int:
    """The same for the commonest sets of eligible machines, such as a stage of a line."""
    firsts, machines = shop.option_first[:-1].astype(np.intp), np.arange(machine_count(shop))
    # Sums of random numbers tell the sets apart. A collision would only skip a set.
    marks = np.random.default_rng(0).integers(2**40, size=len(machines))
    _, examples, counts = np.unique(np.add.reduceat(marks[shop.option_machine], firsts), True, return_counts=True)
    commonest = examples[np.argsort(-counts, kind="stable")[: min(_MAX_GROUPS, 1 + _GROUP_VISITS // shop.size)]]
    groups = (shop.option_machine[shop.option_first[each] : shop.option_first[each + 1]] for each in commonest)
    return max(_work_within(shop, np.isin(machines, group)) for group in groups)


def _work_within(shop: Shop, in_group: NDArray[np.bool_]) -> int:
    """The operations that cannot leave the group use some k of its machines, each with a head and a tail of its own."""
    inside = np.logical_and.reduceat(in_group[shop.option_machine], shop.option_first[:-1].astype(np.intp))
    shortest, most = shortest_times(shop), min(int(inside.sum()), int(in_group.sum()))
    heads, tails = (np.cumsum(np.sort(work[inside])[:most]) for work in work_around(shop, shortest))
    return int((-(-(shortest[inside].sum() + heads + tails) // np.arange(1, most + 1))).min())


def one_machine(shop: Shop) -> int:
    """Jackson's preemptive schedule of the operations that have no other machine."""
    shortest = shortest_times(shop)
    heads, tails = work_around(shop, shortest)
    fixed = np.flatnonzero(np.diff(shop.option_first) == 1)
    fixed = fixed[np.argsort(heads[fixed])]
    waiting: list[list[tuple[int, int, int]]] = [[] for _ in range(machine_count(shop))]
    columns = (shop.option_machine[shop.option_first[fixed]], heads[fixed], shortest[fixed], tails[fixed])
    for machine, head, time, tail in zip(*(column.tolist() for column in columns), strict=True):
        waiting[machine].append((head, time, tail))
    return max(map(_longest_tail_first, waiting))


def _longest_tail_first(by_head: list[tuple[int, int, int]]) -> int:
    released: list[tuple[int, int]] = []
    now = longest = 0
    for head, time, tail in [*by_head, (2**62, 0, 0)]:
        while released and now < head:
            minus_tail, left = heapq.heappop(released)
            if now + left > head:
                heapq.heappush(released, (minus_tail, left - (head - now)))
            else:
                longest = max(longest, now + left - minus_tail)
            now = min(head, now + left)
        now = head
        heapq.heappush(released, (-tail, time))
    return longest
