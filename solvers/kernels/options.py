"""Each operation's options: a machine, a crew and a time, without those that no feasible schedule has."""

from functools import cache
from typing import TypeAlias

from fjsp_bench import Calendar, Instance

from .clocks import FOREVER

Crew: TypeAlias = tuple[int, ...]
Option: TypeAlias = tuple[int, int] | tuple[int, int, Crew]
"""A machine and a time; in a shop with resources, a crew too."""


def usable_options(instance: Instance) -> list[tuple[Option, ...]]:
    rules = instance.effective_rules
    options = [operation for job in instance.jobs for operation in job]
    if "resources" in instance.features:
        options = [_with_crews(instance, key) for key in instance.steps()]  # type: ignore[misc]
    if rules.calendars or rules.resource_calendars or rules.started or rules.pinned:
        longest = cache(lambda machine, crew=(): _longest_shift(rules.calendar(machine, crew)))
        for at, key in enumerate(instance.steps()):
            place, is_unbroken = rules.started.get(key) or rules.pinned.get(key), key in rules.unbroken
            options[at] = tuple(
                each
                for each in options[at]
                if (place or each)[0] == each[0]
                and (each[1] if is_unbroken else min(each[1], 1)) <= longest(each[0], *each[2:])
            )
    return options  # type: ignore[return-value]


def option_count(instance: Instance) -> int:
    """Before any is ruled out."""
    rules, count = instance.rules, sum(len(operation) for job in instance.jobs for operation in job)
    for key in {*rules.needs, *rules.worker_times}:
        ways = sum(len(rules.workers(key, machine)) or 1 for machine, _ in instance.choices(key))
        for need in rules.needs.get(key, ()):
            ways *= len(need)
        count += ways - len(instance.choices(key))
    return count


def _with_crews(instance: Instance, key: tuple[int, int]) -> tuple[Option, ...]:
    """Of crews that differ only in their order after the first, one."""
    rules = instance.effective_rules
    if key not in rules.needs and len(timed := rules.worker_times.get(key, {})) == len(instance.choices(key)):
        return tuple([(on, time, (worker,)) for on, own in timed.items() for worker, time in own.items()])  # type: ignore[misc]
    ways = {
        (machine, *crew[:1], *sorted(crew[1:])): (machine, int(time), crew)
        for machine, least in instance.choices(key)
        for crew, time in rules.crews(key, machine, least)
    }
    return tuple(ways.values())


def _longest_shift(calendar: Calendar) -> int:
    if calendar.period is None or not calendar.open:
        return 0 if calendar.period else FOREVER
    lengths = [end - begin for begin, end in calendar.open]
    touch = calendar.open[0][0] == 0 and calendar.open[-1][1] == calendar.period
    return int(max(*lengths, (lengths[0] + lengths[-1]) * touch))
