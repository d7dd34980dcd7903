"""How far a sweep has come: a cut through the schedule, with soft ends behind it and soft tails ahead of it.

Every path crosses the cut once, along a job or a machine. So a move at the cut changes only a few crossings, and
its exact effect on the soft makespan takes constant time. A sweep towards the start is one in mirrored time.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import Indices, Times, indices, inline, signed, step, times, unsigned
from ...kernels.randomness import Random
from ...kernels.shop import Shop, machine_count
from .soft_times import SOFTNESS, soft_max, weight

REACH = 12
"""The most operations that one passes in a move."""
WRITTEN, MOVES = range(2)
_MAX_CELLS = 2**22


class Cut(NamedTuple):
    """One thread's working memory."""

    option: Indices
    option_time: Times
    """In soft time, and at least 1: ends then rise along every arc."""
    option_price: NDArray[np.float32]
    """Its time by its machine's price."""
    lengths: Times
    """Soft ends in the first row, and soft tails in the second."""
    link: Indices
    """The neighbour on the machine, on the side away from the cut."""
    behind: Indices
    ahead: Indices
    """For each machine, the operations on the two sides of the cut."""
    is_open: Indices
    """The machines whose operations may move."""
    across_job: Times
    side: Indices
    """The direction of the last sweep that placed the operation; neither for the sentinel."""
    order: Indices
    """In which the next sweep visits the operations: the longest tail first."""
    placed: Indices
    """In which this sweep has placed them. One that is placed again leaves the sentinel in its old spot."""
    spot: Indices
    buckets: Indices
    option_at: Indices
    """Hashed by operation and machine. A collision only hides a swap."""
    exact_end: Times
    """Per operation, then per machine."""
    counters: Times
    random: Random


class SweepView(NamedTuple):
    """The schedule as seen in the direction of a sweep."""

    end: Times
    tail: Times
    job_pred: Indices
    job_succ: Indices
    direction: int


def new_cut(shop: Shop, option_price: NDArray[np.float32], random: Random) -> Cut:
    size, machines, options = shop.size, machine_count(shop), len(shop.option_time)
    option_at = indices(min(_MAX_CELLS, 2 ** (size * machines).bit_length()) if options > size else 1)
    cells = np.repeat(np.arange(size), np.diff(shop.option_first)) * machines + shop.option_machine
    option_at[cells & (len(option_at) - 1)] = np.arange(options)
    return Cut(
        option=indices(size),
        option_time=times(options),
        option_price=option_price,
        lengths=times(2, size + 1),
        link=indices(size + 1),
        behind=indices(machines),
        ahead=indices(machines),
        is_open=indices(machines) + 1,
        across_job=times(len(shop.job_first) - 1),
        side=indices(size + 1) + 2,
        order=indices(size),
        placed=indices(size * (REACH + 1)),
        spot=indices(size),
        buckets=indices(size + 2),
        option_at=option_at,
        exact_end=times(size + 1 + machines),
        counters=times(2),
        random=random,
    )


@inline
def view_of(shop: Shop, cut: Cut, direction: int) -> SweepView:
    """Direction 0 is towards the end."""
    job_pred, job_succ = (shop.job_succ, shop.job_pred) if direction else (shop.job_pred, shop.job_succ)
    return SweepView(cut.lengths[direction], cut.lengths[1 - direction], job_pred, job_succ, direction)


@inline
def option_on(shop: Shop, cut: Cut, operation: int, machine: int) -> int:
    """-1 if it cannot run there."""
    cell = (signed(operation) * len(cut.behind) + machine) & (len(cut.option_at) - 1)
    option = cut.option_at[unsigned(cell)]
    is_own = (shop.option_first[operation] <= option) & (option < shop.option_first[unsigned(operation + 1)])
    return signed(option) if is_own & (shop.option_machine[option] == machine) else -1


@inline
def is_loose(shop: Shop, cut: Cut, view: SweepView, operation: int) -> bool:
    """Its job successor is still ahead, so no end behind the cut depends on it but through its machine."""
    return bool((operation != shop.size) & (cut.side[view.job_succ[operation]] != view.direction))


@inline
def place(shop: Shop, cut: Cut, view: SweepView, operation: int, option: int) -> None:
    """As the last behind the cut on this option's machine."""
    machine, spot = shop.option_machine[option], unsigned(cut.counters[WRITTEN])
    before = cut.behind[machine]
    end = soft_max(view.end[view.job_pred[operation]], view.end[before]) + cut.option_time[option]
    view.end[operation], cut.across_job[shop.job[operation]] = end, end + view.tail[view.job_succ[operation]]
    cut.option[operation], cut.link[operation], cut.behind[machine] = option, before, operation
    cut.placed[spot], cut.spot[operation] = operation, spot
    cut.counters[WRITTEN] = spot + 1


@inline
def take_last(shop: Shop, cut: Cut, machine: int) -> int:
    """Take the last operation behind the cut off a machine. It must be loose, and be placed again."""
    operation = cut.behind[machine]
    cut.behind[machine], cut.placed[cut.spot[operation]] = cut.link[operation], shop.size
    return unsigned(operation)


@step
def soft_makespan(cut: Cut, view: SweepView) -> int:
    longest, total = 0, 0.0
    for machine in range(len(cut.behind)):
        longest = max(longest, view.end[cut.behind[machine]] + view.tail[cut.ahead[machine]])
    for length in cut.across_job:
        longest = max(longest, length)
    for machine in range(len(cut.behind)):
        total += weight(view.end[cut.behind[machine]] + view.tail[cut.ahead[machine]], longest)
    for length in cut.across_job:
        total += weight(length, longest)
    return longest + signed(SOFTNESS * math.log(total))


@inline
def reverse_sweep(shop: Shop, cut: Cut, view: SweepView) -> None:
    """Order the operations for the view back, by falling end. The sort is coarse but stable, and so topological."""
    latest, buckets = 0, cut.buckets
    for operation in cut.behind:
        latest = max(latest, view.end[operation])
    scale = shop.size / (latest + 1)
    for bucket in range(len(buckets)):
        buckets[bucket] = 0
    for operation in range(shop.size):
        cut.spot[operation] = signed((latest - view.end[operation]) * scale)
        buckets[unsigned(cut.spot[operation] + 1)] += 1
    total = 0
    for bucket in range(len(buckets)):
        total += buckets[bucket]
        buckets[bucket] = total
    for spot in range(cut.counters[WRITTEN] - 1, -1, -1):
        operation = cut.placed[unsigned(spot)]
        if operation != shop.size:
            cut.order[buckets[cut.spot[operation]]] = operation
            buckets[cut.spot[operation]] += 1
