"""A shop in which things happen. With a seed it gives one future, which is an ordinary shop."""

import copy
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ..errors import InputError, excerpt
from .distributions import Distribution
from .instance import Instance, in_ticks

if TYPE_CHECKING:
    from .draws import Draws

TICKS = 1000
"""Draws are rounded to three decimals."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Scenario:
    """`read` makes one from its file or its name."""

    name: str
    shop: Instance | None = None
    """Its jobs come at their releases, or with a `load` are the models for the jobs that arrive."""
    jobs: int = 0
    machines: int = 0
    operations: tuple[int, int] = (1, 1)
    flexibility: tuple[int, int] = (1, 1)
    times: Distribution | None = None
    weights: Distribution | None = None
    load: float | None = None
    warm_up: int = 0
    due_factor: float | None = None
    noise: Distribution | None = None
    breakdowns_every: Distribution | None = None
    breakdowns_last: Distribution | None = None
    published_future: Instance | None = None
    """A public instance has one future, whatever the seed."""

    def __repr__(self) -> str:
        return f"<Scenario {self.name}: {self.jobs} jobs, {self.machines} machines>"

    def future(self, seed: int = 0) -> Instance:
        """Returns the shop as it turns out: with its releases, real times and downtime."""
        from .futures import future_of

        future = future_of(self, _checked(seed))
        vars(future)["forecast"] = Forecast(self, seed)
        return future

    def planned(self, seed: int = 0) -> Instance:
        """Returns the same jobs with their planned times, and without the breakdowns."""
        from .futures import planned_of

        return planned_of(self, _checked(seed))

    def draws(self, seed: int = 0) -> "Draws | None":
        """Returns both as arrays, which is far quicker. That is None unless the scenario draws its own jobs."""
        from .draws import drawn

        return drawn(self, _checked(seed)) if self.draws_jobs else None

    @property
    def draws_jobs(self) -> bool:
        return self.shop is None or self.load is not None

    @property
    def repair_time(self) -> float:
        """Is how long a breakdown lasts on average."""
        return self.breakdowns_last.mean if self.breakdowns_last else 0.0

    @property
    def is_uncertain(self) -> bool:
        """Says whether work can end at another time than was planned."""
        return bool(self.noise or self.breakdowns_last or self.published_future)


@dataclass(frozen=True, eq=False)
class Forecast:
    """Where a future comes from. An online solver decides on what was `planned`."""

    scenario: Scenario
    seed: int

    @cached_property
    def planned(self) -> Instance:
        return self.scenario.planned(self.seed)

    def episode(self, future: Instance) -> "Episode":
        scale, scenario = max(TICKS, future.scale, self.planned.scale), self.scenario
        shops = in_ticks(self.planned, scale), in_ticks(future, scale)
        return Episode(*shops, round(scenario.repair_time * scale), scenario.is_uncertain)


class Episode(NamedTuple):
    """One future in whole ticks. Whoever gets it must decide by what is planned and by what has happened."""

    planned: Instance
    real: Instance
    """Has the same jobs and releases, with the real times and the breakdowns."""
    repair_time: int
    """Is how long a breakdown lasts on average."""
    is_uncertain: bool


def shop_at(problem: Instance | Scenario, seed: int) -> Instance:
    return problem.future(seed) if isinstance(problem, Scenario) else problem


def shops_for(problem: Instance | Scenario, seeds: Iterable[int]) -> list[Instance]:
    """Returns the future for each seed, or the one shop that all seeds share."""
    if isinstance(problem, Scenario) and problem.published_future is None:
        return list(map(problem.future, seeds))
    return [shop_at(problem, 0)]


def seed_of(shop: Instance) -> int | None:
    """Returns the seed that chose this future, and that a run on it must have."""
    return shop.forecast.seed if shop.forecast and shop.forecast.scenario.published_future is None else None


def without_forecast(shop: Instance) -> Instance:
    if shop.forecast is not None:
        vars(shop := copy.copy(shop))["forecast"] = None
    return shop


def _checked(seed: int) -> int:
    if isinstance(seed, bool) or not hasattr(seed, "__index__") or seed < 0:
        raise InputError(f"a seed is a whole number from 0, not {excerpt(seed)}")
    return int(seed)
