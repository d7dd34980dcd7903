"""A first repair of an old plan: the rests of a few jobs give way, and fill gaps, so that all else keeps its time.

In a full shop with shifts, a short delay pushes an operation into the next shift, and all that follow it too. Moving
one operation seldom helps then, as its successors still hold up their machines.
"""

from collections.abc import Callable
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from fjsp_bench import Instance

from ..compiling.jit import Times
from ..kernels.changes import PRICE_OF_A_CHANGE
from ..kernels.clocks import FOREVER
from ..kernels.decoder import Solution, timed
from ..kernels.group_placing import AS_PLANNED, INTO_ANY_GAP
from ..kernels.objectives import CHANGES
from ..kernels.occupancy import new_occupancy
from ..kernels.paths import plan_by
from ..kernels.rules import MISSED, OLD_RANK, STARTED
from ..kernels.serial_decoder import FIRST_FIT, decode_serially
from ..kernels.shop import Plan, Shop

_OPERATIONS_TRIED, _MOST_ROUNDS = 250, 20
_Choice = NDArray[np.bool_]
"""For each operation, whether it gives way."""


def matched_up(instance: Instance, shop: Shop, kept: Solution, should_stop: Callable[[], bool]) -> Solution:
    """`kept` has the old sequences. The search begins from no job that gives way, and from all that would be late."""
    search, nothing = _MatchUp(shop, kept, should_stop), np.zeros(shop.size, bool)
    old_start = np.array([instance.rules.planned.get(key, (0, FOREVER))[1] for key in instance.steps()])
    found = [search.improved(search.without_delays(old_start)), search.improved(nothing)]
    return search.solution(min(found, key=search.cost))


class _MatchUp:
    def __init__(self, shop: Shop, kept: Solution, should_stop: Callable[[], bool]) -> None:
        self._shop, self._option, self._should_stop = shop, kept.plan.option, should_stop
        self._table, self._rank = new_occupancy(shop), _old_order(shop, kept)
        self._is_open = shop.rules.operation[:, STARTED] == 0

    def _decoded(self, gives_way: _Choice) -> Plan:
        plan = plan_by(self._shop, self._rank + gives_way * self._shop.size, self._option.copy())
        self._table.choice[:-1] = np.where(gives_way, INTO_ANY_GAP, AS_PLANNED)
        decode_serially(self._shop, plan, self._table, FIRST_FIT, False)
        return plan

    def solution(self, gives_way: _Choice) -> Solution:
        return timed(self._shop, self._decoded(gives_way), self._table.start[:-1].copy())

    def cost(self, gives_way: _Choice) -> float:
        self._decoded(gives_way)
        first, changes = self._table.values[[self._shop.rules.goal[0], CHANGES]].tolist()
        return float(first if first >= MISSED else (first + 1) * (1 + PRICE_OF_A_CHANGE * changes))

    def _toggled(self, gives_way: _Choice, first: int) -> _Choice:
        """Returns the choice in which a job gives way from this operation on, or from the next if it did so already."""
        toggled, own = gives_way.copy(), self._shop.job == self._shop.job[first]
        toggled[own] = (self._rank[own] >= self._rank[first] + gives_way[first]) & self._is_open[own]
        return toggled

    def without_delays(self, old_start: Times) -> _Choice:
        gives_way = np.zeros(self._shop.size, bool)
        for _ in range(_MOST_ROUNDS):
            self._decoded(gives_way)
            late = np.flatnonzero((self._table.start[:-1] > old_start) & self._is_open & ~gives_way)
            if not len(late) or self._should_stop():
                break
            gives_way = self._toggled(gives_way, int(late[self._rank[late].argmin()]))
        return gives_way

    def improved(self, gives_way: _Choice) -> _Choice:
        """Each round makes the one change that gains most."""
        firsts = [each for each in np.argsort(self._rank).tolist() if self._is_open[each]][:_OPERATIONS_TRIED]
        for _ in range(_MOST_ROUNDS):
            others = (self._toggled(gives_way, first) for first in firsts if not self._should_stop())
            if (best := min(chain([gives_way], others), key=self.cost)) is gives_way:
                break
            gives_way = best
        return gives_way


def _old_order(shop: Shop, kept: Solution) -> Times:
    """A new or interrupted operation goes among the old ones where its start puts it."""
    rank = shop.rules.operation[:, OLD_RANK]
    among_old = np.searchsorted(np.sort(kept.start[rank > 0]), kept.start)
    return np.argsort(np.lexsort((kept.start, np.where(rank > 0, 2 * rank, 2 * among_old + 1))))
