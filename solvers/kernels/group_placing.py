"""Placing one operation, or a group of operations that longest waits or blocking tie to each other.

A group is tried later and later until all of its ties hold. If that fails, it is tried behind all other work. If that
fails too, its members are in each other's way, and those that had to wait get other options.
"""

from ..compiling.jit import NEVER, Indices, inline, signed, step
from .clocks import FOREVER
from .occupancy import Occupancy, before_slot, delay_of, first_fit, occupy, slot_of, vacate
from .randomness import below
from .rules import BLOCKS, GROUP_FIRST, LATEST_START, MAX_WAIT, RELEASE, STARTED
from .shop import Shop
from .timing import first_start_to_end_by, job_ready, lag, setup_after

AS_PLANNED, ANY_CREW, ANY_OPTION, INTO_ANY_GAP = range(4)
"""The values of `Occupancy.choice`. With all but the first, an operation takes the option that costs least.

With the last, it also takes a gap where the objectives keep the others from that."""
_LEAST_TRIES = 60
_ROUNDS_PER_MEMBER, _MOST_PLACINGS = 25, 500_000
"""They limit the search for other options, which takes a tenth of a second at most."""
_ALL_WEIGHED_UP_TO = 128
"""Beyond this many options of one operation, ever more are skipped. There may be thousands, and most are alike."""
_AS_ASKED, _WITH_PLANNED_OPTIONS, _ALONE = range(3)


@step
def place_one(shop: Shop, options: Indices, table: Occupancy, operation: int, choice: int, takes_gaps: bool) -> None:
    rules, planned = shop.rules, signed(options[operation])
    option, last, takes_gaps = planned, planned + 1, takes_gaps or choice == INTO_ANY_GAP
    if choice != AS_PLANNED:
        option, last = signed(shop.option_first[operation]), signed(shop.option_first[operation + 1])
    least, chosen, slot, weighed, soonest = NEVER, planned, 0, 0, rules.operation[operation, RELEASE]
    for before in rules.preds[rules.pred_first[operation] : rules.pred_first[operation + 1]]:
        soonest = max(soonest, table.end[before])
    while option < last and soonest + (1 + table.time_price[0]) * shop.option_time[option] < least:
        machine = shop.option_machine[option]
        if choice != ANY_CREW or machine == shop.option_machine[planned]:
            ready = max(table.least[operation], job_ready(rules, options, table.end, operation, option))
            last_slot = table.slot_end[machine]
            start, end, own = first_fit(shop, options, table, operation, option, ready, last_slot, takes_gaps)
            cost, weighed = end + table.time_price[0] * shop.option_time[option], weighed + 1
            if choice != AS_PLANNED and _is_beyond_help(shop, options, operation, option, start):
                cost += FOREVER
            if cost < least:
                least, chosen, slot, table.start[operation], table.end[operation] = cost, option, own, start, end
            option += max(0, weighed - _ALL_WEIGHED_UP_TO)
        option += 1
    options[operation] = chosen
    occupy(shop, options, table, operation, slot)


@inline
def place_group(
    shop: Shop, options: Indices, table: Occupancy, first: int, last: int, takes_gaps: bool, is_thorough: bool
) -> int:
    """Returns the time by which ties are missed. Only a thorough call tries other options than it is asked to."""
    members, count = shop.rules.members[first:last], last - first
    further_rounds = min(_ROUNDS_PER_MEMBER * count, _MOST_PLACINGS // (count * (_LEAST_TRIES + count)))
    rounds = 0 if count == 1 else _ALONE + 1 + (further_rounds if is_thorough else 0)
    for member in members:
        table.planned[member] = options[member]
    missed = 0
    # The last round gives up, and places the group as the first one did.
    for turn in range(rounds + 1):
        is_alone, is_as_asked = _ALONE <= turn < rounds, turn in (_AS_ASKED, rounds)
        since = _end_of_all_work(shop, table) if is_alone else 0
        for member in members:
            table.least[member] = since
            if turn in (_WITH_PLANNED_OPTIONS, rounds):
                options[member] = table.planned[member]
        if is_alone and turn > _ALONE and below(table.random, 2):
            _stagger(shop, options, table, members)
        tries = 0 if turn == rounds else _LEAST_TRIES + (count if is_alone else 2 * shop.size)
        if turn == _WITH_PLANNED_OPTIONS and table.choice[members[0]] == AS_PLANNED and takes_gaps:
            continue
        missed = _try_later_and_later(shop, options, table, members, tries, is_as_asked, takes_gaps or not is_as_asked)
        if missed == 0 or turn == rounds:
            break
        culprit = _culprit(shop, options, table, members)
        for at in range(count - 1, -1, -1):
            vacate(shop, options, table, signed(members[at]))
        if is_alone:
            choices = signed(shop.option_first[culprit + 1]) - signed(shop.option_first[culprit])
            options[culprit] = shop.option_first[culprit] + below(table.random, choices)
    return missed


@step
def _try_later_and_later(
    shop: Shop, options: Indices, table: Occupancy, members: Indices, tries: int, may_choose: bool, takes_gaps: bool
) -> int:
    """Leaves all members placed, and returns the time by which their ties are missed."""
    while True:
        placed, missed, goes_later = 0, 0, False
        while placed < len(members) and not goes_later:
            operation = signed(members[placed])
            place_one(shop, options, table, operation, table.choice[operation] if may_choose else 0, takes_gaps)
            excess, can_help = check_ties(shop, options, table, operation)
            placed, missed, goes_later = placed + 1, missed + excess, can_help and tries > 0
        if not goes_later:
            return missed
        tries -= 1
        for at in range(placed - 1, -1, -1):
            _pull_predecessors(shop, options, table, signed(members[at]))
            vacate(shop, options, table, signed(members[at]))


@inline
def _end_of_all_work(shop: Shop, table: Occupancy) -> int:
    latest = 0
    for machine in range(len(table.load)):
        latest = max(latest, table.leave[before_slot(shop, table, machine, table.slot_end[machine])])
    return latest


@inline
def _stagger(shop: Shop, options: Indices, table: Occupancy, members: Indices) -> None:
    """Delays a random member, so that the branches of an assembly reach a machine in another order."""
    work = 0
    for member in members[: 1 + below(table.random, len(members))]:
        work += shop.option_time[options[member]]
    table.least[members[below(table.random, len(members))]] += work


@inline
def _culprit(shop: Shop, options: Indices, table: Occupancy, members: Indices) -> int:
    """Returns a random member, and mostly one that has waited or has kept another waiting."""
    facts, culprit, seen = shop.rules.operation, signed(members[below(table.random, len(members))]), 0
    for member in members[: len(members) if below(table.random, 4) else 0]:
        option = signed(options[member])
        if table.start[member] > max(table.least[member], job_ready(shop.rules, options, table.end, member, option)):
            seen += 1
            if below(table.random, seen) == 0:
                slot = slot_of(shop, options, table, signed(member))
                before = before_slot(shop, table, signed(shop.option_machine[option]), slot)
                is_rival = before < shop.size and facts[before, GROUP_FIRST] == facts[member, GROUP_FIRST]
                culprit = before if is_rival and below(table.random, 2) else signed(member)
    return culprit


@inline
def _is_beyond_help(shop: Shop, options: Indices, operation: int, option: int, start: int) -> bool:
    """Returns whether this start breaks a pin or a tie that no later start of the predecessors could mend."""
    rules, facts = shop.rules, shop.rules.operation
    breaks = start > facts[operation, LATEST_START]
    for before in rules.preds[rules.pred_first[operation] : rules.pred_first[operation + 1]]:
        breaks |= lag(rules, options[before], operation, option) > facts[operation, MAX_WAIT]
        if facts[before, BLOCKS] and shop.option_machine[options[before]] == shop.option_machine[option]:
            breaks |= setup_after(shop, options, before, option) > 0
    return bool(breaks)


@step
def check_ties(shop: Shop, options: Indices, table: Occupancy, operation: int) -> tuple[int, bool]:
    """Returns by how much an operation starts too late for its ties, and whether later predecessors could mend that."""
    rules, facts, start = shop.rules, shop.rules.operation, table.start[operation]
    missed, can_help = 0, False
    for before in rules.preds[rules.pred_first[operation] : rules.pred_first[operation + 1]]:
        excess = max(0, start - table.end[before] - facts[operation, MAX_WAIT])
        if facts[before, BLOCKS]:
            table.leave[before] = max(table.leave[before], start)
            slot = slot_of(shop, options, table, signed(before)) + 1
            if slot < table.slot_end[shop.option_machine[options[before]]]:
                after = signed(table.slots[slot])
                delay = delay_of(shop, options, table, after, signed(before), table.leave[before])
                if delay > 0:
                    excess += delay
                    table.least[before] = max(table.end[after], table.start[before] + rules.unit)
        missed, can_help = missed + excess, can_help or (excess > 0 and not facts[before, STARTED])
    return missed, can_help and not _is_beyond_help(shop, options, operation, signed(options[operation]), start)


@inline
def _pull_predecessors(shop: Shop, options: Indices, table: Occupancy, operation: int) -> None:
    """At the next try, each predecessor starts late enough to end within the longest wait."""
    rules = shop.rules
    end = max(table.start[operation], table.least[operation]) - rules.operation[operation, MAX_WAIT]
    for arc in range(rules.pred_first[operation], rules.pred_first[operation + 1]):
        before = signed(rules.preds[arc])
        if end > table.end[before]:
            option = signed(options[before])
            start = first_start_to_end_by(shop, table.seen_open, before, option, table.start[before], end)
            table.least[before] = max(table.least[before], start)
