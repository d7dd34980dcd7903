"""Trade-off fronts over the three objectives: validated, checked against each other, and scored."""

import dataclasses
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from ..errors import InputError
from ..model.fields import FEATURES
from ..model.instance import Instance, in_ticks
from ..model.schedule import OBJECTIVES, Objectives, Schedule, describe_objectives
from ..presented import Presented
from ..validation.validator import judge
from .interrupts import deferring_ctrl_c
from .preparing import Preparing
from .protocol import FrontOutcome
from .referee import as_failure, complete
from .registry import Contestant
from .terms import Terms

_REFERENCE_MARGIN = 0.1


class Point(NamedTuple):
    objectives: Objectives
    schedule: Schedule
    active: bool
    proven: bool
    """No schedule dominates it."""


@dataclasses.dataclass(frozen=True)
class Front(Presented):
    solver: str
    points: Sequence[Point]
    complete: bool = False
    problems: Sequence[str] = ()
    seconds: float | None = None
    interrupted: bool = False

    def rows(self) -> list[dict[str, Any]]:
        return [point.objectives._asdict() | {"proven": point.proven} for point in self.points]


def dominates(one: Objectives, other: Objectives) -> bool:
    return one != other and all(ours <= theirs for ours, theirs in zip(one, other, strict=True))


def non_dominated(points: Iterable[Objectives]) -> list[Objectives]:
    kept: list[Objectives] = []
    for point in sorted(set(points)):
        if not any(dominates(earlier, point) for earlier in kept):
            kept.append(point)
    return kept


def front_of(instance: Instance, solver: str, offered: Iterable[tuple[str, Schedule, bool]]) -> Front:
    """From (name, schedule, claimed to be proven): the feasible schedules that none of the others dominates."""
    points, problems = {}, []
    for name, schedule, proven in offered:
        verdict = judge(instance, schedule)
        if verdict.feasible:
            objectives = Objectives(*(getattr(verdict, key) for key in OBJECTIVES))
            points[objectives] = Point(objectives, complete(instance, schedule), bool(verdict.active), proven)
        else:
            problems.append(f"{name} is not feasible: {verdict.violations[0].message}")
    return Front(solver, [points[objectives] for objectives in non_dominated(points)], problems=problems)


def find_front(instance: Instance, contestant: Contestant, terms: Terms) -> Front:
    if contestant.front is None:
        raise InputError(f"solver {contestant.name} gives no front; cpsat and hga do")
    if instance.features:
        raise InputError(f"fronts are for shops without {', '.join(FEATURES[name] for name in instance.features)}")
    Preparing(contestant, instance, OBJECTIVES).finish()
    ticks, problems = in_ticks(instance), []
    with deferring_ctrl_c() as pressed:
        budget = terms.budget(pressed.is_set)
        try:
            outcome = contestant.front(ticks, budget)
        except Exception as error:
            outcome, problems = FrontOutcome(), [str(as_failure(error))]
        seconds = round(budget.elapsed(), 2)
    offered = [
        (f"its schedule {at + 1}", each, contestant.exact and at in outcome.proven)
        for at, each in enumerate(outcome.schedules)
    ]
    in_tick_units = front_of(ticks, contestant.name, offered)
    scaled = (
        ("a schedule", complete(instance, point.schedule, instance.scale), point.proven)
        for point in in_tick_units.points
    )
    in_units = front_of(instance, contestant.name, scaled)
    points, problems = in_units.points, [*problems, *in_tick_units.problems, *in_units.problems]
    is_complete = contestant.exact and outcome.complete and not problems and all(point.proven for point in points)
    return Front(contestant.name, points, is_complete and bool(points), problems, seconds, pressed.is_set())


def cross_checked_fronts(fronts: Sequence[Front]) -> list[Front]:
    """A front loses all its proofs if any validated schedule refutes one."""
    best = non_dominated(point.objectives for front in fronts for point in front.points)
    checked = []
    for front in fronts:
        own = {point.objectives: point.proven for point in front.points}
        faults = [
            f"{describe_objectives(point)} is dominated"
            for point, proven in own.items()
            if proven and point not in best
        ]
        faults += [f"it lacks {describe_objectives(point)}" for point in best if front.complete and point not in own]
        if faults:
            points = [point._replace(proven=False) for point in front.points]
            problems = [*front.problems, f"contradiction with its proof: {faults[0]}"]
            front = dataclasses.replace(front, points=points, complete=False, problems=problems)
        checked.append(front)
    return checked


def hypervolume(points: Iterable[Sequence[float]], corner: Sequence[float]) -> float:
    """The volume that the points dominate, up to the corner."""
    inside = sorted(tuple(point) for point in points if all(map(float.__lt__, map(float, point), map(float, corner))))
    levels = [*sorted({point[2] for point in inside}), corner[2]]
    volume = 0.0
    for low, high in pairwise(levels):
        lowest = corner[1]
        for first, second, third in inside:
            if third <= low and second < lowest:
                volume += (corner[0] - first) * (lowest - second) * (high - low)
                lowest = second
    return volume


def score(front: Front, reference: Sequence[Objectives]) -> tuple[float, float]:
    """The share of the reference front that is found, and the ratio of the hypervolumes.

    The corner lies beyond the reference front's worst values by a tenth of each objective's range, or of its value
    where all points share it.
    """
    columns = [list(map(float, values)) for values in zip(*reference, strict=True)]
    corner = [max(values) + _REFERENCE_MARGIN * (max(values) - min(values) or max(values) or 1) for values in columns]
    found = [point.objectives for point in front.points]
    ours, whole = (hypervolume([list(map(float, point)) for point in points], corner) for points in (found, reference))
    return len(set(found) & set(reference)) / len(reference), ours / whole
