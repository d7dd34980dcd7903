"""Our own search: a population of tabu searches."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fjsp_bench import Budget, Checked, Instance, Outcome, Report, parameter

from ..kernels.construction import construct
from ..kernels.crew import Crew
from ..kernels.incumbent import Incumbent
from ..kernels.rule_bounds import floor_of
from ..kernels.shop import build_shop
from ..kernels.warm_up import warm_up
from .colony import Colony
from .loads import lower_loads
from .pace import Pace
from .searchers import rehearse
from .stages import lower_later_objectives


@dataclass(frozen=True)
class Memetic(Checked):
    """A population of tabu searches. An iteration is 1,000 tabu moves, on one thread."""

    population: int = parameter(0, "members; 0 chooses from the budget", between=(0, 1000))
    child_moves: int = parameter(0, "tabu moves per child; 0 chooses from the budget", between=(0, 1e9))
    load_share: float = parameter(0.2, "share of the budget for the objectives after the first", between=(0, 1))

    accepts_start: ClassVar[bool] = True
    handles: ClassVar[str] = "all"

    def prepare(
        self, announce: Callable[[str], None], instance: Instance | None = None, objectives: tuple[str, ...] = ()
    ) -> None:
        warm_up(SearchRehearsal(), announce, instance, objectives)

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        incumbent, generators = set_out(instance, budget, report)
        floor = floor_of(incumbent.shop).value
        load_share = self.load_share if len(budget.objectives) > 1 else 0.0
        with Crew(budget, incumbent.publish_when_cheap) as crew:
            pace = Pace(budget, 1 - load_share, crew.halted)
            colony = Colony(incumbent, pace, lambda: floor, self.population, self.child_moves)
            crew.run(lambda _, generator: colony.work(generator), generators)
            if load_share:
                polish(incumbent, crew, Pace(budget, load_share if budget.iterations else 1.0, crew.halted), generators)
        return Outcome(schedule=incumbent.publish(), details={"tabu_moves": pace.spent, "children": colony.children})


class SearchRehearsal:
    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        rehearse(build_shop(instance, budget.objectives))
        return Memetic().solve(instance, budget, report)


def set_out(instance: Instance, budget: Budget, report: Report) -> tuple[Incumbent, list[np.random.Generator]]:
    """A first plan, and a generator for each thread at work.

    Threads race, so a budget of iterations, which must repeat exactly, gets only one.
    """
    generators = np.random.default_rng(budget.seed).spawn(budget.threads if budget.iterations is None else 1)
    incumbent = Incumbent(build_shop(instance, budget.objectives), budget, report)
    incumbent.offer(construct(incumbent.shop, generators[0]))
    return incumbent, generators


def polish(incumbent: Incumbent, crew: Crew, pace: Pace, generators: list[np.random.Generator]) -> None:
    if (rules := incumbent.shop.rules) is None:
        crew.run(lambda _, generator: lower_loads(incumbent, generator, pace.spend), generators)
    else:
        crew.run(lambda _, generator: lower_later_objectives(incumbent, generator, pace, len(rules.goal)), generators)
