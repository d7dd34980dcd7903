"""The warm-up of the solvers that use the search beside bounds."""

from collections.abc import Callable
from typing import ClassVar

from fjsp_bench import Budget, Instance, Outcome, Report

from ..kernels.shop import build_shop
from ..kernels.warm_up import warm_up
from ..kernels.weighted_bound import weighted_work
from . import SearchRehearsal
from .level_moves import level, new_scales


class Rehearsed:
    """What those solvers share."""

    exact: ClassVar[bool] = True
    handles: ClassVar[str] = "all"

    def prepare(
        self, announce: Callable[[str], None], instance: Instance | None = None, objectives: tuple[str, ...] = ()
    ) -> None:
        warm_up(_Rehearsal(), announce, instance, objectives)


class _Rehearsal:
    """Calls everything that they may need. On a tiny shop they would finish before they had met it all."""

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        shop = build_shop(instance, budget.objectives)
        if shop.rules is None:
            level(shop, new_scales(shop), 1, 1)
        weighted_work(shop, budget.remaining())
        return SearchRehearsal().solve(instance, budget, report)
