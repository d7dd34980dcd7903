"""Decoding a plan with holds: each operation in turn goes where it first fits, on its machine and with its crew.

Any order will do, as an operation's predecessors are placed first. Operations that are tied by longest waits or
blocking are placed together, and tried later and later until all of their ties hold. A tie that cannot be kept counts
like a missed deadline.
"""

from ..compiling.jit import NEVER, Indices, inline, kernel, signed
from .clocks import FOREVER, resuming, worked_by
from .occupancy import Occupancy, clear, first_fit, new_occupancy, occupy, set_up_by, slot_of, stay_from, vacate
from .rules import (
    BLOCKS,
    CHANGES,
    GROUP_FIRST,
    GROUP_LAST,
    LATEST_START,
    MAKESPAN,
    MAX_WAIT,
    MISSED,
    OLD_OPTION,
    OLD_RANK,
    SETUP_TIME,
    STARTED,
)
from .shop import Plan, Shop, new_plan
from .timing import job_ready, lag, measure, setup_after

AS_PLANNED, ANY_CREW, ANY_OPTION = range(3)
"""The values of `Occupancy.choice`. With the last two, an operation takes the option that costs least."""
_LEAST_TRIES = 60


def with_chosen_options(shop: Shop, plan: Plan, choice: int = ANY_OPTION) -> Plan:
    own, table = Plan(plan.order, plan.option.copy()), new_occupancy(shop)
    table.choice[:] = choice
    decode_serially(shop, own, table, False)
    return own


@kernel(lambda shop: (shop, new_plan(shop), new_occupancy(shop), False))
def decode_serially(shop: Shop, plan: Plan, table: Occupancy, keeps_starts: bool) -> None:
    """With `keeps_starts`, the table has feasible starts, the plan is in their order, and they are only measured."""
    rules, missed, takes_gaps = shop.rules, 0, True
    for objective in rules.goal:  # Taking a gap could add setups or changes.
        takes_gaps &= (objective != SETUP_TIME) & (objective != CHANGES)
    clear(shop, table)
    for operation in plan.order[: shop.size * keeps_starts]:
        option = signed(plan.option[operation])
        table.end[operation] = stay_from(shop, signed(operation), option, table.start[operation])[1]
        occupy(shop, plan.option, table, signed(operation), table.slot_end[shop.option_machine[option]])
    # First what has started, and then what is tied to that.
    for turn in range(0 if rules.now or rules.operation[plan.order[0], STARTED] else 2, 3):
        for operation in plan.order:
            if not table.is_placed[operation] and (turn == 2 or _urgency(shop, signed(operation)) == turn):
                missed += _place_with_predecessors(shop, plan.option, table, signed(operation), takes_gaps)
    _measure(shop, plan.option, table, missed)


@inline
def _urgency(shop: Shop, operation: int) -> int:
    rules, urgency = shop.rules, 2
    for before in rules.preds[rules.pred_first[operation] : rules.pred_first[operation + 1]]:
        is_tied = rules.holds.operation[operation, MAX_WAIT] < FOREVER or rules.holds.operation[before, BLOCKS] > 0
        urgency = 1 if is_tied and rules.operation[before, STARTED] else urgency
    return 0 if rules.operation[operation, STARTED] else urgency


@inline
def _place_with_predecessors(shop: Shop, options: Indices, table: Occupancy, operation: int, takes_gaps: bool) -> int:
    """Returns the time by which ties are missed."""
    rules, groups, missed, depth = shop.rules, shop.rules.holds.operation, 0, 0
    table.stack[0] = operation
    while depth >= 0:
        first, last, awaited = groups[table.stack[depth], GROUP_FIRST], groups[table.stack[depth], GROUP_LAST], -1
        for member in rules.holds.members[first:last]:
            for before in rules.preds[rules.pred_first[member] : rules.pred_first[member + 1]]:
                if not table.is_placed[before] and groups[before, GROUP_FIRST] != first:
                    awaited = signed(before)
        if awaited >= 0:
            depth += 1
            table.stack[depth] = awaited
        else:
            missed += _place_group(shop, options, table, first, last, takes_gaps)
            depth -= 1
    return missed


@inline
def _place_group(shop: Shop, options: Indices, table: Occupancy, first: int, last: int, takes_gaps: bool) -> int:
    holds, tries = shop.rules.holds, _LEAST_TRIES + 2 * shop.size
    for attempt in range(tries + 1):
        for member in holds.members[first : last if attempt in (0, tries) else first]:
            table.least[member] = 0
        placed, missed, goes_later = first, 0, False
        while placed < last and not (goes_later and attempt < tries):
            operation = signed(holds.members[placed])
            _place(shop, options, table, operation, takes_gaps)
            excess, can_help = _check_ties(shop, options, table, operation)
            placed, missed, goes_later = placed + 1, missed + excess, can_help
        if not goes_later or attempt == tries:
            return missed
        for at in range(placed - 1, first - 1, -1):
            _pull_predecessors(shop, options, table, signed(holds.members[at]))
            vacate(shop, options, table, signed(holds.members[at]))
    return 0


@inline
def _place(shop: Shop, options: Indices, table: Occupancy, operation: int, takes_gaps: bool) -> None:
    choice, planned = table.choice[operation], signed(options[operation])
    first, last = signed(shop.option_first[operation]), signed(shop.option_first[operation + 1])
    least, chosen, slot, soonest = NEVER, planned, 0, 0
    for before in shop.rules.preds[shop.rules.pred_first[operation] : shop.rules.pred_first[operation + 1]]:
        soonest = max(soonest, table.end[before])
    for option in range(first if choice else planned, last if choice else planned + 1):
        price = table.time_price[0] * shop.option_time[option]
        if soonest + shop.option_time[option] + price >= least:
            break
        if choice == ANY_CREW and shop.option_machine[option] != shop.option_machine[planned]:
            continue
        ready = max(table.least[operation], job_ready(shop.rules, options, table.end, operation, option))
        start, end, own = first_fit(shop, options, table, operation, option, ready, takes_gaps)
        cost = end + price + FOREVER * (choice and _breaks_a_tie(shop, options, operation, option, start))
        if cost < least:
            least, chosen, slot, table.start[operation], table.end[operation] = cost, option, own, start, end
    options[operation] = chosen
    occupy(shop, options, table, operation, slot)


@inline
def _breaks_a_tie(shop: Shop, options: Indices, operation: int, option: int, start: int) -> bool:
    """Whenever its predecessors run."""
    rules, ties = shop.rules, shop.rules.holds.operation
    breaks = start > ties[operation, LATEST_START]
    for before in rules.preds[rules.pred_first[operation] : rules.pred_first[operation + 1]]:
        breaks |= lag(rules, options[before], operation, option) > ties[operation, MAX_WAIT]
        if ties[before, BLOCKS] and shop.option_machine[options[before]] == shop.option_machine[option]:
            breaks |= setup_after(shop, options, before, option) > 0
    return bool(breaks)


@inline
def _check_ties(shop: Shop, options: Indices, table: Occupancy, operation: int) -> tuple[int, bool]:
    """By how much it starts too late, and whether a later start of its predecessors could mend that."""
    rules, ties, start = shop.rules, shop.rules.holds.operation, table.start[operation]
    missed, can_help = max(0, start - ties[operation, LATEST_START]), False
    for before in rules.preds[rules.pred_first[operation] : rules.pred_first[operation + 1]]:
        excess = max(0, start - table.end[before] - ties[operation, MAX_WAIT])
        if ties[before, BLOCKS]:
            table.leave[before], slot = max(table.leave[before], start), slot_of(shop, options, table, before) + 1
            if slot < table.slot_end[shop.option_machine[options[before]]]:
                after = table.slots[slot]
                needed = set_up_by(shop, options, before, table.leave[before], signed(options[after]))
                if needed > table.start[after]:
                    excess += needed - table.start[after]
                    table.least[before] = max(table.end[after], table.start[before] + rules.unit)
        missed, can_help = missed + excess, can_help or (excess > 0 and not rules.operation[before, STARTED])
    return missed, can_help and not _breaks_a_tie(shop, options, operation, signed(options[operation]), start)


@inline
def _pull_predecessors(shop: Shop, options: Indices, table: Occupancy, operation: int) -> None:
    """At the next try, each starts late enough to end within the longest wait."""
    rules = shop.rules
    end = max(table.start[operation], table.least[operation]) - rules.holds.operation[operation, MAX_WAIT]
    for before in rules.preds[rules.pred_first[operation] : rules.pred_first[operation + 1]]:
        if end > table.end[before]:
            time, clock = shop.option_time[options[before]], signed(rules.holds.clock[options[before]])
            start = end - time
            if time and clock:
                start = resuming(rules.clocks, clock, max(0, worked_by(rules.clocks, clock, end - 1) + 1 - time))[0]
            table.least[before] = max(table.least[before], start)


@inline
def _measure(shop: Shop, options: Indices, table: Occupancy, missed: int) -> None:
    rules, values, setup_time, changes = shop.rules, table.values, 0, 0
    for machine in range(len(table.load) * rules.has_setups):
        before = shop.size
        for operation in table.slots[shop.slot_first[machine] : table.slot_end[machine]]:
            setup_time, before = setup_time + setup_after(shop, options, before, options[operation]), signed(operation)
    for objective in rules.goal:
        changes += _changes(shop, table) if objective == CHANGES else 0
    measure(rules, table.end, table.load, setup_time, changes, values)
    missed += max(0, values[MAKESPAN] - MISSED)
    for objective in range(len(values) * (missed > 0)):
        values[objective] = MISSED + min(missed, MISSED - 1)


@inline
def _changes(shop: Shop, table: Occupancy) -> int:
    """All old operations but the longest run, on each machine, of those that it had and that are in their old order."""
    facts, ends, changes = shop.rules.operation, table.stack, 0
    for machine in range(len(table.load)):
        length = 0
        for operation in table.slots[shop.slot_first[machine] : table.slot_end[machine]]:
            rank, old = facts[operation, OLD_RANK], facts[operation, OLD_OPTION]
            changes += rank > 0
            if old >= 0 and shop.option_machine[old] == machine:
                at = length
                while at and ends[at - 1] > rank:
                    at -= 1
                ends[at], length = rank, max(length, at + 1)
        changes -= length
    return changes
