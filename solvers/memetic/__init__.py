"""Our own search: a population of annealing sweeps and tabu searches."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fjsp_bench import Budget, Checked, Instance, Outcome, Report, parameter

from ..kernels.construction import construct
from ..kernels.crew import Crew
from ..kernels.incumbent import Incumbent
from ..kernels.rule_bounds import floor_of
from ..kernels.shop import build_shop
from ..kernels.weighted_bound import weighted_work
from .colony import Colony
from .loads import lower_loads
from .pace import Pace
from .rehearsal import Rehearsed
from .stages import lower_later_objectives

_SHORT_SECONDS = 0.5


@dataclass(frozen=True)
class Memetic(Checked, Rehearsed):
    """A population of annealing sweeps and tabu searches. An iteration is 1,000 tabu moves' work on one thread."""

    population: int = parameter(0, "members; 0 chooses from the budget", between=(0, 1000))
    child_moves: int = parameter(0, "work per child, in tabu moves; 0 chooses from the budget", between=(0, 1e9))
    load_share: float = parameter(0.2, "share of the budget for the objectives after the first", between=(0, 1))

    sweeps: bool = parameter(True, "anneal in sweeps too, where the shop has no rules")

    accepts_start: ClassVar[bool] = True

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        incumbent, generators = set_out(instance, budget, report)
        weighted = weighted_work(incumbent.shop, weighing_seconds(budget))
        floor = max(floor_of(incumbent.shop).value, weighted.value)
        load_share = self.load_share if len(budget.objectives) > 1 else 0.0
        with Crew(budget, incumbent.publish_when_cheap) as crew:
            pace = Pace(budget, 1 - load_share, crew.halted, spare=incumbent.publishing_seconds)
            colony = Colony(incumbent, pace, lambda: floor, self.population, self.child_moves, self.sweeps)
            colony.loads.weigh(weighted)
            crew.run(lambda _, generator: colony.work(generator), generators)
            if load_share:
                polish(incumbent, crew, Pace(budget, load_share if budget.iterations else 1.0, crew.halted), generators)
        details = {"tabu_moves": colony.search_moves, "sweep_moves": colony.sweep_moves, "children": colony.children}
        return Outcome(schedule=incumbent.publish(), details=details)


def set_out(instance: Instance, budget: Budget, report: Report) -> tuple[Incumbent, list[np.random.Generator]]:
    """A first plan, and a generator for each thread at work.

    Threads race, so a budget of iterations, which must repeat exactly, gets only one.
    """
    generators = np.random.default_rng(budget.seed).spawn(budget.threads if budget.iterations is None else 1)
    incumbent = Incumbent(build_shop(instance, budget.objectives), budget, report)
    incumbent.offer(construct(incumbent.shop, generators[0]))
    incumbent.publish()
    return incumbent, generators


def weighing_seconds(budget: Budget) -> float:
    """For the linear program that prices the machines. On a very short budget, setting it up would cost too much."""
    return 0.1 * budget.remaining() if budget.remaining() > _SHORT_SECONDS else 0.0


def polish(incumbent: Incumbent, crew: Crew, pace: Pace, generators: list[np.random.Generator]) -> None:
    if (rules := incumbent.shop.rules) is None:
        crew.run(lambda _, generator: lower_loads(incumbent, generator, pace.spend), generators)
    else:
        crew.run(lambda _, generator: lower_later_objectives(incumbent, generator, pace, len(rules.goal)), generators)
