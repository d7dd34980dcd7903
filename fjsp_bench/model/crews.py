"""The checks of workers and tools. Every operation must have a crew that can do it."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import reduce
from itertools import chain, product
from typing import TYPE_CHECKING, Any

from ..errors import InputError, excerpt
from . import limits
from .calendar import ALWAYS_OPEN, Calendar, either, joint
from .faults import BrokenRule
from .handover import handed_over, starts_of
from .rules import Crew, Key, Rules, is_within_capacity
from .times import Time, exact, show

if TYPE_CHECKING:
    from .instance import Instance

_NAMED = 8


def in_use(rules: Rules) -> set[int]:
    timed = (workers for table in rules.worker_times.values() for workers in table.values())
    return set[int]().union(*timed, *chain.from_iterable(rules.needs.values()))


def sharing_posts(rules: Rules) -> set[int]:
    """Returns the resources that can take some place in a crew together with another of their post."""
    timed = (tuple(workers) for table in rules.worker_times.values() for workers in table.values())
    places = {*timed, *chain.from_iterable(rules.needs.values())} if rules.post else ()
    return {each for place in places for each in place if len(rules.team(place, each)) > 1}


def called(shop: "Instance", resources: Iterable[int], joiner: str = ", ") -> str:
    names = shop.resource_names
    return joiner.join(names[each - 1] if 0 < each <= len(names) else f"resource {each}" for each in resources)


def checked_count(what: str, value: Any) -> int:
    if not isinstance(count := exact(value), int) or not 1 <= count <= limits.MAX_OPERATIONS:
        raise InputError(f"a {what} is a whole number from 1 to {limits.MAX_OPERATIONS:,}, not {show(count)}")
    return count


def checked_needs(value: Any) -> tuple[tuple[int, ...], ...]:
    if not all(isinstance(each, Collection) and not isinstance(each, str) and each for each in value):
        raise InputError(f"needs are lists of resources, and none is empty, unlike {excerpt(value)}")
    return tuple(tuple(sorted(set(each))) for each in value)


def checked_worker_times(value: Mapping[int, Mapping[int, Any]]) -> dict[int, dict[int, Time]]:
    table = {}
    for machine, workers in value.items():
        is_plain = set(map(type, workers.values())) == {int}
        table[machine] = dict(workers) if is_plain else {worker: exact(time) for worker, time in workers.items()}
        if not workers or min(table[machine].values()) < 0:
            raise InputError("a machine's times per worker need at least one worker, and no negative time")
    return table


def count_ways(shop: "Instance", keys: Iterable[Key] | None = None) -> int:
    """Returns in how many ways these operations, or all, can be given a machine and a crew."""
    rules, count = shop.rules, 0
    for key in shop.steps() if keys is None else keys:
        choices = sum(len(rules.workers(key, machine)) or 1 for machine, _ in shop.choices(key))
        count += choices * math.prod(map(len, rules.needs.get(key, ())))
    return count


def check_crews(shop: "Instance") -> None:
    rules = shop.effective_rules
    keys = sorted({*rules.needs, *rules.worker_times})
    for key in keys:
        least = dict(shop.choices(key))
        for machine, workers in rules.worker_times.get(key, {}).items():
            if least.get(machine) != min(workers.values()):
                raise BrokenRule(shop, key, f"must have its fastest worker's time as its time on machine {machine}")
        if len(rules.needs.get(key, ())) > limits.MAX_CREW_SIZE:
            raise BrokenRule(shop, key, f"is over the limit of {limits.MAX_CREW_SIZE} needs")
    limits.check_counts(
        (count_ways(shop, keys), limits.MAX_CREWS, "ways to give its operations a machine and resources")
    )
    for resource in rules.post:
        try:
            rules.post_calendar(resource)
        except InputError as error:
            raise InputError(f"{called(shop, rules.team(rules.post, resource))} share a post, but {error}") from None
    for key in keys:
        if rules.resource_calendars or rules.calendars or key in rules.needs:
            _check_some_crew_can(shop, key)


def joint_shifts(rules: Rules, key: Key, machine: int, crew: Crew) -> Calendar:
    """Returns the operation's calendar with this machine and crew, if closed times and overtime are left aside."""

    def shifts(resource: int) -> Calendar:
        return rules.resource_calendars.get(resource, ALWAYS_OPEN).shifts

    starts = reduce(joint, map(shifts, crew), rules.calendar(machine).shifts)
    if not rules.post:
        return starts
    teams = (reduce(either, map(shifts, team)) for team in rules.teams(key, machine, crew))
    return handed_over(reduce(joint, teams, rules.calendar(machine).shifts), starts)


def usable_times(shop: "Instance") -> dict[int, Calendar]:
    """Returns for each resource when it is there together with a machine and a crew that can use it."""
    rules, chances = shop.rules, defaultdict[int, set[Calendar]](set)
    uses = {(on, tuple(map(tuple, rules.candidates(key, on)))) for key in shop.steps() for on, _ in shop.choices(key)}
    try:
        for machine, places in uses:
            together = reduce(joint, map(rules.team_calendar, places), rules.calendar(machine))
            for resource in chain(*places):
                chances[resource].add(together)
        return {each: joint(rules.team_calendar([each]), reduce(either, own)) for each, own in chances.items()}
    except InputError:  # The shifts take too long to repeat together, so each resource has its own calendar.
        return {}


def typical_crews(rules: Rules, key: Key, machine: int, least: Time) -> Iterator[tuple[Crew, Time]]:
    """Yields at least one crew, with its time, for each combination of shifts and time that the operation can have.

    Workers who differ only in their leave would otherwise multiply to millions of crews.
    """
    workers, candidates = rules.workers(key, machine), []
    places = rules.candidates(key, machine)
    for at, place in enumerate(places):
        alike = defaultdict(list)
        for each in place:
            time = workers[each] if workers and at == 0 else least
            alike[rules.resource_calendars.get(each, ALWAYS_OPEN).shifts, time, rules.post.get(each)].append(each)
        # With as many as the crew has places, one is always left that the other places have not taken.
        candidates.append([each for own in alike.values() for each in own[: len(places)]])
    for crew in product(*candidates):
        if is_within_capacity(rules, rules.held(key, machine, crew)):
            yield crew, workers[crew[0]] if workers else least


def best_crew(
    rules: Rules, key: Key, machine: int, least: Time, cost: Callable[[Crew, Time], Time]
) -> tuple[Time, Crew, Time] | None:
    """Returns the least cost of a crew that can do the operation on this machine, that crew, and its time.

    `cost` gets parts of crews too, with 0 for an open place, and must not fall with another member or a longer time.
    Few crews are then tried.
    """
    workers, places = rules.workers(key, machine), rules.candidates(key, machine)

    def can_work(crew: Crew, time: Time) -> bool:
        shifts = joint_shifts(rules, key, machine, crew)
        return is_within_capacity(rules, rules.held(key, machine, crew)) and shifts.holds(time, key in rules.unbroken)

    if not can_work((), least):
        return None
    # Whoever takes a later place costs at least as much as the cheapest who could, were they alone.
    parts = ([(*[0] * at, each) for each in place] for at, place in enumerate(places) if at and least)
    alone = ([cost(part, least) for part in own if can_work(part, least)] for own in parts)
    floor = max([cost((), least), *(min(costs) for costs in alone if costs)])
    queue: list[tuple[Time, Crew, Time]] = [(floor, (), least)]
    while queue and len(queue[0][1]) < len(places):
        _, part, time = heapq.heappop(queue)
        for each in places[len(part)]:
            crew, own_time = (*part, each), workers[each] if workers and not part else time
            if can_work(crew, own_time):
                heapq.heappush(queue, (max(floor, cost(crew, own_time)), crew, own_time))
    return queue[0] if queue else None


def _check_some_crew_can(shop: "Instance", key: Key) -> None:
    rules, unbroken = shop.effective_rules, key in shop.effective_rules.unbroken
    place, tried, is_possible = rules.started.get(key) or rules.pinned.get(key), list[Crew](), False
    choices = [each for each in shop.choices(key) if not place or place[0] == each[0]]
    for machine, least in choices:
        fits = []
        for crew, time in typical_crews(rules, key, machine, least):
            with _blaming(shop, key, crew):
                fits.append(joint_shifts(rules, key, machine, crew).holds(time, unbroken))
            tried.append(crew)
        if not all(fits):
            _check_overtime(shop, key, machine, least)
        is_possible |= any(fits)
    if choices and not tried:
        raise BrokenRule(shop, key, "needs more of one resource at once than its capacity allows")
    if choices and not is_possible:
        named = called(shop, sorted(set(chain(*tried)))[:_NAMED])
        enough = " for long enough, as it may not pause" * unbroken
        raise BrokenRule(shop, key, f"cannot be done: its machine and {named} are never open together{enough}")


def _check_overtime(shop: "Instance", key: Key, machine: int, least: Time) -> None:
    """Refuses a crew that could do the operation only in overtime, as it could then not be put off."""
    rules, unbroken = shop.effective_rules, key in shop.effective_rules.unbroken
    with_overtime = {each for each, own in rules.resource_calendars.items() if own.overtime}
    is_machine_extended = bool(rules.calendar(machine).overtime)
    for crew, time in rules.crews(key, machine, least) if is_machine_extended or with_overtime else ():
        if is_machine_extended or not with_overtime.isdisjoint(rules.held(key, machine, crew)):
            with _blaming(shop, key, crew):
                fits = joint_shifts(rules, key, machine, crew).holds(time, unbroken)
                calendar = ALWAYS_OPEN if fits else rules.calendar(machine, crew, key)
            if unbroken and fits_only_overtime(calendar, time):
                raise BrokenRule(shop, key, f"may not pause, and with {called(shop, crew)} fits overtime but no shift")


@contextmanager
def _blaming(shop: "Instance", key: Key, crew: Crew) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise BrokenRule(shop, key, f"may take {called(shop, crew)} to its machine, but {error}") from None


def fits_only_overtime(calendar: Calendar, time: Time) -> bool:
    starts = starts_of(calendar)
    if not (calendar.overtime or starts.overtime) or calendar.holds(time, unbroken=True):
        return False
    begins = (begin for begin, _ in starts.open_between(0, max(calendar.settled, starts.settled) + time))
    return any(calendar.after(begin, time) == begin + time for begin in begins)
