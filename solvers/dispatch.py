"""Priority rules: the baselines that papers on learned scheduling compare with."""

from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

import numpy as np

from fjsp_bench import Budget, Checked, Instance, Outcome, Report, parameter

from .kernels.building import build_shop
from .kernels.construction import adapted
from .kernels.decoder import decode
from .kernels.dispatching import Priority, apparent_cost, dispatch_all, dispatched, latest_starts, mean_times
from .kernels.objectives import HANDLED
from .kernels.paths import lengthen
from .kernels.profile import Profile
from .kernels.serial_decoder import decode_serially
from .kernels.shop import Shop
from .runtime.incumbent import Incumbent
from .runtime.preparation import Needed, Prepared, needed

RULES = ("spt", "lpt", "mwkr", "mor", "fifo")
DUE_DATE_RULES = ("edd", "atc", "atcs")


@dataclass(frozen=True)
class Dispatch(Checked, Prepared):
    """A priority rule picks the operation, and it goes to the machine that finishes it first."""

    rule: str = parameter(
        "mwkr", "the priority rule; best tries all that apply", one_of=(*RULES, *DUE_DATE_RULES, "best")
    )

    handles: ClassVar[tuple[str, ...]] = HANDLED

    def kernels(self, profile: Profile | None) -> list[Needed]:
        ruled = [decode_serially] if profile is None or profile.has_rules else []
        plain = [decode] if profile is None or not profile.has_rules else []
        return needed((lengthen, dispatch_all, *ruled), True) + needed(plain, False)

    def load_libraries(self) -> None:
        """It needs none."""

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        shop = build_shop(instance, budget.objectives)
        incumbent = Incumbent(shop, budget, report)
        ruled = shop if shop.rules else build_shop(instance, with_rules=True)
        every = RULES if shop.rules is None else RULES + DUE_DATE_RULES
        for rule in every if self.rule == "best" else [self.rule]:
            incumbent.offer(dispatched(ruled, _priority(ruled, rule)))
            if budget.should_stop():
                break
        for plan in adapted(shop, incumbent.best):
            incumbent.offer(plan)
        return Outcome(schedule=incumbent.publish())


def _priority(shop: Shop, rule: str) -> Priority:
    """An operation's time is its mean over its machines."""
    time = mean_times(shop)
    if rule in ("atc", "atcs"):
        return apparent_cost(shop, setup=1.0 if rule == "atcs" else 0.0)
    if rule == "edd":
        return Priority(latest_starts(shop, 0) + time, time)
    if rule in ("mwkr", "mor"):
        amounts = time if rule == "mwkr" else np.ones(shop.size)
        left = [np.cumsum(amounts[first:last][::-1])[::-1] for first, last in pairwise(shop.job_first.tolist())]
        return Priority(-np.concatenate(left), time)
    return Priority(-time if rule == "lpt" else time, time, is_by_arrival=rule == "fifo")
