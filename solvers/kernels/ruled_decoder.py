"""Decoding under rules. Setups obey no triangle inequality, so a gap is taken only where no other operation suffers."""

from ..compiling.jit import inline, signed, unsigned
from .rules import CHANGES, SETUP_TIME, STARTED
from .shop import Plan, Shop
from .timetable import Timetable
from .timing import job_ready, measure, place, setup_after


def time_plan(shop: Shop, plan: Plan, table: Timetable) -> int:
    """Each machine runs its operations in the plan's order. Then they shift left, and to earlier gaps until none can.

    Taking a gap could add setups or changes, so it is left out where those are an objective.
    """
    rules, may_take_gaps = shop.rules, True
    for objective in rules.goal:
        may_take_gaps &= (objective != SETUP_TIME) & (objective != CHANGES)
    for operation in plan.order:
        machine = shop.option_machine[plan.option[operation]]
        table.slots[table.slot_end[machine]] = operation
        table.start[operation], table.end[operation] = _behind(
            shop, plan, table, operation, signed(table.slot_end[machine]), table.given_start[operation]
        )
        table.slot_end[machine] += 1
        table.load[machine] += shop.option_time[plan.option[operation]]
    passes, goes_on = 0, True
    while goes_on:
        has_moved = False
        for operation in plan.order:
            if not rules.operation[operation, STARTED]:
                has_moved |= _shift_left(shop, plan, table, operation, passes > 0)
        goes_on = may_take_gaps and (has_moved or passes == 0)
        passes += 1
    setup_time = latest = 0
    for machine in range(len(table.load)):
        for slot in range(shop.slot_first[machine], table.slot_end[machine]):
            latest = max(latest, table.end[table.slots[slot]])
            setup_time += setup_after(
                shop, plan.option, _before(shop, table, machine, slot), plan.option[table.slots[slot]]
            )
    measure(rules, table.end, table.load, setup_time, signed(0), table.values)
    for stage in range(len(rules.goal)):
        table.objectives[stage] = table.values[rules.goal[stage]]
    return latest


@inline
def _before(shop: Shop, table: Timetable, machine: int, slot: int) -> int:
    return signed(table.slots[unsigned(slot - 1)]) if slot > shop.slot_first[machine] else shop.size


@inline
def _behind(shop: Shop, plan: Plan, table: Timetable, operation: int, slot: int, not_before: int) -> tuple[int, int]:
    """Start and end, if it follows the operation before this slot."""
    option = plan.option[operation]
    before = _before(shop, table, shop.option_machine[option], slot)
    ready = max(not_before, job_ready(shop.rules, plan.option, table.end, operation, option))
    setup = setup_after(shop, plan.option, before, option)
    return place(shop, table.seen_open, operation, option, ready, table.end[before], setup)


@inline
def _keeps_its_start(shop: Shop, plan: Plan, table: Timetable, operation: int, before: int, free: int) -> bool:
    option, start = plan.option[operation], table.start[operation]
    setup = setup_after(shop, plan.option, before, option)
    return bool(
        free + setup <= start and place(shop, table.seen_open, operation, option, start, free, setup)[0] == start
    )


@inline
def _first_from(shop: Shop, table: Timetable, machine: int, time: int) -> int:
    """The machine's first free slot whose operation starts at this time or later."""
    slot = signed(shop.rules.first_free[machine])
    count = table.slot_end[machine] - slot
    while count > 0:
        half = count >> 1
        slot += (count - half) * (table.start[table.slots[unsigned(slot + half)]] < time)
        count = half
    return slot


@inline
def _shift_left(shop: Shop, plan: Plan, table: Timetable, operation: int, takes_gaps: bool) -> bool:
    """Give an operation the earliest start that leaves all others where they are. True if that is a new one."""
    option = plan.option[operation]
    machine, time = shop.option_machine[option], shop.option_time[option]
    ready = job_ready(shop.rules, plan.option, table.end, operation, option)
    if ready >= table.start[operation]:
        return False
    own = _first_from(shop, table, machine, table.start[operation])
    while table.slots[unsigned(own)] != operation:
        own += 1
    before = _before(shop, table, machine, own)
    is_free = takes_gaps and (
        own + 1 == table.slot_end[machine]
        or _keeps_its_start(shop, plan, table, table.slots[unsigned(own + 1)], before, table.end[before])
    )
    for gap in range(min(_first_from(shop, table, machine, ready + time), own) if is_free else own, own + 1):
        after = table.slots[unsigned(gap)]
        if gap == own or table.end[_before(shop, table, machine, gap)] + time <= table.start[after]:
            start, end = _behind(shop, plan, table, operation, gap, signed(0))
            if start < table.start[operation] and (
                gap == own or _keeps_its_start(shop, plan, table, after, operation, end)
            ):
                for later in range(own, gap, -1):
                    table.slots[unsigned(later)] = table.slots[unsigned(later - 1)]
                table.slots[unsigned(gap)], table.start[operation], table.end[operation] = operation, start, end
                return True
    return False
