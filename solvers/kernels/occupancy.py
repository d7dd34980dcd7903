"""Who has each machine and resource when, while a plan with holds is decoded; and where one more operation fits.

A machine has its operations in order of time. A resource has a profile: the instants at which its use changes.
"""

from typing import NamedTuple

from ..compiling.jit import NEVER, Indices, Times, indices, inline, signed, step, times, unsigned
from .clocks import resuming, stay, worked_by
from .rules import CAPACITY, CLOCK, OBJECTIVES, PROFILE_FIRST, STARTED, UNBROKEN
from .shop import Shop, machine_count
from .timing import setup_after

INSTANT, USE = range(2)


class Occupancy(NamedTuple):
    start: Times
    end: Times
    leave: Times
    """When it frees its machine."""
    least: Times
    """A start before which an operation is not tried."""
    choice: Times
    """Which options the decoder may choose among."""
    time_price: Times
    """When it chooses, an option costs its end and this many times its time, for which it keeps others waiting."""
    is_placed: Times
    stack: Times
    slots: Indices
    slot_end: Times
    load: Times
    steps: Times
    """From each INSTANT on, a resource has this USE. Neighbours differ in use, and a last step stands at NEVER."""
    step_end: Times
    values: Times


def new_occupancy(shop: Shop) -> Occupancy:
    resources, machines = shop.rules.holds.resource, machine_count(shop)
    return Occupancy(
        start=times(shop.size + 1),
        end=times(shop.size + 1),
        leave=times(shop.size + 1),
        least=times(shop.size + 1),
        choice=times(shop.size + 1),
        time_price=times(1) + 1,
        is_placed=times(shop.size + 1),
        stack=times(shop.size + 1),
        slots=indices(len(shop.option_time)),
        slot_end=times(machines),
        load=times(machines),
        steps=times(resources[-1, PROFILE_FIRST], 2),
        step_end=times(len(resources) - 1),
        values=times(len(OBJECTIVES)),
    )


@step
def clear(shop: Shop, table: Occupancy) -> None:
    for operation in range(shop.size):
        table.is_placed[operation] = 0
    for machine in range(len(table.load)):
        table.load[machine], table.slot_end[machine] = 0, shop.slot_first[machine]
    for resource in range(len(table.step_end)):
        first = shop.rules.holds.resource[resource, PROFILE_FIRST]
        table.steps[first, INSTANT], table.steps[first + 1, INSTANT], table.step_end[resource] = -1, NEVER, first + 2
        table.steps[first, USE] = table.steps[first + 1, USE] = 0


@inline
def set_up_by(shop: Shop, options: Indices, before: int, free: int, option: int) -> int:
    """When the machine, which `before` frees at this time, is set up for the option."""
    rules, setup = shop.rules, setup_after(shop, options, before, option)
    clock = signed(rules.option[option, CLOCK])
    if setup and clock:
        return resuming(rules.clocks, clock, worked_by(rules.clocks, clock, free) + setup - 1)[0] + 1
    return free + setup


@inline
def stay_from(shop: Shop, operation: int, option: int, ready: int) -> tuple[int, int]:
    """Start and end, in the time that its machine and crew are open."""
    rules, time = shop.rules, shop.option_time[option]
    clock = signed(rules.holds.clock[option])
    if time and clock:
        nothing, is_unbroken = signed(0), rules.operation[operation, UNBROKEN] > 0
        start, end, _, _ = stay(rules.clocks, clock, ready, ready, nothing, time, is_unbroken)
        return start, end
    return ready, ready + time


@inline
def first_fit(
    shop: Shop, options: Indices, table: Occupancy, operation: int, option: int, ready: int, takes_gaps: bool
) -> tuple[int, int, int]:
    """The earliest start from `ready` that leaves all others where they are, with its end and its slot."""
    rules, machine, time = shop.rules, shop.option_machine[option], shop.option_time[option]
    first, last, has_started = (
        signed(shop.slot_first[machine]),
        table.slot_end[machine],
        rules.operation[operation, STARTED],
    )
    slot = last
    if takes_gaps and not has_started:
        slot = _slot_from(table, signed(rules.first_free[machine]), last, ready + time)
    own, options[operation] = options[operation], unsigned(option)
    while True:
        before = signed(table.slots[slot - 1]) if slot > first else shop.size
        after = signed(table.slots[slot]) if slot < last else shop.size
        free = table.leave[before] if has_started else max(table.leave[before], rules.now)
        if slot == last or max(free, ready) + time <= table.start[after]:
            start, end = stay_from(shop, operation, option, max(ready, set_up_by(shop, options, before, free, option)))
            if slot == last or set_up_by(shop, options, operation, end, signed(options[after])) <= table.start[after]:
                later = _crew_is_free_from(shop, table, option, start, end)
                if later == start:
                    options[operation] = own
                    return start, end, slot
                ready = later
                continue
        slot += 1


@inline
def _slot_from(table: Occupancy, slot: int, last: int, time: int) -> int:
    """The first of these slots whose operation starts at this time or later."""
    count = last - slot
    while count > 0:
        half = count >> 1
        slot += (count - half) * (table.start[table.slots[slot + half]] < time)
        count = half
    return slot


@inline
def slot_of(shop: Shop, options: Indices, table: Occupancy, operation: int) -> int:
    machine = shop.option_machine[options[operation]]
    slot = table.slot_end[machine] - 1
    while table.slots[slot] != operation:
        slot -= 1
    return signed(slot)


@inline
def _step_at(shop: Shop, table: Occupancy, resource: int, time: int) -> int:
    at: int = shop.rules.holds.resource[resource, PROFILE_FIRST]
    left = table.step_end[resource] - at
    while left > 1:
        half = left >> 1
        at += half * (table.steps[at + half, INSTANT] <= time)
        left -= half
    return at


@inline
def _crew_is_free_from(shop: Shop, table: Occupancy, option: int, start: int, end: int) -> int:
    """`start` if it is free until `end`. Otherwise a later time, before which no start will do."""
    holds = shop.rules.holds
    for place in range(holds.crew.shape[1] * (end > start)):
        resource = signed(holds.crew[option, place])
        if resource:
            most = holds.resource[resource, CAPACITY]
            for other in range(holds.crew.shape[1]):
                most -= holds.crew[option, other] == resource
            at, free = _step_at(shop, table, resource, start), start
            while table.steps[at, INSTANT] < max(end, free + shop.option_time[option]):
                free = table.steps[at + 1, INSTANT] if table.steps[at, USE] > most else free
                at += 1
            if free > start:
                return free
    return start


@inline
def occupy(shop: Shop, options: Indices, table: Occupancy, operation: int, slot: int) -> None:
    """With the operation's start and end as they stand in the table."""
    machine = shop.option_machine[options[operation]]
    for later in range(table.slot_end[machine], slot, -1):
        table.slots[later] = table.slots[later - 1]
    table.slots[slot], table.leave[operation], table.is_placed[operation] = operation, table.end[operation], 1
    table.slot_end[machine] += 1
    _use(shop, options, table, operation, signed(1))


@inline
def vacate(shop: Shop, options: Indices, table: Occupancy, operation: int) -> None:
    machine = shop.option_machine[options[operation]]
    for later in range(slot_of(shop, options, table, operation), table.slot_end[machine] - 1):
        table.slots[later] = table.slots[later + 1]
    table.slot_end[machine] -= 1
    table.is_placed[operation] = 0
    _use(shop, options, table, operation, signed(-1))


@inline
def _use(shop: Shop, options: Indices, table: Occupancy, operation: int, change: int) -> None:
    holds, option, start, end = shop.rules.holds, options[operation], table.start[operation], table.end[operation]
    table.load[shop.option_machine[option]] += change * shop.option_time[option]
    for place in range(holds.crew.shape[1] * (end > start)):
        resource = signed(holds.crew[option, place])
        if resource:
            first, last = _split(shop, table, resource, start), _split(shop, table, resource, end)
            for at in range(first, last):
                table.steps[at, USE] += change
            _join(table, resource, last)
            _join(table, resource, first)


@inline
def _split(shop: Shop, table: Occupancy, resource: int, time: int) -> int:
    """The step that begins at this time, which is made if there is none."""
    steps, at = table.steps, _step_at(shop, table, resource, time)
    if steps[at, INSTANT] == time:
        return at
    for later in range(table.step_end[resource], at, -1):
        steps[later, INSTANT], steps[later, USE] = steps[later - 1, INSTANT], steps[later - 1, USE]
    steps[at + 1, INSTANT] = time
    table.step_end[resource] += 1
    return at + 1


@inline
def _join(table: Occupancy, resource: int, at: int) -> None:
    steps = table.steps
    if steps[at, USE] == steps[at - 1, USE]:
        table.step_end[resource] -= 1
        for later in range(at, table.step_end[resource]):
            steps[later, INSTANT], steps[later, USE] = steps[later + 1, INSTANT], steps[later + 1, USE]
