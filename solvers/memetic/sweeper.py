"""How soft and how hot the sweeps are. The nearer the makespan is to a bound on the loads, the finer they work."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..kernels.quick_bounds import Bound
from ..kernels.shop import Plan, Shop, machine_count, new_plan, shortest_times
from .front import MOVES, new_front
from .memory import BEST_MAKESPAN, SCALE, Temper
from .reheating import ROUNDS, reheat
from .searchers import Searcher, Span
from .sweeps import Cooling, cool

ROUND_COST = 16
"""A sweep there and back takes about as long as this many tabu moves."""
FULL_GAP, _PRICED_GAP = 0.02, 0.04
"""Below these gaps to the load bound, the cooling gets finer, and processing time dearer."""
_FINEST, _DEAREST = 0.1, 20.0
_ANY_SLACK = 12.0
_MACHINES_WEIGHED = 6


class Loads:
    """What all threads know of the loads."""

    def __init__(self, shop: Shop, makespan: Callable[[], int]) -> None:
        self._shop, self._makespan = shop, makespan
        self.unit = max(1.0, float(shortest_times(shop).mean()))
        self.option_price = shop.option_time.astype(np.float32)
        self._bound = max(1.0, float(shortest_times(shop).sum()) / np.count_nonzero(np.diff(shop.slot_first)))

    def weigh(self, bound: Bound) -> None:
        """Price each machine's time by its weight in the bound from `weighted_work`, if there is one."""
        if bound.certificate and bound.value:
            weights = np.array(bound.certificate["weights"], float)
            self.option_price[:] = self._shop.option_time * (weights / weights.mean())[self._shop.option_machine]
            self._bound = bound.value

    def levelling_price(self) -> NDArray[np.float64]:
        """As a share of the dearest machine's. None is free, as one that the bound leaves out may be full too."""
        times = self._shop.option_time
        dearest = (self.option_price / np.maximum(times, 1)).max() or 1.0
        return np.asarray(np.maximum(self.option_price / dearest, 0.25 * times), np.float64)

    def gap(self, makespan: int) -> float:
        return max(1e-9, min(makespan, self._makespan()) / self._bound - 1)


class Sweeper(Searcher):
    """Anneals the soft makespan of a shop without rules."""

    def __init__(self, shop: Shop, generator: np.random.Generator, loads: Loads) -> None:
        super().__init__(shop, generator)
        self._loads, self._front = loads, new_front(shop, loads.option_price, self.search.random)
        self.warmth = 1.0
        self.keeps_machines = False
        self.supposes_full = False
        """Cool as if the load bound were in reach, to find out whether it is."""

    @property
    def moves(self) -> int:
        return int(self._front.counters[MOVES])

    def begin(self, plan: Plan) -> None:
        super().begin(plan)
        self._front.order[:], self._front.option[:] = plan

    def advance(self, temper: Temper, moves: int, floor: int, span: Span) -> int:
        rounds, cooling = -(-moves // ROUND_COST), self._cooling(temper)
        made, least = cool(self._shop, self._front, cooling, span, rounds, self.search.best, self.best, floor)
        self.search.counters[BEST_MAKESPAN] = least
        return made * ROUND_COST

    def _cooling(self, temper: Temper) -> Cooling:
        unit, gap = self._loads.unit, 1e-9 if self.supposes_full else self._loads.gap(self.best)
        coarse = min(1.0, max(_FINEST, gap / FULL_GAP))
        return Cooling(
            first_softness=0.5 * unit * self.warmth**0.5 / coarse**0.6,
            last_softness=0.08 * unit * coarse**0.9,
            first_heat=0.7 * unit * self.warmth * coarse**0.5,
            last_heat=0.05 * unit * coarse,
            load_price=min(_DEAREST, max(temper.load_weight / SCALE, (_PRICED_GAP / gap) ** 2)),
            slack=2 + math.log(machine_count(self._shop) / coarse),
            machines_weighed=0 if self.keeps_machines else _MACHINES_WEIGHED,
        )


class Reheater(Sweeper):
    _TRY_COST = ROUNDS * ROUND_COST // 2

    def __init__(self, shop: Shop, generator: np.random.Generator, loads: Loads) -> None:
        super().__init__(shop, generator, loads)
        self._kept = new_plan(shop)

    def advance(self, temper: Temper, moves: int, floor: int, span: Span) -> int:
        unit, tries = self._loads.unit, -(-moves // self._TRY_COST)
        finest = max(0.5, min(0.015 * unit, (self.best - floor) / 3))
        cooling = Cooling(
            0.25 * unit,
            finest,
            0.13 * unit,
            finest / 2,
            self._cooling(temper).load_price / 4,
            _ANY_SLACK,
            _MACHINES_WEIGHED,
        )
        self.search.counters[BEST_MAKESPAN] = reheat(
            self._shop, self._front, cooling, tries, self._kept, self.search.best, self.best, floor
        )
        return 0 if self.best <= floor else tries * self._TRY_COST
