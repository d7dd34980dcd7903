"""Floors and caps on the objectives, in the order of the shop's goal."""

from collections.abc import Sequence

from ..kernels.objectives import DECLARED, MAKESPAN, MAX_LOAD, TOTAL_LOAD, Objective, Total
from ..kernels.rules import MISSED
from ..kernels.shop import Shop, goal_of, shortest_times


def loosest_caps(shop: Shop) -> list[int]:
    """No semi-active schedule of a shop without rules exceeds these."""
    return [int(shop.option_time[shop.option_first[1:] - 1].sum())] * 3


def least_values(shop: Shop) -> list[int]:
    shortest = shortest_times(shop)
    least = {MAKESPAN: shortest.max(), MAX_LOAD: shortest.max(), TOTAL_LOAD: shortest.sum()}
    return [int(least.get(objective, 0)) for objective in goal_of(shop)]


def limits_for(shop: Shop, makespan: int) -> tuple[list[int], list[int]]:
    """The floors and caps that ask for any plan within a makespan."""
    return [makespan, *least_values(shop)[1:]], [makespan, makespan, loosest_caps(shop)[2]]


def caps_at(shop: Shop, reached: Sequence[int], stage: int) -> list[int]:
    """Up to this stage, no objective may get worse. A shop without rules has the others too, as they bound it."""
    if reached[0] >= MISSED:
        return [_most(shop, DECLARED[objective]) for objective in goal_of(shop)[: stage + 1]]
    if shop.rules is not None:
        return list(reached[: stage + 1])
    caps = [*reached[: stage + 1], *loosest_caps(shop)[stage + 1 :]]
    caps[MAX_LOAD] = min(caps[MAKESPAN], caps[MAX_LOAD])
    return caps


def _most(shop: Shop, objective: Objective) -> int:
    """Returns a value that no semi-active schedule exceeds. The horizon covers all work and setups in turn."""
    if objective.total is Total.COUNT:
        return shop.size
    jobs, latest = shop.rules.job, int(shop.rules.horizon)
    if objective.is_about_jobs:
        latest -= min(0, int(objective.origins(jobs).min()))
    return latest * int(objective.weights(jobs).sum()) if objective.total is Total.WEIGHTED_SUM else latest
