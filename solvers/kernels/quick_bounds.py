"""Lower bounds on the makespan that need no search. Every operation counts with its shortest time."""

import heapq
from typing import NamedTuple

import numpy as np

from .construction import work_around
from .shop import Shop, machine_count, shortest_times


class Bound(NamedTuple):
    value: int
    method: str


def quick_bound(shop: Shop) -> Bound:
    bounds = [
        Bound(longest_job(shop), "longest job"),
        Bound(shared_work(shop), "total work over all machines"),
        Bound(one_machine(shop), "one machine, with preemption"),
    ]
    return max(bounds, key=lambda bound: bound.value)


def longest_job(shop: Shop) -> int:
    return int(np.add.reduceat(shortest_times(shop), shop.job_first[:-1].astype(np.intp)).max())


def shared_work(shop: Shop) -> int:
    """Each of the k machines in use waits for the head of its first operation, and is followed by a tail."""
    shortest = shortest_times(shop)
    most = min(shop.size, int(np.count_nonzero(np.diff(shop.slot_first))))
    heads, tails = (np.cumsum(np.sort(work)[:most]) for work in work_around(shop, shortest))
    return int((-(-(shortest.sum() + heads + tails) // np.arange(1, most + 1))).min())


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
