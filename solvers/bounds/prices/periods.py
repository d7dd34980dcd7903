"""Prices for whole periods of the machines' time. An operation pays for those from its start up to its end.

Rounding every start and end down to a period keeps a schedule feasible, so periods of any length give a true bound.
It is strong only if they are much shorter than an operation.
"""

from typing import Any

import numpy as np

from ...compiling.jit import Times, times
from ...kernels.clocks import open_stretches, open_time_before
from ...kernels.rules import CLOCK, WAIT
from ...kernels.shop import Shop, machine_count
from .cheapest import Choices
from .market import MAX_STRETCHES, Market, TooManyPauses, without_last_zeros
from .relaxation import Payments, relaxation_of


class PeriodMarket(Market):
    kind, method = "prices", "prices on the machines' time"

    def __init__(self, shop: Shop, period: int, periods: int) -> None:
        rules, begins = shop.rules, period * np.arange(periods + 1)
        kinds, option_row = np.unique(
            np.stack([rules.option[:, CLOCK], shop.option_time], 1), axis=0, return_inverse=True
        )
        latest_start = np.empty((len(kinds), periods + 1), np.int32)
        for clock in np.unique(kinds[:, 0]).tolist():
            if (stretches := open_stretches(rules.clocks, clock, int(begins[-1]), MAX_STRETCHES)) is None:
                raise TooManyPauses
            by_start, by_end = open_time_before(stretches, begins), open_time_before(stretches, begins + period - 1)
            for row in np.flatnonzero(kinds[:, 0] == clock):
                latest = np.searchsorted(by_start, by_end - kinds[row, 1], "right") - 1
                latest_start[row] = np.minimum(latest, np.arange(periods + 1))
        latest_start[:, -1] = periods
        relaxation = relaxation_of(shop, begins, option_row.ravel())
        self.relaxation = relaxation._replace(latest_start=latest_start, wait=rules.operation[:, WAIT] // period)
        self.supply, self.most_hired = np.ones((machine_count(shop), periods), np.int64), shop.size * periods
        self._period, self._paid_by = period, times(machine_count(shop), periods + 1)

    def payments(self, prices: Times) -> Payments:
        np.cumsum(prices, axis=1, out=self._paid_by[:, 1:])
        return Payments(self._paid_by, times(0, 0))

    def demand(self, choices: Choices) -> Times:
        machines, width = self._paid_by.shape
        row = self.relaxation.option_tariff[choices.option].astype(np.int64) * width
        starts, ends = (np.bincount(row + at, minlength=machines * width) for at in (choices.start, choices.end))
        return (starts - ends).reshape(machines, width).cumsum(axis=1)[:, :-1]

    def argument(self, prices: Times) -> dict[str, Any]:
        """The first machine keeps its last zeros, as the longest list says where the periods end."""
        return {"period": self._period, "prices": [prices[0].tolist(), *without_last_zeros(prices[1:])]}
