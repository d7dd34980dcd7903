"""From what users give to the arrays that kernels read, and from ticks back to the user's units."""

import os
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import fjsp_bench as fb

from ..kernels.building import build_shop
from ..kernels.episodes import Shops, shops_drawn, shops_in, shops_of
from ..kernels.objectives import DECLARED, OBJECTIVES, Total, named
from ..kernels.profile import Profile, profile_of
from ..kernels.rules import MISSED
from ..kernels.shop import Shop
from ..runtime.step_by_step import beyond_the_floor

ShopLike: TypeAlias = fb.Instance | fb.Scenario | str | os.PathLike[str]
Value: TypeAlias = int | Decimal | float


class _ByIdentity:
    """Comparing two instances by their content would cost more than a small call."""

    def __init__(self, instance: fb.Instance) -> None:
        self.instance = instance

    def __hash__(self) -> int:
        return id(self.instance)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and other.instance is self.instance


class Built(NamedTuple):
    instance: fb.Instance
    shop: Shop
    profile: Profile
    scaled_by: tuple[int, int]
    """Holds the factors from the instance's times and weights to the shop's."""

    def value_of(self, ticks: int) -> Value:
        """A plan that misses a deadline, a pin or a tie has no finite value."""
        return (
            float("inf") if ticks >= MISSED else in_units(ticks, scale_of(self.profile.objectives[0], self.scaled_by))
        )


def objective_named(text: str) -> str:
    if text not in OBJECTIVES:
        raise fb.InputError(f"objective is one of {', '.join(each.name for each in DECLARED)}; not {text!r}")
    return text


def scale_of(objective: str, scaled_by: tuple[int, int]) -> int:
    total = named(objective).total
    return 1 if total is Total.COUNT else scaled_by[0] * (scaled_by[1] if total is Total.WEIGHTED_SUM else 1)


def in_units(ticks: int, scale: int) -> int | Decimal:
    return Decimal(ticks) / scale if ticks % scale else ticks // scale


def schedule_in_units(schedule: fb.Schedule, scale: int) -> fb.Schedule:
    if scale == 1:
        return schedule
    rows = [(*entry[:3], *(in_units(int(time or 0), scale) for time in entry[3:])) for entry in schedule.operations]
    return fb.Schedule(rows, resources=schedule.resources)


def _in_ticks(instance: fb.Instance) -> tuple[fb.Instance, tuple[int, int]]:
    """An instance that a solver was given is in ticks already, and its results stay in those."""
    ticks = instance.in_ticks()
    return ticks, (1, 1) if ticks is instance else ticks.scaled_by


def built(given: ShopLike, objective: str) -> Built:
    problem = problem_of(given)
    if isinstance(problem, fb.Scenario):
        raise fb.InputError(f"{problem.name} is a scenario; scenario.future(seed) gives a shop")
    return _built(_ByIdentity(problem), objective_named(objective))


@lru_cache(maxsize=8)
def _built(key: _ByIdentity, objective: str) -> Built:
    if key.instance.remarks.progress:
        raise fb.InputError(f"{key.instance.name} reports progress, which only solve and reschedule take")
    ticks, scaled_by = _in_ticks(key.instance)
    return Built(key.instance, build_shop(ticks, (objective,)), profile_of(ticks, (objective,)), scaled_by)


def floor_shops(problem: fb.Instance | fb.Scenario, seed: int, taker: str) -> Shops:
    """Returns a shop, or a scenario's future for this seed, as the floor needs it. Errors name the `taker`."""
    if isinstance(problem, fb.Scenario) and (draws := problem.draws(seed)) is not None:
        return shops_drawn(draws, problem.machines, problem.repair_time, problem.is_uncertain)
    instance = problem.future(seed) if isinstance(problem, fb.Scenario) else problem
    if lacks := beyond_the_floor(instance) or "reports of progress" * bool(instance.remarks.progress):
        raise fb.InputError(f"{taker} does not handle {lacks}, which {instance.name} has")
    if instance.forecast is None:
        ticks, scaled_by = _in_ticks(instance)
        return shops_of(ticks)._replace(scaled_by=scaled_by)
    if instance.rules.unbroken and instance.forecast.scenario.is_uncertain:
        raise fb.InputError(f"{taker} does not handle operations that may not pause online, which {instance.name} has")
    return shops_in(instance.forecast.episode(instance))


def problem_of(given: Any) -> fb.Instance | fb.Scenario:
    return given if isinstance(given, fb.Instance | fb.Scenario) else fb.read(given)
