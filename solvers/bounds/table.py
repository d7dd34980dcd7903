"""Every bound that needs a search. The strategy says which of them a run tries, and for how long."""

import dataclasses
from collections.abc import Callable, Sequence

from fjsp_bench import Budget

from ..cpsat.engine import Effort, effort_within
from ..kernels.profile import Profile
from ..lcg.search import advance
from ..runtime.preparation import Needed
from ..runtime.threads import Workers
from ..strategy import BoundStep, can_sequence, has_prices
from .load import lift_by_loads, refute_loads
from .lower_bound import LowerBound
from .prices.ascent import lift_by_prices, lift_by_rates
from .prices.cheapest import choose_cheapest
from .sequencing import lift_by_sequencing
from .ticks import lift_by_ticks
from .whole_model import lift_by_whole_model

BOUNDS: dict[str, Callable[[LowerBound, Effort, BoundStep], None]] = {
    "loads": lambda lower, effort, _: lift_by_loads(lower, effort, with_ends=False),
    "loads with ends": lambda lower, effort, _: lift_by_loads(lower, effort, with_ends=True),
    "loads at the bound": lambda lower, effort, step: refute_loads(lower, effort, step.near),
    "ticks": lambda lower, effort, _: lift_by_ticks(lower, effort),
    "prices": lambda lower, effort, _: lift_by_prices(lower, effort),
    "rates": lambda lower, effort, _: lift_by_rates(lower, effort),
    "sequencing": lift_by_sequencing,
    "whole model": lift_by_whole_model,
}


def sequencing_kernels(profile: Profile | None) -> list[Needed]:
    return [Needed(advance, True)] if profile is None or can_sequence(profile) else []


def bound_kernels(profile: Profile | None) -> list[Needed]:
    prices = [Needed(choose_cheapest, True)] if profile is None or has_prices(profile) else []
    return sequencing_kernels(profile) + prices


def prover_effort(budget: Budget, share: float, lower: LowerBound, workers: Workers) -> Effort:
    """It ends when the bound meets the best schedule."""
    return dataclasses.replace(effort_within(budget, share), should_stop=lambda: workers.halted() or lower.gap <= 0)


def lift_in_turn(lower: LowerBound, steps: Sequence[BoundStep], effort: Effort) -> None:
    clock = effort.seconds_left()
    for step in steps:
        own = dataclasses.replace(effort.part(step.share), seconds=step.share * clock(), workers=step.workers)
        if not effort.should_stop() and own.seconds > 0:
            BOUNDS[step.bound](lower, own, step)
