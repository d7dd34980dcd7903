"""Moves within a critical block (N7): inner operations to the block's ends, and its ends inward.

A move carries one operation past a segment of its neighbours. That is summed up in four numbers, which grow by one
operation in constant time; so all of a block's moves are estimated in time linear in its length. Moves towards the
start are moves towards the end in mirrored time, where ends and tails swap places.

With setups, a move inside the block can shorten it too, so there each operation may go to any near place.
"""

from typing import NamedTuple

from ...compiling.jit import Indices, Times, inline, inline_unless, signed, unsigned
from ...kernels.graph_steps import setup_between
from ...kernels.shop import Shop
from ..state import BEST_MAKESPAN, ITERATION, SCALE, SCORE, TABU_PENALTY, SearchState, consider, pair_cell

_REACH = 6


class View(NamedTuple):
    """The graph as seen in the direction of the move."""

    end: Times
    tail: Times
    job_pred: Indices
    job_succ: Indices
    machine_pred: Indices
    machine_succ: Indices
    direction: int


class Segment(NamedTuple):
    """The longest paths through consecutive operations of a machine, by how they enter and leave."""

    machine_to_machine: int
    job_to_machine: int
    machine_to_job: int
    job_to_job: int


@inline
def weigh_block(shop: Shop, search: SearchState, first: int, last: int) -> None:
    """`first` and `last` are positions on the critical path."""
    graph = search.graph
    onward = View(graph.end, graph.tail, shop.job_pred, shop.job_succ, graph.machine_pred, graph.machine_succ, 1)
    mirrored = View(graph.tail, graph.end, shop.job_succ, shop.job_pred, graph.machine_succ, graph.machine_pred, -1)
    _weigh_towards(shop, search, onward, first, last)
    if last - first > 1:
        _weigh_towards(shop, search, mirrored, last, first)


@inline
def _weigh_towards(shop: Shop, search: SearchState, view: View, near: int, far: int) -> None:
    path, way = search.graph.path, view.direction
    for target in range(far, _innermost_target(shop, near, far, way), -way):
        segment = _segment_of(shop, search, view, path[unsigned(target)])
        reach = abs(target - near) if target == far else min(_REACH, abs(target - near))
        for position in range(target - way, target - (reach + 1) * way, -way):
            operation, passed = path[unsigned(position)], path[unsigned(position + way)]
            _weigh(shop, search, view, operation, path[unsigned(target)], segment)
            segment = _joined(
                _segment_of(shop, search, view, operation), _setup(shop, search, view, operation, passed), segment
            )
    segment = _segment_of(shop, search, view, path[unsigned(near + way)])
    # Past one neighbour is the mirror image of a move above.
    for position in range(near + 2 * way, far, way):
        passed, operation = path[unsigned(position - way)], path[unsigned(position)]
        segment = _joined(
            segment, _setup(shop, search, view, passed, operation), _segment_of(shop, search, view, operation)
        )
        _weigh(shop, search, view, path[unsigned(near)], operation, segment)


def _innermost_with_setups(shop: Shop, near: int, far: int, way: int) -> int:
    return near if shop.rules.has_setups else far - way


@inline_unless(_innermost_with_setups)
def _innermost_target(shop: Shop, near: int, far: int, way: int) -> int:
    """The first position that is no target any more."""
    return far - way


def _setup_in_view(shop: Shop, search: SearchState, view: View, early: int, late: int) -> int:
    before, after = (early, late) if view.direction > 0 else (late, early)
    return setup_between(shop, search.graph, before, after)


@inline_unless(_setup_in_view)
def _setup(shop: Shop, search: SearchState, view: View, early: int, late: int) -> int:
    return 0


def _segment_under_rules(shop: Shop, search: SearchState, view: View, operation: int) -> Segment:
    time, ready, rest = (
        search.graph.time[operation],
        search.graph.ruled.ready[operation],
        search.graph.ruled.rest[operation],
    )
    if view.direction < 0:
        ready, rest = rest, ready
    return Segment(time, ready + time, time + rest, ready + time + rest)


@inline_unless(_segment_under_rules)
def _segment_of(shop: Shop, search: SearchState, view: View, operation: int) -> Segment:
    time = search.graph.time[operation]
    ready, rest = view.end[view.job_pred[operation]], view.tail[view.job_succ[operation]]
    return Segment(time, ready + time, time + rest, ready + time + rest)


@inline
def _joined(early: Segment, setup: int, late: Segment) -> Segment:
    by_machine, by_job = early.machine_to_machine + setup, early.job_to_machine + setup
    return Segment(
        by_machine + late.machine_to_machine,
        max(by_job + late.machine_to_machine, late.job_to_machine),
        max(early.machine_to_job, by_machine + late.machine_to_job),
        max(early.job_to_job, late.job_to_job, by_job + late.machine_to_job),
    )


@inline
def _weigh(shop: Shop, search: SearchState, view: View, operation: int, target: int, segment: Segment) -> None:
    """Weigh carrying `operation` past the segment that ends with `target`."""
    graph, before, after = search.graph, view.machine_pred[operation], view.machine_succ[target]
    whole = _joined(segment, _setup(shop, search, view, target, operation), _segment_of(shop, search, view, operation))
    head = view.end[before] + _setup(shop, search, view, before, view.machine_succ[operation])
    tail = _setup(shop, search, view, operation, after) + view.tail[after]
    estimate = max(
        whole.job_to_job, head + whole.machine_to_job, max(whole.job_to_machine, head + whole.machine_to_machine) + tail
    )
    if SCALE * estimate <= search.choice[SCORE] and _is_safe(shop, search, view, operation, target):
        is_tabu = estimate >= search.counters[BEST_MAKESPAN] and _is_tabu(search, view, operation, target)
        consider(
            search, SCALE * estimate + is_tabu * TABU_PENALTY, operation, graph.option[operation], graph.slot[target]
        )


def _is_safe_from_all(shop: Shop, search: SearchState, view: View, operation: int, target: int) -> bool:
    rules = shop.rules
    first, others = (rules.succ_first, rules.succs) if view.direction > 0 else (rules.pred_first, rules.preds)
    for arc in range(first[operation], first[operation + 1]):
        if not _is_safe_from(search, view, operation, others[arc], target):
            return False
    return True


@inline_unless(_is_safe_from_all)
def _is_safe(shop: Shop, search: SearchState, view: View, operation: int, target: int) -> bool:
    return _is_safe_from(search, view, operation, view.job_succ[operation], target)


@inline
def _is_safe_from(search: SearchState, view: View, operation: int, successor: int, target: int) -> bool:
    """A cycle needs a job successor to be in the segment, or to lead to it and so to `target`."""
    graph = search.graph
    if successor == len(graph.order) or (signed(graph.rank[successor]) - graph.rank[target]) * view.direction > 0:
        return True
    if search.machines[successor] == search.machines[operation]:
        return False
    too_short = view.tail[successor] - graph.time[successor] < view.tail[target]
    return bool(too_short or view.end[successor] > view.end[target] - graph.time[target])


@inline
def _is_tabu(search: SearchState, view: View, operation: int, target: int) -> bool:
    passed = operation
    while passed != target:
        passed = view.machine_succ[passed]
        cell = pair_cell(search, passed, operation) if view.direction > 0 else pair_cell(search, operation, passed)
        if search.order_tabu[cell] > search.counters[ITERATION]:
            return True
    return False
