"""Trying a move exactly, for any objective, and keeping it or taking it back.

Its effect is carried forward only through the ends that change. As soon as none can get earlier any more, the rise so
far is a lower bound, and a move that is already too dear is dropped.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import Flag, Indices, Times, indices, inline, kernel, signed, times, unsigned
from ...kernels.graph import Graph
from ...kernels.graph_steps import detach, insert, save_plan, setup_between
from ...kernels.ruled_graph import end_from, setups_around
from ...kernels.rules import CHANGES, DEADLINE, IS_LAST, MISSED, OBJECTIVES, OLD_OPTION, OLD_RANK
from ...kernels.shop import Shop
from ...kernels.timing import job_end, job_ready, measure
from ..state import SearchState, new_state
from .penalties import Penalties, job_penalty, load_penalty, penalties_of
from .proposals import Move, is_in_place, neighbours

STAMP, PENDING, GAINING, CHANGED, SETUPS, MARK, LEFT_OPTION, LEFT_SLOT, ADDED_SETUP, DISPLACED, ADDED_CHANGE = range(11)


class Evaluation(NamedTuple):
    """One thread's working memory, beside its `SearchState`."""

    stale: Times
    """Twice the number of the last move that may have changed the operation's end, plus 1 if to an earlier one."""
    changed: Indices
    old_end: Times
    job_penalty: NDArray[np.float64]
    values: Times
    best: Times
    """The objectives of the search's best plan, in the goal's order."""
    counters: Times
    is_displaced: Flag
    """The others are on their old machines in their old order, so the count is at least that of the changes."""


def new_evaluation(shop: Shop) -> Evaluation:
    rules, size = shop.rules, shop.size
    penalties, values = np.zeros(len(rules.job)), times(len(OBJECTIVES))
    best, is_displaced = times(len(rules.goal)), np.zeros(size + 1, np.uint8)
    return Evaluation(times(size + 1), indices(size), times(size), penalties, values, best, times(11), is_displaced)


def example_for_penalties(shop: Shop) -> tuple[Shop, SearchState, Evaluation, Penalties]:
    return shop, new_state(shop), new_evaluation(shop), penalties_of(shop, 0)


@kernel(example_for_penalties)
def evaluate_plan(shop: Shop, search: SearchState, evaluation: Evaluation, penalties: Penalties) -> None:
    """Price the plan that the search has just begun from."""
    graph = search.graph
    evaluation.counters[SETUPS] = 0
    for operation in range(shop.size):
        evaluation.counters[SETUPS] += setup_between(shop, graph, signed(graph.machine_pred[operation]), operation)
    counters = evaluation.counters
    measure(shop.rules, graph.end, search.load, counters[SETUPS], counters[DISPLACED], evaluation.values)
    _keep_as_best(shop, search, evaluation, penalties)


@inline
def try_move(
    shop: Shop, search: SearchState, evaluation: Evaluation, penalties: Penalties, move: Move, allowed: float
) -> float:
    """Make a move, and return the rise in energy; or, if that is more than allowed, something that is too."""
    graph, load, counters, mark = search.graph, search.load, evaluation.counters, evaluation.counters[MARK]
    operation, option, slot = move
    old_option, old_after = signed(graph.option[operation]), signed(graph.machine_succ[operation])
    counters[LEFT_OPTION], counters[LEFT_SLOT] = old_option, graph.slot[operation]
    before, after = neighbours(shop, graph, operation, option, slot)
    spared = _added_setup(shop, graph, signed(graph.machine_pred[operation]), old_option, old_after)
    counters[ADDED_SETUP] = _added_setup(shop, graph, before, option, after) - spared
    counters[ADDED_CHANGE] = _added_change(shop, graph, evaluation, operation, option, before, after)
    source, target = shop.option_machine[old_option], shop.option_machine[option]
    rise = penalties.setup * counters[ADDED_SETUP] + penalties.change * counters[ADDED_CHANGE]
    if source != target:
        rise += load_penalty(penalties, load[source] - shop.option_time[old_option], mark) - load_penalty(
            penalties, load[source], mark
        )
        rise += load_penalty(penalties, load[target] + shop.option_time[option], mark) - load_penalty(
            penalties, load[target], mark
        )
    _shift(shop, search, operation, option, slot)
    counters[STAMP], counters[PENDING], counters[GAINING], counters[CHANGED] = counters[STAMP] + 2, 0, 0, 0
    depends_on_no_end = penalties.setup or penalties.load or shop.rules.goal[penalties.stage] == CHANGES
    if rise > allowed and depends_on_no_end and evaluation.best[0] < MISSED:
        return float(rise)
    first_rank = graph.rank[operation] if old_after == shop.size else min(graph.rank[operation], graph.rank[old_after])
    for each in (operation, old_after, after):
        _make_stale(shop, evaluation, each, True)
    for arc in range(shop.rules.succ_first[operation], shop.rules.succ_first[operation + 1]):
        _make_stale(shop, evaluation, signed(shop.rules.succs[arc]), shop.rules.has_lags)
    return _carry_forward(shop, graph, evaluation, penalties, first_rank, rise, allowed)


@inline
def take_back(shop: Shop, search: SearchState, evaluation: Evaluation, penalties: Penalties, operation: int) -> None:
    graph, counters = search.graph, evaluation.counters
    for at in range(counters[CHANGED]):
        graph.end[evaluation.changed[at]] = evaluation.old_end[at]
    for at in range(counters[CHANGED]):
        if shop.rules.operation[evaluation.changed[at], IS_LAST]:
            job = shop.job[evaluation.changed[at]]
            evaluation.job_penalty[job] = job_penalty(
                penalties, job, job_end(shop.rules, graph.end, job), counters[MARK]
            )
    _shift(shop, search, operation, counters[LEFT_OPTION], counters[LEFT_SLOT])


@inline
def keep(shop: Shop, search: SearchState, evaluation: Evaluation, penalties: Penalties, operation: int) -> bool:
    """False if an objective that is held has got worse; then the move must be taken back. A new best plan is saved."""
    goal, setups = shop.rules.goal, evaluation.counters[SETUPS] + evaluation.counters[ADDED_SETUP]
    changes = evaluation.counters[DISPLACED] + evaluation.counters[ADDED_CHANGE]
    measure(shop.rules, search.graph.end, search.load, setups, changes, evaluation.values)
    for stage in range(len(goal)):
        if evaluation.values[goal[stage]] < evaluation.best[stage]:
            _keep_as_best(shop, search, evaluation, penalties)
        elif evaluation.values[goal[stage]] > evaluation.best[stage]:
            if stage < penalties.stage:
                return False
            break
    evaluation.counters[SETUPS], evaluation.counters[DISPLACED] = setups, changes
    evaluation.is_displaced[operation] = signed(evaluation.is_displaced[operation]) + evaluation.counters[ADDED_CHANGE]
    return True


@inline
def _added_setup(shop: Shop, graph: Graph, before: int, option: int, after: int) -> int:
    entering, leaving = setups_around(shop, graph, before, option, after)
    return entering + leaving - setup_between(shop, graph, before, after)


@inline
def _added_change(
    shop: Shop, graph: Graph, evaluation: Evaluation, operation: int, option: int, before: int, after: int
) -> int:
    """1 if the operation leaves its old place, and -1 if it returns there."""
    facts = shop.rules.operation
    rank = facts[operation, OLD_RANK]
    if rank == 0:
        return 0
    is_home = option == facts[operation, OLD_OPTION]
    if is_home:
        while before != shop.size and (before == operation or not is_in_place(shop, evaluation.is_displaced, before)):
            before = signed(graph.machine_pred[before])
        while after != shop.size and (after == operation or not is_in_place(shop, evaluation.is_displaced, after)):
            after = signed(graph.machine_succ[after])
        is_home = (before == shop.size or facts[before, OLD_RANK] < rank) and (
            after == shop.size or rank < facts[after, OLD_RANK]
        )
    return (0 if is_home else 1) - signed(evaluation.is_displaced[operation])


@inline
def _shift(shop: Shop, search: SearchState, operation: int, option: int, slot: int) -> None:
    graph = search.graph
    search.load[shop.option_machine[graph.option[operation]]] -= graph.time[operation]
    search.load[shop.option_machine[option]] += shop.option_time[option]
    detach(shop, graph, operation)
    insert(shop, graph, operation, option, slot)


@inline
def _make_stale(shop: Shop, evaluation: Evaluation, operation: int, may_gain: bool) -> None:
    if operation != shop.size:
        stamp, was = evaluation.counters[STAMP], evaluation.stale[operation]
        evaluation.stale[operation] = max(was, stamp + may_gain)
        evaluation.counters[PENDING] += was < stamp
        evaluation.counters[GAINING] += may_gain & (was <= stamp)


@inline
def _carry_forward(
    shop: Shop, graph: Graph, evaluation: Evaluation, penalties: Penalties, rank: int, rise: float, allowed: float
) -> float:
    rules, counters, stamp, at = shop.rules, evaluation.counters, evaluation.counters[STAMP], signed(rank)
    while counters[PENDING] and (counters[GAINING] or rise <= allowed):
        while evaluation.stale[graph.order[unsigned(at)]] < stamp:
            at += 1
        operation, at = graph.order[unsigned(at)], at + 1
        counters[PENDING] -= 1
        counters[GAINING] -= evaluation.stale[operation] - stamp
        old = graph.end[operation]
        end = end_from(
            shop, graph, operation, job_ready(rules, graph.option, graph.end, operation, graph.option[operation])
        )
        if end != old:
            evaluation.changed[counters[CHANGED]], evaluation.old_end[counters[CHANGED]] = operation, old
            graph.end[operation] = end
            counters[CHANGED] += 1
            deadline = rules.operation[operation, DEADLINE]
            if max(end, old) > deadline:
                rise += penalties.miss * (max(end, deadline) - max(old, deadline))
            _make_stale(shop, evaluation, signed(graph.machine_succ[operation]), end < old)
            for arc in range(rules.succ_first[operation], rules.succ_first[operation + 1]):
                _make_stale(shop, evaluation, signed(rules.succs[arc]), end < old)
            if rules.operation[operation, IS_LAST]:
                job = shop.job[operation]
                price = job_penalty(penalties, job, job_end(rules, graph.end, job), counters[MARK])
                rise, evaluation.job_penalty[job] = rise + price - evaluation.job_penalty[job], price
    return rise


@inline
def _keep_as_best(shop: Shop, search: SearchState, evaluation: Evaluation, penalties: Penalties) -> None:
    rules = shop.rules
    for stage in range(len(rules.goal)):
        evaluation.best[stage] = evaluation.values[rules.goal[stage]]
    save_plan(search.graph, search.best)
    mark = evaluation.best[penalties.stage] - penalties.margin if penalties.margin else 0
    evaluation.counters[MARK] = mark
    for job in range(len(evaluation.job_penalty)):
        evaluation.job_penalty[job] = job_penalty(penalties, job, job_end(rules, search.graph.end, job), mark)
