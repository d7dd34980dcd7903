"""What follows from a machine's running one operation at a time. Each rule serves both directions of time."""

from ..compiling.jit import NEVER, inline, signed, step, unsigned
from .decisions import offer
from .formula import NONE
from .reasons import add_fact, add_literal, holds, value_of
from .state import ARRIVALS, BY_FACTS, CONFLICT, EVENTS, FACTS, WORK, Engine
from .trail import follow_arc, raise_bound

START, END, TIME, WORK_FROM = range(4)


@inline
def _order(engine: Engine, one: int, other: int) -> int:
    """Returns the literal by which one task goes before another of its direction."""
    machines = engine.machines
    return unsigned(machines.order[machines.row[one >> 1] + machines.column[other >> 1]] ^ (one & 1))


@inline
def _task(engine: Engine, candidate: int, direction: int) -> int:
    return unsigned(2 * engine.machines.operation[candidate] + direction)


@inline
def _earliest(engine: Engine, task: int) -> int:
    return signed(engine.lower[engine.machines.side[task]] - engine.machines.offset[task])


@inline
def follow_order(engine: Engine, one: int, other: int) -> bool:
    side, offset = engine.machines.side, engine.machines.offset
    source, length = unsigned(side[one ^ 1] ^ 1), offset[one ^ 1] + offset[other]
    if engine.lower[source] + length <= engine.lower[side[other]]:
        return True
    return follow_arc(engine, source, length, side[other], _order(engine, one, other))


@inline
def follow_end(engine: Engine, task: int) -> bool:
    """Passes on a task's new earliest end to the others on its machine."""
    own, direction = engine.placing.candidate[task >> 1], task & 1
    if own != NONE:
        first = engine.machines.first[engine.machines.machine[own]]
        for at in range(first, first + engine.placing.size[engine.machines.machine[own]]):
            other = engine.placing.lines[direction, at]
            if other != own and not follow_order(engine, task, _task(engine, other, direction)):
                return False
    return True


@step
def arrive(engine: Engine, candidate: int) -> bool:
    placing, machine, own = engine.placing, engine.machines.machine[candidate], _task(engine, candidate, 0)
    if placing.candidate[own >> 1] != NONE:
        return True  # The clauses of its choice are about to find that it has two machines.
    first = engine.machines.first[machine]
    last = first + placing.size[machine]
    placing.lines[0, last] = placing.lines[1, last] = candidate
    placing.candidate[own >> 1] = placing.arrivals[engine.counts[ARRIVALS]] = candidate
    placing.size[machine] += 1
    engine.counts[ARRIVALS] += 1
    for at in range(first, last):
        other = _task(engine, placing.lines[0, at], 0)
        offer(engine, _order(engine, own, other) >> 1)
        for direction in range(2):
            one, two = unsigned(own + direction), unsigned(other + direction)
            if not (follow_order(engine, one, two) and follow_order(engine, two, one)):
                return False
    return True


@step
def propagate_machine(engine: Engine, machine: int, direction: int) -> bool:
    """It stops at the first rule that finds something, since the arcs are cheaper. That wakes the machine again."""
    events, count = engine.counts[EVENTS], signed(engine.placing.size[machine])
    if not count:
        return True
    first = signed(engine.machines.first[machine])
    longest = _sort_line(engine, first, count, direction)
    engine.counts[WORK] += 1 + count * count // 64
    if not _follow_predecessors(engine, first, count, direction):
        return False
    for last in range(count):
        if engine.counts[EVENTS] > events:
            return True
        limit = engine.placing.windows[END, unsigned(last)]
        end = _earliest_end_within(engine, count, limit)
        if end > limit:
            _add_overload(engine, first, count, direction, limit)
            return False
        if end + longest > limit and not _find_edges(engine, first, count, direction, limit):
            return False
    if direction == 0 and engine.counts[EVENTS] == events:
        _exclude_candidates(engine, machine, count)
    return True


@inline
def _sort_line(engine: Engine, first: int, count: int, direction: int) -> int:
    """Sorts the machine's line by earliest start, fills in its windows, and returns its longest time."""
    lines, windows, longest = engine.placing.lines, engine.placing.windows, 0
    for place in range(count):
        candidate, at = lines[direction, unsigned(first + place)], unsigned(place)
        task, time = _task(engine, candidate, direction), engine.machines.time[candidate]
        start = _earliest(engine, task)
        while at and windows[START, unsigned(at - 1)] > start:
            for column in range(3):
                windows[column, at] = windows[column, unsigned(at - 1)]
            lines[direction, unsigned(first + at)] = lines[direction, unsigned(first + at - 1)]
            at = unsigned(at - 1)
        windows[START, at], windows[END, at], windows[TIME, at] = start, -_earliest(engine, task ^ 1), time
        lines[direction, unsigned(first + at)], longest = candidate, max(longest, time)
    return longest


@inline
def _task_at(engine: Engine, place: int, direction: int) -> int:
    return _task(engine, engine.placing.lines[direction, unsigned(place)], direction)


@inline
def _add_start(engine: Engine, task: int, start: int) -> None:
    add_fact(engine, engine.machines.side[task], start + engine.machines.offset[task])


@inline
def _add_taken(engine: Engine, task: int) -> None:
    add_literal(engine, engine.machines.taken[engine.placing.candidate[task >> 1]])


@inline
def _follow_predecessors(engine: Engine, first: int, count: int, direction: int) -> bool:
    """A task starts no sooner than all those that go before it can have ended, one after another."""
    windows, all_ended = engine.placing.windows, -NEVER
    for place in range(count):
        start, task = windows[START, unsigned(place)], _task_at(engine, first + place, direction)
        ended, begin = -NEVER, 0
        for before in range(place if all_ended > start else 0):
            if holds(engine, _order(engine, _task_at(engine, first + before, direction), task)):
                if windows[START, unsigned(before)] >= ended:
                    ended, begin = windows[START, unsigned(before)], before
                ended += windows[TIME, unsigned(before)]
        if ended > start and not _push_after(engine, first, begin, place, task, ended):
            return False
        all_ended = max(all_ended, start) + windows[TIME, unsigned(place)]
    return True


@step
def _push_after(engine: Engine, first: int, begin: int, place: int, task: int, ended: int) -> bool:
    counts, machines, fixed = engine.counts, engine.machines, engine.counts[FACTS]
    _add_taken(engine, task)
    for at in range(first + begin, first + place):
        order = _order(engine, _task_at(engine, at, task & 1), task)
        if holds(engine, order):
            add_literal(engine, order)
            _add_taken(engine, _task_at(engine, at, task & 1))
    yielding = counts[FACTS]
    for at in range(first + begin, first + place):
        if holds(engine, _order(engine, _task_at(engine, at, task & 1), task)):
            _add_start(engine, _task_at(engine, at, task & 1), engine.placing.windows[START, begin])
    value = ended + machines.offset[task]
    return raise_bound(engine, machines.side[task], value, BY_FACTS, fixed, yielding, counts[FACTS])


@inline
def _earliest_end_within(engine: Engine, count: int, limit: int) -> int:
    """Returns when the tasks that must end by the limit can all have ended. It fills in their work from each place."""
    windows, work, end = engine.placing.windows, 0, -NEVER
    for place in range(count - 1, -1, -1):
        is_within = windows[END, unsigned(place)] <= limit
        work += windows[TIME, unsigned(place)] if is_within else 0
        windows[WORK_FROM, unsigned(place)] = work
        end = max(end, windows[START, unsigned(place)] + work if is_within else -NEVER)
    return end


@step
def _add_set(
    engine: Engine, first: int, places: tuple[int, int], direction: int, limit: int, span: tuple[int, int]
) -> None:
    """Adds that the tasks at these places which must end by the limit are on the machine, and within a span."""
    for place in range(places[0], places[1]):
        if engine.placing.windows[END, unsigned(place)] <= limit:
            task = _task_at(engine, first + place, direction)
            _add_taken(engine, task)
            _add_start(engine, task, span[0])
            _add_start(engine, unsigned(task ^ 1), -span[1])


@inline
def _widest_span(start: int, end: int, work: int) -> tuple[int, int]:
    """Returns a span around this one that is still too short for the work."""
    begin = start - (work - 1 - (end - start)) // 2
    return begin, begin + work - 1


@inline
def _add_overload(engine: Engine, first: int, count: int, direction: int, limit: int) -> None:
    windows, place = engine.placing.windows, count - 1
    while windows[END, place] > limit or windows[START, place] + windows[WORK_FROM, place] <= limit:
        place -= 1
    engine.counts[CONFLICT] = engine.counts[FACTS]
    span = _widest_span(windows[START, place], limit, windows[WORK_FROM, place])
    _add_set(engine, first, (place, count), direction, limit, span)


@inline
def _find_edges(engine: Engine, first: int, count: int, direction: int, limit: int) -> bool:
    """A task goes after a set of others if it and they cannot all end by the time that they must."""
    windows, end, begin = engine.placing.windows, -NEVER, 0
    for place in range(count):
        start, work = windows[START, unsigned(place)], windows[WORK_FROM, unsigned(place)]
        if start >= limit or not work:
            break
        own_end, own_begin = (start + work, place) if start + work >= end else (end, begin)
        if windows[END, unsigned(place)] <= limit:
            end, begin = own_end, own_begin
        elif own_end + windows[TIME, unsigned(place)] > limit:
            task, reason, reason_end = _task_at(engine, first + place, direction), -1, -1
            for other in range(own_begin, count):
                if windows[END, unsigned(other)] > limit:
                    continue
                order = _order(engine, _task_at(engine, first + other, direction), task)
                if not holds(engine, order):
                    if reason < 0:
                        reason, work = engine.counts[FACTS], windows[WORK_FROM, own_begin] + windows[TIME, place]
                        span = _widest_span(windows[START, own_begin], limit, work)
                        _add_taken(engine, task)
                        _add_start(engine, task, span[0])
                        _add_set(engine, first, (own_begin, count), direction, limit, span)
                        reason_end = engine.counts[FACTS]
                    if not raise_bound(engine, order, value_of(order), BY_FACTS, reason, reason_end, reason_end):
                        return False
    return True


@inline
def _exclude_candidates(engine: Engine, machine: int, count: int) -> None:
    """Takes the machine from each open operation for which its line has no room."""
    machines, first = engine.machines, signed(engine.machines.first[machine])
    for candidate in range(machines.first[machine], machines.first[machine + 1]):
        refused = unsigned(machines.taken[candidate] ^ 1)
        if engine.placing.candidate[machines.operation[candidate]] == NONE and not holds(engine, refused):
            reason, task = engine.counts[FACTS], _task(engine, candidate, 0)
            if _add_no_room(engine, first, count, task, machines.time[candidate]):
                top = engine.counts[FACTS]
                raise_bound(engine, refused, value_of(refused), BY_FACTS, reason, top, top)


@inline
def _add_no_room(engine: Engine, first: int, count: int, task: int, time: int) -> bool:
    """Adds why a task of this time does not fit in the line, and returns whether that is so."""
    windows, start, end = engine.placing.windows, _earliest(engine, task), -_earliest(engine, task ^ 1)
    all_ended = -NEVER
    for place in range(count):
        own_start, own_end = windows[START, unsigned(place)], windows[END, unsigned(place)]
        both = time + windows[TIME, unsigned(place)]
        if start + both > own_end and own_start + both > end:
            other = _task_at(engine, first + place, 0)
            _add_taken(engine, other)
            for one, two, early, late in ((task, other, start, own_end), (other, task, own_start, end)):
                span = _widest_span(early, late, both)
                _add_start(engine, one, span[0])
                _add_start(engine, unsigned(two ^ 1), -span[1])
            return True
        all_ended = max(all_ended, own_start) + windows[TIME, unsigned(place)]
    for last in range(count + 1 if all_ended + time > end else 0):
        limit, work = windows[END, unsigned(last)] if last < count else end, time
        if limit > end or last == count:
            for place in range(count - 1, -1, -1):
                if windows[END, unsigned(place)] <= limit:
                    work += windows[TIME, unsigned(place)]
                    begin = min(start, windows[START, unsigned(place)])
                    if begin + work > limit:
                        span = _widest_span(begin, limit, work)
                        _add_start(engine, task, span[0])
                        _add_start(engine, unsigned(task ^ 1), -span[1])
                        _add_set(engine, first, (place, count), 0, limit, span)
                        return True
    return False
