"""A plan made backwards: with every sequence kept, each operation starts as late as the orders' ends allow."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from decimal import localcontext
from itertools import pairwise

from ..model.instance import Instance
from ..model.rules import Key, successors_among
from ..model.schedule import Schedule
from ..model.times import EXACT_ARITHMETIC, Time, from_ticks
from .feasibility import Inspection, inspect
from .objectives import job_ends
from .visits import Visit

_TRIES_PER_OPERATION = 200
"""Ties and calendars can pull each other back a tick at a time."""


def started_late(shop: Instance, schedule: Schedule, margin: Time) -> Schedule:
    """No order ends later than both its end in this feasible schedule, and its due date less the margin."""
    with localcontext(EXACT_ARITHMETIC):
        found = inspect(shop, schedule)
        latest = _Backwards(shop, found, margin).settled() or found.visits
    return Schedule([(*key, own.machine, own.start, own.end) for key, own in latest.items()], resources=found.crews)


class _Backwards:
    """All operations begin too late, and are pulled back until every rule holds. None passes its original start."""

    def __init__(self, shop: Instance, found: Inspection, margin: Time) -> None:
        self._shop, self._rules, self._found, rules = shop, shop.rules, found, shop.rules
        self._limits = {
            job: min(max(end, rules.due.get(job, end + margin) - margin), rules.deadline.get(job, 10**30))
            for job, end in job_ends(found.visits.values()).items()
        }
        self._latest: dict[Key, Visit] = {}
        self._successors = successors_among(rules, found.visits)
        self._next_holders = defaultdict[Key, list[Key]](list)
        lines = (sorted(own, key=self._turn) for own in found.timelines.values())
        self._next_on_machine = {one.key: other.key for line in lines for one, other in pairwise(line)}
        for resource, holders in found.holders.items():
            last_holders: list[tuple[Time, Key]] = []
            for visit in holders:
                if len(last_holders) == rules.capacity.get(resource, 1):
                    self._next_holders[heapq.heappop(last_holders)[1]].append(visit.key)
                heapq.heappush(last_holders, (visit.end, visit.key))

    def _turn(self, visit: Visit) -> tuple[Time, Time, Time]:
        return visit.start, visit.end, self._found.blocked_until.get(visit.key, visit.end)

    def settled(self) -> dict[Key, Visit] | None:
        """Returns None if it takes too long."""
        visits, dependants = self._found.visits, defaultdict[Key, list[Key]](list)
        for key in visits:
            for other in self._awaited_by(key):
                dependants[other].append(key)
        queue, waiting = sorted((-visit.end, key) for key, visit in visits.items()), set(visits)
        for _ in range(_TRIES_PER_OPERATION * len(visits)):
            if not queue:
                return self._latest
            waiting.remove(key := heapq.heappop(queue)[1])
            if (visit := self._latest_visit(key)) != self._latest.get(key):
                self._latest[key] = visit
                for other in set(dependants[key]) - waiting:
                    waiting.add(other)
                    heapq.heappush(queue, (-visits[other].end, other))
        return None

    def _awaited_by(self, key: Key) -> Iterator[Key]:
        """Yields the operations whose times limit this one's."""
        yield from (*self._successors[key], *self._next_holders[key])
        for own in (key, *(each for each in self._rules.predecessors(key) if each in self._rules.blocking)):
            yield from [self._next_on_machine[own]] if own in self._next_on_machine else ()
        yield from self._rules.predecessors(key) if key in self._rules.max_wait else ()

    def _latest_leave(self, key: Key) -> Iterator[Time]:
        """Yields when the operation must free its machine, if the next one there has a time yet."""
        if follower := self._latest.get(self._next_on_machine.get(key, (0, 0))):
            calendar = self._rules.calendar(follower.machine)
            setup = self._rules.setup(follower.machine, key, follower.key)
            yield calendar.instant(calendar.worked(follower.start) - setup, resuming=True) if setup else follower.start

    def _latest_visit(self, key: Key) -> Visit:
        rules, latest, original = self._rules, self._latest, self._found.visits[key]
        if key in rules.started or key in rules.pinned:
            return original
        followers = [latest[each] for each in self._successors[key] if each in latest]
        last_end = min(
            self._limits[key[0]],
            rules.step_deadline.get(key, self._limits[key[0]]),
            *(each.start - rules.lag(each.key, original.machine, each.machine) for each in followers),
            *(latest[each].start for each in self._next_holders[key] if each in latest),
            *self._latest_leave(key),
        )
        last_start = latest[key].start if key in latest else last_end
        for before in rules.predecessors(key):
            if before in rules.blocking and self._next_on_machine.get(before) != key:
                last_start = min([last_start, *self._latest_leave(before)])
            if key in rules.max_wait and before in latest:
                last_start = min(last_start, latest[before].end + rules.max_wait[key])
        return self._last_fit(original, last_start, last_end)

    def _last_fit(self, visit: Visit, last_start: Time, last_end: Time) -> Visit:
        crew, scale = self._found.crews.get(visit.key, ()), self._shop.scale
        time = self._shop.time_of(visit.key, visit.machine, crew)
        calendar = self._rules.calendar(visit.machine, crew, visit.key)
        low, high = int(visit.start * scale), int(min(last_start, last_end - time) * scale)
        tried = high
        while low < high:
            start = calendar.earliest(from_ticks(tried, scale), time, visit.key in self._rules.unbroken)
            if start <= last_start and (end := calendar.after(start, time)) <= last_end:
                low, visit = tried, visit._replace(start=start, end=end)
            else:
                high = tried - 1
            tried = (low + high + 1) // 2
        return visit
