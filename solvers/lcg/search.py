"""The search: decide, propagate, learn from each conflict, and often begin again from the root."""

from typing import Any

import numpy as np

from ..compiling.jit import inline, kernel, unsigned
from ..kernels.building import without_rules
from ..kernels.shop import Shop
from .decisions import next_decision, offer
from .disjunctive import arrive
from .formula import NONE, TRUE
from .learning import conflict_level, find_cycle, learn
from .model import Model
from .nogoods import has_room, thin_out
from .propagation import follow_side, propagate
from .reasons import value_of
from .state import (
    CONFLICTS,
    DECIDED,
    FACTS,
    GIVEN_NOGOODS,
    LEARNED_NOGOODS,
    LEVEL,
    NEXT_RESTART,
    NOGOODS,
    WORK,
    Engine,
    new_engine,
)
from .trail import backtrack, forget_root_events, is_full, open_level, raise_bound

OPEN, REFUTED, SOLVED, OUT_OF_ROOM = range(4)
_RESTART = 100
"""Conflicts."""
_FIRST_STORE, _CONFLICTS_PER_PLACE = 4000, 25
"""The store is thinned out at this many learned nogoods, and grows by one for each so many conflicts."""


def _example(shop: Shop) -> tuple[Any, ...]:
    return new_engine(Model(without_rules(shop), 1), np.random.default_rng(0)), 0, 0, 0, False


@kernel(_example)
def advance(engine: Engine, side: int, value: int, work: int, is_guided: bool) -> int:
    """Searches until this much work is done. The side is at least the value from now on."""
    counts, until = engine.counts, engine.counts[WORK] + work
    if not counts[NEXT_RESTART] and not _begin(engine):
        return REFUTED
    if value > engine.root[side]:
        _to_root(engine)
        if not raise_bound(engine, side, value, DECIDED, 0, 0, 0):
            return REFUTED
    while counts[WORK] < until:
        is_consistent = propagate(engine)
        if is_consistent and is_full(engine) and not find_cycle(engine):
            return OUT_OF_ROOM
        if not is_consistent or is_full(engine):
            level = conflict_level(engine)
            if not level:
                return REFUTED
            if not learn(engine, level):
                return OUT_OF_ROOM
        elif counts[CONFLICTS] >= counts[NEXT_RESTART]:
            if not _restart(engine):
                return REFUTED
        else:
            literal = next_decision(engine, is_guided)
            if literal == NONE:
                return SOLVED
            if not counts[LEVEL]:
                forget_root_events(engine)
            open_level(engine)
            raise_bound(engine, literal, value_of(literal), DECIDED, 0, 0, 0)
    return OPEN


@inline
def _begin(engine: Engine) -> bool:
    engine.counts[NEXT_RESTART] = _RESTART
    if not thin_out(engine):
        return False
    for candidate in range(len(engine.machines.taken)):
        if engine.machines.taken[candidate] == TRUE and not arrive(engine, unsigned(candidate)):
            return False
    for variable in range(len(engine.lower) // 2):
        if engine.roles.earlier[2 * variable] == NONE:
            offer(engine, variable)
    return follow_side(engine, unsigned(TRUE))


@inline
def _to_root(engine: Engine) -> None:
    if engine.counts[LEVEL]:
        backtrack(engine, 0)
        engine.counts[FACTS] = 0


@inline
def _restart(engine: Engine) -> bool:
    counts = engine.counts
    counts[NEXT_RESTART] = counts[CONFLICTS] + _RESTART
    _to_root(engine)
    store = min(LEARNED_NOGOODS // 2, _FIRST_STORE + counts[CONFLICTS] // _CONFLICTS_PER_PLACE)
    is_crowded = not has_room(engine, 0, len(engine.nogoods.facts.side) // 4)
    return thin_out(engine) if counts[NOGOODS] - counts[GIVEN_NOGOODS] > store or is_crowded else True
