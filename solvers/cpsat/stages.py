"""Minimising the objectives one after another, each fixed before the next."""

import dataclasses
import math
from collections import deque
from collections.abc import Callable, Sequence
from itertools import count

import numpy as np

from ..bounds.arithmetic.any_objective import simple_bound
from ..compiling.jit import Indices, Times
from ..kernels.enumeration import Enumeration
from ..kernels.objectives import MAKESPAN, MAX_LOAD, SETUP_TIME, TOTAL_LOAD
from ..kernels.rules import INFEASIBLE, MISSED
from ..kernels.shop import goal_of
from ..runtime.incumbent import Incumbent
from .engine import NOTHING_PROVEN, Answer, Effort, without_lp
from .limits import caps_at, least_values
from .model import AssignmentModel, ScheduleModel
from .refutation import close_in
from .variables import OutOfTime, Restriction

_NODES_PER_WORK = 50_000
"""Of the enumeration, for one of CP-SAT's deterministic seconds."""
_MAX_ENUMERATED = 10
"""Operations."""
_RELAXATION_SHARE = _SEQUENCING_SHARE = 0.1


class WrongProof(RuntimeError):
    """CP-SAT has ruled out a schedule that exists. Nothing that it proved in this run is reported."""


def settle(incumbent: Incumbent, stage: int, effort: Effort, known: int = 0) -> Answer:
    """Minimise one objective, with the earlier ones held at the best plan's values. `known` is a bound on it.

    The choice of machines alone gives a floor, and its best choice can often be sequenced to meet that floor. The
    whole model is needed only where it cannot.
    """
    if stage and incumbent.misses_deadlines:
        return NOTHING_PROVEN
    clock, known = effort.seconds_left(), known or simple_bound(incumbent.shop, stage).value
    floor, assignment = _relax(incumbent, stage, known, effort.part(_RELAXATION_SHARE))
    floor = floor._replace(bound=max(floor.bound, known))
    spent = floor.work
    if assignment is not None and not floor.finished:
        spent += improve(incumbent, stage, floor.bound, effort.part(_SEQUENCING_SHARE), Restriction(assignment)).work
        either = Restriction(np.union1d(assignment, incumbent.best.plan.option))
        spent += improve(incumbent, stage, floor.bound, effort.part(_SEQUENCING_SHARE), either).work
    answer = improve(incumbent, stage, floor.bound, effort.rest(clock, spent))
    return answer._replace(work=answer.work + spent)


def _relax(incumbent: Incumbent, stage: int, known: int, effort: Effort) -> tuple[Answer, Indices | None]:
    shop, reached, clock = incumbent.shop, incumbent.objectives, effort.seconds_left()
    if known >= reached[stage]:
        return Answer(known, True), None
    if goal_of(shop)[stage] not in (MAKESPAN, MAX_LOAD, TOTAL_LOAD):
        return NOTHING_PROVEN, None
    try:
        problem = AssignmentModel(shop, least_values(shop), caps_at(shop, reached, stage), effort.is_over(clock))
    except OutOfTime:
        return NOTHING_PROVEN, None
    answer, option = choose_machines(problem, stage, dataclasses.replace(effort, seconds=clock(), workers=1))
    return _checked(answer, reached, incumbent, stage), option


def choose_machines(
    problem: AssignmentModel, stage: int, effort: Effort, on_bound: Callable[[int], None] | None = None
) -> tuple[Answer, Indices | None]:
    """Minimise one objective, and return what is proven with the best choice of machines found."""
    problem.minimise(stage)
    latest: deque[Times] = deque(maxlen=1)
    answer = problem.search(effort, latest.append, on_bound)
    return answer, problem.options_in(latest[0]) if latest else None


def improve(
    incumbent: Incumbent,
    stage: int,
    floor: int,
    effort: Effort,
    restriction: Restriction | None = None,
    on_bound: Callable[[int], None] | None = None,
) -> Answer:
    """Search the model from the best schedule so far. Under a restriction, nothing is proven."""
    shop, best, clock = incumbent.shop, incumbent.best, effort.seconds_left()
    reached, floors = best.objectives, least_values(shop)
    floors[stage] = max(floors[stage], floor)
    if floors[stage] >= reached[stage]:
        return _checked(Answer(floors[stage], True), reached, incumbent, stage)
    fits = restriction is None or np.isin(best.plan.option, restriction.options).all()
    hint = best if fits and not incumbent.misses_deadlines else None
    try:
        problem = ScheduleModel(shop, floors, caps_at(shop, reached, stage), effort.is_over(clock), hint, restriction)
    except OutOfTime:
        return Answer(floors[stage], False)
    problem.minimise(stage)
    effort = dataclasses.replace(effort, seconds=clock())
    if restriction is None and not (problem.is_trusted or problem.has_holds) and shop.size <= _MAX_ENUMERATED:
        return _checked(_enumerated(incumbent, stage, floors[stage], effort), reached, incumbent, stage)
    # The floor already holds most of what an LP would find, except for a sum over the machines.
    needs_lp = restriction is None and problem.goal[stage] in (TOTAL_LOAD, SETUP_TIME)
    answer = problem.search(
        effort if needs_lp else without_lp(effort), lambda values: incumbent.offer(*problem.plan_in(values)), on_bound
    )
    if restriction is None and answer.finished and problem.scaling.slack:
        answer = settle_last_ticks(incumbent, stage, reached, answer, effort.rest(clock, answer.work))
    bound = max(answer.bound if restriction is None else 0, floors[stage])
    return _checked(answer._replace(bound=bound), reached, incumbent, stage)


def _enumerated(incumbent: Incumbent, stage: int, floor: int, effort: Effort) -> Answer:
    is_over, nodes = effort.is_over(effort.seconds_left()), count()
    most_nodes = math.inf if effort.work is None else effort.work * _NODES_PER_WORK

    def should_stop() -> bool:
        return is_over() or next(nodes) > most_nodes

    def to_beat() -> tuple[int, ...]:
        return (MISSED,) if incumbent.misses_deadlines else incumbent.objectives[: stage + 1]

    enumeration = Enumeration(incumbent.shop, to_beat, incumbent.offer, should_stop)
    is_exhausted = enumeration.run()
    best = INFEASIBLE if incumbent.misses_deadlines else incumbent.objectives[stage]
    bound = best if is_exhausted else floor
    return Answer(bound, False, next(nodes) / _NODES_PER_WORK)


def settle_last_ticks(incumbent: Incumbent, stage: int, held: Sequence[int], coarse: Answer, effort: Effort) -> Answer:
    """From the optimum of a coarse model to the real one."""

    def caps_below_best() -> list[int]:
        best = incumbent.objectives
        # A better value of an earlier objective voids this stage, and no cap is below 0.
        below = best[stage] - 1 if best[:stage] == tuple(held[:stage]) else -1
        return caps_at(incumbent.shop, [*held[:stage], below], stage)

    exact = close_in(incumbent.shop, stage, caps_below_best, effort, incumbent.offer)
    return Answer(max(coarse.bound, exact.bound), exact.finished, coarse.work + exact.work)


def _checked(answer: Answer, held: Sequence[int], incumbent: Incumbent, stage: int) -> Answer:
    """Finished means that the best plan, as decoded by us, meets the bound."""
    now = incumbent.objectives
    if tuple(held[:stage]) != now[:stage]:
        return Answer(0, False, answer.work)
    if answer.bound >= INFEASIBLE and incumbent.misses_deadlines:
        return Answer(INFEASIBLE, True, answer.work)
    if answer.bound > now[stage]:
        raise WrongProof(f"CP-SAT ruled out the known schedule {now}; please report this instance")
    return answer._replace(finished=answer.bound == now[stage])
