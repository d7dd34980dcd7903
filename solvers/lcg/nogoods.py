"""The store of nogoods. Each is looked at only when one of two facts that it watches comes to hold."""

from ..compiling.jit import inline, signed, step, unsigned
from .state import BY_NOGOOD, CONFLICTS, DECIDED, GIVEN_NOGOODS, NOGOODS, Engine, Nogoods
from .trail import raise_bound

NEXT, THRESHOLD, OTHER_SIDE, OTHER_VALUE = range(4)
_FRESH = 200
"""Conflicts. Nogoods that were last used within about this many count as equally fresh."""
_BISECTIONS = 30


@inline
def _is_false(engine: Engine, side: int, value: int) -> bool:
    return bool(value + engine.lower[unsigned(side ^ 1)] > 0)


@inline
def _list_of(nogoods: Nogoods, side: int, value: int) -> int:
    return unsigned(nogoods.first_list[side] + ((value - nogoods.origin[side]) >> nogoods.shift))


@inline
def _watch(nogoods: Nogoods, watcher: int, at: int, other: int) -> None:
    facts, watchers = nogoods.facts, nogoods.watchers
    own = _list_of(nogoods, facts.side[at], facts.value[at])
    watchers[watcher, NEXT], watchers[watcher, THRESHOLD] = nogoods.head[own], facts.value[at]
    watchers[watcher, OTHER_SIDE], watchers[watcher, OTHER_VALUE] = facts.side[other], facts.value[other]
    nogoods.head[own] = watcher


@inline
def watch_both(nogoods: Nogoods, nogood: int) -> None:
    first = nogoods.first[nogood]
    _watch(nogoods, 2 * nogood, first, first + 1)
    _watch(nogoods, 2 * nogood + 1, first + 1, first)


@inline
def wake_watchers(engine: Engine, side: int, old: int, new: int) -> bool:
    """A nogood finds another fact to watch, or else makes its last one false. Returns False at a conflict."""
    nogoods, watchers, facts, lower = engine.nogoods, engine.nogoods.watchers, engine.nogoods.facts, engine.lower
    for own in range(_list_of(nogoods, side, old + 1), _list_of(nogoods, side, new) + 1):
        before, following = unsigned(0), nogoods.head[unsigned(own)]
        while following:
            watcher, following = following, unsigned(watchers[following, NEXT])
            is_woken = old < watchers[watcher, THRESHOLD] <= new
            if is_woken and not _is_false(engine, watchers[watcher, OTHER_SIDE], watchers[watcher, OTHER_VALUE]):
                nogood = unsigned(watcher >> 1)
                first, last = nogoods.first[nogood], nogoods.first[nogood + 1]
                mine, at = unsigned(first + (watcher & 1)), unsigned(first + 1 - (watcher & 1))
                if not _is_false(engine, facts.side[at], facts.value[at]):
                    other, at = at, unsigned(first + 2)
                    while at < last and lower[facts.side[at]] >= facts.value[at]:
                        at = unsigned(at + 1)
                    if at == last:
                        at = other
                        if not raise_bound(engine, facts.side[at] ^ 1, 1 - facts.value[at], BY_NOGOOD, nogood, 0, 0):
                            return False
                    elif not _is_false(engine, facts.side[at], facts.value[at]):
                        facts.side[mine], facts.side[at] = facts.side[at], facts.side[mine]
                        facts.value[mine], facts.value[at] = facts.value[at], facts.value[mine]
                        if before:
                            watchers[before, NEXT] = following
                        else:
                            nogoods.head[unsigned(own)] = following
                        _watch(nogoods, watcher, mine, other)
                        continue
                watchers[watcher, OTHER_SIDE], watchers[watcher, OTHER_VALUE] = facts.side[at], facts.value[at]
            before = watcher
    return True


@inline
def has_room(engine: Engine, nogoods: int, facts: int) -> bool:
    count, first = engine.counts[NOGOODS], engine.nogoods.first
    return bool(count + nogoods < len(first) and first[count] + facts <= len(engine.nogoods.facts.side))


@step
def thin_out(engine: Engine) -> bool:
    """At the root: drops the worse half of the learned nogoods, and the facts that the root has settled.

    Returns False if a nogood holds there in full.
    """
    nogoods, counts, facts = engine.nogoods, engine.counts, engine.nogoods.facts
    most, given, count, begin = _median_cost(engine), counts[GIVEN_NOGOODS], 1, 0
    for own in range(len(nogoods.head)):
        nogoods.head[own] = 0
    for nogood in range(1, counts[NOGOODS]):
        first, last = signed(nogoods.first[count]), signed(nogoods.first[nogood + 1])
        end, is_wanted = first, nogood < given or nogoods.cost[nogood] <= most
        for at in range(begin, last):
            is_wanted = is_wanted and facts.value[at] + engine.root[facts.side[at] ^ 1] <= 0
            if engine.root[facts.side[at]] < facts.value[at]:
                facts.side[end], facts.value[end] = facts.side[at], facts.value[at]
                end += 1
        if is_wanted and end - first > 1:
            nogoods.levels[count], nogoods.last_use[count] = nogoods.levels[nogood], nogoods.last_use[nogood]
            nogoods.first[count + 1] = end
            watch_both(nogoods, count)
            count += 1
        elif is_wanted and (
            end == first or not raise_bound(engine, facts.side[first] ^ 1, 1 - facts.value[first], DECIDED, 0, 0, 0)
        ):
            return False
        if nogood < given:
            counts[GIVEN_NOGOODS] = count
        begin = last
    counts[NOGOODS] = count
    return True


@inline
def _median_cost(engine: Engine) -> float:
    """A nogood costs more the more levels it spans, and the longer it has lain unused."""
    nogoods, first, last = engine.nogoods, engine.counts[GIVEN_NOGOODS], engine.counts[NOGOODS]
    low = high = 0.0
    for nogood in range(first, last):
        nogoods.cost[nogood] = nogoods.levels[nogood] * (_FRESH + engine.counts[CONFLICTS] - nogoods.last_use[nogood])
        high = max(high, nogoods.cost[nogood])
    for _ in range(_BISECTIONS):
        middle, cheaper = (low + high) / 2, 0
        for nogood in range(first, last):
            cheaper += nogoods.cost[nogood] <= middle
        low, high = (middle, high) if 2 * cheaper <= last - first else (low, middle)
    return low
