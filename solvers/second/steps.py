"""The shop as the second engines see it. It is built apart from the arrays that CP-SAT's model uses."""

from collections import defaultdict
from typing import NamedTuple, TypeAlias

from fjsp_bench import Instance

Rows: TypeAlias = list[tuple[int, int, int, int]]
"""A schedule: (job, operation, machine, start)."""


class Step(NamedTuple):
    job: int
    operation: int
    times: dict[int, int]
    """By machine."""
    before: int
    """The least work of its job before it."""
    after: int


def steps_of(instance: Instance, unit: int = 1) -> list[Step]:
    """Job after job. Times are in `unit`s and rounded down, which makes no schedule longer."""
    steps = []
    for job, operations in enumerate(instance.jobs, 1):
        times = [{machine: int(time) // unit for machine, time in operation} for operation in operations]
        before, after = 0, sum(min(each.values()) for each in times)
        for operation, own in enumerate(times, 1):
            after -= min(own.values())
            steps.append(Step(job, operation, own, before, after))
            before += min(own.values())
    return steps


def fitting(steps: list[Step], makespan: int) -> list[Step]:
    """Without the machines on which a step would make its own job too long."""
    return [
        step._replace(
            times={on: time for on, time in step.times.items() if step.before + time + step.after <= makespan}
        )
        for step in steps
    ]


def by_machine(steps: list[Step]) -> dict[int, list[int]]:
    """The positions of the steps that each machine can run."""
    candidates = defaultdict(list)
    for at, step in enumerate(steps):
        for machine in step.times:
            candidates[machine].append(at)
    return candidates
