"""Annealing, for shops too large for tails by job, and for objectives that depend on no job's end."""

import math

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import inline, kernel, signed
from ...kernels.objectives import last_of
from ...kernels.randomness import below, uniform
from ...kernels.ruled_paths import lateness, trace_path_to
from ...kernels.rules import MISSED
from ...kernels.shop import Shop
from ..state import SearchState
from .evaluation import DISPLACED, Evaluation, example_for_penalties, keep, take_back, try_move
from .penalties import Penalties
from .proposals import NO_MOVE, homecoming, if_safe, propose

_ADAPTATION = 0.01
_MOVES_PER_PATH, _MOVES_PER_HOMECOMING, _PROPOSALS = 6, 5, 4


@kernel(lambda shop: (*example_for_penalties(shop), np.zeros(1), 0.0, 0, 0))
def anneal(
    shop: Shop,
    search: SearchState,
    evaluation: Evaluation,
    penalties: Penalties,
    temperature: NDArray[np.float64],
    heat: float,
    moves: int,
    floor: int,
) -> int:
    """Try moves until the objective is at `floor`, and return their number.

    The temperature adapts so that the share `heat` of the moves that make things worse is taken.
    """
    length = uses = 0
    for done in range(moves):
        if evaluation.best[penalties.stage] <= floor:
            return done
        if uses <= 0:
            length = _trace_costly_job(shop, search, evaluation)
            uses = _MOVES_PER_PATH + length // 8
        move, uses = NO_MOVE, uses - 1
        for attempt in range(_PROPOSALS):
            if attempt == 0 and evaluation.counters[DISPLACED] and below(search.random, _MOVES_PER_HOMECOMING) == 0:
                move = homecoming(shop, search.graph, search.random, evaluation.is_displaced)
            else:
                move = propose(shop, search.graph, search.random, length)
            move = if_safe(shop, search.graph, move)
            if move[0] >= 0:
                break
        if move[0] >= 0:
            allowed = -temperature[0] * math.log(1 - uniform(search.random))
            rise = try_move(shop, search, evaluation, penalties, move, allowed)
            if rise <= allowed and keep(shop, search, evaluation, penalties, move[0]):
                temperature[0], uses = max(1e-9, temperature[0] * (1 - _ADAPTATION * (rise > 0))), 0
            else:
                take_back(shop, search, evaluation, penalties, move[0])
                temperature[0] *= 1 + _ADAPTATION * heat / (1 - heat) * (rise > allowed)
    return moves


@inline
def _trace_costly_job(shop: Shop, search: SearchState, evaluation: Evaluation) -> int:
    """Traces a path to a missed deadline or a costly job, and returns its length. With 0, any operation may move."""
    rules, jobs = shop.rules, len(evaluation.job_penalty)
    if below(search.random, 16) == 0 and (rules.has_setups or len(shop.option_time) > shop.size):
        return 0
    at = below(search.random, len(rules.with_deadline)) if len(rules.with_deadline) else 0
    for _ in range(len(rules.with_deadline) * (evaluation.values[0] >= MISSED)):
        late = rules.with_deadline[at]
        if lateness(shop, search.graph, late) > 0:
            return trace_path_to(shop, search.graph, signed(late), search.random)
        at = (at + 1) * (at + 1 < len(rules.with_deadline))
    job = below(search.random, jobs)
    for attempt in range(jobs + 8):
        if evaluation.job_penalty[job] > 0:
            return trace_path_to(shop, search.graph, signed(last_of(rules, search.graph.end, job)), search.random)
        job = below(search.random, jobs) if attempt < 8 else (job + 1) * (job + 1 < jobs)
    return 0
