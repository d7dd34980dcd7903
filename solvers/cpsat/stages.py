"""Minimising the objectives one after another, each fixed before the next."""

import dataclasses
from collections import deque
from collections.abc import Callable, Sequence

import numpy as np

from ..kernels.incumbent import Incumbent
from ..kernels.jit import Indices, Times
from ..kernels.rule_bounds import floor_of
from ..kernels.rules import OBJECTIVES
from ..kernels.shop import Shop, shortest_times
from .engine import NOTHING_PROVEN, Answer, Effort, search, without_lp
from .model import AssignmentModel, OutOfTime, ScheduleModel
from .refutation import close_in
from .ruled_model import RuledModel

MAKESPAN, MAX_LOAD, TOTAL_LOAD = range(3)
_RELAXATION_SHARE = _SEQUENCING_SHARE = 0.1


class WrongProof(RuntimeError):
    """CP-SAT has ruled out a schedule that exists. Nothing that it proved in this run is reported."""


def loosest_caps(shop: Shop) -> list[int]:
    """No semi-active schedule exceeds these."""
    return [int(shop.option_time[shop.option_first[1:] - 1].sum())] * 3


def simple_floors(shop: Shop) -> list[int]:
    shortest = shortest_times(shop)
    return [int(shortest.max()), int(shortest.max()), int(shortest.sum())]


def limits_for(shop: Shop, makespan: int) -> tuple[list[int], list[int]]:
    """The floors and caps that ask for any plan within a makespan."""
    return [makespan, *simple_floors(shop)[1:]], [makespan, makespan, loosest_caps(shop)[2]]


def caps_at(shop: Shop, reached: Sequence[int], stage: int) -> list[int]:
    caps = [*reached[: stage + 1], *loosest_caps(shop)[stage + 1 :]]
    caps[MAX_LOAD] = min(caps[MAKESPAN], caps[MAX_LOAD])
    return caps


def settle(incumbent: Incumbent, stage: int, effort: Effort, known: int = 0) -> Answer:
    """Minimise one objective, with the earlier ones held at the best plan's values. `known` is a bound on it.

    The choice of machines alone gives a floor, and its best choice can often be sequenced to meet that floor. The
    whole model is needed only where it cannot.
    """
    if incumbent.shop.rules is not None:
        return settle_ruled(incumbent, stage, effort, max(known, floor_of(incumbent.shop, stage).value))
    clock = effort.seconds_left()
    floor, assignment = _relax(incumbent, stage, known, effort.part(_RELAXATION_SHARE))
    floor = floor._replace(bound=max(floor.bound, known))
    spent = floor.work
    if assignment is not None and not floor.finished:
        spent += improve(incumbent, stage, floor.bound, effort.part(_SEQUENCING_SHARE), assignment).work
        either = np.union1d(assignment, incumbent.best.option)
        spent += improve(incumbent, stage, floor.bound, effort.part(_SEQUENCING_SHARE), either).work
    answer = improve(incumbent, stage, floor.bound, effort.rest(clock, spent))
    return answer._replace(work=answer.work + spent)


def settle_ruled(
    incumbent: Incumbent, stage: int, effort: Effort, known: int, on_bound: Callable[[int], None] | None = None
) -> Answer:
    """For a shop with rules. Where its times are too large to trust CP-SAT, only the schedules count."""
    (plan, reached), clock = incumbent.best_with_objectives(), effort.seconds_left()
    if known >= reached[stage]:
        return _checked(Answer(known, True), reached, incumbent, stage)
    try:
        problem = RuledModel(incumbent.shop, plan, reached[: stage + 1], known, effort.is_over(clock))
    except OutOfTime:
        return Answer(known, False)
    effort, scale = dataclasses.replace(effort, seconds=clock()), problem.scale * bool(problem.is_trusted)
    is_linear = OBJECTIVES[problem.goal[-1]] in ("max_load", "total_load", "setup_time")
    answer = search(
        problem.model,
        effort if is_linear else without_lp(effort),
        lambda solution: incumbent.offer(problem.plan_in(solution)),
        on_bound and (lambda bound: on_bound(bound * scale)),
    )
    return _checked(answer._replace(bound=max(known, answer.bound * scale)), reached, incumbent, stage)


def _relax(incumbent: Incumbent, stage: int, known: int, effort: Effort) -> tuple[Answer, Indices | None]:
    shop, reached, clock = incumbent.shop, incumbent.objectives, effort.seconds_left()
    if known >= reached[stage]:
        return Answer(known, True), None
    try:
        problem = AssignmentModel(shop, simple_floors(shop), caps_at(shop, reached, stage), effort.is_over(clock))
    except OutOfTime:
        return NOTHING_PROVEN, None
    answer, option = choose_machines(problem, stage, dataclasses.replace(effort, seconds=clock(), workers=1))
    return _checked(answer, reached, incumbent, stage), option


def choose_machines(
    problem: AssignmentModel, stage: int, effort: Effort, on_bound: Callable[[int], None] | None = None
) -> tuple[Answer, Indices | None]:
    """Minimise one objective, and return what is proven with the best choice of machines found."""
    problem.model.minimize(problem.objectives[stage])
    latest: deque[Times] = deque(maxlen=1)
    answer = problem.search(effort, latest.append, on_bound)
    return answer, problem.options_in(latest[0]) if latest else None


def improve(incumbent: Incumbent, stage: int, floor: int, effort: Effort, allowed: Indices | None = None) -> Answer:
    """Search the whole model from the best plan so far. With only some options `allowed`, nothing is proven."""
    shop = incumbent.shop
    plan, reached = incumbent.best_with_objectives()
    floors = simple_floors(shop)
    floors[stage] = max(floors[stage], floor)
    if floors[stage] >= reached[stage]:
        return _checked(Answer(floors[stage], True), reached, incumbent, stage)
    clock = effort.seconds_left()
    try:
        problem = ScheduleModel(shop, floors, caps_at(shop, reached, stage), effort.is_over(clock))
    except OutOfTime:
        return Answer(floors[stage], False)
    if allowed is None or np.isin(plan.option, allowed).all():
        problem.hint(plan)
    if allowed is not None:
        problem.allow_only(allowed)
    problem.model.minimize(problem.objectives[stage])
    effort = dataclasses.replace(effort, seconds=clock())
    # The floor already holds most of what an LP would find, except for a sum such as the total load.
    effort = effort if stage == TOTAL_LOAD and allowed is None else without_lp(effort)
    answer = problem.search(effort, lambda solution: incumbent.offer(problem.plan_in(solution)))
    if allowed is None and answer.finished and problem.grain.slack:
        answer = settle_last_ticks(incumbent, stage, reached, answer, effort.rest(clock, answer.work))
    bound = max(answer.bound if allowed is None else 0, floors[stage])
    return _checked(answer._replace(bound=bound), reached, incumbent, stage)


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
    if answer.bound > now[stage]:
        raise WrongProof(f"CP-SAT ruled out the known schedule {now}; please report this instance")
    return answer._replace(finished=answer.bound == now[stage])
