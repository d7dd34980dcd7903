"""Decoding a plan with rules: each operation in turn gets its place on its machine and with its crew.

A plan that breaks a deadline, a pin or a tie is still decoded. The time by which it does so is measured.
"""

from ..compiling.jit import Indices, inline, kernel, signed
from .clocks import FOREVER
from .group_placing import ANY_OPTION, AS_PLANNED, check_ties, place_group, place_one
from .objectives import CHANGES, SETUP_TIME, measure
from .occupancy import Occupancy, before_slot, clear, delay_of, first_fit, move_left, new_occupancy, slot_of, use
from .rules import BLOCKS, GROUP_FIRST, GROUP_LAST, IS_OLD, IS_TIED, MAX_WAIT, OLD_RANK, STARTED
from .shop import Plan, Shop, new_plan
from .timing import job_ready, overrun, setup_after

FIRST_FIT, FROM_STARTS = range(2)
"""The manners of decoding.

With FIRST_FIT any order will do, as an operation's predecessors are placed first, and each takes the first gap that
holds it. With FROM_STARTS, each goes behind those before it, and no earlier than its start in `Occupancy.least`.
"""
_HAS_STARTED, _TIED_TO_STARTED, _ANY_TIME = range(3)


def with_chosen_options(shop: Shop, plan: Plan, choice: int = ANY_OPTION) -> Plan:
    own, table = Plan(plan.order, plan.option.copy()), new_occupancy(shop)
    table.choice[:] = choice
    decode_serially(shop, own, table, FIRST_FIT, True)
    return own


@kernel(lambda shop: (shop, new_plan(shop), new_occupancy(shop), 0, False))
def decode_serially(shop: Shop, plan: Plan, table: Occupancy, manner: int, is_thorough: bool) -> None:
    """Writes the plan's times and objectives to the table, and any option that it chooses to the plan.

    A thorough call also makes the schedule active, and changes options where that lets ties hold.
    """
    rules, takes_gaps = shop.rules, True
    for objective in rules.goal:  # Taking a gap could add setups or changes.
        takes_gaps &= (objective != SETUP_TIME) & (objective != CHANGES)
    clear(shop, table)
    if manner == FROM_STARTS:
        missed = _place_from_starts(shop, plan, table)
    else:
        missed = _place_at_first_fits(shop, plan, table, takes_gaps, is_thorough)
    if is_thorough and (manner == FROM_STARTS or rules.has_setups):
        _make_active(shop, plan, table, takes_gaps)
    _measure(shop, plan.option, table, missed)


@inline
def _place_from_starts(shop: Shop, plan: Plan, table: Occupancy) -> int:
    """Returns the time by which ties are missed."""
    missed = 0
    for operation in plan.order:
        # An operation of length 0 may have to pass one that starts with it and then blocks the machine.
        may_pass = len(shop.rules.tied) > 0 and shop.option_time[plan.option[operation]] == 0
        may_pass = may_pass and not _blocks_for_a_while(shop, table, signed(operation))
        place_one(shop, plan.option, table, signed(operation), signed(AS_PLANNED), may_pass)
        missed += check_ties(shop, plan.option, table, signed(operation))[0]
    return missed


@inline
def _blocks_for_a_while(shop: Shop, table: Occupancy, operation: int) -> bool:
    rules, blocks = shop.rules, False
    for successor in rules.succs[rules.succ_first[operation] : rules.succ_first[operation + 1]]:
        blocks |= table.least[successor] > table.least[operation]
    return bool(blocks and rules.operation[operation, BLOCKS])


@inline
def _place_at_first_fits(shop: Shop, plan: Plan, table: Occupancy, takes_gaps: bool, is_thorough: bool) -> int:
    """Returns the time by which ties are missed."""
    missed, has_started = 0, False
    for machine in range(len(table.load)):
        has_started |= shop.rules.first_free[machine] > shop.slot_first[machine]
    for urgency in range(_HAS_STARTED if has_started else _ANY_TIME, _ANY_TIME + 1):
        for operation in plan.order:
            if not table.is_placed[operation] and (urgency == _ANY_TIME or _urgency(shop, operation) == urgency):
                is_thorough &= missed == 0  # Once a tie is lost, the plan is not worth a search for other options.
                missed += _place_with_predecessors(shop, plan.option, table, signed(operation), takes_gaps, is_thorough)
    return missed


@inline
def _urgency(shop: Shop, operation: int) -> int:
    rules, facts = shop.rules, shop.rules.operation
    if facts[operation, STARTED]:
        return _HAS_STARTED
    for before in rules.preds[rules.pred_first[operation] : rules.pred_first[operation + 1]]:
        if facts[before, STARTED] and (facts[operation, MAX_WAIT] < FOREVER or facts[before, BLOCKS]):
            return _TIED_TO_STARTED
    return _ANY_TIME


@inline
def _place_with_predecessors(
    shop: Shop, options: Indices, table: Occupancy, operation: int, takes_gaps: bool, is_thorough: bool
) -> int:
    """Returns the time by which ties are missed."""
    rules, facts, missed, depth = shop.rules, shop.rules.operation, 0, 0
    table.stack[0] = operation
    while depth >= 0:
        first, last, awaited = facts[table.stack[depth], GROUP_FIRST], facts[table.stack[depth], GROUP_LAST], -1
        for member in rules.members[first:last]:
            for before in rules.preds[rules.pred_first[member] : rules.pred_first[member + 1]]:
                if not table.is_placed[before] and facts[before, GROUP_FIRST] != first:
                    awaited = signed(before)
        if awaited >= 0:
            depth += 1
            table.stack[depth] = awaited
        else:
            missed += place_group(shop, options, table, first, last, takes_gaps, is_thorough)
            depth -= 1
    return missed


@inline
def _make_active(shop: Shop, plan: Plan, table: Occupancy, takes_gaps: bool) -> None:
    """Shifts the operations left in their own slots, and then to earlier gaps, until none can move."""
    facts, passes, has_moved = shop.rules.operation, 0, True
    while has_moved:
        has_moved = passes == 0 and takes_gaps
        for operation in plan.order:
            if not (facts[operation, STARTED] or facts[operation, IS_TIED]):
                has_moved |= _shift_left(shop, plan.option, table, signed(operation), takes_gaps and passes > 0)
        passes += 1


@inline
def _shift_left(shop: Shop, options: Indices, table: Occupancy, operation: int, takes_gaps: bool) -> bool:
    """Gives an operation the earliest start that leaves all others where they are. Returns whether it has moved."""
    option, machine = signed(options[operation]), signed(shop.option_machine[options[operation]])
    ready = job_ready(shop.rules, options, table.end, operation, option)
    if ready >= table.start[operation]:
        return False
    own = slot_of(shop, options, table, operation)
    if takes_gaps and own + 1 < table.slot_end[machine]:
        # Its old neighbours would meet, and setups obey no triangle inequality.
        before = before_slot(shop, table, machine, own)
        takes_gaps = delay_of(shop, options, table, signed(table.slots[own + 1]), before, table.leave[before]) <= 0
    start, end, slot = first_fit(shop, options, table, operation, option, ready, own, takes_gaps)
    if start >= table.start[operation]:
        return False
    use(shop, options, table, operation, signed(-1))
    table.start[operation], table.end[operation], table.leave[operation] = start, end, end
    use(shop, options, table, operation, signed(1))
    move_left(table, operation, own, slot)
    return True


@inline
def _measure(shop: Shop, options: Indices, table: Occupancy, missed: int) -> None:
    rules, setup_time, changes = shop.rules, 0, 0
    for machine in range(len(table.load) if rules.has_setups else 0):
        before = shop.size
        for operation in table.slots[shop.slot_first[machine] : table.slot_end[machine]]:
            setup_time, before = setup_time + setup_after(shop, options, before, options[operation]), signed(operation)
    for objective in rules.goal:
        changes += _changes(shop, options, table) if objective == CHANGES else 0
    for operation in rules.with_deadline:
        missed += overrun(rules, operation, table.start[operation], table.end[operation])
    measure(rules, table.end, table.load, setup_time, changes, missed, table.values)


@inline
def _changes(shop: Shop, options: Indices, table: Occupancy) -> int:
    """Counts the old operations, less each machine's longest run that has its old options and its old order."""
    facts, ends, changes = shop.rules.operation, table.stack, 0
    for machine in range(len(table.load)):
        length = 0
        _rank_simultaneous(shop, table, machine)
        for operation in table.slots[shop.slot_first[machine] : table.slot_end[machine]]:
            rank = facts[operation, OLD_RANK]
            changes += rank > 0
            if shop.rules.option[options[operation], IS_OLD]:
                at = length
                while at and ends[at - 1] > rank:
                    at -= 1
                ends[at], length = rank, max(length, at + 1)
        changes -= length
    return changes


@inline
def _rank_simultaneous(shop: Shop, table: Occupancy, machine: int) -> None:
    """Operations of length 0 at one instant have no order among them, so they are put in the old one."""
    facts, first = shop.rules.operation, signed(shop.slot_first[machine])
    for own in range(first + 1, table.slot_end[machine]):
        operation, slot = signed(table.slots[own]), own
        while (
            slot > first
            and table.start[table.slots[slot - 1]] == table.end[operation]
            and facts[table.slots[slot - 1], OLD_RANK] > facts[operation, OLD_RANK]
        ):
            slot -= 1
        move_left(table, operation, own, slot)
