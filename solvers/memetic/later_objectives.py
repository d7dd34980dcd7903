"""The objectives after the first: each is lowered with those before it held."""

import numpy as np

from ..bounds.arithmetic.any_objective import simple_bound
from ..runtime.incumbent import Incumbent
from ..runtime.phase_budget import PhaseBudget
from ..runtime.threads import Workers
from ..search.load_descent.search import lower_loads
from ..search.local_search import LocalSearch
from ..search.state import NO_TABU
from .runner import VISITS_PER_SLICE

_MOVES_PER_OPERATION = 400
_SLICES = 20


def lower_later_objectives(
    incumbent: Incumbent,
    workers: Workers,
    phase: PhaseBudget,
    generators: list[np.random.Generator],
    kind: type[LocalSearch],
) -> None:
    """Lowers the objectives after the first. On a shop with rules, it uses a search of this `kind`."""

    def work(_: int, generator: np.random.Generator) -> None:
        if incumbent.shop.rules is None:
            lower_loads(incumbent.shop, lambda: incumbent.best, incumbent.offer, generator, phase.spend)
        else:
            _anneal_each(incumbent, generator, phase, kind)

    workers.run(work, generators)


def _anneal_each(
    incumbent: Incumbent, generator: np.random.Generator, phase: PhaseBudget, kind: type[LocalSearch]
) -> None:
    """Anneals each later objective from the best plan, in rounds that double in length."""
    shop, moves = incumbent.shop, 100
    searches = {stage: kind(shop, generator, stage) for stage in range(1, len(shop.rules.goal))}
    floors = {stage: simple_bound(shop, stage).value for stage in searches}
    while phase.progress() < 1 and any(incumbent.objectives[stage] > floor for stage, floor in floors.items()):
        for stage, search in searches.items():
            search.begin((best := incumbent.best).plan, best.start)
            asked = 1 + min(moves // _SLICES, VISITS_PER_SLICE // search.visits)
            for done in range(0, moves, asked):
                made = search.advance(NO_TABU, asked, floors[stage], (done / moves, 1.0))
                if not phase.spend(made + 1) or made < asked:
                    break
            incumbent.offer(search.best_plan, search.best_start)
        moves = min(2 * moves, _MOVES_PER_OPERATION * shop.size)
