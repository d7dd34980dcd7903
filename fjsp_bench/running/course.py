"""The course of an episode under changing plans: what really happens, and how much of that is known by now."""

import dataclasses
from bisect import bisect_right
from collections import defaultdict
from operator import itemgetter

from ..model.calendar import with_closed, without
from ..model.future import Future, Places
from ..model.instance import Instance, changed
from ..model.renumbering import renumbered
from ..model.rules import Crew, Key
from ..model.scenario import Episode
from ..model.schedule import Schedule
from ..model.standing import Begun, Changeover, Done, Standing
from ..model.times import Time
from ..validation.completion import Completion
from ..validation.replay import NEVER, Stay

_LEAST_SHARE_LEFT = 0.4
"""An operation that has not ended is expected to need at least this share of its planned time."""


class Course(Completion):
    """Only `present` speaks to the solver, and it reads nothing that lies after `now`."""

    def __init__(self, episode: Episode) -> None:
        super().__init__(episode.real, {}, {}, may_gain=True)
        self._episode, self._planned = episode, episode.planned
        self.now: Time = 0
        self.begun: dict[Key, Stay] = {}
        self._last_on: dict[int, Key] = {}
        self._next_on: dict[int, tuple[Key, Time]] = {}
        """For which operation each machine is being prepared, and since when."""
        self._known_from = _known_from(episode.planned)
        self._unreleased = sorted(self._known_from, key=lambda job: (self._known_from[job], job), reverse=True)
        self._in_view: list[int] = []
        self._breakdowns = {
            machine: without(own.closed, episode.planned.rules.calendar(machine).closed)
            for machine, own in episode.real.rules.calendars.items()
        }
        stops = (instant for own in self._breakdowns.values() for span in own for instant in span)
        self._events = sorted({*self._known_from.values(), *stops})

    def schedule(self) -> Schedule:
        rows = [(*key, stay.machine, stay.start, stay.end) for key, stay in self.begun.items()]
        return Schedule(rows, resources={key: stay.crew for key, stay in self.begun.items()})

    def holds_no_surprise(self) -> bool:
        return not (self._unreleased or self._episode.is_uncertain)

    def reach_open_work(self, every: float) -> bool:
        """Goes on to the next release if all known work has begun. Returns whether any work is left."""
        if self._unreleased and not self._open_keys():
            self.now = max(self.now, _rounded_up(self._known_from[self._unreleased[-1]], every))
        while self._unreleased and self._known_from[self._unreleased[-1]] <= self.now:
            self._in_view.append(self._unreleased.pop())
        return bool(self._open_keys())

    def present(self) -> tuple[Instance, Places, dict[Key, Crew]]:
        """Returns what `reschedule` would give a solver, and the old plan's places and crews in that shop."""
        last_jobs = {job for job, _ in self._last_on.values() if self.rules.setups}
        self._in_view = [job for job in self._in_view if job in last_jobs or self._still_matters(job)]
        numbers = {job: number for number, job in enumerate(self._in_view, 1)}
        shop = renumbered(self._planned, numbers)
        if down := {machine: shop.rules.calendar(machine) for machine in self._breakdowns if self._is_down(machine)}:
            repair = self.now, self.now + self._episode.repair_time
            calendars = {machine: with_closed(own, [*own.closed, repair]) for machine, own in down.items()}
            shop = changed(shop, rules=dataclasses.replace(shop.rules, calendars={**shop.rules.calendars, **calendars}))
        future = Future(shop, self._standing(numbers)).shop
        vars(future)["scaled_by"] = shop.scaled_by
        places, crews = (
            {(numbers[key[0]], key[1]): value for key, value in own.items() if key not in self.begun}
            for own in (self._places, self._crews)
        )
        return future, places, crews  # type: ignore[return-value]

    def follow(self, plan: Schedule, events: int, every: float) -> None:
        """Carries out a plan of the present until so many things have happened that it did not foresee."""
        entries = {(self._in_view[entry.job - 1], entry.operation): entry for entry in plan.operations}
        keys = self._open_keys()
        self._places = {key: entries[key][2:4] for key in keys}
        self._crews = {key: plan.resources.get(entries[key][:2], ()) for key in keys}
        self._carry_out(keys)
        surprises = [
            end for key, entry in entries.items() if (end := self.stays[key].end) > self.now and end != entry.end
        ]
        first = bisect_right(self._events, self.now)
        instants = sorted({*surprises, *self._events[first : first + events]})[:events]
        self._advance(_rounded_up(instants[-1], every) if instants else NEVER)

    def finish(self) -> None:
        """Keeps the sequences. Each further job goes last, on the machines on which it is planned to be quickest."""
        self._in_view += reversed(self._unreleased)
        self._places, self._crews = dict(self._places), dict(self._crews)
        turn = max((start for _, start in self._places.values()), default=0)
        for key in (keys := self._open_keys()):
            if key not in self._places:
                ways = (
                    (time, machine, crew)
                    for machine, least in self._planned.choices(key)
                    for crew, time in self._planned.rules.crews(key, machine, least)
                    if self._planned.rules.calendar(machine, crew, key).holds(time, key in self.rules.unbroken)
                )
                _, machine, self._crews[key] = min(ways)
                self._places[key] = machine, (turn := turn + 1)
        self._carry_out(keys)
        self._advance(NEVER)

    def place(self, key: Key) -> Stay:
        return self.begun.get(key) or super().place(key)

    def free_from(self, key: Key, machine: int) -> Time:
        """A changeover cannot begin before it is known what comes next."""
        prepared_for, since = self._next_on.get(machine, (None, 0))
        return max(self._known_from[key[0]], since if prepared_for == key else self.now)

    def _steps(self, job: int) -> list[Key]:
        return [(job, step) for step in range(1, len(self.shop.jobs[job - 1]) + 1)]

    def _open_keys(self) -> list[Key]:
        return [key for job in self._in_view for key in self._steps(job) if key not in self.begun]

    def _still_matters(self, job: int) -> bool:
        for key in self._steps(job):
            is_over = key in self.begun and self.begun[key].end <= self.now
            if not is_over or any(each not in self.begun for each in self.successors[key]):
                return True
        return False

    def _is_down(self, machine: int) -> bool:
        spans = self._breakdowns[machine]
        at = bisect_right(spans, self.now, key=itemgetter(0))
        return at > 0 and self.now < spans[at - 1][1]

    def _standing(self, numbers: dict[int, int]) -> Standing:
        done, running, changeovers = {}, {}, {}
        crews: dict[Key, Crew] = {}
        for key in (key for job in numbers for key in self._steps(job) if key in self.begun):
            (machine, crew, start, end), renamed = self.begun[key], (numbers[key[0]], key[1])
            crews |= {renamed: crew} if crew else {}
            if end <= self.now:
                done[renamed] = Done(machine, start, end)
            else:
                clock, planned = self.rules.calendar(machine, crew), self._planned.time_of(key, machine, crew)
                rest = planned - (clock.worked(self.now) - clock.worked(start))
                least = round(_LEAST_SHARE_LEFT * float(planned)) if self._episode.is_uncertain else 0
                running[renamed] = Begun(machine, start, max(rest, least, 1), 1)
        for machine, (key, since) in self._next_on.items():
            before, clock = self._last_on.get(machine), self.rules.calendar(machine)
            since = max(since, self.begun[before].end if before else 0)
            if since < self.now and (setup := self.rules.setup(machine, before, key)):
                left = max(0, setup - (clock.worked(self.now) - clock.worked(since)))
                changeovers[machine] = Changeover((numbers[key[0]], key[1]), left)
        return Standing(self.now, done, running, crews=crews, changeovers=changeovers)

    def _carry_out(self, keys: list[Key]) -> None:
        """Works out when the operations would really run if nothing were decided any more."""
        self._ways.clear()
        self.floors = dict.fromkeys(keys, self.now)
        self.run({*self._last_on.values(), *keys}, lambda key: () if key in self.begun else self.turn(key))

    def _advance(self, until: Time) -> None:
        waiting = defaultdict[int, list[Key]](list)
        for machine in range(1, self.shop.machines + 1):
            for key in (each for each in self.on_machine(machine) if each not in self.begun):
                if self.stays[key].start < until:
                    self.begun[key], self._last_on[machine] = self.stays[key], key
                else:
                    waiting[machine].append(key)
        self._next_on = {machine: (own[0], self.free_from(own[0], machine)) for machine, own in waiting.items()}
        self.now = until


def _rounded_up(time: Time, every: float) -> Time:
    return -(-time // int(every)) * int(every) if every else time


def _known_from(shop: Instance) -> dict[int, Time]:
    """Returns each job's release. An assembly can be planned only when all of its parts can."""
    known = {job: shop.rules.release.get(job, 0) for job in range(1, len(shop.jobs) + 1)}
    links = [(key[0], before[0]) for key, own in shop.rules.after.items() for before in own]
    while later := [(job, known[part]) for job, part in links if known[part] > known[job]]:
        known.update(later)
    return known
