"""A schedule that follows a partial or outdated one as far as the shop allows."""

from collections.abc import Iterator, Mapping
from decimal import localcontext
from itertools import product

from ..model.crews import best_crew
from ..model.instance import Instance
from ..model.rules import Crew, Key
from ..model.schedule import Schedule
from ..model.times import EXACT_ARITHMETIC, Time, exact, from_ticks
from .replay import NEVER, Replay, Stay
from .resources import fault_of_crew

_Way = tuple[int, Crew, Time]
"""A machine, a crew, and the time that they take."""


def completed(
    instance: Instance, places: Mapping[Key, tuple[int, Time]], crews: Mapping[Key, Crew] = {}, may_gain: bool = True
) -> Schedule:
    """Operations with a machine and start keep that machine, their crew and that order. Others go where they end first.

    Without `may_gain`, none starts earlier than in its place. The result may miss a deadline, a pin or a tie.
    """
    completion = Completion(instance, {**places, **instance.rules.pinned, **instance.rules.started}, crews, may_gain)
    with localcontext(EXACT_ARITHMETIC):
        completion.run(set(instance.steps()), completion.turn)
    stays = completion.stays.items()
    rows = [(*key, stay.machine, exact(stay.start), exact(stay.end)) for key, stay in stays]
    return Schedule(rows, resources={key: stay.crew for key, stay in stays})


class Completion(Replay):
    def __init__(
        self, shop: Instance, places: Mapping[Key, tuple[int, Time]], crews: Mapping[Key, Crew], may_gain: bool
    ) -> None:
        super().__init__(shop)
        self._places, self._crews, self._may_gain = places, crews, may_gain
        self.floors = {key: start for key, (_, start) in places.items() if not may_gain or key in shop.rules.started}
        self._ways: dict[Key, list[_Way]] = {}

    def turn(self, key: Key) -> tuple[bool, Time, bool, Time]:
        """Among tied operations, a new one could close a cycle, so it goes last."""
        rules = self.rules
        if key not in self._places:
            ready = NEVER if rules.max_wait or rules.blocking else max(rules.now, rules.ready(key, 0, self._ended))
            return True, ready, True, ready
        machine, start = self._places[key]
        blocked_by = (each for each in self.successors[key] if key in rules.blocking and each in self._places)
        leave = max([start, *(self._places[each][1] for each in blocked_by)])
        return key not in rules.started, start, bool(dict(self.shop.choices(key)).get(machine, 1)), leave

    def place(self, key: Key) -> Stay:
        if key not in self._ways:
            self._ways[key] = self._kept_ways(key) or self._alike(key, *self._best_way(key)[:2])
        stays = [self._stay(key, *way) for way in self._ways[key]]
        as_it_was = self._places.get(key, (0, 0))[1], self._crews.get(key)
        kept = (stay for stay in stays if not self._may_gain and (stay.start, stay.crew) == as_it_was)
        return next(kept, None) or min(stays, key=lambda stay: (stay.end, stay.crew != as_it_was[1]))

    def time_taken(self, key: Key, time: Time) -> Time:
        """Returns how long an operation takes that is planned to take this time."""
        return time

    def free_from(self, key: Key, machine: int) -> Time:
        """Returns the first time at which the machine can be set up for this operation."""
        return 0

    def held_back(self, key: Key) -> Iterator[Key]:
        yield from super().held_back(key)
        for before in self.rules.predecessors(key) if key in self.rules.max_wait else ():
            least_end, is_fixed = self.stays[key].start - self.rules.max_wait[key], before in self.rules.started
            if self.stays[before].end < least_end and not (is_fixed or before in self.rules.pinned):
                self.floors[before] = self._first_start_to_end_by(before, least_end)
                yield before

    def _first_start_to_end_by(self, key: Key, end: Time) -> Time:
        stay, tick = self.stays[key], from_ticks(1, self.shop.scale)
        time, calendar = self.shop.time_of(key, *stay[:2]), self.rules.calendar(*stay[:2], key)
        if not time or key in self.rules.unbroken:
            return end - time
        return max(stay.start + tick, calendar.instant(calendar.worked(end - tick) + tick - time, resuming=True))

    def _ended(self, key: Key) -> tuple[int, Time]:
        return self.stays[key].machine, self.stays[key].end

    def _stay(self, key: Key, machine: int, crew: Crew, time: Time) -> Stay:
        rules, before = self.rules, next(reversed(self.on_machine(machine)), None)
        planned, time = time, self.time_taken(key, time)
        awaited = self.holders_to_await(rules.held(key, machine, crew) if time else ())
        ready = max(rules.ready(key, machine, self._ended), self.floors.get(key, 0), *(end for end, *_ in awaited))
        free = max(self.leave(before, key) if before else 0, self.free_from(key, machine))
        # What may not pause begins if its planned time fits, as nobody knows better then.
        start = rules.earliest(key, machine, planned if time else 0, ready, before, free, crew)
        return Stay(machine, crew, start, rules.calendar(machine, crew, key).after(start, time))

    def _kept_ways(self, key: Key) -> list[_Way]:
        machine, crew = self._places.get(key, (0, 0))[0], self._crews.get(key, ())
        is_possible = machine in dict(self.shop.choices(key)) and len(crew) == len(self.rules.candidates(key, machine))
        return self._alike(key, machine, crew) if is_possible else []

    def _alike(self, key: Key, machine: int, crew: Crew) -> list[_Way]:
        """Returns the ways to begin the operation with these teams."""
        crews = (own for own in product(*self.rules.teams(key, machine, crew)) if len(own) == len(crew))
        ways = ((own, self.shop.time_of(key, machine, own)) for own in crews)
        return [
            (machine, own, time)
            for own, time in ways
            if not fault_of_crew(self.shop, key, machine, own)
            and self.rules.calendar(machine, own, key).holds(time, key in self.rules.unbroken)
        ]

    def _best_way(self, key: Key) -> _Way:
        """It keeps the machine of its place if any crew can work there."""

        def best_on(machine: int, least: Time) -> tuple[Time, int, Crew, Time] | None:
            best = best_crew(self.rules, key, machine, least, lambda *way: self._stay(key, machine, *way).end)
            return best and (best[0], machine, *best[1:])

        choices = self.shop.choices(key)
        wanted = [best_on(*each) for each in choices if each[0] == self._places.get(key, (0, 0))[0]]
        return min(filter(None, wanted if any(wanted) else [best_on(*each) for each in choices]))[1:]
