"""From a conflict to a nogood that has only one fact of the conflict's level."""

from ..compiling.jit import inline, signed, step, unsigned
from .decisions import bump, decay
from .nogoods import has_room, watch_both
from .reasons import add_literal, add_sharing, event_before, event_of, explain
from .state import (
    BY_NOGOOD,
    CONFLICT,
    CONFLICTS,
    DECIDED,
    EVENTS,
    FACTS,
    KEPT,
    NOGOODS,
    PUSHED,
    UNSEEN,
    VISITED,
    Engine,
)
from .trail import backtrack, raise_bound

_MOST_FACTS = 500
"""Those that are looked at to show that one fact of a nogood follows from the others."""


@step
def conflict_level(engine: Engine) -> int:
    level = 0
    for at in range(engine.counts[CONFLICT], engine.counts[FACTS]):
        level = max(level, signed(engine.trail.level[event_of(engine, engine.facts.side[at], engine.facts.value[at])]))
    return level


@step
def learn(engine: Engine, level: int) -> bool:
    """Stores the nogood, goes back to where it first tells something, and applies it. Returns whether it had room."""
    trail, analysis, counts, nogoods = engine.trail, engine.analysis, engine.counts, engine.nogoods
    counts[CONFLICTS] += 1
    counts[KEPT] = counts[VISITED] = 0
    event, value = _sole_event_of(engine, level)
    side, nogood = trail.side[event], counts[NOGOODS]
    if not has_room(engine, 2, counts[KEPT] + 1):
        return False
    first = signed(nogoods.first[nogood])
    nogoods.facts.side[first], nogoods.facts.value[first] = side, value
    end, back_to = _write_lower_facts(engine, side, nogood)
    for at in range(counts[KEPT]):
        analysis.needed[analysis.kept[at]], analysis.strongest[trail.side[analysis.kept[at]]] = UNSEEN, 0
    _forget_visits(engine, 0)
    backtrack(engine, back_to)
    counts[FACTS] = trail.level_begins[back_to, 1]
    decay(engine.decisions)
    if end > first + 1:
        nogoods.first[nogood + 1], nogoods.last_use[nogood] = end, counts[CONFLICTS]
        counts[NOGOODS] += 1
        watch_both(nogoods, nogood)
    raise_bound(engine, side ^ 1, 1 - value, BY_NOGOOD if end > first + 1 else DECIDED, nogood, 0, 0)
    return True


@inline
def _sole_event_of(engine: Engine, level: int) -> tuple[int, int]:
    """Replaces the conflict's facts of this level by their reasons, latest first, until one is left."""
    analysis, counts, facts = engine.analysis, engine.counts, engine.facts
    event, unresolved = unsigned(counts[EVENTS]), 0
    while True:
        for at in range(counts[CONFLICT], counts[FACTS]):
            side, value = facts.side[unsigned(at)], facts.value[unsigned(at)]
            cause = event_of(engine, side, value)
            if analysis.needed[cause] == UNSEEN:
                bump(engine, side)
                if engine.trail.level[cause] == level:
                    unresolved += 1
                else:
                    analysis.kept[counts[KEPT]] = cause
                    counts[KEPT] += 1
            analysis.needed[cause] = max(analysis.needed[cause], value)
        counts[FACTS], event = counts[CONFLICT], unsigned(event - 1)
        while analysis.needed[event] == UNSEEN:
            event = unsigned(event - 1)
        value, analysis.needed[event] = analysis.needed[event], UNSEEN
        unresolved -= 1
        if not unresolved:
            return event, value
        explain(engine, event, value)


@inline
def _write_lower_facts(engine: Engine, sole_side: int, nogood: int) -> tuple[int, int]:
    """Writes those that no others imply, with the latest in second place. Returns their end and highest level."""
    trail, analysis, counts, facts = engine.trail, engine.analysis, engine.counts, engine.nogoods.facts
    _sort_kept(engine)
    for at in range(counts[KEPT]):
        event = analysis.kept[at]
        analysis.strongest[trail.side[event]] = event
        analysis.level_seen[trail.level[event]] = 2 * counts[CONFLICTS]
    second = end = signed(engine.nogoods.first[nogood]) + 1
    highest, levels = 0, 1
    for at in range(counts[KEPT]):
        event = analysis.kept[at]
        side, level = trail.side[event], signed(trail.level[event])
        if side == sole_side or analysis.strongest[side] != event or _is_implied(engine, event):
            continue
        place = second if level > highest else end
        facts.side[end], facts.value[end] = facts.side[second], facts.value[second]
        facts.side[place], facts.value[place] = side, analysis.needed[event]
        end, highest = end + 1, max(highest, level)
        levels += analysis.level_seen[level] == 2 * counts[CONFLICTS]
        analysis.level_seen[level] = 2 * counts[CONFLICTS] + 1
    engine.nogoods.levels[nogood] = levels
    return end, highest


@inline
def _sort_kept(engine: Engine) -> None:
    """Puts the earliest first, by Shell's method. What was shown for a later event may rest on the one in question."""
    kept, count, gap = engine.analysis.kept, engine.counts[KEPT], engine.counts[KEPT]
    while gap > 1:
        gap = gap // 3 + 1
        for place in range(gap, count):
            event, at = kept[unsigned(place)], place
            while at >= gap and kept[unsigned(at - gap)] > event:
                kept[unsigned(at)] = kept[unsigned(at - gap)]
                at -= gap
            kept[unsigned(at)] = event


@inline
def _is_implied(engine: Engine, kept: int) -> bool:
    """Returns whether earlier facts of the nogood imply this event. If not, its reasons count as active too."""
    trail, analysis, counts, facts = engine.trail, engine.analysis, engine.counts, engine.facts
    if trail.cause[kept, 0] == DECIDED:
        return False
    bottom, visited = counts[FACTS], counts[VISITED]
    explain(engine, kept, analysis.needed[kept])
    own_end, at = counts[FACTS], bottom
    while at < counts[FACTS]:
        side, value = facts.side[unsigned(at)], facts.value[unsigned(at)]
        at += 1
        if 0 < analysis.strongest[side] < kept and analysis.needed[analysis.strongest[side]] >= value:
            continue
        event = event_of(engine, side, value)
        if analysis.implied[event] >= value:
            continue
        is_hopeless = (
            trail.cause[event, 0] == DECIDED or analysis.level_seen[trail.level[event]] < 2 * counts[CONFLICTS]
        )
        if is_hopeless or counts[FACTS] - bottom > _MOST_FACTS or counts[VISITED] == len(analysis.visited):
            _forget_visits(engine, visited)
            for own in range(bottom, own_end):
                bump(engine, facts.side[own])
            counts[FACTS] = bottom
            return False
        analysis.implied[event], analysis.visited[counts[VISITED]] = value, event
        counts[VISITED] += 1
        explain(engine, event, value)
    counts[FACTS] = bottom
    return True


@inline
def _forget_visits(engine: Engine, since: int) -> None:
    for at in range(since, engine.counts[VISITED]):
        engine.analysis.implied[engine.analysis.visited[at]] = UNSEEN
    engine.counts[VISITED] = since


@step
def find_cycle(engine: Engine) -> bool:
    """If arcs in a cycle have filled the trail, a few ticks in each round, their conditions become the conflict."""
    trail, sides = engine.trail, len(engine.lower)
    event = mark = unsigned(engine.counts[EVENTS] - 1)
    engine.counts[CONFLICT] = engine.counts[FACTS]
    for steps in range(1, 2 * sides):
        if not event or trail.cause[event, 0] != PUSHED:
            break
        source, condition = unsigned(trail.cause[event, 1]), unsigned(trail.cause[event, 2])
        add_literal(engine, condition)
        add_sharing(engine, condition)
        if source == trail.side[mark]:
            return True
        event = event_before(engine, source, event)
        if steps & (steps - 1) == 0:  # As in Brent's method, the mark moves on ever more rarely.
            mark, engine.counts[FACTS] = event, engine.counts[CONFLICT]
    return False
