"""Where the work stands at one instant. The past is a fact, whatever the shop's rules say."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .rules import Crew, Key
from .times import Time


class Done(NamedTuple):
    machine: int
    start: Time
    end: Time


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
    """The machine that is still set up for it."""


@dataclass(frozen=True)
class Standing:
    now: Time = 0
    done: Mapping[Key, Done] = field(default_factory=dict)
    begun: Mapping[Key, Begun] = field(default_factory=dict)
    pinned: Mapping[Key, tuple[int, Time]] = field(default_factory=dict)
    crews: Mapping[Key, Crew] = field(default_factory=dict)
    """Of what is done or has begun."""

    def state_of(self, key: Key) -> str:
        if key in self.done:
            return "done"
        if key in self.begun and self.begun[key].is_running:
            return "running"
        return "pinned" if key in self.pinned else "planned"

    def facts_of(self, key: Key) -> dict[str, Any]:
        """What a plan's file says of an operation beside its place."""
        facts: dict[str, Any] = {"state": self.state_of(key)}
        if key in self.begun:
            facts |= {"rest": self.begun[key].rest, "share_left": self.begun[key].share_left}
            if not self.begun[key].is_running and self.begun[key].interrupted_on:
                facts["interrupted_on"] = self.begun[key].interrupted_on
        return facts | ({"fixed": True} if facts["state"] == "pinned" else {})
