"""The shop as the second engines see it. It is built apart from the arrays that CP-SAT's model uses."""

from collections import defaultdict
from graphlib import TopologicalSorter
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
    """The least work on a path to it."""
    after: int
    needs: tuple[int, ...]
    """The positions of its predecessors."""


def steps_of(instance: Instance, unit: int = 1) -> list[Step]:
    """Job after job. Times are in `unit`s and rounded down, which makes no schedule longer."""
    places = {key: at for at, key in enumerate(instance.steps())}
    times = [{machine: int(time) // unit for machine, time in instance.choices(key)} for key in places]
    needs = [tuple(places[each] for each in instance.rules.predecessors(key)) for key in places]
    order = list(TopologicalSorter(dict(enumerate(needs))).static_order())
    before, after = [0] * len(places), [0] * len(places)
    for at in order:
        before[at] = max((before[each] + min(times[each].values()) for each in needs[at]), default=0)
    for at in reversed(order):
        for each in needs[at]:
            after[each] = max(after[each], after[at] + min(times[at].values()))
    return [Step(*key, times[at], before[at], after[at], needs[at]) for key, at in places.items()]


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
