"""A plan as a graph with two sequences through each operation: its machine's and its worker's.

Sequences are numbered: the machines, then one that stands for no worker and stays empty, and then the workers.
"""

from typing import NamedTuple

from ...compiling.jit import Indices, Times, indices, inline, kernel, signed, step, times
from ...kernels.randomness import Random, new_random
from ...kernels.rules import RELEASE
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
    none: int
    """The sequence of no worker. Resource r has the sequence none + r."""
    time: Times
    end: Times
    tail: Times
    """From its start to the makespan."""
    best: Plan
    best_start: Times
    counters: Times
    random: Random


def new_graph(shop: Shop, best: Plan, random: Random) -> WorkerGraph:
    size, sequences = shop.size, machine_count(shop) + len(shop.rules.holds.resource)
    return WorkerGraph(
        order=indices(size),
        position=times(size + 1) + size,
        option=indices(size),
        sequence=indices(2, size + 1),
        pred=indices(2, size + 1),
        succ=indices(2, size + 1),
        first=indices(sequences),
        last=indices(sequences),
        none=machine_count(shop),
        time=times(size + 1),
        end=times(size + 1),
        tail=times(size + 1),
        best=best,
        best_start=times(size),
        counters=times(5),
        random=random,
    )


@kernel(lambda shop: (shop, new_graph(shop, new_plan(shop), new_random()), new_plan(shop)))
def begin_with_workers(shop: Shop, graph: WorkerGraph, plan: Plan) -> None:
    counters = graph.counters
    counters[LOAD] = 0
    for at in range(shop.size):
        graph.order[at], graph.time[at] = plan.order[at], 0
        assign(shop, graph, at, signed(plan.option[at]))
    counters[ITERATION] += _LONGER_THAN_ANY_TENURE
    retime(shop, graph)
    save(graph)


@inline
def worker_of(shop: Shop, graph: WorkerGraph, option: int) -> int:
    """Its sequence."""
    return graph.none + signed(shop.rules.holds.crew[option, 0])


@inline
def assign(shop: Shop, graph: WorkerGraph, operation: int, option: int) -> None:
    graph.counters[LOAD] += shop.option_time[option] - graph.time[operation]
    graph.option[operation], graph.time[operation] = option, shop.option_time[option]
    graph.sequence[MACHINE, operation] = shop.option_machine[option]
    graph.sequence[WORKER, operation] = worker_of(shop, graph, option)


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
    order, none, makespan = graph.order, graph.none, 0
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
