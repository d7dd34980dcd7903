"""A chain of operations without slack that ends at the makespan."""

from ..model.instance import Instance
from .feasibility import Inspection
from .visits import Visit


def critical_path(instance: Instance, found: Inspection) -> list[Visit]:
    """Of a feasible schedule. It may begin after time 0: at a release, or where something could start earlier.

    Setups, waits, transport and closed time are no slack.
    """
    rules = instance.rules
    machine_pred = {
        visit: timeline[at - 1] for timeline in found.timelines.values() for at, visit in enumerate(timeline) if at
    }
    path = {(last := max(found.visits.values(), key=lambda visit: visit.end)): None}
    while last.key not in rules.started:
        crew = found.crews.get(last.key, ())
        calendar, time = rules.calendar(last.machine, crew, last.key), instance.time_of(last.key, last.machine, crew)
        allows = {
            before: before.end + rules.lag(last.key, before.machine, last.machine)
            for before in map(found.visits.__getitem__, rules.predecessors(last.key))
        }
        if before := machine_pred.get(last):
            set_up = rules.calendar(last.machine).after(
                found.blocked_until.get(before.key, before.end), rules.setup(last.machine, before.key, last.key)
            )
            allows[before] = max(allows.get(before, 0), set_up)
        for resource in rules.held(last.key, last.machine, crew):
            earlier = (each for each in found.holders.get(resource, ()) if each.end <= last.start)
            if before := max(earlier, key=lambda each: each.end, default=None):
                allows.setdefault(before, before.end)
        tight = max((each for each in allows if each not in path), key=allows.__getitem__, default=None)
        if tight is None or calendar.earliest(allows[tight], time, last.key in rules.unbroken) != last.start:
            break
        path[last := tight] = None
    return list(path)[::-1]
