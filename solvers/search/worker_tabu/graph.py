"""A plan as a graph with two sequences through each operation: its machine's and its worker's.

Sequences are numbered: the machines, then every copy of every resource, and last one that stands for no worker.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...compiling.jit import Indices, Times, indices, inline, kernel, signed, step, times
from ...kernels.randomness import Random, new_random
from ...kernels.rules import CAPACITY, RELEASE
from ...kernels.shop import Plan, Shop, machine_count, new_plan

MACHINE, WORKER, JOB = range(3)
ITERATION, MAKESPAN, LOAD, BEST_MAKESPAN, BEST_LOAD = range(5)
_LONGER_THAN_ANY_TENURE = 10_000


class WorkerGraph(NamedTuple):
    order: Indices
    """By the middle of the time in which each operation can run. That obeys every arc."""
    position: Times
    option: Indices
    sequence: Indices
    """By MACHINE or WORKER, and operation; and so are the next two."""
    pred: Indices
    succ: Indices
    first: Indices
    """Of each sequence."""
    last: Indices
    copy_first: Indices
    """Resource r has the sequences copy_first[r, 0] up to copy_first[r, 1]."""
    time: Times
    end: Times
    tail: Times
    """From its start to the makespan."""
    best: Plan
    best_start: Times
    counters: Times
    random: Random


def new_graph(shop: Shop, best: Plan, random: Random) -> WorkerGraph:
    size, copies = shop.size, np.minimum(shop.rules.holds.resource[1:-1, CAPACITY], machine_count(shop))
    firsts = machine_count(shop) + np.cumsum([0, *copies])
    ranges = np.array([(firsts[-1], firsts[-1] + 1), *pairwise(firsts)], np.uint32)
    links, ends = [indices(2, size + 1) for _ in range(3)], [indices(firsts[-1] + 1) for _ in range(2)]
    values = [times(size + 1) for _ in range(3)]
    return WorkerGraph(
        indices(size),
        times(size + 1) + size,
        indices(size),
        *links,
        *ends,
        ranges,
        *values,
        best,
        times(size),
        times(5),
        random,
    )


@kernel(lambda shop: (shop, new_graph(shop, new_plan(shop), new_random()), new_plan(shop)))
def begin_with_workers(shop: Shop, graph: WorkerGraph, plan: Plan) -> None:
    """Each operation takes the copy of its resource that leaves the least idle time, or else is free first."""
    none, counters = len(graph.last) - 1, graph.counters
    counters[LOAD] = 0
    for sequence in range(len(graph.last)):
        graph.last[sequence] = shop.size
    for at in range(shop.size):
        operation = graph.order[at] = plan.order[at]
        option = graph.option[operation] = plan.option[operation]
        machine, resource = shop.option_machine[option], shop.rules.holds.crew[option, 0]
        ready = max(job_head(shop, graph, operation), graph.end[graph.last[machine]])
        chosen = graph.copy_first[resource, 0]
        for copy in range(graph.copy_first[resource, 0], graph.copy_first[resource, 1]):
            free, other = graph.end[graph.last[copy]], graph.end[graph.last[chosen]]
            chosen = copy if (max(ready, free), -free) < (max(ready, other), -other) else chosen
        graph.sequence[MACHINE, operation], graph.sequence[WORKER, operation] = machine, chosen
        graph.time[operation] = shop.option_time[option]
        graph.end[operation] = max(ready, graph.end[graph.last[chosen]]) + graph.time[operation]
        graph.last[machine] = graph.last[chosen] = operation
        graph.last[none] = shop.size
        counters[LOAD] += graph.time[operation]
    counters[ITERATION] += _LONGER_THAN_ANY_TENURE
    retime(shop, graph)
    save(graph)


@inline
def job_head(shop: Shop, graph: WorkerGraph, operation: int) -> int:
    return signed(max(shop.rules.operation[operation, RELEASE], graph.end[shop.job_pred[operation]]))


@inline
def end_of(shop: Shop, graph: WorkerGraph, operation: int) -> int:
    free = max(graph.end[graph.pred[MACHINE, operation]], graph.end[graph.pred[WORKER, operation]])
    return signed(max(job_head(shop, graph, operation), free) + graph.time[operation])


@inline
def tail_of(shop: Shop, graph: WorkerGraph, operation: int) -> int:
    after = max(graph.tail[graph.succ[MACHINE, operation]], graph.tail[graph.succ[WORKER, operation]])
    return signed(max(graph.tail[shop.job_succ[operation]], after) + graph.time[operation])


@step
def retime(shop: Shop, graph: WorkerGraph) -> None:
    """From the order and the sequences: all arcs, ends and tails; and then the order again."""
    order, none, makespan = graph.order, len(graph.last) - 1, 0
    for sequence in range(len(graph.last)):
        graph.first[sequence] = graph.last[sequence] = shop.size
    for operation in order:
        for kind in range(2):
            sequence = graph.sequence[kind, operation]
            graph.pred[kind, operation], graph.last[sequence] = graph.last[sequence], operation
        graph.last[none] = shop.size
        graph.end[operation] = end_of(shop, graph, operation)
        makespan = max(makespan, graph.end[operation])
    for at in range(shop.size - 1, -1, -1):
        operation = order[at]
        for kind in range(2):
            sequence = graph.sequence[kind, operation]
            graph.succ[kind, operation], graph.first[sequence] = graph.first[sequence], operation
        graph.first[none] = shop.size
        graph.tail[operation] = tail_of(shop, graph, operation)
    for at in range(shop.size):
        operation, place = order[at], at
        middle = graph.end[operation] - graph.tail[operation]
        while place and graph.end[order[place - 1]] - graph.tail[order[place - 1]] > middle:
            order[place], place = order[place - 1], place - 1
        order[place] = operation
    for at in range(shop.size):
        graph.position[order[at]] = at
    graph.counters[MAKESPAN] = makespan


@step
def save(graph: WorkerGraph) -> None:
    graph.counters[BEST_MAKESPAN], graph.counters[BEST_LOAD] = graph.counters[MAKESPAN], graph.counters[LOAD]
    for at in range(len(graph.order)):
        graph.best.order[at], graph.best.option[at] = graph.order[at], graph.option[at]
        graph.best_start[at] = graph.end[at] - graph.time[at]
