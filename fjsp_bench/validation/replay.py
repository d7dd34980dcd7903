"""Running a plan again: each operation keeps its place in the order, and starts as soon as those before it allow."""

import heapq
from abc import ABC, abstractmethod
from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from ..model.instance import Instance
from ..model.rules import Crew, Key, successors_among
from ..model.times import Time

NEVER = Decimal("Infinity")
_PLACINGS_PER_OPERATION, _LEAST_PLACINGS = 40, 20_000
"""Ties that cannot all hold would push each other on for ever."""


class Stay(NamedTuple):
    machine: int
    crew: Crew
    start: Time
    end: Time


class Replay(ABC):
    """A subclass says how one operation is placed. A tie can send the replay back to an earlier operation."""

    def __init__(self, shop: Instance) -> None:
        self.shop, self.rules = shop, shop.rules
        self.stays: dict[Key, Stay] = {}
        self.floors: dict[Key, Time] = {}
        """No operation starts before its floor."""
        self.successors = successors_among(shop.rules, shop.steps())
        self._on_machine = defaultdict[int, list[Key]](list)
        self._holders = defaultdict[int, list[tuple[Time, Key]]](list)
        """The ends of each resource's holders, rising."""

    @abstractmethod
    def place(self, key: Key) -> Stay: ...

    def held_back(self, key: Key) -> Iterator[Key]:
        """Yields the operations that may have to start later, now that this one has a new start."""
        for before in self.rules.predecessors(key):
            if before in self.rules.blocking and before in self.stays:
                line = self._on_machine[self.stays[before].machine]
                yield from line[line.index(before) + 1 :][:1] if before in line else ()

    def run(self, keys: Collection[Key], turn: Callable[[Key], Any]) -> bool:
        """Places these in the order of their turns, each after its predecessors. Returns whether all has settled."""
        self._on_machine.clear()
        self._holders.clear()
        placings, positions = _LEAST_PLACINGS + _PLACINGS_PER_OPERATION * len(keys), dict[Key, int]()
        order: list[Key] = []
        for key in self._in_turn(keys, turn):
            at = positions[key] = len(order)
            order.append(key)
            while at < len(order):
                has_moved = self._take(own := order[at])
                at, placings = at + 1, placings - 1
                back = min([at, *(positions[each] for each in self.held_back(own) if each != own)]) if has_moved else at
                while at > back and placings > 0:
                    self._give_up(order[at := at - 1])
        return placings > 0

    def on_machine(self, machine: int) -> list[Key]:
        """Returns the operations that come before the one that is being placed."""
        return self._on_machine[machine]

    def holders_of(self, resource: int) -> Iterator[Key]:
        return (key for _, key in self._holders[resource])

    def leave(self, key: Key, follower: Key) -> Time:
        """Returns when an operation frees its machine for the follower, as far as that is known yet."""
        blocked_by = self.successors[key] if key in self.rules.blocking else ()
        starts = (self.stays[each].start for each in blocked_by if each in self.stays and each != follower)
        return max([self.stays[key].end, *starts])

    def holders_to_await(self, held: Crew, by: Time = NEVER) -> Iterator[tuple[Time, Key, int]]:
        """Yields for each resource the end and the holder that make room in it. Ends after `by` are passed over."""
        for resource in held:
            ends, taken = self._holders[resource], self.rules.capacity.get(resource, 1) + 1 - held.count(resource)
            count = bisect_left(ends, True, key=lambda each: each[0] > by)
            if 0 < taken <= count:
                yield *ends[count - taken], resource

    def held_by(self, key: Key) -> Crew:
        """An operation of length 0 holds nothing."""
        stay = self.stays[key]
        return self.rules.held(key, stay.machine, stay.crew) if stay.start < stay.end or stay.end == NEVER else ()

    def _in_turn(self, keys: Collection[Key], turn: Callable[[Key], Any]) -> Iterator[Key]:
        waiting = {key: sum(each in keys for each in self.rules.predecessors(key)) for key in keys}
        queue = sorted((turn(key), key) for key, count in waiting.items() if not count)
        while queue:
            yield (key := heapq.heappop(queue)[1])
            for successor in (each for each in self.successors[key] if each in keys):
                waiting[successor] -= 1
                if not waiting[successor]:
                    heapq.heappush(queue, (turn(successor), successor))

    def _take(self, key: Key) -> bool:
        """Returns whether the operation has a new start."""
        earlier = self.stays.get(key)
        stay = self.stays[key] = self.place(key)
        self.floors[key] = stay.start
        self._on_machine[stay.machine].append(key)
        for resource in self.held_by(key):
            insort(self._holders[resource], (stay.end, key))
        return earlier != stay

    def _give_up(self, key: Key) -> None:
        self._on_machine[self.stays[key].machine].pop()
        for resource in self.held_by(key):
            self._holders[resource].remove((self.stays[key].end, key))
