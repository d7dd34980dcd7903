"""The warm-up of the solvers that use the search."""

from collections.abc import Callable
from typing import ClassVar

import numpy as np

from fjsp_bench import Budget, Instance, Outcome, Report

from ..kernels.construction import construct
from ..kernels.incumbent import Incumbent
from ..kernels.rule_bounds import floor_of
from ..kernels.shop import build_shop
from ..kernels.warm_up import warm_up
from ..kernels.weighted_bound import weighted_work
from .level_moves import level, new_scales
from .loads import rehearse_loads
from .memory import Temper
from .searchers import Annealer, searcher_for
from .sweeper import Loads, Reheater, Sweeper


class Rehearsed:
    """What those solvers share."""

    handles: ClassVar[str] = "all"

    def prepare(
        self, announce: Callable[[str], None], instance: Instance | None = None, objectives: tuple[str, ...] = ()
    ) -> None:
        warm_up(_Rehearsal(), announce, instance, objectives)


class _Rehearsal:
    """Calls everything that they may need. On a tiny shop they would finish before they had met it all."""

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        shop, generator = build_shop(instance, budget.objectives), np.random.default_rng(0)
        (incumbent := Incumbent(shop, budget, report)).offer(construct(shop, generator))
        floor_of(shop)
        weighted_work(shop, budget.remaining())
        searchers = [searcher_for(shop)(shop, generator)]
        if shop.rules is None:
            searchers += [kind(shop, generator, Loads(shop, lambda: 1)) for kind in (Sweeper, Reheater)]
            level(shop, new_scales(shop, shop.option_time.astype(float), 1.0), 1, 1, 1.0)
            rehearse_loads(shop, incumbent.best)
        else:
            searchers.append(Annealer(shop, generator))
        for searcher in searchers:
            searcher.begin(incumbent.best)
            searcher.advance(Temper(0, 1, 1), 1, 0, (0.0, 1.0))
        return Outcome()
