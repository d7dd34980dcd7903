"""Moves within a critical block (N7): inner operations to the block's ends, and its ends inward.

A move carries one operation past a run of its neighbours. The run is summed up in four numbers, which grow by one
operation in constant time; so all of a block's moves are estimated in time linear in its length. Moves towards the
start are moves towards the end in mirrored time, where ends and tails swap places.
"""

from typing import NamedTuple

from ..kernels.jit import Indices, Times, inline, signed, unsigned
from ..kernels.shop import Shop
from .memory import BEST_MAKESPAN, CLOCK, SCALE, SCORE, TABU_PENALTY, Search, consider, pair_cell


class View(NamedTuple):
    """The graph as seen in the direction of the move."""

    end: Times
    tail: Times
    job_pred: Indices
    job_succ: Indices
    machine_pred: Indices
    machine_succ: Indices
    direction: int


class Run(NamedTuple):
    """The longest paths through consecutive operations of a machine, by how they enter and leave."""

    machine_to_machine: int
    job_to_machine: int
    machine_to_job: int
    job_to_job: int


@inline
def weigh_block(shop: Shop, search: Search, first: int, last: int) -> None:
    """`first` and `last` are positions on the critical path."""
    graph = search.graph
    onward = View(graph.end, graph.tail, shop.job_pred, shop.job_succ, graph.machine_pred, graph.machine_succ, 1)
    mirrored = View(graph.tail, graph.end, shop.job_succ, shop.job_pred, graph.machine_succ, graph.machine_pred, -1)
    _weigh_towards(search, onward, first, last)
    if last - first > 1:
        _weigh_towards(search, mirrored, last, first)


@inline
def _weigh_towards(search: Search, view: View, near: int, far: int) -> None:
    path, way = search.graph.path, view.direction
    run = _run_of(search, view, path[unsigned(far)])
    for position in range(far - way, near - way, -way):
        _weigh(search, view, path[unsigned(position)], path[unsigned(far)], run)
        run = _joined(_run_of(search, view, path[unsigned(position)]), run)
    run = _run_of(search, view, path[unsigned(near + way)])
    # Past one neighbour is the mirror image of a move above.
    for position in range(near + 2 * way, far, way):
        run = _joined(run, _run_of(search, view, path[unsigned(position)]))
        _weigh(search, view, path[unsigned(near)], path[unsigned(position)], run)


@inline
def _run_of(search: Search, view: View, operation: int) -> Run:
    time = search.graph.time[operation]
    ready, rest = view.end[view.job_pred[operation]], view.tail[view.job_succ[operation]]
    return Run(time, ready + time, time + rest, ready + time + rest)


@inline
def _joined(early: Run, late: Run) -> Run:
    return Run(
        early.machine_to_machine + late.machine_to_machine,
        max(early.job_to_machine + late.machine_to_machine, late.job_to_machine),
        max(early.machine_to_job, early.machine_to_machine + late.machine_to_job),
        max(early.job_to_job, late.job_to_job, early.job_to_machine + late.machine_to_job),
    )


@inline
def _weigh(search: Search, view: View, operation: int, target: int, run: Run) -> None:
    """Weigh carrying `operation` past the run that ends with `target`."""
    graph = search.graph
    whole = _joined(run, _run_of(search, view, operation))
    head, tail = view.end[view.machine_pred[operation]], view.tail[view.machine_succ[target]]
    estimate = max(
        whole.job_to_job, head + whole.machine_to_job, max(whole.job_to_machine, head + whole.machine_to_machine) + tail
    )
    if SCALE * estimate <= search.choice[SCORE] and _is_safe(search, view, operation, target):
        is_tabu = estimate >= search.counters[BEST_MAKESPAN] and _is_tabu(search, view, operation, target)
        consider(
            search, SCALE * estimate + is_tabu * TABU_PENALTY, operation, graph.option[operation], graph.slot[target]
        )


@inline
def _is_safe(search: Search, view: View, operation: int, target: int) -> bool:
    """A cycle needs the job successor to be in the run, or to lead to it and so to `target`."""
    graph, successor = search.graph, view.job_succ[operation]
    if successor == len(graph.order) or (signed(graph.rank[successor]) - graph.rank[target]) * view.direction > 0:
        return True
    if search.machines[successor] == search.machines[operation]:
        return False
    too_short = view.tail[successor] - graph.time[successor] < view.tail[target]
    return bool(too_short or view.end[successor] > view.end[target] - graph.time[target])


@inline
def _is_tabu(search: Search, view: View, operation: int, target: int) -> bool:
    passed = operation
    while passed != target:
        passed = view.machine_succ[passed]
        cell = pair_cell(search, passed, operation) if view.direction > 0 else pair_cell(search, operation, passed)
        if search.order_tabu[cell] > search.counters[CLOCK]:
            return True
    return False
