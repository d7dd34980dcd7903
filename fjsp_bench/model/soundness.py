"""Rules are checked when a shop is made, so that few can leave it without a schedule."""

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, partial
from graphlib import CycleError, TopologicalSorter
from itertools import chain, filterfalse
from typing import TYPE_CHECKING, Any

from ..errors import InputError, excerpt, in_sequence
from . import crews, limits
from .calendar import ALWAYS_OPEN, Calendar
from .faults import BrokenRule, Cycle, WrongStart
from .fields import FIELDS, Kind, RuleField, Scope
from .rules import NO_RULES, Crew, Key, Rules, rules_from
from .times import Time, decimals, exact, show

if TYPE_CHECKING:
    from .instance import Instance

_CYCLE_STEPS_NAMED = 12


def tidied(shop: "Instance", given: Rules) -> Rules:
    """With exact numbers, and without entries that state the default."""
    known = {
        Scope.JOB: range(1, len(shop.jobs) + 1),
        Scope.MACHINE: range(1, shop.machines + 1),
        Scope.OPERATION: set(shop.steps()),
        Scope.RESOURCE: range(1, (len(shop.resource_names) or limits.MAX_RESOURCES) + 1),
    }
    _check_size(given)
    entries = {}
    for of in FIELDS:
        for scope, named in _named_by(of, given.entries(of)):
            for each in filterfalse(known[scope].__contains__, named):
                raise InputError(f"the rules name the {scope.value} {excerpt(each)}, which the shop does not have")
        checked = ((key, checked_value(of, value)) for key, value in given.entries(of).items())
        if of.kind is Kind.OPERATIONS:
            entries[of.name] = {key: value for key, value in checked if value != NO_RULES.predecessors(key)}
        else:
            default = ALWAYS_OPEN if of.kind is Kind.CALENDAR else of.default
            entries[of.name] = {key: value for key, value in checked if value != default}
    rules = rules_from(entries)
    resources = crews.in_use(rules).union(*rules.planned_crew.values())
    for each in [each for each in resources if each not in known[Scope.RESOURCE]][:1]:
        raise InputError(f"the rules name the resource {excerpt(each)}, which the shop does not have")
    return rules


def _named_by(of: RuleField, entries: Mapping[Any, Any]) -> Iterator[tuple[Scope, Iterable[Any]]]:
    if of.scope is Scope.PAIR:
        yield Scope.MACHINE, chain.from_iterable(entries)
    elif of.scope is not Scope.SHOP:
        yield of.scope, entries
    if of.kind is Kind.OPERATIONS:
        yield Scope.OPERATION, (tuple(key) for own in entries.values() for key in own)
    if of.name == "planned":
        yield Scope.MACHINE, (machine for machine, _ in entries.values())


def checked_value(of: RuleField, value: Any) -> Any:
    """One value of a field, with exact numbers."""
    match of.kind:
        case Kind.INSTANT | Kind.LENGTH:
            return checked_length(of.key, value)
        case Kind.DUE_DATE:
            return exact(value)
        case Kind.WEIGHT:
            return checked_weight(value)
        case Kind.LABEL:
            return "" if value is None else str(value)
        case Kind.OPERATIONS:
            return tuple(sorted({(job, step) for job, step in value}))
        case Kind.PLACE:
            machine, start = value
            return machine, checked_length("start", start)
        case Kind.LENGTHS:
            what = of.key.removesuffix("s")
            return {pair: time for pair, given in value.items() if (time := checked_length(what, given))}
        case Kind.COUNT:
            return crews.checked_count(of.key, value)
        case Kind.NEEDS:
            return crews.checked_needs(value)
        case Kind.CREW:
            return tuple(value)
        case Kind.WORKER_TIMES:
            return crews.checked_worker_times(value)
        case Kind.CALENDAR:
            return value if _is_calendar(value) and value else ALWAYS_OPEN
    return value


def checked_length(what: str, value: Any) -> Time:
    if (time := exact(value)) < 0:
        raise InputError(f"the {what} {show(time)} is negative")
    return time


def checked_weight(value: Any) -> Time:
    if not 0 <= (weight := exact(value)) <= limits.MAX_WEIGHT or decimals(weight) > limits.MAX_WEIGHT_DECIMALS:
        span = f"from 0 to {limits.MAX_WEIGHT:,} with at most {limits.MAX_WEIGHT_DECIMALS} decimals"
        raise InputError(f"a weight is a number {span}, not {show(weight)}")
    return weight


def _is_calendar(given: object) -> bool:
    if not isinstance(given, Calendar):
        raise InputError(f"{excerpt(given)} is no Calendar")
    return True


def _check_size(rules: Rules) -> None:
    families = (len({family for pair in table for family in pair}) for table in rules.setups.values())
    calendars = *rules.calendars.values(), *rules.resource_calendars.values()
    stretches = (own.stretches for own in set(filter(_is_calendar, calendars)))
    limits.check_counts(
        (sum(map(len, rules.after.values())), limits.MAX_ARCS, "precedence arcs"),
        (sum(map(len, rules.setups.values())), limits.MAX_SETUPS, "setup entries"),
        (sum(count**2 for count in families), limits.MAX_FAMILY_PAIRS, "pairs of families on its machines"),
        (len({each for pair in rules.transport for each in pair}), limits.MAX_LINKED, "machines with transport"),
        (sum(stretches), limits.MAX_STRETCHES, "open stretches up to the last closed time"),
    )


def effective(shop: "Instance") -> Rules:
    """Without what no schedule can feel, such as the setups of a family that a machine never runs."""
    rules, families = shop.rules, defaultdict[int, Counter[str | None]](Counter)
    for key in shop.steps():
        for machine, _ in shop.choices(key):
            families[machine][rules.family.get(key)] += 1
    setups = {
        machine: {
            (before, after): time
            for (before, after), time in table.items()
            if families[machine][after] > (before == after) and (not before or families[machine][before])
        }
        for machine, table in rules.setups.items()
        if machine in families
    }
    setups = {machine: table for machine, table in setups.items() if table}
    felt = {family for table in setups.values() for pair in table for family in pair}
    calendars = {machine: own for machine, own in rules.calendars.items() if machine in families}
    used = crews.in_use(rules)
    absences = {resource: own for resource, own in rules.resource_calendars.items() if resource in used}
    followed = {before for key in shop.steps() for before in rules.predecessors(key)} if rules.blocking else set()

    def may_pause(key: Key) -> bool:
        held = (each for on, _ in shop.choices(key) for own in rules.candidates(key, on) for each in own)
        return any(on in calendars for on, _ in shop.choices(key)) or any(each in absences for each in held)

    return dataclasses.replace(
        rules,
        capacity={resource: count for resource, count in rules.capacity.items() if resource in used},
        resource_calendars=absences,
        post={resource: rules.post[resource] for resource in sorted(crews.sharing_posts(rules))},
        planned_crew={key: crew for key, crew in rules.planned_crew.items() if used and key in rules.planned},
        max_wait={key: time for key, time in rules.max_wait.items() if rules.predecessors(key)},
        blocking=frozenset(followed.intersection(rules.blocking)),
        wait={key: time for key, time in rules.wait.items() if rules.predecessors(key)},
        transport={pair: time for pair, time in rules.transport.items() if all(on in families for on in pair)},
        calendars=calendars,
        unbroken=frozenset(filter(may_pause, rules.unbroken)),
        family={key: family for key, family in rules.family.items() if family in felt},
        setups=setups,
    )


def in_precedence_order(shop: "Instance") -> list[Key]:
    if not shop.rules.after:
        return list(shop.steps())
    if "_order" not in vars(shop):  # A large shop is asked many times.
        vars(shop)["_order"] = _sorted_by_precedence(shop)
    return list(vars(shop)["_order"])


def _sorted_by_precedence(shop: "Instance") -> list[Key]:
    try:
        return list(TopologicalSorter({key: shop.rules.predecessors(key) for key in shop.steps()}).static_order())
    except CycleError as error:
        steps = list(map(shop.label, cycle := error.args[1]))
        blamed = next(key for key in cycle if key in shop.rules.after)
        raise Cycle(shop, blamed, f"is in a cycle: {in_sequence(steps, _CYCLE_STEPS_NAMED)}") from None


def check_feasible(shop: "Instance") -> None:
    rules = shop.effective_rules
    in_precedence_order(shop)
    for key in shop.steps() if rules.calendars or rules.setups else ():
        choices = shop.choices(key)
        if key not in rules.started and any(not time and machine in rules.setups for machine, time in choices):
            raise BrokenRule(shop, key, "takes no time on a machine with setups, which leaves their order undefined")
        if not any(rules.calendar(machine).holds(time, key in rules.unbroken) for machine, time in choices):
            fault = "may not pause, and fits no shift" if key in rules.unbroken else "has no machine that is ever open"
            raise BrokenRule(shop, key, fault)
        for machine, time in choices if key in rules.unbroken else ():
            if crews.fits_only_overtime(rules.calendar(machine), time):
                raise BrokenRule(shop, key, "may not pause, and on one of its machines fits overtime but no shift")
    for key, longest in rules.max_wait.items():
        if rules.wait.get(key, 0) > longest:
            raise BrokenRule(shop, key, f"must wait {show(rules.wait[key])}, but may wait at most {show(longest)}")
    for key, (machine, start) in rules.pinned.items():
        if machine not in (times := dict(shop.choices(key))):
            raise BrokenRule(shop, key, "is pinned to a machine that cannot run it")
        if rules.started.get(key, (machine, start)) != (machine, start):
            raise BrokenRule(shop, key, "is pinned to one place, and has started at another")
        if not rules.calendar(machine).holds(times[machine], key in rules.unbroken):
            raise BrokenRule(shop, key, "is pinned to a machine that is never open for long enough")
    for key, fault in misplaced(shop, rules.started):
        raise WrongStart(shop, key, f"cannot have started as given: {fault}")


def misplaced(shop: "Instance", places: Mapping[Key, tuple[int, Time]]) -> Iterator[tuple[Key, str]]:
    """The operations that cannot keep their machine and start, given those before them that can; with the cause."""
    rules, rank = shop.rules, {key: at for at, key in enumerate(in_precedence_order(shop) if places else ())}
    ends: dict[Key, tuple[int, Time]] = {}
    last_on: dict[int, Key] = {}
    times = {key: dict(shop.choices(key)).get(machine) for key, (machine, _) in places.items()}
    for key in sorted(places, key=lambda key: (places[key][1], bool(times[key]), rank[key])):
        (machine, start), time = places[key], times[key]
        before, calendar, unbroken = last_on.get(machine), rules.calendar(machine), key in rules.unbroken
        if time is None:
            yield key, "it cannot run on that machine"
        elif waiting := [each for each in rules.predecessors(key) if each not in ends]:
            yield key, f"it waits for {shop.label(waiting[0])}, which has not started before it"
        elif start < (ready := rules.ready(key, machine, ends.__getitem__)):
            yield key, f"it is not ready until {shop.when(ready)}"
        elif not calendar.holds(time, unbroken) or calendar.earliest(start, time, unbroken) != start:
            yield key, "its machine is closed" + " before it ends, and it may not pause" * unbroken
        elif start < (free := rules.earliest(key, machine, 0, 0, before, ends[before][1] if before else 0)):
            yield key, f"its machine is not free and set up until {shop.when(free)}"
        else:
            ends[key], last_on[machine] = (machine, calendar.after(start, time)), key


def horizon(shop: "Instance") -> Time:
    """No semi-active schedule ends later."""
    rules = shop.effective_rules
    setups = {machine: max(table.values()) for machine, table in rules.setups.items()}
    instants: Iterable[Time] = (
        rules.now,
        *rules.release.values(),
        *rules.not_before.values(),
        *(start for _, start in (*rules.started.values(), *rules.pinned.values())),
        *(own.closed[-1][1] for own in (*rules.calendars.values(), *rules.resource_calendars.values()) if own.closed),
    )
    shifts = cache(partial(crews.joint_shifts, rules))

    def longest_stay(key: Key, machine: int, least: Time) -> Time:
        if key not in rules.needs and key not in rules.worker_times:
            return rules.calendar(machine).longest_stay(least + setups.get(machine, 0), key in rules.unbroken)
        slowest: list[tuple[Crew, Time]] = [((), max(rules.workers(key, machine).values(), default=least))]
        ways = list(crews.typical_crews(rules, key, machine, least)) if rules.resource_calendars else []
        alike = key if rules.post else (0, 0)  # Without posts, a crew's shifts are the same for every operation.
        return max(
            shifts(alike, machine, crew).longest_stay(time + setups.get(machine, 0), key in rules.unbroken)
            for crew, time in ways or slowest
        )

    stays = (max(longest_stay(key, *choice) for choice in shop.choices(key)) for key in shop.steps())
    travel = shop.operations * max(rules.transport.values(), default=0)
    return max(instants) + sum(stays) + sum(rules.wait.values()) + travel
