"""Raising bounds, and taking them back."""

from ..compiling.jit import inline, signed, step, unsigned
from .decisions import offer
from .formula import NONE
from .reasons import add_fact, explain, holds, value_of
from .state import (
    ARRIVALS,
    BY_NOGOOD,
    CONFLICT,
    DENIED,
    EVENTS,
    FACTS,
    LEVEL,
    PROPAGATED,
    PUSHED,
    SERVED,
    WAKED,
    Engine,
)


@inline
def is_full(engine: Engine) -> bool:
    """Returns whether the trail has no room. Bounds then stay as they are, so nothing false follows."""
    return bool(engine.counts[EVENTS] + 1 >= len(engine.trail.side))


@inline
def raise_bound(engine: Engine, side: int, value: int, kind: int, first: int, second: int, third: int) -> bool:
    """Returns False if the new bound crosses the opposite one. The conflict is then on top of the facts."""
    trail, lower, event = engine.trail, engine.lower, unsigned(engine.counts[EVENTS])
    if value <= lower[side]:
        return True
    trail.side[event], trail.value[event], trail.old[event] = side, value, lower[side]
    trail.cause[event, 0], trail.cause[event, 1] = kind, first
    trail.cause[event, 2], trail.cause[event, 3] = second, third
    if value + lower[side ^ 1] > 0:
        _explain_crossing(engine, event)
        return False
    if not is_full(engine):
        trail.previous[event], trail.level[event] = trail.latest[side], engine.counts[LEVEL]
        trail.latest[side], lower[side] = event, value
        engine.counts[EVENTS] += 1
        if not engine.counts[LEVEL]:
            engine.root[side] = value
    return True


@step
def _explain_crossing(engine: Engine, event: int) -> None:
    opposite = unsigned(engine.trail.side[event] ^ 1)
    bound = 1 - engine.trail.value[event] if engine.trail.cause[event, 0] == BY_NOGOOD else engine.lower[opposite]
    engine.counts[CONFLICT] = engine.counts[FACTS]
    explain(engine, event, 1 - bound)
    add_fact(engine, opposite, bound)


@inline
def follow_arc(engine: Engine, source: int, length: int, target: int, condition: int) -> bool:
    """Pushes the target if the condition holds, or denies the condition if the target has no room."""
    lower = engine.lower
    value = lower[source] + length
    if value <= lower[target]:
        return True
    if holds(engine, condition):
        return raise_bound(engine, target, value, PUSHED, source, condition, length)
    if value + lower[target ^ 1] > 0:
        return raise_bound(engine, condition ^ 1, value_of(condition ^ 1), DENIED, source, target, length)
    return True


@inline
def open_level(engine: Engine) -> None:
    counts, begins = engine.counts, engine.trail.level_begins
    level = counts[LEVEL]
    begins[level, 0], begins[level, 1], begins[level, 2] = counts[EVENTS], counts[FACTS], counts[ARRIVALS]
    counts[LEVEL] += 1


@step
def backtrack(engine: Engine, level: int) -> None:
    """Takes back all levels above this one. It leaves the stack of facts alone, as a nogood may be on top."""
    trail, counts = engine.trail, engine.counts
    if level >= counts[LEVEL]:
        return
    for event in range(counts[EVENTS] - 1, trail.level_begins[level, 0] - 1, -1):
        side = trail.side[unsigned(event)]
        engine.lower[side], trail.latest[side] = trail.old[unsigned(event)], trail.previous[unsigned(event)]
        offer(engine, side >> 1)
    for arrival in range(trail.level_begins[level, 2], counts[ARRIVALS]):
        _leave(engine, engine.placing.arrivals[arrival])
    for waited in range(counts[SERVED], counts[WAKED]):
        engine.is_waiting[engine.waiting[waited % len(engine.waiting)]] = False
    counts[EVENTS] = counts[PROPAGATED] = trail.level_begins[level, 0]
    counts[ARRIVALS], counts[LEVEL], counts[SERVED] = trail.level_begins[level, 2], level, counts[WAKED]


@inline
def _leave(engine: Engine, candidate: int) -> None:
    placing, machine = engine.placing, engine.machines.machine[candidate]
    first = signed(engine.machines.first[machine])
    for direction in range(2):
        kept = first
        for at in range(first, first + placing.size[machine]):
            placing.lines[direction, kept] = placing.lines[direction, at]
            kept += placing.lines[direction, at] != candidate
    placing.size[machine] -= 1
    placing.candidate[engine.machines.operation[candidate]] = NONE


@inline
def forget_root_events(engine: Engine) -> None:
    """Nothing asks for their causes, once they are propagated."""
    counts = engine.counts
    for event in range(1, counts[EVENTS]):
        engine.trail.latest[engine.trail.side[event]] = 0
    counts[EVENTS] = counts[PROPAGATED] = 1
    counts[FACTS] = 0
