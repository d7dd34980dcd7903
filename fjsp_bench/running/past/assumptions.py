"""The past, replayed up to now. Facts stand, and what is only assumed gives way to them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from ...formats.writing.shop_json import names_of
from ...model.calendar import Calendar, Span, joined, length_of, overlaps, without
from ...model.crews import called
from ...model.instance import Instance
from ...model.rules import Crew, Key, released_at
from ...model.times import Time, from_ticks
from ...validation.replay import NEVER, Replay, Stay
from .work import Work, open_from

_NO_KEY = (0, 0)


class Cause(NamedTuple):
    """Why assumed work was not done when the plan had it."""

    kind: str
    """It is predecessor, material, machine, resource or downtime."""
    other: Key = _NO_KEY
    """The operation that it waited for."""
    resource: int = 0

    def in_words(self, shop: Instance) -> str:
        other, resource = ", ".join(names_of(shop, self.other)), called(shop, [self.resource])
        return {
            "predecessor": f"it waits for {other}",
            "material": "it is not released, or its material is not there",
            "machine": f"its machine is taken by {other}",
            "resource": f"{resource} is taken by {other}",
            "downtime": f"{resource} is absent" if self.resource else "its machine is down or closed",
        }[self.kind]


class Past(Replay):
    """A stay ends NEVER if its work is not finished by now, and starts NEVER if it has not begun.

    Here a machine goes by its number, negated, wherever it is listed with the resources.
    """

    def __init__(self, shop: Instance, works: Mapping[Key, Work], now: Time, assumes_starts: bool) -> None:
        super().__init__(shop)
        self._works, self._now = works, now
        self.worked: dict[Key, list[Span]] = {}
        """When each operation is assumed to have been at work."""
        self.causes: dict[Key, Cause] = {}
        self._taken = defaultdict[int, list[tuple[Time, Time, Key]]](list)
        """The spans in which machines and resources were taken by work that does not give way."""
        self._settled: dict[Key, Stay] = {}
        for key, work in works.items():
            self._note_facts(key, work)
        going_on = {key for key, work in works.items() if work.is_known_to_have_begun and key not in self._settled}
        self.run(going_on, lambda key: (works[key].next_worked, works[key].start))
        for key in going_on:
            self._settled[key] = self.stays[key]
            self._take_span(key, works[key].assumed_from, self.stays[key].end)
        is_due = (key for key, work in works.items() if work.start < now or work.turn < now or key in self._settled)
        keys = set(is_due if assumes_starts else self._settled)
        self.stays = {key: Stay(own.machine, own.crew, NEVER, NEVER) for key, own in works.items() if key not in keys}
        self.stays |= {key: stay for key, stay in self._settled.items() if not works[key].has_open_start}
        self.floors = {}
        self.run(keys, self._turn)

    def _turn(self, key: Key) -> tuple[Time, bool, Time]:
        work = self._works[key]
        return work.turn, bool(work.rest or work.end not in (None, work.start)), self._planned_leave(key)

    def _note_facts(self, key: Key, work: Work) -> None:
        known_until, logs = work.history.known_until, work.history.logs
        if known_until is None or len(logs) > 1:
            for log in logs:
                self._take_span(key, log.start, log.end)
        if known_until is not None:
            # Work that began at an unknown time is known only to have been there at the last.
            begin = known_until - from_ticks(1, self.shop.scale) if work.has_open_start else work.start
            if work.end is None or len(logs) < 2:
                self._take_span(key, max(begin, *(log.start for log in logs[-1:]), work.start), known_until)
            if work.end is not None or not work.rest:
                self._settled[key] = self.stays[key] = Stay(work.machine, work.crew, work.start, work.planned_end)

    def _take_span(self, key: Key, begin: Time, end: Time) -> None:
        work = self._works[key]
        for taken in (-work.machine, *self.rules.held(key, work.machine, work.crew)) if begin < end else ():
            self._taken[taken].append((begin, end, key))

    def place(self, key: Key) -> Stay:
        work = self._works[key]
        if key in self._settled:
            return self._settled[key]._replace(start=self._likely_start(key) if work.has_open_start else work.start)
        ready, cause = max([(work.assumed_from, None), *self._waits(key)], key=lambda wait: wait[0])
        if not work.is_known_to_have_begun:
            ready = max(ready, self.floors.get(key, ready))
        while True:
            spans = self._spans_from(key, ready)
            start, end = (spans[0][0], spans[-1][1]) if spans else (NEVER, NEVER)
            if start >= self._now or not (obstacle := self._obstacle(key, start, min(end, self._now))):
                break
            ready, cause = obstacle
        if joined(spans) != joined(work.planned):
            down = self._downtime(key, [(ready, start)] if cause else work.planned)
            self.causes[key] = down or cause or self.causes.get(key, Cause("downtime"))
        self.worked[key] = without(joined(spans), [(self._now, NEVER)])
        end = end if end <= self._now and start < self._now else NEVER
        if work.is_known_to_have_begun:
            return Stay(work.machine, work.crew, work.start, end)
        return Stay(work.machine, self._crew_at(key, start), start if start < self._now else NEVER, end)

    def _likely_start(self, key: Key) -> Time:
        """Work that is known to have begun has waited for all that was out of its way in time."""
        latest = self._works[key].assumed_from
        start = max([self._works[key].start, *(time for time, _ in self._waits(key, latest) if time <= latest)])
        while start < latest and (obstacle := self._obstacle(key, start, latest, by=latest)):
            start = min(latest, obstacle[0])
        return start

    def _waits(self, key: Key, by: Time = NEVER) -> Iterator[tuple[Time, Cause]]:
        """Yields each time before which the work cannot go on. Once begun, it waits only for machine and crew."""
        work, rules = self._works[key], self.rules
        if key in self._settled or not work.is_known_to_have_begun:
            if opens := released_at(rules, key):
                yield opens, Cause("material")
            for before in (each for each in rules.predecessors(key) if each in self.stays):
                arrival = self.stays[before].end + rules.lag(key, self.stays[before].machine, work.machine)
                yield arrival, Cause("predecessor", before)
        leaves = [(self.leave(each, key), each) for each in self.on_machine(work.machine) if work.machine]
        free, before = max(reversed(leaves), key=lambda each: (each[0] <= by, each[0]), default=(None, _NO_KEY))
        if free is not None:
            yield self._set_up_by(key, before, free), Cause("machine", before)
        held = rules.held(key, work.machine, work.crew) if work.rest or key in self._settled else ()
        for end, holder, resource in self.holders_to_await(held, by):
            yield end, Cause("resource", holder, resource)

    def _planned_leave(self, key: Key) -> Time:
        blocked_by = (each for each in self.successors[key] if key in self.rules.blocking and each in self._works)
        return max([self._works[key].planned_end, *(self._works[each].start for each in blocked_by)])

    def _set_up_by(self, key: Key, before: Key, free: Time) -> Time:
        """A changeover that nothing has disturbed was done in time, whatever the shop now says of it."""
        work, calendar = self._works[key], self.rules.calendar(self._works[key].machine)
        if work.is_known_to_have_begun or free == NEVER or not (setup := self.rules.setup(work.machine, before, key)):
            return free
        is_on_time = self._works[before].end is None and free <= self._planned_leave(before)
        if is_on_time and not any(begin < work.start and free < end for begin, end in calendar.closed):
            return free
        done = _first(open_from(calendar, free), setup)
        return done[-1][1] if done else NEVER

    def _spans_from(self, key: Key, ready: Time) -> list[Span]:
        """Returns when the work is done if it may begin at this time.

        The plan says when the shop was open, up to the work's planned end, so that new shifts rewrite nothing.
        """
        work = self._works[key]
        if ready == NEVER or not work.rest:
            return [] if ready == NEVER else [(ready, ready)]
        calendar, planned = self.rules.at_work(work.machine, work.crew, key), joined(work.planned)
        as_planned = without(planned, joined([(-NEVER, ready), *calendar.closed]))
        if length_of(as_planned) == work.rest:
            return as_planned
        spans = _adjoined(chain(as_planned, open_from(calendar, max([ready, *(end for _, end in planned)]))))
        if key not in self.rules.unbroken or (work.is_known_to_have_begun and work.history.share_before < 1):
            return _first(spans, work.rest)
        begin = next(
            begin for begin, end in chain(spans, [(NEVER, NEVER)]) if begin >= self._now or end - begin >= work.rest
        )
        return [(begin, begin + work.rest)]

    def _obstacle(self, key: Key, start: Time, end: Time, by: Time = NEVER) -> tuple[Time, Cause] | None:
        """If facts leave no room in this span, returns when the first of them ends. Ends after `by` are passed over."""
        work = self._works[key]
        held = (-work.machine, *self.rules.held(key, work.machine, work.crew)) if work.rest else (-work.machine,)
        for taken in held if work.machine else held[1:]:
            facts = [own for own in self._taken[taken] if own[0] < end and start < own[1] <= by and own[2] != key]
            if not facts:
                continue
            room = self.rules.capacity.get(taken, 1) - held.count(taken)
            assumed = (each for each in self.holders_of(taken) if room and each not in self._settled)
            spans = facts + [(*self.stays[each][2:], each) for each in assumed if start < self.stays[each].end <= by]
            for instant in sorted(max(start, begin) for begin, _, _ in spans if begin < end):
                if len(there := [own[1:] for own in spans if own[0] <= instant < own[1]]) > room:
                    until, other = min(there)
                    if taken > 0:
                        return until, Cause("resource", other, taken)
                    return self._set_up_by(key, other, until), Cause("machine", other)
        return None

    def _downtime(self, key: Key, spans: Sequence[Span]) -> Cause | None:
        """Returns whose downtime lies in these spans, if anyone's does."""
        work, rules = self._works[key], self.rules

        def meets(calendar: Calendar) -> bool:
            return any(overlaps(span, calendar.closed) for span in spans)

        if not meets(rules.at_work(work.machine, work.crew, key)):
            return None
        absent = (each for each in rules.held(key, work.machine, work.crew) if meets(rules.team_calendar([each])))
        return Cause("downtime", resource=0 if meets(rules.calendar(work.machine)) else next(absent, 0))

    def _crew_at(self, key: Key, start: Time) -> Crew:
        """Work that starts late, or whose worker is absent, is begun by another of the same post."""
        work, rules = self._works[key], self.rules
        if not rules.post or start == NEVER:
            return work.crew

        def is_there(resource: int) -> bool:
            calendar = rules.team_calendar([resource])
            if start == work.start:
                return not any(begin <= start < end for begin, end in calendar.closed)
            return next(open_from(calendar, start), (None,))[0] == start

        teams = zip(work.crew, rules.teams(key, work.machine, work.crew), strict=True)
        return tuple(next(filter(is_there, (named, *team)), named) for named, team in teams)


def _adjoined(spans: Iterator[Span]) -> Iterator[Span]:
    """Joins the spans that touch, as `joined` does, but there may be no end of them."""
    if (last := next(spans, None)) is None:
        return
    for begin, end in spans:
        if last[1] < begin:
            yield last
        last = (begin if last[1] < begin else last[0]), end
    yield last


def _first(spans: Iterator[Span], time: Time) -> list[Span]:
    """Returns the first stretches that give this much time, or none if they never do."""
    taken = []
    for begin, end in spans:
        taken.append((begin, min(end, begin + time)))
        if (time := time - (end - begin)) <= 0:
            return taken
    return []
