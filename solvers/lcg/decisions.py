"""Which literal to decide next: that of the variable which was most active in recent conflicts."""

from ..compiling.jit import inline, signed, step, unsigned
from .formula import NONE
from .state import CONFLICTS, HEAP_SIZE, Decisions, Engine

_DECAY = 0.95
_LARGEST_INCREMENT = 1e100


@inline
def _rise(decisions: Decisions, variable: int, place: int) -> None:
    """Puts a variable at this place of the heap, or above it."""
    heap, at = decisions.heap, unsigned(place)
    while at and decisions.activity[heap[(at - 1) >> 1]] < decisions.activity[variable]:
        heap[at] = heap[(at - 1) >> 1]
        decisions.place[heap[at]] = at
        at = unsigned((at - 1) >> 1)
    heap[at], decisions.place[variable] = variable, at


@inline
def offer(engine: Engine, variable: int) -> None:
    if engine.decisions.is_decidable[variable] and engine.decisions.place[variable] == NONE:
        engine.counts[HEAP_SIZE] += 1
        _rise(engine.decisions, variable, engine.counts[HEAP_SIZE] - 1)


@inline
def _pop(engine: Engine) -> int:
    decisions, heap = engine.decisions, engine.decisions.heap
    top, size, at = heap[0], engine.counts[HEAP_SIZE] - 1, 0
    engine.counts[HEAP_SIZE] = size
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and decisions.activity[heap[child + 1]] > decisions.activity[heap[child]]
        heap[at] = heap[child]
        decisions.place[heap[at]] = at
        at = child
    if size:
        _rise(decisions, heap[size], at)
    decisions.place[top] = NONE
    return unsigned(top)


@inline
def bump(engine: Engine, side: int) -> None:
    decisions, variable = engine.decisions, unsigned(side >> 1)
    if decisions.is_decidable[variable] and decisions.last_bump[variable] != engine.counts[CONFLICTS]:
        decisions.last_bump[variable] = engine.counts[CONFLICTS]
        decisions.activity[variable] += decisions.increment[0]
        if decisions.place[variable] != NONE:
            _rise(decisions, variable, decisions.place[variable])


@inline
def decay(decisions: Decisions) -> None:
    decisions.increment[0] /= _DECAY
    if decisions.increment[0] > _LARGEST_INCREMENT:
        decisions.increment[0] /= _LARGEST_INCREMENT
        for variable in range(len(decisions.activity)):
            decisions.activity[variable] /= _LARGEST_INCREMENT


@step
def next_decision(engine: Engine, is_guided: bool) -> int:
    """Returns a literal, or NONE if all is decided. A pair that shares no machine is offered again when it does."""
    placed, machine = engine.placing.candidate, engine.machines.machine
    while engine.counts[HEAP_SIZE]:
        literal = 2 * signed(_pop(engine))
        if engine.lower[literal] + engine.lower[literal + 1] == 0:
            continue
        one, other = engine.roles.earlier[literal], engine.roles.earlier[literal + 1]
        if one == NONE:
            return signed(engine.decisions.preferred[literal >> 1] if is_guided else literal + 1)
        if placed[one] != NONE and placed[other] != NONE and machine[placed[one]] == machine[placed[other]]:
            if is_guided:
                return literal + signed(engine.guide[one] > engine.guide[other])
            # The order that leaves less room fails sooner, and teaches more.
            return literal + (_room(engine, one, other) > _room(engine, other, one))
    return NONE


@inline
def _room(engine: Engine, earlier: int, later: int) -> int:
    side, offset = engine.machines.side, engine.machines.offset
    earliest_end = engine.lower[side[2 * earlier + 1] ^ 1] + offset[2 * earlier + 1]
    return signed(-engine.lower[side[2 * later] ^ 1] - earliest_end)
