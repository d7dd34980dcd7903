"""A rough measure of how much a shop's rules can lengthen a schedule."""

import math

from fjsp_bench import Instance

_RULE_OUT_MANY = {"precedence", "started"}
"""Under the other features, a plan of the shop without its rules needs at most a few moves to be a plan again."""
_FEW, _FEW_AS_A_SHARE = 5, 0.02
"""So many operations may have a tool, a tie, a pin or a near deadline."""
_REACH = 2
"""A good schedule ends within this many times the simplest bound."""


def rule_delay(instance: Instance) -> float:
    """Returns the delay as a share of the simplest bound on the makespan, or infinity if rules do more than delay."""
    rules = instance.effective_rules
    if not _RULE_OUT_MANY.isdisjoint(instance.features) or rules.worker_times or rules.resource_calendars:
        return math.inf
    bound = _simplest_bound(instance)
    near_deadlines = sum(end < _REACH * bound for end in (*rules.deadline.values(), *rules.step_deadline.values()))
    hard = near_deadlines + sum(map(len, (rules.pinned, rules.needs, rules.max_wait, rules.blocking)))
    has_choice_of_crew = any(len(need) > 1 for own in rules.needs.values() for need in own)
    if hard > max(_FEW, _FEW_AS_A_SHARE * instance.operations) or has_choice_of_crew:
        return math.inf
    waits = [0.0] * (1 + len(instance.jobs))
    for (job, _), wait in rules.wait.items():
        waits[job] += float(wait)
    delays = (
        max([0, *rules.release.values(), *rules.not_before.values()]),
        max([0, *(start - bound for _, start in rules.pinned.values())]),
        max(waits),
        max(rules.transport.values(), default=0) * max(map(len, instance.jobs)),
        max((_setup_time(instance, machine) for machine in rules.setups), default=0),
        max((_REACH * bound - own.worked(_REACH * bound) for own in rules.calendars.values()), default=0),
    )
    return sum(map(float, delays)) / float(bound)


def closed_share(instance: Instance) -> float:
    """Returns the largest share of a good schedule's time in which one machine or resource is closed."""
    rules = instance.effective_rules
    if not (calendars := {*rules.calendars.values(), *rules.resource_calendars.values()}):
        return 0.0
    span, first = (
        _REACH * _simplest_bound(instance),
        max(rules.now, min(rules.release.get(job + 1, 0) for job in range(len(instance.jobs)))),
    )
    last = max([first, *rules.release.values()]) + span
    return max(1 - float(own.worked(last) - own.worked(first)) / float(last - first) for own in calendars)


def _simplest_bound(instance: Instance) -> int:
    lengths = [int(sum(min(time for _, time in step) for step in job)) for job in instance.jobs]
    return max(1, *lengths, sum(lengths) // instance.machines)


def _setup_time(instance: Instance, machine: int) -> float:
    """If it had a fair share of the operations that have a family, and each needed its longest setup."""
    rules = instance.effective_rules
    return float(max(rules.setups[machine].values())) * max(1, len(rules.family) / instance.machines)
