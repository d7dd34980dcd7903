"""The facts that caused an event. They are found only when a conflict asks, and are as weak as will do."""

from ..compiling.jit import inline, signed, step, unsigned
from .formula import NONE
from .state import BY_FACTS, BY_NOGOOD, BY_ROW, CONFLICTS, DENIED, FACTS, PUSHED, Engine


@inline
def value_of(literal: int) -> int:
    """Returns the value that a literal's side has if it holds."""
    return 1 - (signed(literal) & 1)


@inline
def holds(engine: Engine, literal: int) -> bool:
    return bool(engine.lower[literal] >= value_of(literal))


@inline
def add_fact(engine: Engine, side: int, value: int) -> None:
    """What holds without any decision needs no mention."""
    if value > engine.root[side]:
        top = unsigned(engine.counts[FACTS])
        engine.facts.side[top], engine.facts.value[top] = side, value
        engine.counts[FACTS] += 1


@inline
def add_literal(engine: Engine, literal: int) -> None:
    add_fact(engine, literal, value_of(literal))


@inline
def event_of(engine: Engine, side: int, value: int) -> int:
    """Returns the event by which a fact came to hold. It must not hold at the root."""
    event = engine.trail.latest[side]
    while engine.trail.old[event] >= value:
        event = engine.trail.previous[event]
    return unsigned(event)


@inline
def event_before(engine: Engine, side: int, event: int) -> int:
    found = engine.trail.latest[side]
    while found >= event:
        found = engine.trail.previous[found]
    return unsigned(found)


@inline
def _bound_after(engine: Engine, side: int, event: int) -> int:
    return signed(engine.trail.value[event] if event else engine.root[side])


@step
def explain(engine: Engine, event: int, value: int) -> None:
    """Adds facts from before an event, by which its side is at least `value`."""
    side, cause = engine.trail.side[event], engine.trail.cause
    kind, first, second, third = cause[event, 0], unsigned(cause[event, 1]), unsigned(cause[event, 2]), cause[event, 3]
    if kind == PUSHED:
        add_fact(engine, first, value - third)
        add_literal(engine, second)
        add_sharing(engine, second)
    elif kind == DENIED:
        _add_excess(engine, event, first, third, unsigned(second ^ 1))
        add_sharing(engine, side)
    elif kind == BY_NOGOOD:
        facts = engine.nogoods.facts
        engine.nogoods.last_use[first] = engine.counts[CONFLICTS]
        for at in range(engine.nogoods.first[first], engine.nogoods.first[first + 1]):
            if facts.side[at] != side ^ 1:
                add_fact(engine, facts.side[at], facts.value[at])
    elif kind == BY_FACTS:
        surplus = engine.trail.value[event] - value
        for at in range(first, unsigned(third)):
            add_fact(engine, engine.facts.side[at], engine.facts.value[at] - (surplus if at >= second else 0))
    elif kind == BY_ROW:
        add_row(engine, first, event, unsigned(side ^ 1), 1 - value)


@inline
def add_sharing(engine: Engine, literal: int) -> None:
    """An order counts only because its two operations take the same machine."""
    earlier, placed = engine.roles.earlier, engine.placing.candidate
    if earlier[literal] != NONE:
        add_literal(engine, engine.machines.taken[placed[earlier[literal]]])
        add_literal(engine, engine.machines.taken[placed[earlier[literal ^ 1]]])


@inline
def _add_excess(engine: Engine, event: int, one: int, length: int, other: int) -> None:
    """Adds bounds by which two sides and a length sum to more than 0. What is spare undoes their latest events."""
    trail = engine.trail
    ones, others = event_before(engine, one, event), event_before(engine, other, event)
    spare = _bound_after(engine, one, ones) + length + _bound_after(engine, other, others) - 1
    while True:
        one_yields = ones > 0 and trail.value[ones] - trail.old[ones] <= spare
        other_yields = others > 0 and trail.value[others] - trail.old[others] <= spare
        if one_yields and (ones > others or not other_yields):
            spare -= trail.value[ones] - trail.old[ones]
            ones = trail.previous[ones]
        elif other_yields:
            spare -= trail.value[others] - trail.old[others]
            others = trail.previous[others]
        else:
            break
    own = 0 if not ones else spare // 2 if others else spare
    add_fact(engine, one, _bound_after(engine, one, ones) - own)
    add_fact(engine, other, _bound_after(engine, other, others) - (spare - own))


@step
def add_row(engine: Engine, row: int, event: int, supposed: int, value: int) -> None:
    """Adds the bounds before an event by which a row would exceed its limit, if the supposed side had this value."""
    rows, first, last = engine.rows, signed(engine.rows.first[row]), signed(engine.rows.first[row + 1])
    spare = -rows.limit[row] - 1
    for at in range(first, last):
        side = rows.side[unsigned(at)]
        bound = value if side == supposed else _bound_after(engine, side, event_before(engine, side, event))
        spare += rows.factor[unsigned(at)] * bound
    for at in range(last - 1, first - 1, -1):
        side, factor = rows.side[unsigned(at)], rows.factor[unsigned(at)]
        if side != supposed and engine.trail.latest[side]:
            bound = _bound_after(engine, side, event_before(engine, side, event))
            yielded = min(bound - engine.root[side], spare // factor) if spare >= factor else 0
            spare -= yielded * factor
            add_fact(engine, side, bound - yielded)
