"""A solver as a function: random schedules until the budget ends."""

import random

from fjsp_bench import Budget, Instance, Report, Schedule


def random_search(instance: Instance, budget: Budget, report: Report, tries: int = 300) -> None:
    chance = random.Random(budget.seed)
    turns = [job for job, operations in enumerate(instance.jobs) for _ in operations]
    for _ in range(tries):
        chance.shuffle(turns)
        done, ready, free = [0] * len(instance.jobs), [0] * len(instance.jobs), [0] * (instance.machines + 1)
        rows = []
        for job in turns:
            choices = instance.jobs[job][done[job]]
            end, machine, time = min((max(ready[job], free[each]) + int(time), each, time) for each, time in choices)
            done[job] += 1
            ready[job] = free[machine] = end
            rows.append((job + 1, done[job], machine, end - time))
        report(Schedule(rows))  # The referee validates it, and keeps the best.
        if budget.should_stop():
            return
