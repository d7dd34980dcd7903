"""Trying a move exactly, for any objective, and keeping it or taking it back.

Its effect is carried forward only through the ends that change. As soon as none can get earlier any more, the rise so
far is a lower bound, and a move that is already too dear is dropped.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import Flag, Times, inline, kernel, signed, step, times, unsigned
from ...kernels.crews import aim_back
from ...kernels.graph import Graph
from ...kernels.graph_steps import detach, insert, neighbours, save_plan, setup_between
from ...kernels.objectives import CHANGES, OBJECTIVES, job_end, measure
from ...kernels.ruled_graph import ready_of, setups_around, times_from
from ...kernels.rules import IS_LAST, IS_OLD, MISSED, OLD_RANK
from ...kernels.shop import Shop
from ...kernels.ties import ROUNDS, deadline_excess, restore_ties, retie, save_ties, tie_excess
from ...kernels.timing import overrun
from ..state import SearchState, new_state
from .penalties import Penalties, job_penalty, load_penalty, penalties_of
from .proposals import Move, is_in_place

STAMP, PENDING, GAINING, CHANGED, MARK, LEFT_OPTION, LEFT_SLOT = range(7)
SETUPS, ADDED_SETUP, DISPLACED, ADDED_CHANGE, BROKEN_TIES, ADDED_TO_TIES = range(7, 13)


class Evaluation(NamedTuple):
    """One thread's working memory, beside its `SearchState`."""

    stale: Times
    """Twice the number of the last move that may have changed the operation's end, plus 1 if to an earlier one."""
    changed: Times
    """Each operation whose times the move has changed, with the start and the end that it had."""
    job_penalty: NDArray[np.float64]
    values: Times
    best: Times
    """The objectives of the search's best plan, in the goal's order."""
    counters: Times
    is_displaced: Flag
    """The others have their old machines, crews and order, so the count is at least that of the changes."""


def new_evaluation(shop: Shop) -> Evaluation:
    rules, size = shop.rules, shop.size
    penalties, values = np.zeros(len(rules.job)), times(len(OBJECTIVES))
    best, is_displaced = times(len(rules.goal)), np.zeros(size + 1, np.uint8)
    changed = times(size * (ROUNDS + 1 if len(rules.tied) else 1), 3)
    return Evaluation(times(size + 1), changed, penalties, values, best, times(13), is_displaced)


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
    counters[BROKEN_TIES] = tie_excess(shop, graph)
    missed = deadline_excess(shop, graph) + counters[BROKEN_TIES]
    measure(shop.rules, graph.end, search.load, counters[SETUPS], counters[DISPLACED], missed, evaluation.values)
    _keep_as_best(shop, search, evaluation, penalties)


@inline
def try_move(
    shop: Shop, search: SearchState, evaluation: Evaluation, penalties: Penalties, move: Move, allowed: float
) -> float:
    """Makes a move whose crews are aimed. Returns the rise in energy, or any value above `allowed` if it is above."""
    graph, load, counters, mark = search.graph, search.load, evaluation.counters, evaluation.counters[MARK]
    operation, option, slot, _ = move
    old_option, old_after = signed(graph.option[operation]), signed(graph.machine_succ[operation])
    counters[LEFT_OPTION], counters[LEFT_SLOT] = old_option, graph.slot[operation]
    before, after = neighbours(shop, graph, operation, option, slot)
    spared = _added_setup(shop, graph, signed(graph.machine_pred[operation]), old_option, old_after)
    counters[ADDED_SETUP] = _added_setup(shop, graph, before, option, after) - spared
    counters[ADDED_CHANGE] = _added_change(shop, graph, evaluation, operation, option, before, after)
    source, target = shop.option_machine[old_option], shop.option_machine[option]
    rise = penalties.setup * counters[ADDED_SETUP] + penalties.change * counters[ADDED_CHANGE]
    added = shop.option_time[option] - shop.option_time[old_option]
    if source != target:
        added = shop.option_time[option]
        rise += _added_load(penalties, load[source], -shop.option_time[old_option], mark)
    rise += _added_load(penalties, load[target], added, mark)
    counters[STAMP], counters[PENDING], counters[GAINING], counters[CHANGED] = counters[STAMP] + 2, 0, 0, 0
    _make_followers_stale(shop, graph, evaluation, operation, True)
    first_rank = _shift(shop, search, operation, option, slot)
    save_ties(shop, graph)
    depends_on_no_end = penalties.setup or penalties.load or shop.rules.goal[penalties.stage] == CHANGES
    if rise > allowed and depends_on_no_end and evaluation.best[0] < MISSED:
        return float(rise)
    graph.ruled.not_before[operation] = graph.ruled.blocks_until[operation] = 0
    _make_stale(shop, evaluation, operation, True)
    _make_followers_stale(shop, graph, evaluation, operation, shop.rules.has_setups)
    for arc in range(shop.rules.succ_first[operation], shop.rules.succ_first[operation + 1]):
        _make_stale(shop, evaluation, signed(shop.rules.succs[arc]), shop.rules.has_lags)
    for turn in range(ROUNDS + 1):
        rise = _carry_forward(shop, graph, evaluation, penalties, first_rank, rise, allowed)
        if not len(shop.rules.tied) or counters[PENDING]:
            return float(rise)
        first_rank = _retie_all(shop, graph, evaluation, turn == 0) if turn < ROUNDS else shop.size
        if first_rank == shop.size:
            break
    counters[ADDED_TO_TIES] = tie_excess(shop, graph) - counters[BROKEN_TIES]
    # A tie that the rounds could not mend is a cycle, and no price would lead out of it.
    return math.inf if counters[ADDED_TO_TIES] > 0 else float(rise + penalties.miss * counters[ADDED_TO_TIES])


@step
def _retie_all(shop: Shop, graph: Graph, evaluation: Evaluation, may_lower: bool) -> int:
    """Returns the first rank that the ties have made stale, or the sentinel."""
    first_rank = shop.size
    evaluation.counters[STAMP] += 2
    for operation in shop.rules.tied:
        start_rise, leave_rise = retie(shop, graph, signed(operation), may_lower)
        if start_rise:
            _make_stale(shop, evaluation, signed(operation), start_rise < 0)
        if leave_rise:
            _make_stale(shop, evaluation, signed(graph.machine_succ[operation]), leave_rise < 0)
        if start_rise or leave_rise:
            first_rank = min(first_rank, signed(graph.rank[operation]))
    return first_rank


@inline
def _added_load(penalties: Penalties, load: int, added: int, mark: int) -> float:
    return load_penalty(penalties, load + added, mark) - load_penalty(penalties, load, mark)


@inline
def take_back(shop: Shop, search: SearchState, evaluation: Evaluation, penalties: Penalties, operation: int) -> None:
    graph, counters, changed = search.graph, evaluation.counters, evaluation.changed
    for at in range(counters[CHANGED] - 1, -1, -1):
        other = unsigned(changed[at, 0])
        graph.ruled.start[other], graph.end[other] = changed[at, 1], changed[at, 2]
        if shop.rules.operation[other, IS_LAST]:
            job = shop.job[other]
            evaluation.job_penalty[job] = job_penalty(
                penalties, job, job_end(shop.rules, graph.end, job), counters[MARK]
            )
    restore_ties(shop, graph)
    aim_back(graph.ruled.crews)
    _shift(shop, search, operation, counters[LEFT_OPTION], counters[LEFT_SLOT])


@inline
def keep(shop: Shop, search: SearchState, evaluation: Evaluation, penalties: Penalties, operation: int) -> bool:
    """Keeps a move and saves any new best plan. Returns False instead if an objective that is held has got worse."""
    goal, setups = shop.rules.goal, evaluation.counters[SETUPS] + evaluation.counters[ADDED_SETUP]
    changes = evaluation.counters[DISPLACED] + evaluation.counters[ADDED_CHANGE]
    broken_ties = evaluation.counters[BROKEN_TIES] + evaluation.counters[ADDED_TO_TIES]
    missed = deadline_excess(shop, search.graph) + broken_ties
    measure(shop.rules, search.graph.end, search.load, setups, changes, missed, evaluation.values)
    for stage in range(len(goal)):
        if evaluation.values[goal[stage]] < evaluation.best[stage]:
            _keep_as_best(shop, search, evaluation, penalties)
        elif evaluation.values[goal[stage]] > evaluation.best[stage]:
            if stage < penalties.stage:
                return False
            break
    evaluation.counters[SETUPS], evaluation.counters[DISPLACED] = setups, changes
    evaluation.counters[BROKEN_TIES] = broken_ties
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
    """Returns 1 if the operation leaves its old place, and -1 if it returns there."""
    facts = shop.rules.operation
    rank = facts[operation, OLD_RANK]
    if rank == 0:
        return 0
    is_home = shop.rules.option[option, IS_OLD] > 0
    if is_home:
        while before != shop.size and (before == operation or not is_in_place(shop, evaluation.is_displaced, before)):
            before = signed(graph.machine_pred[before])
        while after != shop.size and (after == operation or not is_in_place(shop, evaluation.is_displaced, after)):
            after = signed(graph.machine_succ[after])
        is_home = (before == shop.size or facts[before, OLD_RANK] < rank) and (
            after == shop.size or rank < facts[after, OLD_RANK]
        )
    return (0 if is_home else 1) - signed(evaluation.is_displaced[operation])


@step
def _shift(shop: Shop, search: SearchState, operation: int, option: int, slot: int) -> int:
    """Returns the first rank from which the graph has changed."""
    graph = search.graph
    search.load[shop.option_machine[graph.option[operation]]] -= graph.time[operation]
    search.load[shop.option_machine[option]] += shop.option_time[option]
    detach(shop, graph, operation)
    return insert(shop, graph, operation, option, slot)[0]


@inline
def _make_stale(shop: Shop, evaluation: Evaluation, operation: int, may_gain: bool) -> None:
    if operation != shop.size:
        stamp, was = evaluation.counters[STAMP], evaluation.stale[operation]
        evaluation.stale[operation] = max(was, stamp + may_gain)
        evaluation.counters[PENDING] += was < stamp
        evaluation.counters[GAINING] += may_gain & (was <= stamp)


@inline
def _make_followers_stale(shop: Shop, graph: Graph, evaluation: Evaluation, operation: int, may_gain: bool) -> None:
    _make_stale(shop, evaluation, signed(graph.machine_succ[operation]), may_gain)
    for member in range(len(graph.ruled.crews.succ)):
        _make_stale(shop, evaluation, signed(graph.ruled.crews.succ[member, operation]), may_gain)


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
        old_start, old = graph.ruled.start[operation], graph.end[operation]
        start, end = times_from(shop, graph, operation, ready_of(shop, graph, operation, graph.option[operation]))
        if end != old or start != old_start:
            row = unsigned(counters[CHANGED])
            evaluation.changed[row, 0], evaluation.changed[row, 1], evaluation.changed[row, 2] = (
                operation,
                old_start,
                old,
            )
            graph.ruled.start[operation], graph.end[operation] = start, end
            counters[CHANGED] += 1
            if len(rules.with_deadline):
                rise += penalties.miss * (
                    overrun(rules, operation, start, end) - overrun(rules, operation, old_start, old)
                )
            _make_followers_stale(shop, graph, evaluation, operation, end < old)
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
    save_plan(shop, search.graph, search.best)
    mark = evaluation.best[penalties.stage] - penalties.margin if penalties.margin else 0
    evaluation.counters[MARK] = mark
    for job in range(len(evaluation.job_penalty)):
        evaluation.job_penalty[job] = job_penalty(penalties, job, job_end(rules, search.graph.end, job), mark)
