"""Priority rules: the baselines that papers on learned scheduling compare with."""

from dataclasses import dataclass
from typing import Any, ClassVar

from fjsp_bench import Budget, Checked, Episode, Instance, Outcome, Report, parameter

from .kernels.building import build_shop
from .kernels.construction import adapted
from .kernels.decoder import decode
from .kernels.dispatching import (
    Priority,
    apparent_cost,
    describe,
    dispatch,
    dispatched,
    latest_starts,
    mean_times,
    plan_of,
)
from .kernels.episodes import Shops, shops_in
from .kernels.objectives import HANDLED
from .kernels.paths import lengthen
from .kernels.profile import Profile
from .kernels.serial_decoder import decode_serially
from .kernels.shop import Plan, Shop
from .priority_rules import NAMED, PUBLISHED, rule_of, run_floor
from .runtime.incumbent import Incumbent
from .runtime.preparation import Needed, Prepared, needed
from .runtime.step_by_step import beyond_the_floor, schedule_on

RULES = ("spt", "lpt", "mwkr", "mor", "fifo")
DUE_DATE_RULES = ("edd", "atc", "atcs")
_BEST = "best"


@dataclass(frozen=True)
class Dispatch(Checked, Prepared):
    """A priority rule picks the operation, and it goes to the machine that finishes it first."""

    rule: Any = parameter(
        "mwkr",
        f"a formula or function, lowest first; or {', '.join([*NAMED, *PUBLISHED])}; best tries ours that apply",
        may_be_code=True,
    )
    machine: Any = parameter(None, "a formula or function that chooses the machine instead, or same", may_be_code=True)

    handles: ClassVar[tuple[str, ...]] = HANDLED
    online: ClassVar[bool] = True

    def __post_init__(self) -> None:
        for rule in self._rules(RULES):
            rule_of(rule, self.machine)

    def declines(self, instance: Instance, objectives: tuple[str, ...]) -> str:
        if instance.forecast and self.rule == _BEST:
            return "dispatch cannot take the best of several rules online, as that takes hindsight"
        is_as_placed = instance.forecast or self.rule in tuple(PUBLISHED)
        if is_as_placed and (lacks := beyond_the_floor(instance)):
            return f"dispatch does not handle {lacks} {'online' if instance.forecast else 'with a published rule'}"
        return ""

    def kernels(self, profile: Profile | None) -> list[Needed]:
        ruled = [decode_serially] if profile is None or profile.has_rules else []
        plain = [decode] if profile is None or not profile.has_rules else []
        for_functions = [describe] if profile is None or callable(self.rule) or callable(self.machine) else []
        return needed((lengthen, dispatch, *ruled, *for_functions), True) + needed(plain, False)

    def load_libraries(self) -> None:
        """It needs none."""

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        shop = build_shop(instance, budget.objectives)
        ruled = shop if shop.rules else build_shop(instance, with_rules=True)
        shops = Shops(ruled, ruled, instance.scaled_by)
        if self.rule in tuple(PUBLISHED):  # Filling the gaps would improve on the published figures.
            return self._as_placed(shops, budget)
        incumbent = Incumbent(shop, budget, report)
        for rule in self._rules(RULES if shop.rules is None else RULES + DUE_DATE_RULES):
            incumbent.offer(self._plan(shops, rule, budget.seed))
            if budget.should_stop():
                break
        for plan in adapted(shop, incumbent.best):
            incumbent.offer(plan)
        return Outcome(schedule=incumbent.publish())

    def run_episode(self, episode: Episode, budget: Budget) -> Outcome:
        return self._as_placed(shops_in(episode), budget)

    def _rules(self, every: tuple[str, ...]) -> tuple[Any, ...]:
        return every if self.rule == _BEST else (self.rule,)

    def _as_placed(self, shops: Shops, budget: Budget) -> Outcome:
        floor = run_floor(shops, rule_of(self.rule, self.machine), budget.seed).floor
        return Outcome(schedule=schedule_on(shops.real, floor))

    def _plan(self, shops: Shops, rule: Any, seed: int) -> Plan:
        if rule in DUE_DATE_RULES and self.machine is None:
            return dispatched(shops.real, _by_due_dates(shops.real, rule))
        return plan_of(shops.real, run_floor(shops, rule_of(rule, self.machine), seed))


def _by_due_dates(shop: Shop, rule: str) -> Priority:
    """Where the whole shop is known, a part inherits the due date of its assembly, which a formula cannot say."""
    if rule == "edd":
        return Priority(latest_starts(shop, 0) + mean_times(shop))
    return apparent_cost(shop, setup=1.0 if rule == "atcs" else 0.0)
