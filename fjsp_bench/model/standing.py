"""Where the work stands at one instant. The past is as it was reported or assumed, whatever the shop's rules say."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .calendar import joined
from .history import NO_HISTORY, History
from .rules import Crew, Key
from .times import Time


class Done(NamedTuple):
    machine: int
    start: Time
    end: Time
    interrupted_on: int = 0


class Begun(NamedTuple):
    machine: int
    start: Time
    rest: Time
    """The open time that it still needs on that machine."""
    share_left: Time
    """Of its pieces, which tells how long the rest would take elsewhere."""
    is_running: bool = True
    """Otherwise it was interrupted, and its rest is planned like any operation."""
    interrupted_on: int = 0
    """The machine on which its earlier part was done."""


class Changeover(NamedTuple):
    """A changeover that has begun, for an operation that has not."""

    key: Key
    left: Time


@dataclass(frozen=True)
class Standing:
    now: Time = 0
    done: Mapping[Key, Done] = field(default_factory=dict)
    begun: Mapping[Key, Begun] = field(default_factory=dict)
    pinned: Mapping[Key, tuple[int, Time]] = field(default_factory=dict)
    crews: Mapping[Key, Crew] = field(default_factory=dict)
    """Of what is done or has begun."""
    histories: Mapping[Key, History] = field(default_factory=dict)
    changeovers: Mapping[int, Changeover] = field(default_factory=dict)
    """They are listed by machine."""
    promised: Mapping[int, Time] = field(default_factory=dict)
    """The ends that were promised for rush orders."""

    def state_of(self, key: Key) -> str:
        if key in self.done:
            return "done"
        if key in self.begun and self.begun[key].is_running:
            return "running"
        return "pinned" if key in self.pinned else "planned"

    def history_of(self, key: Key) -> History:
        return self.histories.get(key, NO_HISTORY)

    def earlier_parts(self) -> Iterator[tuple[Time, Time, int, int, int]]:
        """Yields the start, end, job, operation and machine of the work that went before each interruption."""
        states: dict[Key, Done | Begun] = {**self.done, **self.begun}
        for key, own in states.items():
            history = self.history_of(key)
            for start, end in joined((*history.earlier_work, *(log[:2] for log in history.logs))):
                yield from [(start, end, *key, own.interrupted_on)] if own.interrupted_on and end <= own.start else ()

    def facts_of(self, key: Key) -> dict[str, Any]:
        """What a plan's file says of an operation beside its place."""
        facts: dict[str, Any] = {"state": self.state_of(key)}
        history, span = self.history_of(key), None
        if key in self.done:
            span = self.done[key][1:3]
        elif key in self.begun:
            facts |= {"rest": self.begun[key].rest, "share_left": self.begun[key].share_left}
            span = (self.begun[key].start, self.now) if self.begun[key].is_running else None
        if own := self.done.get(key) or self.begun.get(key):
            facts |= {"basis": history.basis} | ({"interrupted_on": own.interrupted_on} if own.interrupted_on else {})
        facts |= {"history": text} if (text := history.as_text(span, key in self.done)) else {}
        for machine, changeover in self.changeovers.items():
            facts |= {"changeover_on": machine, "changeover_left": changeover.left} if changeover.key == key else {}
        facts |= {"promised": self.promised[key[0]]} if key[0] in self.promised else {}
        return facts | ({"fixed": True} if facts["state"] == "pinned" else {})
