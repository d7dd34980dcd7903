"""Floors and caps on the objectives, in the order of the shop's goal."""

from collections.abc import Sequence

from ..kernels.rules import (
    COUNTS,
    DUE,
    FLOW_TIME,
    MAKESPAN,
    MAX_LOAD,
    MAX_TARDINESS,
    MISSED,
    TARDINESS,
    TOTAL_LOAD,
    WEIGHT,
)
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
        return [_most(shop, objective) for objective in goal_of(shop)[: stage + 1]]
    if shop.rules is not None:
        return list(reached[: stage + 1])
    caps = [*reached[: stage + 1], *loosest_caps(shop)[stage + 1 :]]
    caps[MAX_LOAD] = min(caps[MAKESPAN], caps[MAX_LOAD])
    return caps


def _most(shop: Shop, objective: int) -> int:
    """No semi-active schedule has more. The horizon covers all work and setups, one after another."""
    if objective in COUNTS:
        return shop.size
    latest = shop.rules.horizon - (
        min(0, shop.rules.job[:, DUE].min()) if objective in (TARDINESS, MAX_TARDINESS) else 0
    )
    return int(latest) * (int(shop.rules.job[:, WEIGHT].sum()) if objective in (TARDINESS, FLOW_TIME) else 1)
