"""Bounds that need no search, each with its certificate. Every operation counts with its shortest time."""

import heapq
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjsp_bench import Outcome

from ...kernels.paths import work_around
from ...kernels.rules import RELEASE
from ...kernels.shop import Shop, machine_count, shortest_times

_MAX_GROUPS = 32
_GROUP_VISITS = 500_000


class Bound(NamedTuple):
    value: int
    method: str = ""
    certificate: dict[str, Any] | None = None

    def as_outcome(self, **rest: Any) -> Outcome:
        return Outcome(lower_bound=self.value, bound_method=self.method, certificate=self.certificate, **rest)


def highest(*bounds: Bound) -> Bound:
    """Among equals, the first that has a certificate."""
    return max(bounds, key=lambda bound: (bound.value, bound.certificate is not None))


def certified(shop: Shop, value: int, method: str, kind: str, **argument: Any) -> Bound:
    """The referee's arguments know neither started operations nor closed time, which can rule machines out here."""
    value, rules = next_possible(shop, value), shop.rules
    if rules is not None and not rules.has_all_options:
        return Bound(value, method)
    return Bound(value, method, {"kind": kind, "bound": value, **argument})


def next_possible(shop: Shop, value: int) -> int:
    """A makespan is a sum of times, and so a multiple of their common divisor."""
    divisor = int(np.gcd.reduce(shop.option_time)) or 1 if shop.rules is None else 1
    return -(-value // divisor) * divisor


def makespan_bound(shop: Shop) -> Bound:
    return highest(longest_job(shop), shared_work(shop), machine_groups(shop), one_machine(shop))


def _longest_path(shop: Shop) -> Bound:
    rules, time = shop.rules, shortest_times(shop)
    ends = work_around(shop, time)[0] + time
    path = [int(ends.argmax())]
    while ends[path[-1]] - time[path[-1]] > rules.operation[path[-1], RELEASE]:
        preds = rules.preds[rules.pred_first[path[-1]] : rules.pred_first[path[-1] + 1]]
        path.append(int(preds[ends[preds].argmax()]))
    steps = [[int(shop.job[each]) + 1, each - int(shop.job_first[shop.job[each]]) + 1] for each in reversed(path)]
    return certified(shop, int(ends.max()), "longest path", "path", operations=steps)


def longest_job(shop: Shop) -> Bound:
    if shop.rules is not None:
        return _longest_path(shop)
    lengths = np.add.reduceat(shortest_times(shop), shop.job_first[:-1].astype(np.intp))
    job = int(lengths.argmax())
    path = [[job + 1, step + 1] for step in range(shop.job_first[job + 1] - shop.job_first[job])]
    return certified(shop, int(lengths[job]), "longest job", "path", operations=path)


def shared_work(shop: Shop) -> Bound:
    return work_within(shop, np.diff(shop.slot_first) > 0, "total work over all machines")


def commonest_groups(shop: Shop) -> list[NDArray[np.bool_]]:
    """The commonest sets of eligible machines, such as a stage of a line."""
    firsts, machines = shop.option_first[:-1].astype(np.intp), np.arange(machine_count(shop))
    # Sums of random numbers tell the sets apart. A collision would only skip a set.
    marks = np.random.default_rng(0).integers(2**40, size=len(machines))
    _, examples, counts = np.unique(np.add.reduceat(marks[shop.option_machine], firsts), True, return_counts=True)
    commonest = examples[np.argsort(-counts, kind="stable")[: min(_MAX_GROUPS, 1 + _GROUP_VISITS // shop.size)]]
    return [
        np.isin(machines, shop.option_machine[shop.option_first[each] : shop.option_first[each + 1]])
        for each in commonest
    ]


def machine_groups(shop: Shop) -> Bound:
    return highest(
        *(work_within(shop, group, "total work over a group of machines") for group in commonest_groups(shop))
    )


def work_within(shop: Shop, in_group: NDArray[np.bool_], method: str, head: int = 0, tail: int = 0) -> Bound:
    """The operations that cannot leave the group use some k of its machines, each with a head and a tail of its own.

    Only those with at least this head and tail count.
    """
    shortest = shortest_times(shop)
    around = work_around(shop, shortest)
    inside = np.logical_and.reduceat(in_group[shop.option_machine], shop.option_first[:-1].astype(np.intp))
    inside &= (around[0] >= head) & (around[1] >= tail)
    most = min(int(inside.sum()), int(in_group.sum()))
    heads, tails = (np.cumsum(np.sort(work[inside])[:most]) for work in around)
    value = int((-(-(shortest[inside].sum() + heads + tails) // np.arange(1, most + 1))).min())
    machines = (np.flatnonzero(in_group) + 1).tolist()
    return certified(shop, value, method, "group", machines=machines, head=int(heads[0]), tail=int(tails[0]))


def one_machine(shop: Shop) -> Bound:
    """Jackson's preemptive schedule of the operations that have no other machine."""
    shortest = shortest_times(shop)
    heads, tails = work_around(shop, shortest)
    firsts = shop.option_first[:-1].astype(np.intp)
    fixed = np.flatnonzero(
        np.maximum.reduceat(shop.option_machine, firsts) == np.minimum.reduceat(shop.option_machine, firsts)
    )
    if not len(fixed):
        return Bound(0)
    fixed = fixed[np.argsort(heads[fixed])]
    waiting: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    columns = (shop.option_machine[shop.option_first[fixed]], heads[fixed], shortest[fixed], tails[fixed])
    for machine, head, time, tail in zip(*(column.tolist() for column in columns), strict=True):
        waiting[machine].append((head, time, tail))
    (_, tail), machine = max((_longest_tail_first(own), machine) for machine, own in waiting.items())
    # That schedule ends with a tail after a busy stretch, in which only operations with no shorter tail run.
    latest_first = np.array([each for each in reversed(waiting[machine]) if each[2] >= tail])
    head = int(latest_first[(latest_first[:, 0] + latest_first[:, 1].cumsum()).argmax(), 0])
    return work_within(shop, np.arange(machine_count(shop)) == machine, "one machine, with preemption", head, tail)


def _longest_tail_first(by_head: list[tuple[int, int, int]]) -> tuple[int, int]:
    """The makespan, and the tail that it ends with."""
    released: list[tuple[int, int]] = []
    now, longest = 0, (-1, 0)
    for head, time, tail in [*by_head, (2**62, 0, 0)]:
        while released and now < head:
            minus_tail, left = heapq.heappop(released)
            if now + left > head:
                heapq.heappush(released, (minus_tail, left - (head - now)))
            else:
                longest = max(longest, (now + left - minus_tail, -minus_tail))
            now = min(head, now + left)
        now = head
        heapq.heappush(released, (-tail, time))
    return longest
