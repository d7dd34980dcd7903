"""The shop floor as time passes: what waits where, and when the next decision is due.

Dispatching, the environment and scenarios all run on this. It may hold several shops side by side, each a *part* with
its own clock. Operations are timed in the `real` shop, and every choice is made by the `known` one, which has the
planned times and no breakdowns. Where nothing is uncertain, the two are the same.
"""

from typing import NamedTuple

import numpy as np

from ..compiling.jit import NEVER, Indices, Times, indices, inline, signed, step, times, unsigned
from .clocks import resuming, worked_by
from .heaps import Heaps, new_heaps, push, remove
from .rules import CLOCK, RELEASE
from .shop import Shop, machine_count, owners
from .timing import job_ready, new_seen_open, place, set_up_by, setup_after

EXPECTED, QUEUED, PLACED = 0, -1, -2
"""An operation's state, once all of its predecessors are placed. Before, it is the number of those that are not."""
LAST_ON, BUSY_UNTIL, QUEUE_WORK, QUEUE_LENGTH = range(4)
FIRST_MACHINE, NOW, IS_ONLINE, IS_UNCERTAIN, REPAIR_TIME, ARRIVED, ARRIVED_WORK, NEXT_SOURCE, SOURCES_END, LAST_IDLE = (
    range(10)
)


class Floor(NamedTuple):
    queues: Heaps
    """Has a heap of options for each machine, and after those, for each part, a heap of operations yet to arrive."""
    sources: Times
    """Has each part's operations without a predecessor, by release. The heap stays small with only the next."""
    owner: Times
    state: Times
    option: Indices
    arrival: Times
    start: Times
    end: Times
    before: Indices
    """Is the operation before each on its machine."""
    machine: Times
    """Has a row for each machine. The queue's work is in planned time."""
    due: Times
    """Has for each machine the time from which it is idle while work waits for it, or NEVER."""
    part: Times
    """Has a row for each part, and one that ends the last part's machines."""
    real_open: Times
    known_open: Times


def new_floor(
    real: Shop, known: Shop, first_machines: list[int] | None = None, first_operations: list[int] | None = None
) -> Floor:
    """By default it has one part."""
    machines, options = machine_count(real), len(real.option_time)
    first_machines, first_operations = first_machines or [0], first_operations or [0]
    firsts = np.concatenate([real.slot_first[:-1], options + np.array(first_operations)]).astype(np.uint32)
    state = np.diff(real.rules.pred_first).astype(np.int64)
    sources = np.flatnonzero(state == EXPECTED)
    part_of = np.searchsorted(first_operations, sources, side="right")
    floor = Floor(
        queues=new_heaps(firsts, options + real.size),
        sources=sources[np.lexsort((real.rules.operation[sources, RELEASE], part_of))],
        owner=owners(real),
        state=state,
        option=indices(real.size),
        arrival=times(real.size),
        start=times(real.size + 1),
        end=times(real.size + 1),
        before=indices(real.size),
        machine=times(machines, 4),
        due=np.full(machines, NEVER),
        part=times(len(first_machines) + 1, LAST_IDLE + 1),
        real_open=new_seen_open(real),
        known_open=new_seen_open(known),
    )
    floor.machine[:, LAST_ON], floor.part[:, FIRST_MACHINE] = real.size, [*first_machines, machines]
    ends = np.searchsorted(sources, [*first_operations, real.size])
    floor.part[:-1, NEXT_SOURCE], floor.part[:-1, SOURCES_END] = ends[:-1], ends[1:]
    return floor


@inline
def _expect(real: Shop, floor: Floor, part: int, operation: int) -> None:
    """Notes when an operation will arrive whose predecessors are all placed."""
    ready = NEVER
    for option in range(real.option_first[operation], real.option_first[operation + 1]):
        ready = min(ready, job_ready(real.rules, floor.option, floor.end, operation, option))
    floor.arrival[operation] = ready
    push(floor.queues, len(floor.machine) + part, float(ready), operation)


@inline
def expect_source(real: Shop, floor: Floor, part: int) -> None:
    """Notes the next operation that waits only for its release. A part begins with this."""
    at = floor.part[part, NEXT_SOURCE]
    if at < floor.part[part, SOURCES_END]:
        floor.part[part, NEXT_SOURCE] += 1
        _expect(real, floor, part, floor.sources[at])


@inline
def next_arrival(real: Shop, floor: Floor, part: int) -> int:
    """Returns an operation that has arrived by now and is in no queue yet, or -1."""
    queues, heap = floor.queues, len(floor.machine) + part
    while queues.size[heap] and queues.keys[queues.first[heap]] <= floor.part[part, NOW]:
        operation = signed(queues.items[queues.first[heap]])
        remove(queues, heap, 0)
        if real.rules.pred_first[operation] == real.rules.pred_first[operation + 1]:
            expect_source(real, floor, part)
        if floor.state[operation] == EXPECTED:
            return operation
    return -1


@inline
def enqueue(known: Shop, floor: Floor, operation: int, option: int, key: float) -> None:
    machine = signed(known.option_machine[option])
    push(floor.queues, machine, key, signed(option))
    floor.state[operation] = QUEUED
    _count_waiting(known, floor, option, 1)


@inline
def _count_waiting(known: Shop, floor: Floor, option: int, change: int) -> None:
    machine = known.option_machine[option]
    row = floor.machine[machine]
    row[QUEUE_WORK] += change * known.option_time[option]
    row[QUEUE_LENGTH] += change
    floor.due[machine] = max(row[BUSY_UNTIL], NEVER * (row[QUEUE_LENGTH] == 0))


@inline
def drop_placed(floor: Floor, machine: int) -> None:
    """Clears a queue of the operations that have been placed. It is then no heap, so all of it must be weighed."""
    queues, first, kept = floor.queues, floor.queues.first[machine], 0
    for at in range(first, first + queues.size[machine]):
        queues.items[first + kept] = queues.items[at]
        kept += floor.state[floor.owner[queues.items[at]]] != PLACED
    queues.size[machine] = kept


@inline
def first_idle(real: Shop, floor: Floor, part: int) -> int:
    """Returns the first machine that is idle while work waits for it. Without one, it lets time pass and returns -1.

    Online, a machine that is closed or down counts as busy until it opens.
    """
    later, heap, now = NEVER, len(floor.machine) + part, floor.part[part, NOW]
    first, last = unsigned(floor.part[part, FIRST_MACHINE]), unsigned(floor.part[part + 1, FIRST_MACHINE])
    if floor.part[part, IS_ONLINE] and real.rules.has_calendars:
        _wait_for_openings(real, floor, signed(first), signed(last), now)
    for machine in range(first, last):
        later = min(later, floor.due[machine])
    if later <= now:
        low, high = NEVER, 0
        for machine in range(first, last):  # Arithmetic stands in for branches, which would be unpredictable here.
            is_due = floor.due[machine] <= now
            low, high = min(low, signed(machine) + NEVER * (not is_due)), max(high, signed(machine) * is_due)
        floor.part[part, LAST_IDLE] = high
        return low
    if floor.queues.size[heap]:
        later = min(later, signed(floor.queues.keys[floor.queues.first[heap]]))
    floor.part[part, NOW] = later
    return -1


@step
def _wait_for_openings(real: Shop, floor: Floor, first: int, last: int, now: int) -> None:
    for machine in range(first, last):
        if floor.due[machine] <= now:
            opens = _opening(real, floor.real_open, signed(floor.queues.items[floor.queues.first[machine]]), now)
            if opens > now:
                floor.machine[machine, BUSY_UNTIL] = floor.due[machine] = opens


@inline
def is_idle(floor: Floor, part: int, machine: int) -> bool:
    """Says whether work waits for a machine that is free. Closed time counts as of the last `first_idle`."""
    return bool(floor.due[machine] <= floor.part[part, NOW])


@inline
def _opening(shop: Shop, seen_open: Times, option: int, time: int) -> int:
    clock = signed(shop.rules.option[option, CLOCK])
    if seen_open[clock, 0] <= time < seen_open[clock, 1]:
        return time
    return signed(resuming(shop.rules.clocks, clock, worked_by(shop.rules.clocks, clock, time))[0])


@inline
def expected_end(real: Shop, known: Shop, floor: Floor, part: int, operation: int) -> int:
    """Returns when a placed operation ends, as far as anyone can know now. The sentinel has ended at 0."""
    if floor.part[part, IS_UNCERTAIN] and floor.end[operation] > floor.part[part, NOW]:
        return _guessed_end(real, known, floor, signed(part), signed(operation))
    return signed(floor.end[operation])


@step
def _guessed_end(real: Shop, known: Shop, floor: Floor, part: int, operation: int) -> int:
    """Adds up the planned work that is left on its machine up to this operation."""
    now, option, work = floor.part[part, NOW], signed(floor.option[operation]), 0
    clocks, clock = real.rules.clocks, signed(real.rules.option[option, CLOCK])
    while floor.end[operation] > now:
        own, before = signed(floor.option[operation]), signed(floor.before[operation])
        if floor.start[operation] > now:
            work += known.option_time[own] + setup_after(known, floor.option, before, own)
        else:
            worked = worked_by(clocks, clock, now) - worked_by(clocks, clock, floor.start[operation])
            work += max(0, known.option_time[own] - worked)
        operation = before
    return signed(set_up_by(known.rules, option, now + _repair_left(real, known, floor, part, option), max(1, work)))


@inline
def _repair_left(real: Shop, known: Shop, floor: Floor, part: int, option: int) -> int:
    now = floor.part[part, NOW]
    is_down = real.rules.has_calendars and _opening(real, floor.real_open, option, now) > now
    return signed(
        floor.part[part, REPAIR_TIME] if is_down and _opening(known, floor.known_open, option, now) == now else 0
    )


@inline
def expected_free(real: Shop, known: Shop, floor: Floor, part: int, option: int) -> int:
    """Returns when the machine of an option has done all that it was given, and is not down."""
    free = expected_end(real, known, floor, part, signed(floor.machine[known.option_machine[option], LAST_ON]))
    if floor.part[part, IS_UNCERTAIN] and free <= floor.part[part, NOW]:
        repair = _repair_left(real, known, floor, part, option)
        return signed(floor.part[part, NOW] + repair) if repair else free
    return free


@inline
def setup_for(known: Shop, floor: Floor, option: int) -> int:
    return setup_after(known, floor.option, signed(floor.machine[known.option_machine[option], LAST_ON]), option)


@inline
def _times_on(shop: Shop, seen_open: Times, floor: Floor, part: int, option: int, free: int) -> tuple[int, int]:
    operation, now = floor.owner[option], floor.part[part, NOW]
    ready = max(now, job_ready(shop.rules, floor.option, floor.end, operation, option))
    # Online, a changeover cannot begin before it is decided what comes next.
    free = max(free, now) if floor.part[part, IS_ONLINE] else free
    return place(shop, seen_open, operation, option, ready, free, setup_for(shop, floor, option))


@step
def expected_times(real: Shop, known: Shop, floor: Floor, part: int, option: int) -> tuple[int, int]:
    """Returns the start and the end that an operation would have behind all that this option's machine was given."""
    return _times_on(known, floor.known_open, floor, part, option, expected_free(real, known, floor, part, option))


@inline
def put(real: Shop, known: Shop, floor: Floor, part: int, option: int) -> None:
    """Gives an operation to the machine of this option, behind all that the machine has."""
    rules, operation, machine = real.rules, floor.owner[option], real.option_machine[option]
    before = floor.before[operation] = floor.machine[machine, LAST_ON]
    floor.start[operation], end = _times_on(real, floor.real_open, floor, part, option, floor.end[before])
    floor.machine[machine, LAST_ON], floor.machine[machine, BUSY_UNTIL] = operation, end
    for other in range(known.option_first[operation], known.option_first[operation + 1]):
        _count_waiting(known, floor, other, -signed(floor.state[operation] == QUEUED))
    floor.option[operation], floor.end[operation], floor.state[operation] = option, end, PLACED
    for arc in range(rules.succ_first[operation], rules.succ_first[operation + 1]):
        floor.state[rules.succs[arc]] -= 1
        if floor.state[rules.succs[arc]] == EXPECTED:
            _expect(real, floor, part, signed(rules.succs[arc]))
