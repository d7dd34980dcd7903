"""A solver in a package. Once installed, it has a name like any built-in one."""

from dataclasses import dataclass

from fjsp_bench import Budget, Instance, Report, Schedule


@dataclass(frozen=True)
class JobByJob:
    """Schedules one whole job after another."""

    backwards: bool = False

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Schedule:
        free, rows = [0] * (instance.machines + 1), []
        for job, operations in sorted(enumerate(instance.jobs, 1), reverse=self.backwards):
            ready = 0
            for operation, choices in enumerate(operations, 1):
                end, machine, time = min((max(ready, free[each]) + int(time), each, time) for each, time in choices)
                rows.append((job, operation, machine, end - time))
                ready = free[machine] = end
        return Schedule(rows)
