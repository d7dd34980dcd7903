"""Those who take one place in a crew together: a single resource, or the workers of a post."""

from collections.abc import Collection, Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from fjsp_bench import Instance

from ..compiling.jit import Indices, indices

_Resources = tuple[int, ...]
_Time = TypeVar("_Time")


class Team(NamedTuple):
    members: _Resources
    starters: _Resources
    """The members who take the option's time. It is one option, whichever of them begins."""


class Teams:
    """Numbers the teams. A resource on its own keeps its number, and 0 is for no resource."""

    def __init__(self, instance: Instance) -> None:
        self._rules = instance.effective_rules
        self.numbers = {Team((each,), (each,)): each for each in range(instance.resources + 1)}

    def of_need(self, need: Collection[int]) -> _Resources:
        return tuple(self.of_workers(dict.fromkeys(need, 0)))

    def of_workers(self, times: Mapping[int, _Time]) -> Mapping[int, _Time]:
        """Returns the time of each team that these workers form."""
        if not self._rules.post:
            return times
        teams = {}
        for worker, time in times.items():
            members = self._rules.team(times, worker)
            team = Team(members, tuple(each for each in members if times[each] == time))
            teams[self.numbers.setdefault(team, len(self.numbers))] = time
        return teams

    def capacities(self) -> Indices:
        capacity = self._rules.capacity
        return np.array([min(capacity.get(each, 1) for each in team.members) for team in self.numbers], np.uint32)

    def held(self, crew: Indices) -> Indices:
        """Returns the resources in each row of teams, and then zeros."""
        if not self._rules.post:
            return crew
        held = _padded([team.members for team in self.numbers])[crew].reshape(len(crew), -1)
        held = np.take_along_axis(held, np.argsort(held == 0, axis=1, kind="stable"), axis=1)
        return np.ascontiguousarray(held[:, held.any(axis=0)])

    def starters(self, crew: Indices) -> Indices:
        """Returns the starters of each team in the table, or nothing in a shop without posts."""
        if not self._rules.post:
            return indices(0, 0, 0)
        never_there = {each for each, own in self._rules.resource_calendars.items() if not own.holds(1, False)}
        able = (tuple(each for each in team.starters if each not in never_there) for team in self.numbers)
        return _padded([own or team.starters for own, team in zip(able, self.numbers, strict=True)])[crew]


def _padded(rows: list[_Resources]) -> Indices:
    width = max(map(len, rows))
    return np.array([(*row, *[0] * (width - len(row))) for row in rows], np.uint32)
