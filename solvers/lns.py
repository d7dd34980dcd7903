"""The `lns` solver: neighbourhood search on the CP-SAT model, one objective after another."""

import dataclasses
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from fjsp_bench import Budget, Instance, Outcome, Report

from .bounds.arithmetic.any_objective import simple_bound
from .cpsat.engine import effort_within
from .cpsat.neighbourhoods import NeighbourhoodSearch
from .kernels.objectives import HANDLED
from .kernels.profile import profile_of
from .runtime.incumbent import initialise
from .runtime.preparation import Prepared
from .runtime.threads import Workers
from .strategy import choose


@dataclass(frozen=True)
class Lns(Prepared):
    """Neighbourhood search on the CP-SAT model. An iteration is 0.1 deterministic seconds on one worker."""

    accepts_start: ClassVar[bool] = True
    handles: ClassVar[tuple[str, ...]] = HANDLED

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        strategy = choose(profile_of(instance, budget.objectives), budget)
        generators = np.random.default_rng(budget.seed).spawn(strategy.threads)
        incumbent, solved, spent = initialise(instance, budget, report, generators[0]), 0, 0.0
        with Workers(budget, incumbent.publish_when_cheap) as workers:
            for stage in range(len(budget.objectives)):
                share = strategy.first_share if stage + 1 < len(budget.objectives) else 1.0
                effort = dataclasses.replace(effort_within(budget, share, spent), should_stop=workers.halted)
                floor = simple_bound(incumbent.shop, stage).value
                searches = [NeighbourhoodSearch(incumbent, stage, floor, generator) for generator in generators]
                workers.run(lambda _, task: task(), [partial(search.run, effort) for search in searches])
                solved += sum(search.solved for search in searches)
                spent += searches[0].spent
        return Outcome(schedule=incumbent.publish(), details={"neighbourhoods": solved})
