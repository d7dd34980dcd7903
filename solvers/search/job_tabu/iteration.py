"""The tabu search for objectives that price each job's end.

An iteration estimates the moves on the paths that hold the costly jobs back, tries the few best exactly, and takes the
best of those.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import Times, inline, kernel, signed, times
from ...kernels.objectives import last_of
from ...kernels.randomness import below
from ...kernels.ruled_paths import cause_of, is_fixed, lateness
from ...kernels.rules import STARTED
from ...kernels.shop import Shop
from ...kernels.ties import deadline_excess
from ..annealing.evaluation import MARK, Evaluation, example_for_penalties, keep, take_back, try_move
from ..annealing.penalties import Penalties
from ..annealing.proposals import NO_MOVE, Move, follows_in_crew, if_safe, likely_move, move_to_instant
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
    return Shortlist(new_job_tails(shop), times(_MAX_MOVES, 4), np.zeros(_MAX_MOVES), times(shop.size + 1))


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
        energy, last_rank = penalties.miss * deadline_excess(shop, graph), -1
        for job in range(len(evaluation.job_penalty)):
            energy += evaluation.job_penalty[job]
        lowest = min(lowest, energy)
        count, chosen, least = _list_moves(shop, search, evaluation, penalties, short, lowest), NO_MOVE, math.inf
        # The last turn makes the chosen move again. One place of call halves the time to compile.
        for turn in range(_TRIED + 1):
            move = if_safe(shop, graph, _take_best(short, count, energy + least) if turn < _TRIED else chosen)
            if move[0] < 0:
                continue
            before, allowed = graph.machine_pred[move[0]], least if turn < _TRIED else math.inf
            if turn == _TRIED:
                search.choice[OPERATION], search.choice[OPTION], search.choice[SLOT], _ = move
                forbid_return(shop, search, tabu)
                _forbid_return_in_crew(search, tabu, move)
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
    """Lists the moves on a path to each costly job and each missed deadline, and returns their number."""
    graph, clock, jobs, count = search.graph, search.counters[ITERATION], len(evaluation.job_penalty), 0
    first = below(search.random, jobs)
    for turn in range(-len(shop.rules.with_deadline), jobs):
        if turn < 0:
            operation = signed(shop.rules.with_deadline[-1 - turn])
            is_costly = lateness(shop, graph, operation) > 0
        else:
            job = first + turn - (jobs if first + turn >= jobs else 0)
            operation, is_costly = signed(last_of(shop.rules, graph.end, job)), evaluation.job_penalty[job] > 0
        while is_costly and operation != shop.size and count < _MAX_MOVES:
            if short.seen[operation] == clock or is_fixed(shop, graph, operation):
                break
            short.seen[operation], cause = clock, cause_of(shop, graph, operation, search.random)
            if not shop.rules.operation[operation, STARTED]:
                count = _list_moves_of(shop, search, short, count, (operation, cause), penalties.fee, lowest)
            operation = cause
    return count


@inline
def _list_moves_of(
    shop: Shop, search: SearchState, short: Shortlist, count: int, arc: tuple[int, int], fee: float, lowest: float
) -> int:
    """Lists an operation's moves, and returns the new count. `arc` has it and the operation that holds it back."""
    graph, (operation, cause) = search.graph, arc
    own, move = signed(graph.option[operation]), NO_MOVE
    if cause != shop.size and not shop.rules.operation[cause, STARTED]:
        if cause == graph.machine_pred[operation]:
            move = operation, own, graph.slot[operation] - 1, graph.end[cause] - 1
        elif follows_in_crew(graph, cause, operation):
            move = move_to_instant(shop, graph, operation, own, graph.end[cause] - 1)
    if move[0] >= 0:
        count = _listed(
            search, short, count, move, estimate_swap(shop, graph, short.tails, fee, cause, operation), lowest
        )
    for option in range(signed(shop.option_first[operation]), signed(shop.option_first[operation + 1])):
        if option != own or shop.rules.has_setups:
            move = likely_move(shop, graph, search.random, operation, option)
            if move[0] >= 0:
                count = _listed(
                    search, short, count, move, estimate_insertion(shop, graph, short.tails, fee, move), lowest
                )
    return count


@inline
def _listed(search: SearchState, short: Shortlist, count: int, move: Move, estimate: float, lowest: float) -> int:
    """A tabu move is listed only if it may give a new best."""
    if count == _MAX_MOVES or (estimate >= lowest and _is_tabu(search, move)):
        return count
    short.moves[count, 0], short.moves[count, 1], short.moves[count, 2], short.moves[count, 3] = move
    short.estimates[count] = estimate
    return count + 1


@inline
def _take_best(short: Shortlist, count: int, limit: float) -> Move:
    """Takes the move with the lowest estimate off the list, if that is below the limit."""
    best = -1
    for at in range(count):
        if short.estimates[at] < limit:
            best, limit = at, short.estimates[at]
    if best < 0:
        return NO_MOVE
    short.estimates[best] = math.inf
    return short.moves[best, 0], short.moves[best, 1], short.moves[best, 2], short.moves[best, 3]


@inline
def _forbid_return_in_crew(search: SearchState, tabu: TabuParameters, move: Move) -> None:
    graph, (operation, _, _, instant) = search.graph, move
    for member in range(len(graph.ruled.crews.pred)):
        before = signed(graph.ruled.crews.pred[member, operation])
        if graph.end[before] > instant:
            tenure = tabu.order_tenure + below(search.random, tabu.order_tenure + 1)
            search.order_tabu[pair_cell(search, before, operation)] = search.counters[ITERATION] + 1 + tenure


@inline
def _is_tabu(search: SearchState, move: Move) -> bool:
    graph, clock, (operation, option, slot, instant) = search.graph, search.counters[ITERATION], move
    if option != graph.option[operation]:
        return bool(search.option_tabu[option] > clock)
    for member in range(len(graph.ruled.crews.pred)):
        before = signed(graph.ruled.crews.pred[member, operation])
        if graph.end[before] > instant and search.order_tabu[pair_cell(search, operation, before)] > clock:
            return True
    own = signed(graph.slot[operation])
    for at in range(min(slot, own + 1), max(own, slot + 1)):
        passed = signed(graph.slots[at])
        cell = pair_cell(search, operation, passed) if slot < own else pair_cell(search, passed, operation)
        if search.order_tabu[cell] > clock:
            return True
    return False
