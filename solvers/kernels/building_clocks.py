"""From the calendars of machines and crews to the clocks that kernels read."""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fjsp_bench import Calendar, Instance, Rules

from ..compiling.jit import Indices, Times, indices
from .clocks import FOREVER, Clocks, build_clocks
from .teams import Teams

_MAX_JOINT_STRETCHES = 20_000
"""With more, the joint clocks get only the shifts. Workers who each have their own leave make very many calendars."""
_MAX_COUNTED = 2**22


class ShopClocks(NamedTuple):
    clocks: Clocks
    of_machine: Indices
    of_resource: Indices
    of_post: Indices
    """It has a clock for each resource."""
    of_team: Indices
    of_option: Indices
    of_starters: Indices
    """It has a clock for each option, which is 0 unless only some of a team can begin it."""
    joint_from: int


def kinds_of(columns: Iterable[Indices | Times]) -> tuple[Times, Times]:
    """Numbers the distinct rows of these columns. Returns each row's number, and a row with each number."""
    kinds, count = np.zeros(1, np.int64), 1
    for column in columns:
        if count * (base := int(column.max()) + 1) > _MAX_COUNTED:
            kinds = np.unique(kinds, return_inverse=True)[1]
            count = int(kinds.max()) + 1
        kinds, count = kinds * base + column, count * base
    if count > _MAX_COUNTED:
        _, examples, kinds = np.unique(kinds, return_index=True, return_inverse=True)
        return kinds, examples
    example = np.full(count, -1)
    example[kinds] = np.arange(len(kinds))
    return (np.cumsum(example >= 0) - 1)[kinds], example[example >= 0]


class _Calendars:
    """The calendars of the machines and teams, in the order of their numbers. With `shifts_alone`, none has dates."""

    def __init__(self, instance: Instance, teams: Teams, shifts_alone: bool = False) -> None:
        rules = instance.effective_rules
        if shifts_alone:
            rules = Rules(
                calendars={machine: own.shifts for machine, own in rules.calendars.items()},
                resource_calendars={resource: own.shifts for resource, own in rules.resource_calendars.items()},
            )
        self.machines = [rules.calendar(each + 1) for each in range(instance.machines)]
        self.teams = [rules.team_calendar(team.members) for team in teams.numbers]
        self.starters = [
            Calendar() if team.starters == team.members else rules.team_calendar(team.starters)
            for team in teams.numbers
        ]
        # Each team stands for a resource, and so do its starters, under the negated number.
        of_teams = dict(enumerate(self.teams)) | {-number: own for number, own in enumerate(self.starters) if number}
        self._rules = Rules(calendars=rules.calendars, resource_calendars=of_teams)

    def kinds(self, machine: Indices, crew: Indices) -> tuple[Times, Times]:
        """Numbers the options by the calendars of their machines and crews, as `kinds_of` does."""
        of_team = _numbered(list(zip(self.teams, self.starters, strict=True)))
        return kinds_of([_numbered(self.machines)[machine], *(of_team[each] for each in crew.T if of_team.any())])

    def at_work(self, machine: int, crew: list[int]) -> Calendar:
        return self._rules.calendar(machine + 1, tuple(crew))

    def longest_shift(self, machine: int, crew: list[int]) -> int:
        at_work, starts = self.at_work(machine, crew), self.at_work(machine, [*crew, *(-each for each in crew)])
        period = math.lcm(int(at_work.period or 1), int(starts.period or 1))
        begins = [begin for begin, _ in starts.open_between(0, period)]
        return int(max([0, *(end - begin if (end := at_work.open_until(begin)) else FOREVER for begin in begins)]))


def _numbered(things: Sequence[Hashable]) -> Times:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(each, len(numbers)) for each in things])


def longest_shifts(instance: Instance, teams: Teams, machine: Indices, crew: Indices) -> Times:
    """Returns for each option the longest time that it can be at work without a pause in every period."""
    calendars = _Calendars(instance, teams, shifts_alone=True)
    kinds, examples = calendars.kinds(machine, crew)
    return np.array(list(map(calendars.longest_shift, machine[examples].tolist(), crew[examples].tolist())))[kinds]


def shop_clocks(instance: Instance, teams: Teams, machine: Indices, crew: Indices) -> ShopClocks:
    """Returns the clock of each machine, resource, team and option. `machine` and `crew` have a row for each option."""
    rules, numbers, joint_from = instance.effective_rules, dict[Calendar, int](), 0

    def clocks_of(calendars: Iterable[Calendar]) -> Indices:
        """A calendar that is never open has only operations of length 0, and needs no clock."""
        needed = (own if own and own.holds(1, False) else None for own in calendars)
        return np.array([numbers.setdefault(own, len(numbers) + 1) if own else 0 for own in needed], np.uint32)

    calendars = _Calendars(instance, teams)
    of_machine, of_team, of_starters = map(clocks_of, (calendars.machines, calendars.teams, calendars.starters))
    of_post = clocks_of(map(rules.post_calendar, range(instance.resources + 1)))
    of_option = of_machine[machine]
    if rules.resource_calendars:
        stated = [*rules.calendars.values(), *rules.resource_calendars.values()]
        kinds, examples = calendars.kinds(machine, crew)
        if len(examples) * max(own.stretches for own in stated) > _MAX_JOINT_STRETCHES:
            calendars, joint_from = _Calendars(instance, teams, True), int(max(own.settled for own in stated))
            kinds, examples = calendars.kinds(machine, crew)
        of_option = clocks_of(map(calendars.at_work, machine[examples].tolist(), crew[examples].tolist()))[kinds]
    return ShopClocks(
        build_clocks(list(numbers)),
        of_machine,
        of_team[: instance.resources + 1],
        of_post,
        of_team,
        of_option,
        of_starters[crew[:, 0]] if rules.post else indices(len(machine)),
        joint_from,
    )
