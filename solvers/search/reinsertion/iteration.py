"""Take jobs out, put them back, and keep the result if it is within a threshold that is drawn beforehand."""

import math
from typing import NamedTuple

from ...compiling.jit import Indices, Times, indices, inline, kernel, signed, step, times
from ...kernels.randomness import Random, below, new_random, uniform
from ...kernels.shop import Plan, Shop, new_plan
from .insertion import BANNED_BEHIND, insert_job
from .network import HEAD, NEXT, OPTION, PREVIOUS, TIME, Network, find_heads, find_tails, link, new_network, unlink

MAKESPAN, BEST = range(2)
_MOST_JOBS = 3
_LEAST_NODES, _NODES_PER_OPERATION = 1000, 8
"""For the branch and bound of one job."""


class Reinsertion(NamedTuple):
    network: Network
    kept: Times
    """The network's nodes before the move."""
    levels: Times
    jobs: Indices
    best: Plan
    best_start: Times
    counters: Times
    random: Random


def new_reinsertion(shop: Shop, best: Plan, random: Random) -> Reinsertion:
    network, jobs = new_network(shop), indices(len(shop.job_first) - 1)
    jobs[:] = range(len(jobs))
    return Reinsertion(
        network, network.node.copy(), times(shop.size, 7), jobs, best, times(shop.size), times(2), random
    )


@kernel(lambda shop: (shop, new_reinsertion(shop, new_plan(shop), new_random()), new_plan(shop)))
def begin_reinserting(shop: Shop, search: Reinsertion, plan: Plan) -> bool:
    """False if the plan's machine orders have no times."""
    network, node = search.network, search.network.node
    for ring in range(shop.size + 1, len(node)):
        node[ring, NEXT] = node[ring, PREVIOUS] = ring
    for at in range(shop.size):
        operation = signed(plan.order[at])
        option, network.order[at] = plan.option[operation], operation
        node[operation, OPTION], node[operation, TIME] = option, shop.option_time[option]
        link(node, operation, node[shop.size + 1 + shop.option_machine[option], PREVIOUS])
    if not find_heads(shop, network):
        return False
    search.counters[BEST] = 2**62
    _take(shop, search)
    return True


@kernel(lambda shop: (shop, new_reinsertion(shop, new_plan(shop), new_random()), 0.0, 0, 0))
def reinsert_jobs(shop: Shop, search: Reinsertion, temperature: float, moves: int, floor: int) -> int:
    network, node, jobs, random = search.network, search.network.node, search.jobs, search.random
    for made in range(moves):
        if search.counters[BEST] <= floor:
            return made
        limit = search.counters[MAKESPAN] + int(-temperature * math.log(1 - uniform(random)))
        count = min(len(jobs), 1 + below(random, _MOST_JOBS))
        for at in range(count):
            other = at + below(random, len(jobs) - at)
            jobs[at], jobs[other] = jobs[other], jobs[at]
        for job in jobs[:count]:
            for operation in range(signed(shop.job_first[job]), signed(shop.job_first[job + 1])):
                search.levels[operation, BANNED_BEHIND] = -1
        for job in jobs[1:count]:
            for operation in range(signed(shop.job_first[job]), signed(shop.job_first[job + 1])):
                unlink(shop, node, operation)
        first, last = signed(shop.job_first[jobs[0]]), signed(shop.job_first[jobs[0] + 1])
        moved = first + below(random, last - first)
        for operation in range(last - 1, first - 1, -1):
            if operation == moved:  # Or else the jobs would mostly go back to where they were.
                search.levels[operation, BANNED_BEHIND] = node[operation, PREVIOUS]
            unlink(shop, node, operation)
        is_whole = find_heads(shop, network)
        for job in jobs[:count]:
            if is_whole:
                find_tails(shop, network)
                is_whole = (
                    insert_job(
                        shop,
                        network,
                        search.levels,
                        signed(job),
                        limit,
                        _LEAST_NODES + _NODES_PER_OPERATION * shop.size,
                    )
                    > 0
                )
        if is_whole:
            _take(shop, search)
        else:
            _copy(search.kept, node)
    return moves


@inline
def _copy(source: Times, target: Times) -> None:
    for row in range(len(source)):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@step
def _take(shop: Shop, search: Reinsertion) -> None:
    node, order, makespan = search.network.node, search.network.order, 0
    _copy(node, search.kept)
    for at in range(shop.size):
        operation, place = order[at], at
        makespan = max(makespan, node[operation, HEAD] + node[operation, TIME])
        while place and node[order[place - 1], HEAD] > node[operation, HEAD]:
            order[place], place = order[place - 1], place - 1
        order[place] = operation
    search.counters[MAKESPAN] = makespan
    if makespan < search.counters[BEST]:
        search.counters[BEST] = makespan
        for at in range(shop.size):
            search.best.order[at], search.best.option[at], search.best_start[at] = (
                order[at],
                node[at, OPTION],
                node[at, HEAD],
            )
