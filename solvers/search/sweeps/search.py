"""How soft and how hot the sweeps are. The nearer the makespan is to a bound on the loads, the finer they work."""

import math
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ...compiling.jit import Kernel, Times
from ...kernels.profile import Profile
from ...kernels.shop import Plan, Shop, machine_count, new_plan, shortest_times
from ..local_search import GraphSearch, Span
from ..state import BEST_MAKESPAN, SCALE, TabuParameters, begin
from .cooling import Cooling
from .cut import MOVES, new_cut
from .reheating import ROUNDS, cool_or_reheat

ROUND_COST = 16
"""A sweep there and back takes about as long as this many tabu moves."""
FULL_GAP, _PRICED_GAP = 0.02, 0.04
"""Below these gaps to the load bound, the cooling gets finer, and processing time dearer."""
_FINEST, _DEAREST = 0.1, 20.0
_CHEAPEST_MACHINE = 0.25
_ANY_SLACK = 12.0
_MACHINES_WEIGHED = 6
_LONG_JOB = 25
"""Operations. Paths through longer jobs differ more in length, so their cooling is softer and hotter."""


class LoadPrices:
    """What all threads know of the loads."""

    def __init__(self, shop: Shop, makespan: Callable[[], int]) -> None:
        self._shop, self._makespan = shop, makespan
        self.unit = max(1.0, float(shortest_times(shop).mean()))
        self.option_price = shop.option_time.astype(np.float32)
        self._bound = max(1.0, float(shortest_times(shop).sum()) / np.count_nonzero(np.diff(shop.slot_first)))

    def weigh(self, bound: int, certificate: Mapping[str, Any] | None) -> None:
        """Price each machine's time by its weight in the bound from weighted work, if there is one."""
        if certificate and bound:
            weights = np.array(certificate["weights"], float)
            self.option_price[:] = self._shop.option_time * (weights / weights.mean())[self._shop.option_machine]
            self._bound = bound

    def relative_prices(self) -> NDArray[np.float64]:
        """Returns the options' prices in ticks of the dearest machine. None is free, as any machine may be full."""
        times = self._shop.option_time
        dearest = (self.option_price / np.maximum(times, 1)).max() or 1.0
        return np.asarray(np.maximum(self.option_price / dearest, _CHEAPEST_MACHINE * times), np.float64)

    def gap(self, makespan: int) -> float:
        return max(1e-9, min(makespan, self._makespan()) / self._bound - 1)


class SweepAnnealing(GraphSearch):
    """Anneals the soft makespan of a shop without rules."""

    kernels: ClassVar[tuple[Kernel[..., Any], ...]] = (cool_or_reheat, begin)
    anneals = True

    def __init__(self, shop: Shop, generator: np.random.Generator, loads: LoadPrices) -> None:
        super().__init__(shop, generator)
        self._loads, self._cut = loads, new_cut(shop, loads.option_price, self.state.random)
        self._kept = new_plan(shop)
        self.warmth, self.last_warmth, self.keeps_machines = 1.0, 1.0, False
        self.supposes_full = False
        """It cools as if the load bound were in reach, whatever the gap is."""

    @staticmethod
    def supports(profile: Profile) -> bool:
        return not profile.has_rules

    @property
    def moves(self) -> int:
        return int(self._cut.counters[MOVES])

    def begin(self, plan: Plan, start: Times | None = None) -> None:
        super().begin(plan)
        self._cut.order[:], self._cut.option[:] = plan

    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        return ROUND_COST * self._sweep(self._cooling(tabu), span, floor, rounds=-(-moves // ROUND_COST))

    def _sweep(self, cooling: Cooling, span: Span, floor: int, rounds: int = 0, tries: int = 0) -> int:
        made, self.state.counters[BEST_MAKESPAN] = cool_or_reheat(
            self._shop, self._cut, cooling, span, rounds, tries, self._kept, self.state.best, self.best, floor
        )
        return made

    def _cooling(self, tabu: TabuParameters) -> Cooling:
        per_job = self._shop.size / (len(self._shop.job_first) - 1)
        unit = self._loads.unit * math.sqrt(max(1.0, per_job / _LONG_JOB))
        gap = self._loads.gap(0 if self.supposes_full else self.best)
        coarse = min(1.0, max(_FINEST, gap / FULL_GAP))
        return Cooling(
            first_softness=0.5 * unit * self.warmth**0.5 / coarse**0.6,
            last_softness=0.08 * unit * coarse**0.9,
            first_heat=0.7 * unit * self.warmth * coarse**0.5,
            last_heat=0.05 * unit * self.last_warmth * coarse,
            load_price=min(_DEAREST, max(tabu.load_weight / SCALE, (_PRICED_GAP / gap) ** 2)),
            slack=2 + math.log(machine_count(self._shop) / coarse),
            machines_weighed=0 if self.keeps_machines else _MACHINES_WEIGHED,
        )


class Reheating(SweepAnnealing):
    _TRY_COST = ROUNDS * ROUND_COST // 2

    @staticmethod
    def supports(profile: Profile) -> bool:
        return not profile.has_rules and profile.has_choice

    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        unit, tries = self._loads.unit, -(-moves // self._TRY_COST)
        finest = max(0.5, min(0.015 * unit, (self.best - floor) / 3))
        cooling = Cooling(
            0.25 * unit,
            finest,
            0.13 * unit,
            finest / 2,
            self._cooling(tabu).load_price / 4,
            _ANY_SLACK,
            _MACHINES_WEIGHED,
        )
        self._sweep(cooling, span, floor, tries=tries)
        return 0 if self.best <= floor else tries * self._TRY_COST
