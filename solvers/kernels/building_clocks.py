"""From the calendars of machines and crews to the clocks that kernels read."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fjsp_bench import Calendar, Instance, Rules

from ..compiling.jit import Indices, Times, indices
from .clocks import FOREVER, Clocks, build_clocks

_MAX_JOINT_STRETCHES = 20_000
"""With more, the joint clocks get only the shifts. Workers who each have their own leave make very many calendars."""
_MAX_COUNTED = 2**22


class ShopClocks(NamedTuple):
    clocks: Clocks
    of_machine: Indices
    of_resource: Indices
    of_option: Indices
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


def _joint_calendars(instance: Instance, rules: Rules, machine: Indices, crew: Indices) -> tuple[Times, Times]:
    """Numbers the options by the calendars of their machines and crews, as `kinds_of` does."""

    def numbered(calendars: Sequence[Calendar]) -> Times:
        numbers: dict[Calendar, int] = {}
        return np.array([numbers.setdefault(each, len(numbers)) for each in calendars])

    of_machine = numbered([rules.calendar(each + 1) for each in range(instance.machines)])
    of_resource = numbered([rules.resource_calendars.get(each, Calendar()) for each in range(instance.resources + 1)])
    return kinds_of([of_machine[machine], *(of_resource[each] for each in crew.T if rules.resource_calendars)])


def _calendars_of(rules: Rules, machine: Indices, crew: Indices) -> list[Calendar]:
    members = zip(machine.tolist(), crew.tolist(), strict=True)
    return [rules.calendar(own + 1, tuple(filter(None, others))) for own, others in members]


def _shifts_alone(rules: Rules) -> Rules:
    def shifts(calendar: Calendar) -> Calendar:
        return Calendar(calendar.period, calendar.open)

    return Rules(
        calendars={machine: shifts(own) for machine, own in rules.calendars.items()},
        resource_calendars={resource: shifts(own) for resource, own in rules.resource_calendars.items()},
    )


def longest_shifts(instance: Instance, machine: Indices, crew: Indices) -> Times:
    """Returns for each option the longest time that its machine and crew are open together in every period."""
    rules = _shifts_alone(instance.effective_rules)
    kinds, examples = _joint_calendars(instance, rules, machine, crew)
    return np.array(list(map(_longest_shift, _calendars_of(rules, machine[examples], crew[examples]))))[kinds]


def _longest_shift(calendar: Calendar) -> int:
    if calendar.period is None or not calendar.open:
        return 0 if calendar.period else FOREVER
    lengths = [end - begin for begin, end in calendar.open]
    touch = calendar.open[0][0] == 0 and calendar.open[-1][1] == calendar.period
    return int(max(*lengths, (lengths[0] + lengths[-1]) * touch))


def shop_clocks(instance: Instance, machine: Indices, crew: Indices) -> ShopClocks:
    """Returns the clock of each machine, resource and option. `machine` and `crew` have a row for each option."""
    rules, numbers, joint_from = instance.effective_rules, dict[Calendar, int](), 0

    def clock_of(calendar: Calendar) -> int:
        """Returns a calendar's clock. One that is never open has only operations of length 0, and needs none."""
        needs_one = calendar and (calendar.period is None or calendar.open)
        return numbers.setdefault(calendar, len(numbers) + 1) if needs_one else 0

    of_machine, of_resource = indices(instance.machines), indices(instance.resources + 2)
    of_machine[[each - 1 for each in rules.calendars]] = list(map(clock_of, rules.calendars.values()))
    if not rules.resource_calendars:
        return ShopClocks(build_clocks(list(numbers)), of_machine, of_resource, of_machine[machine], joint_from)
    of_resource[list(rules.resource_calendars)] = list(map(clock_of, rules.resource_calendars.values()))
    calendars = [*rules.calendars.values(), *rules.resource_calendars.values()]
    kinds, examples = _joint_calendars(instance, rules, machine, crew)
    if len(examples) * max(own.stretches for own in calendars) > _MAX_JOINT_STRETCHES:
        rules, joint_from = _shifts_alone(rules), int(max(own.settled for own in calendars))
        kinds, examples = _joint_calendars(instance, rules, machine, crew)
    joint = np.array(list(map(clock_of, _calendars_of(rules, machine[examples], crew[examples]))), np.uint32)
    return ShopClocks(build_clocks(list(numbers)), of_machine, of_resource, joint[kinds], joint_from)
