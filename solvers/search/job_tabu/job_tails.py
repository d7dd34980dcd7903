"""A tail from every operation to every job's end, which estimates what a move does to a sum over jobs.

The idea is that of Mati, Dauzère-Pérès and Lahlou (2011). Closed time counts as part of an operation's length, as it
is now. Tails are in single precision, so that the processor takes many jobs at once; they only rank moves.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import Indices, indices, inline, signed, unsigned, vectorised
from ...kernels.crews import BEFORE, aim_at, crew_free
from ...kernels.graph import Graph
from ...kernels.graph_steps import neighbours, setup_between
from ...kernels.objectives import job_end
from ...kernels.ruled_graph import leave_of, ready_of, setups_around
from ...kernels.ruled_paths import lateness
from ...kernels.rules import IS_LAST
from ...kernels.shop import Shop
from ...kernels.timing import job_ready, lag, place, setup_after
from ..annealing.penalties import Penalties
from ..annealing.proposals import Move

Singles = NDArray[np.float32]
single = np.float32
END, DUE, WEIGHT = range(3)
_LANES = 32
_NO_PATH = single(-1e30)
_ROUNDING = single(1 - 1e-6)


class JobTails(NamedTuple):
    tail: Singles
    """By operation and job: the longest path from the operation's head."""
    rest: Singles
    """The same from its end, on paths that leave by its job."""
    job: Singles
    """Each job's END, DUE and WEIGHT. Each deadline follows as a job of its own, which ends with its operation."""
    deadline: Indices
    """For each operation, the job that stands for its deadline, or 0."""


def width_for(jobs: int) -> int:
    return -(-jobs // _LANES) * _LANES


def new_job_tails(shop: Shop) -> JobTails:
    jobs, deadlines, deadline = len(shop.rules.job), shop.rules.with_deadline, indices(shop.size)
    width, deadline[deadlines] = width_for(jobs + len(deadlines)), range(jobs, jobs + len(deadlines))
    tail = np.full((shop.size + 1, width), _NO_PATH)
    return JobTails(tail, tail.copy(), np.zeros((3, width), single), deadline)


@vectorised
def update_job_tails(
    shop: Shop, graph: Graph, tails: JobTails, penalties: Penalties, mark: int, last_rank: int
) -> None:
    rules, tail, rest, width = shop.rules, tails.tail, tails.rest, tails.tail.shape[1]
    for job in range(len(rules.job)):
        tails.job[END, job] = job_end(rules, graph.end, job)
        tails.job[DUE, job], tails.job[WEIGHT, job] = penalties.due[job] + mark, penalties.weight[job]
    for operation in rules.with_deadline:
        job, end = tails.deadline[operation], graph.end[operation]
        tails.job[END, job], tails.job[DUE, job] = end, end - lateness(shop, graph, operation)
        tails.job[WEIGHT, job] = penalties.miss
    crews = graph.ruled.crews
    for rank in range(shop.size - 1 if rules.has_calendars or len(crews.succ) else last_rank, -1, -1):
        operation = graph.order[unsigned(rank)]
        option, after, first, last = (
            graph.option[operation],
            graph.machine_succ[operation],
            rules.succ_first[operation],
            rules.succ_first[operation + 1],
        )
        for arc in range(first, last):
            successor = rules.succs[arc]
            waited = single(lag(rules, option, successor, graph.option[successor]))
            if arc == first:
                for job in range(width):
                    rest[operation, job] = tail[successor, job] + waited
            else:
                for job in range(width):
                    rest[operation, job] = max(rest[operation, job], tail[successor, job] + waited)
        if rules.operation[operation, IS_LAST]:
            rest[operation, shop.job[operation]] = max(rest[operation, shop.job[operation]], single(0))
        own = tails.deadline[operation]
        if own:
            rest[operation, own] = max(rest[operation, own], single(0))
        length = single(graph.end[operation] - _head(shop, graph, operation))
        setup = single(setup_between(shop, graph, signed(operation), signed(after)))
        for job in range(width):
            tail[operation, job] = length + max(rest[operation, job], tail[after, job] + setup)
        for member in range(len(crews.succ)):
            later = crews.succ[member, operation]
            for job in range(width if later != shop.size else 0):
                tail[operation, job] = max(tail[operation, job], length + tail[later, job])


@inline
def _head(shop: Shop, graph: Graph, operation: int) -> int:
    if not shop.rules.has_calendars:
        return signed(graph.end[operation] - graph.time[operation])
    option, before = graph.option[operation], graph.machine_pred[operation]
    ready = max(ready_of(shop, graph, operation, option), crew_free(graph.ruled.crews, graph.end, operation))
    return signed(max(ready, leave_of(shop, graph, before) + setup_after(shop, graph.option, before, option)))


@inline
def _end_after(shop: Shop, graph: Graph, operation: int, option: int, before: int, free: int, crew_is_free: int) -> int:
    ready = max(crew_is_free, job_ready(shop.rules, graph.option, graph.end, operation, option))
    setup = setup_after(shop, graph.option, before, option)
    return place(shop, graph.ruled.seen_open, operation, option, ready, free, setup)[1]


@inline
def estimate_swap(shop: Shop, graph: Graph, tails: JobTails, fee: float, early: int, late: int) -> float:
    """Returns the jobs' penalties if an operation passes the one before it on its machine or in its crew."""
    crews, shares_machine, crew_is_free = graph.ruled.crews, graph.machine_pred[late] == early, 0
    for member in range(len(crews.pred)):
        other = crews.pred[member, late]
        crew_is_free = max(crew_is_free, crew_free(crews, graph.end, early) if other == early else graph.end[other])
    before = signed(graph.machine_pred[early if shares_machine else late])
    first = _end_after(shop, graph, late, signed(graph.option[late]), before, graph.end[before], crew_is_free)
    before = late if shares_machine else signed(graph.machine_pred[early])
    free, crew_is_free = first if shares_machine else graph.end[before], max(first, crew_free(crews, graph.end, early))
    second = _end_after(shop, graph, early, signed(graph.option[early]), before, free, crew_is_free)
    after = signed(graph.machine_succ[late if shares_machine else early])
    pushed = after, second + setup_between(shop, graph, early, after)
    follower = pushed if shares_machine else (signed(graph.machine_succ[late]), first)
    return _penalised(shop, graph, tails, fee, (late, first, *follower), (early, second, *pushed))


@inline
def estimate_insertion(shop: Shop, graph: Graph, tails: JobTails, fee: float, move: Move) -> float:
    operation, option, slot, instant = move
    crews, crew_is_free, (before, after) = graph.ruled.crews, 0, neighbours(shop, graph, operation, option, slot)
    if len(crews.target):
        aim_at(shop, crews, graph.ruled.start, graph.end, (operation, option, instant, graph.end[before]))
    for member in range(len(crews.target)):
        crew_is_free = max(crew_is_free, graph.end[crews.target[member, BEFORE]])
    end = _end_after(shop, graph, operation, option, before, graph.end[before], crew_is_free)
    left, behind = signed(graph.machine_pred[operation]), signed(graph.machine_succ[operation])
    entered = operation, end, after, end + setups_around(shop, graph, before, option, after)[1]
    closed = operation, end, behind, graph.end[left] + setup_between(shop, graph, left, behind)
    return _penalised(shop, graph, tails, fee, entered, closed)


@vectorised
def _penalised(
    shop: Shop,
    graph: Graph,
    tails: JobTails,
    fee: float,
    one: tuple[int, int, int, int],
    other: tuple[int, int, int, int],
) -> float:
    """Each tuple has an operation that moves and its new end, then one that gets a new head on its machine.

    A job whose longest path passes neither mover ends no earlier than now.
    """
    tail, rest, jobs, price, charge = tails.tail, tails.rest, tails.job, single(0), single(fee)
    mover, partner, follower, second_follower = (
        unsigned(one[0]),
        unsigned(other[0]),
        unsigned(one[2]),
        unsigned(other[2]),
    )
    end, partner_end, head, second_head = single(one[1]), single(other[1]), single(one[3]), single(other[3])
    old_head, old_partner_head = single(_head(shop, graph, mover)), single(_head(shop, graph, partner))
    for job in range(tail.shape[1]):
        by_job = max(end + rest[mover, job], partner_end + rest[partner, job])
        longest = max(by_job, max(head + tail[follower, job], second_head + tail[second_follower, job]))
        through = max(old_head + tail[mover, job], old_partner_head + tail[partner, job])
        longest = max(longest, jobs[END, job] if through < jobs[END, job] * _ROUNDING else single(0))
        late = longest - jobs[DUE, job]
        price += charge + jobs[WEIGHT, job] * late if late > single(0) else single(0)
    return float(price)
