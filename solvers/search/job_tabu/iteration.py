"""The tabu search for objectives that price each job's end.

An iteration estimates the moves on the paths that hold the costly jobs back, tries the few best exactly, and takes the
best of those.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import Times, inline, kernel, signed, times
from ...kernels.randomness import below
from ...kernels.ruled_graph import cause_of
from ...kernels.rules import STARTED
from ...kernels.shop import Shop
from ...kernels.timing import last_of
from ..annealing.evaluation import MARK, Evaluation, example_for_penalties, keep, take_back, try_move
from ..annealing.penalties import Penalties
from ..annealing.proposals import NO_MOVE, Move, if_safe, likely_slot
from ..state import ITERATION, NO_TABU, OPERATION, OPTION, SLOT, SearchState, TabuParameters, pair_cell
from ..tabu.iteration import forbid_return
from .job_tails import JobTails, estimate_insertion, estimate_swap, new_job_tails, update_job_tails

_TRIED = 4
_MAX_MOVES = 512


class Shortlist(NamedTuple):
    tails: JobTails
    moves: Times
    estimates: NDArray[np.float64]
    seen: Times
    """The clock at which each operation was last on a path."""


def new_shortlist(shop: Shop) -> Shortlist:
    return Shortlist(new_job_tails(shop), times(_MAX_MOVES, 3), np.zeros(_MAX_MOVES), times(shop.size + 1))


@kernel(lambda shop: (*example_for_penalties(shop), new_shortlist(shop), NO_TABU, 0, 0))
def advance_jobs(
    shop: Shop,
    search: SearchState,
    evaluation: Evaluation,
    penalties: Penalties,
    short: Shortlist,
    tabu: TabuParameters,
    iterations: int,
    floor: int,
) -> int:
    """Iterate until the objective is at `floor`. `search.best` keeps the best plan; the count is returned."""
    graph, last_rank, lowest = search.graph, shop.size - 1, math.inf
    for done in range(iterations):
        if evaluation.best[penalties.stage] <= floor:
            return done
        search.counters[ITERATION] += 1
        update_job_tails(shop, graph, short.tails, penalties, evaluation.counters[MARK], last_rank)
        energy, last_rank = 0.0, -1
        for job in range(len(evaluation.job_penalty)):
            energy += evaluation.job_penalty[job]
        lowest = min(lowest, energy)
        count, chosen, least = _list_moves(shop, search, evaluation, penalties, short, lowest), NO_MOVE, math.inf
        # The last turn makes the chosen move again. One place of call halves the time to compile.
        for turn in range(_TRIED + 1):
            move = _take_best(shop, search, short, count, energy + least) if turn < _TRIED else chosen
            if move[0] < 0:
                continue
            before, allowed = graph.machine_pred[move[0]], least if turn < _TRIED else math.inf
            if turn == _TRIED:
                search.choice[OPERATION], search.choice[OPTION], search.choice[SLOT] = move
                forbid_return(shop, search, tabu)
            elif _is_tabu(search, move):
                allowed = min(allowed, lowest - energy)
            rise = try_move(shop, search, evaluation, penalties, move, allowed)
            if turn == _TRIED and keep(shop, search, evaluation, penalties, move[0]):
                last_rank = signed(
                    graph.rank[move[0]] if before == shop.size else max(graph.rank[move[0]], graph.rank[before])
                )
                break
            take_back(shop, search, evaluation, penalties, move[0])
            if rise < allowed:
                chosen, least = move, rise
    return iterations


@inline
def _list_moves(
    shop: Shop, search: SearchState, evaluation: Evaluation, penalties: Penalties, short: Shortlist, lowest: float
) -> int:
    """A tabu move is listed only if it may give a new best."""
    graph, rules, clock, jobs, count = (
        search.graph,
        shop.rules,
        search.counters[ITERATION],
        len(evaluation.job_penalty),
        0,
    )
    first = below(search.random, jobs)
    for turn in range(first, first + jobs):
        job = turn - jobs * (turn >= jobs)
        operation = signed(last_of(rules, graph.end, job)) if evaluation.job_penalty[job] > 0 else shop.size
        while operation != shop.size and short.seen[operation] != clock and not rules.operation[operation, STARTED]:
            short.seen[operation], cause = clock, cause_of(shop, graph, operation, search.random)
            own = signed(graph.option[operation])
            if (
                cause == graph.machine_pred[operation]
                and graph.slot[operation] > rules.first_free[shop.option_machine[own]]
            ):
                estimate = estimate_swap(shop, graph, short.tails, penalties.fee, operation)
                count = _listed(search, short, count, (operation, own, graph.slot[operation] - 1), estimate, lowest)
            for option in range(signed(shop.option_first[operation]), signed(shop.option_first[operation + 1])):
                if option != own or rules.has_setups:
                    move = operation, option, likely_slot(shop, graph, search.random, operation, option)
                    if move[2] >= 0:
                        estimate = estimate_insertion(shop, graph, short.tails, penalties.fee, move)
                        count = _listed(search, short, count, move, estimate, lowest)
            operation = cause if count < _MAX_MOVES else shop.size
    return count


@inline
def _listed(search: SearchState, short: Shortlist, count: int, move: Move, estimate: float, lowest: float) -> int:
    if count == _MAX_MOVES or (estimate >= lowest and _is_tabu(search, move)):
        return count
    short.moves[count, 0], short.moves[count, 1], short.moves[count, 2] = move
    short.estimates[count] = estimate
    return count + 1


@inline
def _take_best(shop: Shop, search: SearchState, short: Shortlist, count: int, limit: float) -> Move:
    """Off the list, if its estimate is below the limit."""
    best = -1
    for at in range(count):
        if short.estimates[at] < limit:
            best, limit = at, short.estimates[at]
    if best < 0:
        return NO_MOVE
    short.estimates[best] = math.inf
    return if_safe(shop, search.graph, short.moves[best, 0], short.moves[best, 1], short.moves[best, 2])


@inline
def _is_tabu(search: SearchState, move: Move) -> bool:
    graph, clock, (operation, option, slot) = search.graph, search.counters[ITERATION], move
    if option != graph.option[operation]:
        return bool(search.option_tabu[option] > clock)
    own = signed(graph.slot[operation])
    for at in range(min(slot, own + 1), max(own, slot + 1)):
        passed = signed(graph.slots[at])
        cell = pair_cell(search, operation, passed) if slot < own else pair_cell(search, passed, operation)
        if search.order_tabu[cell] > clock:
            return True
    return False
