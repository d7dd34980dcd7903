"""A chain of operations without slack that ends at the makespan."""

from .feasibility import Inspection, Visit


def critical_path(found: Inspection) -> list[Visit]:
    """Of a feasible schedule. If something could start earlier, the chain may begin after time 0."""
    machine_pred = {
        visit: timeline[at - 1] for timeline in found.timelines.values() for at, visit in enumerate(timeline) if at
    }
    path = [max(found.visits.values(), key=lambda visit: visit.end)]
    while True:
        last = path[-1]
        before = found.visits.get((last.job, last.operation - 1)), machine_pred.get(last)
        tight = next((visit for visit in before if visit is not None and visit.end == last.start), None)
        if tight is None:
            return path[::-1]
        path.append(tight)
