"""Minimising the objectives one after another, each fixed before the next."""

import dataclasses
from collections.abc import Sequence

from ..kernels.incumbent import Incumbent
from ..kernels.shop import Shop, shortest_times
from .engine import NOTHING_PROVEN, Answer, Effort, search
from .model import OutOfTime, ScheduleModel


class WrongProof(RuntimeError):
    """CP-SAT has ruled out a schedule that exists. Nothing that it proved in this run is reported."""


def loosest_caps(shop: Shop) -> list[int]:
    """No semi-active schedule exceeds these."""
    return [int(shop.option_time[shop.option_first[1:] - 1].sum())] * 3


def simple_floors(shop: Shop) -> list[int]:
    shortest = shortest_times(shop)
    return [int(shortest.max()), int(shortest.max()), int(shortest.sum())]


def improve(incumbent: Incumbent, stage: int, floor: int, effort: Effort) -> Answer:
    """Minimise one objective from the best plan so far, with the earlier ones held at that plan's values."""
    shop = incumbent.shop
    plan, reached = incumbent.best_with_objectives()
    floors = simple_floors(shop)
    floors[stage] = max(floors[stage], floor)
    if floors[stage] >= reached[stage]:
        return _checked(Answer(floors[stage], True), reached, incumbent, stage)
    caps = [*reached[: stage + 1], *loosest_caps(shop)[stage + 1 :]]
    caps[1] = min(caps[:2])
    clock = effort.seconds_left()
    try:
        problem = ScheduleModel(shop, floors, caps, lambda: effort.should_stop() or clock() <= 0)
    except OutOfTime:
        return NOTHING_PROVEN
    problem.hint(plan)
    problem.model.minimize(problem.objectives[stage])
    effort = dataclasses.replace(effort, seconds=clock())
    answer = search(problem.model, effort, lambda solution: incumbent.offer(problem.plan_in(solution)))
    return _checked(answer._replace(bound=max(answer.bound, floors[stage])), reached, incumbent, stage)


def _checked(answer: Answer, held: Sequence[int], incumbent: Incumbent, stage: int) -> Answer:
    """Finished means that the best plan, as decoded by us, meets the bound."""
    now = incumbent.objectives
    if tuple(held[:stage]) != now[:stage]:
        return Answer(0, False, answer.work)
    if answer.bound > now[stage]:
        raise WrongProof(f"CP-SAT ruled out the known schedule {now}; please report this instance")
    return answer._replace(finished=answer.bound == now[stage])
