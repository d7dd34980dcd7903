"""Under rules, the objectives after the first: each is lowered in turn, with those before it held."""

import numpy as np

from ..kernels.incumbent import Incumbent
from ..kernels.rule_bounds import floor_of
from .memory import Temper
from .pace import Pace
from .searchers import Annealer

_MOVES_PER_OPERATION = 400
_SLICES = 20
_VISITS_PER_SLICE = 2_000_000


def lower_later_objectives(incumbent: Incumbent, generator: np.random.Generator, pace: Pace, stages: int) -> None:
    """In rounds from the best plan, each twice as long as the last."""
    shop, moves = incumbent.shop, 100
    annealers = {stage: Annealer(shop, generator, stage) for stage in range(1, stages)}
    floors = {stage: floor_of(shop, stage).value for stage in annealers}
    while pace.progress() < 1 and any(incumbent.objectives[stage] > floor for stage, floor in floors.items()):
        for stage, annealer in annealers.items():
            annealer.begin(incumbent.best)
            asked = 1 + min(moves // _SLICES, _VISITS_PER_SLICE // annealer.visits)
            for done in range(0, moves, asked):
                made = annealer.advance(Temper(0, 0, 0), asked, floors[stage], (done / moves, 1.0))
                if not pace.spend(made + 1) or made < asked:
                    break
            incumbent.offer(annealer.search.best)
        moves = min(2 * moves, _MOVES_PER_OPERATION * shop.size)
