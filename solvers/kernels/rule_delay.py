"""A rough measure of how much a shop's rules can lengthen a schedule."""

import math

from fjsp_bench import Instance

_ONLY_DELAY = {"release", "not_before", "wait", "transport", "setups", "calendars", "overtime", "deadlines"}
"""Under these, any plan of the shop without its rules is still a plan, though a later one."""
_REACH = 2
"""A good schedule ends within this many times the simplest bound."""


def rule_delay(instance: Instance) -> float:
    """As a share of the simplest bound on the makespan. Infinite if a rule can do more than delay."""
    if not _ONLY_DELAY.issuperset(instance.features):
        return math.inf
    rules = instance.effective_rules
    lengths = [sum(min(time for _, time in step) for step in job) for job in instance.jobs]
    bound = max(1, *lengths, sum(lengths) // instance.machines)
    if min([math.inf, *rules.deadline.values(), *rules.step_deadline.values()]) < _REACH * bound:
        return math.inf
    waits = [0.0] * (1 + len(lengths))
    for (job, _), wait in rules.wait.items():
        waits[job] += float(wait)
    delays = (
        max([0, *rules.release.values(), *rules.not_before.values()]),
        max(waits),
        max(rules.transport.values(), default=0) * max(map(len, instance.jobs)),
        max((_setup_time(instance, machine) for machine in rules.setups), default=0),
        max((_REACH * bound - own.worked(_REACH * bound) for own in rules.calendars.values()), default=0),
    )
    return sum(map(float, delays)) / float(bound)


def _setup_time(instance: Instance, machine: int) -> float:
    """If it had a fair share of the operations that have a family, and each needed its longest setup."""
    rules = instance.effective_rules
    return float(max(rules.setups[machine].values())) * max(1, len(rules.family) / instance.machines)
