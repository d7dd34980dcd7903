"""The engine's working memory."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import NEVER, Indices, Times, indices, times
from .formula import NONE, Arcs, Lists, Rows, lists_of
from .model import Machines, Model

(EVENTS, PROPAGATED, LEVEL, FACTS, CONFLICT, ARRIVALS, WAKED, SERVED, NOGOODS, GIVEN_NOGOODS, HEAP_SIZE) = range(11)
CONFLICTS, WORK, KEPT, VISITED, NEXT_RESTART = range(11, 16)
DECIDED, BY_NOGOOD, PUSHED, DENIED, BY_FACTS, BY_ROW = range(6)
"""Why an event happened. An arc has PUSHED its target, or has DENIED its condition."""
UNSEEN = -NEVER
_LISTS_PER_SIDE = 64
_SPARE_EVENTS, _SPARE_FACTS = 50_000, 2**18
LEARNED_NOGOODS, _LEARNED_FACTS = 40_000, 2**21


class Trail(NamedTuple):
    """The *events*, each of which raised a bound. They count from 1."""

    side: Indices
    value: Times
    old: Times
    previous: Indices
    """The event before it on the same side, or 0."""
    level: Indices
    cause: Times
    """The kind, and three numbers whose meaning depends on it."""
    latest: Indices
    """For each side, its last event, or 0."""
    level_begins: Times
    """For each level, the counts of events, facts and arrivals before its decision."""


class Facts(NamedTuple):
    side: Indices
    value: Times


class Nogoods(NamedTuple):
    """Nogood n watches its first two facts, by the watchers 2n and 2n + 1. Nogood 0 is none."""

    first: Indices
    facts: Facts
    levels: Times
    """How many levels of decision it spanned when it was learned."""
    last_use: Times
    cost: NDArray[np.float64]
    watchers: Times
    """For each: the next in its list, the value that wakes it, and another fact of its nogood."""
    head: Indices
    first_list: Indices
    origin: Times
    shift: int
    """A side has a list of watchers for each 2**shift of its values, from its origin up."""


class Roles(NamedTuple):
    """What each side means to the machines, or NONE."""

    ending_task: Indices
    earlier: Indices
    candidate: Indices
    wakes: Lists
    """The machines, and after them the rows, that must be looked at again when it rises."""


class Placing(NamedTuple):
    """The candidates that are taken."""

    candidate: Indices
    """For each operation, or NONE."""
    size: Indices
    lines: Indices
    """For each direction, each machine's candidates that are taken, kept nearly in the order of their starts."""
    arrivals: Indices
    windows: Times
    """Room for the earliest starts, latest ends, times and work from there on, of one machine's line."""


class Analysis(NamedTuple):
    needed: Times
    """For each event, how much of it the conflict needs, or UNSEEN."""
    kept: Indices
    """The events of the nogood below the conflict's level."""
    strongest: Indices
    """For each side, its last event among those, or 0."""
    implied: Times
    """For each event, how much of it follows from the nogood, or UNSEEN. Those that do are `visited`."""
    visited: Indices
    level_seen: Times
    """For each level, the last conflict whose nogood had a fact of it."""


class Decisions(NamedTuple):
    """The tables are by variable."""

    activity: NDArray[np.float64]
    increment: NDArray[np.float64]
    last_bump: Times
    heap: Indices
    place: Indices
    """In the heap, or NONE."""
    is_decidable: NDArray[np.bool_]
    preferred: Indices
    """The literal that a decision makes true. That of an order is found when it is needed."""


class Engine(NamedTuple):
    lower: Times
    root: Times
    """The bounds that hold without any decision."""
    counts: Times
    arcs: Arcs
    rows: Rows
    machines: Machines
    roles: Roles
    trail: Trail
    facts: Facts
    """A stack of the reasons for events. On top of it lie the conflict, and what is being explained."""
    nogoods: Nogoods
    placing: Placing
    waiting: Indices
    """A ring of the machines and rows that were woken."""
    is_waiting: NDArray[np.bool_]
    analysis: Analysis
    decisions: Decisions
    guide: Times
    """A start for each operation, whose order the decisions can follow."""


def new_engine(model: Model, generator: np.random.Generator) -> Engine:
    formula, (machines, earlier) = model.formula, model.machines()
    sides, rows, size = len(earlier), formula.rows(), model.shop.size
    lower = np.concatenate([formula.lower, np.tile([0, -1], (sides - len(formula.lower)) // 2)]).astype(np.int64)
    events, widest = sides + 200 * size + _SPARE_EVENTS, int(np.diff(machines.first).max())
    # The reasons may fill half of the stack. The other half holds those of one more machine, and a conflict's analysis.
    facts = 2 * (_SPARE_FACTS + 4 * events + 12 * (widest + 2) ** 2)
    propagators = len(machines.first) - 1 + len(rows.limit)
    nogoods, counts = _new_nogoods(model, lower), times(16)
    counts[[EVENTS, PROPAGATED]], counts[[NOGOODS, GIVEN_NOGOODS]] = 1, np.count_nonzero(nogoods.first) + 1
    return Engine(
        lower,
        lower.copy(),
        counts,
        formula.arcs(sides),
        rows,
        machines,
        _roles(machines, rows, earlier),
        Trail(
            *(indices(events), times(events), times(events), indices(events), indices(events), times(events, 4)),
            *(indices(sides), times(sides // 2 + 1, 3)),
        ),
        Facts(indices(facts), times(facts)),
        nogoods,
        Placing(
            np.full(size, NONE, np.uint32),
            *(indices(len(machines.first)), indices(2, len(machines.taken)), indices(size), times(4, widest)),
        ),
        indices(propagators),
        np.zeros(propagators, np.bool_),
        Analysis(
            *(np.full(events, UNSEEN), indices(events), indices(sides)),
            *(np.full(events, UNSEEN), indices(events), times(sides // 2 + 1)),
        ),
        _new_decisions(model, earlier, generator),
        times(size),
    )


def _roles(machines: Machines, rows: Rows, earlier: Indices) -> Roles:
    ending_task, candidate = np.full_like(earlier, NONE), np.full_like(earlier, NONE)
    ending_task[machines.side ^ 1] = np.arange(len(machines.side)) ^ 1
    candidate[machines.taken] = np.arange(len(machines.taken))
    row_numbers = len(machines.first) - 1 + np.repeat(np.arange(len(rows.limit)), np.diff(rows.first))
    starts, ends = machines.side.reshape(-1, 2)[machines.operation].T
    wakes = lists_of(
        np.concatenate([starts, ends, machines.taken, rows.side]),
        np.concatenate([np.tile(machines.machine, 3), row_numbers]),
        len(earlier),
    )
    return Roles(ending_task, earlier, candidate, wakes)


def _new_nogoods(model: Model, lower: Times) -> Nogoods:
    """A clause is the nogood of its negated literals."""
    clauses = model.formula.clauses
    given = np.array([literal ^ 1 for clause in clauses for literal in clause], np.int64)
    count = len(clauses) + LEARNED_NOGOODS + 2
    first, facts = indices(count), Facts(indices(len(given) + _LEARNED_FACTS), times(len(given) + _LEARNED_FACTS))
    first[2 : len(clauses) + 2] = np.cumsum([len(clause) for clause in clauses])
    facts.side[: len(given)], facts.value[: len(given)] = given, 1 - (given & 1)
    shift = (int(-lower[model.makespan ^ 1]) // _LISTS_PER_SIDE).bit_length()
    widths = np.maximum(0, np.repeat(-lower[::2] - lower[1::2], 2) - 1)
    first_list = np.concatenate([[0], np.cumsum((widths >> shift) + 1)]).astype(np.uint32)
    by_nogood = times(count), times(count), np.zeros(count), times(2 * count, 4)
    return Nogoods(first, facts, *by_nogood, indices(first_list[-1]), first_list, lower + 1, shift)


def _new_decisions(model: Model, earlier: Indices, generator: np.random.Generator) -> Decisions:
    """At first the choices of machines go before the orders, and among equals the seed decides."""
    count, choices = len(earlier) // 2, np.array(model.formula.literals, np.int64) >> 1
    activity, is_decidable = generator.random(count) / 1000, earlier[::2] != NONE
    activity[choices] += 0.01
    is_decidable[choices] = True
    heap = indices(count), np.full(count, NONE, np.uint32)
    return Decisions(activity, np.ones(1), times(count), *heap, is_decidable, 2 * np.arange(count, dtype=np.uint32) + 1)
