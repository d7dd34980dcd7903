"""Who has each machine and resource when, while a plan with rules is decoded; and where one more operation fits.

A machine has its operations in order of time. A resource has a profile: the instants at which its use changes.
"""

from typing import NamedTuple

from ..compiling.jit import NEVER, Indices, Times, indices, inline, signed, step, times, unsigned
from .objectives import OBJECTIVES
from .randomness import Random, new_random
from .rules import CAPACITY, PROFILE_FIRST, STARTED
from .shop import Shop, machine_count
from .timing import new_seen_open, place, set_up_by, setup_after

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
    planned: Indices
    """The options that a group had before the decoder tried others."""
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
    seen_open: Times
    random: Random


def new_occupancy(shop: Shop) -> Occupancy:
    resources, machines = shop.rules.resource, machine_count(shop)
    return Occupancy(
        start=times(shop.size + 1),
        end=times(shop.size + 1),
        leave=times(shop.size + 1),
        least=times(shop.size + 1),
        choice=times(shop.size + 1),
        planned=indices(shop.size),
        time_price=times(1) + 1,
        is_placed=times(shop.size + 1),
        stack=times(shop.size + 1),
        slots=indices(len(shop.option_time) + 1),
        slot_end=times(machines),
        load=times(machines),
        steps=times(resources[-1, PROFILE_FIRST], 2),
        step_end=times(len(resources) - 1),
        values=times(len(OBJECTIVES)),
        seen_open=new_seen_open(shop),
        random=new_random(),
    )


@step
def clear(shop: Shop, table: Occupancy) -> None:
    for operation in range(shop.size):
        table.is_placed[operation] = 0
    for machine in range(len(table.load)):
        table.load[machine], table.slot_end[machine] = 0, shop.slot_first[machine]
    for resource in range(len(table.step_end)):
        first = shop.rules.resource[resource, PROFILE_FIRST]
        table.steps[first, INSTANT], table.steps[first + 1, INSTANT], table.step_end[resource] = -1, NEVER, first + 2
        table.steps[first, USE] = table.steps[first + 1, USE] = 0


@inline
def before_slot(shop: Shop, table: Occupancy, machine: int, slot: int) -> int:
    return signed(table.slots[slot - 1]) if slot > shop.slot_first[machine] else shop.size


@step
def delay_of(shop: Shop, options: Indices, table: Occupancy, operation: int, before: int, free: int) -> int:
    """Returns by how much a placed operation starts too early to be set up behind `before`, which leaves at `free`."""
    rules, option = shop.rules, signed(options[operation])
    if not rules.operation[operation, STARTED]:
        free = max(free, rules.now)
    return signed(set_up_by(rules, option, free, setup_after(shop, options, before, option)) - table.start[operation])


@inline
def first_fit(
    shop: Shop, options: Indices, table: Occupancy, operation: int, option: int, ready: int, last: int, takes_gaps: bool
) -> tuple[int, int, int]:
    """Returns the earliest start from `ready` that leaves all others where they are, with its end and its slot.

    The slot is `last` or an earlier one. An operation that is already placed has that slot, and needs its crew only
    up to its present start.
    """
    rules, machine, time, slot = shop.rules, signed(shop.option_machine[option]), shop.option_time[option], last
    held_from = table.start[operation] if table.is_placed[operation] else NEVER
    if takes_gaps and not rules.operation[operation, STARTED]:
        slot = _slot_from(table, signed(rules.first_free[machine]), last, ready + time)
    own, options[operation] = options[operation], unsigned(option)
    while True:
        before, after = before_slot(shop, table, machine, slot), signed(table.slots[slot])
        if slot == last or max(table.leave[before], ready) + time <= table.start[after]:
            setup = setup_after(shop, options, before, option)
            start, end = place(shop, table.seen_open, operation, option, ready, table.leave[before], setup)
            if slot == last or (
                end <= table.start[after]
                and (not rules.has_setups or delay_of(shop, options, table, after, operation, end) <= 0)
            ):
                later = _crew_is_free_from(shop, table, option, start, end, held_from)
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
    if table.slots[slot] != operation:
        slot = _slot_from(table, signed(shop.slot_first[machine]), slot + 1, table.start[operation])
        while table.slots[slot] != operation:
            slot += 1
    return signed(slot)


@inline
def _step_at(shop: Shop, table: Occupancy, resource: int, time: int) -> int:
    at: int = shop.rules.resource[resource, PROFILE_FIRST]
    left = table.step_end[resource] - at
    while left > 1:
        half = left >> 1
        at += half * (table.steps[at + half, INSTANT] <= time)
        left -= half
    return at


@inline
def _crew_is_free_from(shop: Shop, table: Occupancy, option: int, start: int, end: int, held_from: int) -> int:
    """Returns `start` if the crew is free until `end`, and otherwise a later time before which no start will do."""
    crew = shop.rules.crew
    for member in range(crew.shape[1] if min(end, held_from) > start else 0):
        resource = signed(crew[option, member])
        if resource:
            most = shop.rules.resource[resource, CAPACITY]
            for other in range(crew.shape[1]):
                most -= crew[option, other] == resource
            at, free = _step_at(shop, table, resource, start), start
            while table.steps[at, INSTANT] < min(held_from, max(end, free + shop.option_time[option])):
                free = table.steps[at + 1, INSTANT] if table.steps[at, USE] > most else free
                at += 1
            if free > start:
                return signed(min(free, held_from))
    return start


@inline
def occupy(shop: Shop, options: Indices, table: Occupancy, operation: int, slot: int) -> None:
    """Gives an operation its slot and its crew, from the start to the end that it has in the table."""
    machine = shop.option_machine[options[operation]]
    move_left(table, operation, table.slot_end[machine], slot)
    table.leave[operation], table.is_placed[operation] = table.end[operation], 1
    table.slot_end[machine] += 1
    use(shop, options, table, operation, signed(1))


@inline
def vacate(shop: Shop, options: Indices, table: Occupancy, operation: int) -> None:
    machine = shop.option_machine[options[operation]]
    for later in range(slot_of(shop, options, table, operation), table.slot_end[machine] - 1):
        table.slots[later] = table.slots[later + 1]
    table.slot_end[machine] -= 1
    table.is_placed[operation] = 0
    use(shop, options, table, operation, signed(-1))


@inline
def move_left(table: Occupancy, operation: int, own: int, slot: int) -> None:
    """Moves an operation from its own slot to an earlier one of the same machine."""
    for later in range(own, slot, -1):
        table.slots[later] = table.slots[later - 1]
    table.slots[slot] = operation


@step
def use(shop: Shop, options: Indices, table: Occupancy, operation: int, change: int) -> None:
    """Adds an operation to its machine's load and its crew's profiles, or with a change of -1 takes it off."""
    crew, option, start, end = shop.rules.crew, options[operation], table.start[operation], table.end[operation]
    table.load[shop.option_machine[option]] += change * shop.option_time[option]
    for member in range(crew.shape[1] if end > start else 0):
        resource = signed(crew[option, member])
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
