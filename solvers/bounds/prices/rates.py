"""Prices per tick of work, on machines and resources alike, in a few long periods.

An operation pays for its ticks of work in its first and its last period, and for all the open time in between. So a
period may be longer than an operation, where a price for the whole period would let most through for nothing.
"""

from typing import Any

import numpy as np

from ...compiling.jit import Times, times
from ...kernels.building_clocks import kinds_of
from ...kernels.clocks import BEGIN, END, open_time_before
from ...kernels.option_clocks import clock_kinds, clocks_of, common_stretches
from ...kernels.rules import CAPACITY, CLOCK, POST_CLOCK
from ...kernels.shop import Shop, machine_count
from .cheapest import Choices
from .market import MAX_STRETCHES, Market, TooManyPauses, without_last_zeros
from .relaxation import Payments, relaxation_of


def _stretches(shop: Shop, clocks: tuple[int, ...], until: int) -> Times:
    if (stretches := common_stretches(shop.rules, clocks, until, MAX_STRETCHES)) is None:
        raise TooManyPauses
    return stretches


def period_begins(shop: Shop, horizon: int, count: int) -> Times:
    """Cuts the time in which some machine is open into about this many periods. None begins in closed time."""
    rules = shop.rules
    stretches = [_stretches(shop, (clock,), horizon) for clock in range(len(rules.clocks.clock))]
    changes = np.unique(np.concatenate([[0, horizon], *(own[:, [BEGIN, END]].ravel() for own in stretches)]))
    changes = np.union1d(changes[(rules.now < changes) & (changes <= horizon)], [rules.now])
    is_open = np.zeros(len(changes) - 1, bool)
    for clock in np.unique(rules.option[:, CLOCK]).tolist():
        is_open |= np.diff(open_time_before(stretches[clock], changes)) > 0
    firsts, lengths = changes[:-1][is_open], np.diff(changes)[is_open]
    parts = np.clip(np.rint(lengths * (count / max(1, lengths.sum()))), 1, np.maximum(1, lengths)).astype(np.int64)
    within = np.arange(parts.sum()) - np.repeat(np.cumsum(parts) - parts, parts)
    begins = np.repeat(firsts, parts) + np.repeat(lengths // parts, parts) * within
    return np.union1d(begins[:: max(1, round(len(begins) / count))], [0, horizon]).astype(np.int64)


class RateMarket(Market):
    """The rows of its prices are the machines, then one that stands for no resource, and then the resources."""

    kind, method = "rates", "rates for the time of machines, workers and tools"

    def __init__(self, shop: Shop, begins: Times) -> None:
        rules, self._begins, self._machines = shop.rules, begins, machine_count(shop)
        kinds, examples = clock_kinds(rules)
        clocks = np.zeros(self._machines + len(rules.resource) - 1, np.int64)
        clocks[shop.option_machine], clocks[self._machines :] = rules.option[:, CLOCK], rules.resource[:-1, POST_CLOCK]
        wanted = [clocks_of(rules, option) for option in examples.tolist()] + [(clock,) for clock in clocks.tolist()]
        worked = {own: open_time_before(_stretches(shop, own, int(begins[-1])), begins) for own in set(wanted)}
        by_kind, by_row = np.split(np.array([worked[own] for own in wanted]), [len(examples)])
        capacity = np.concatenate([np.diff(shop.slot_first) > 0, [0], rules.resource[1:-1, CAPACITY]])
        self._open = np.diff(by_row)
        self.supply = self._open * capacity[:, np.newaxis]
        longest_stay = max(int(begins[-1]), int(shop.option_time.max()))
        self.most_hired = shop.size * (1 + rules.crew.shape[1]) * longest_stay
        tariff, samples = kinds_of([shop.option_machine, *rules.crew.T])
        crews = self._machines + rules.crew[samples].astype(np.int64)
        self._members = np.column_stack([shop.option_machine[samples], crews]).astype(np.int64)
        """For each tariff, which is a machine with a crew, the rows whose rates it adds up."""
        self.relaxation = relaxation_of(shop, begins, kinds)._replace(
            option_tariff=tariff.astype(np.uint32), worked=by_kind
        )

    def payments(self, prices: Times) -> Payments:
        rate, paid_by = times(len(prices), len(self._begins)), times(len(prices), len(self._begins))
        rate[:, :-1] = prices
        np.cumsum(prices * self._open, axis=1, out=paid_by[:, 1:])
        return Payments(paid_by[self._members.T].sum(axis=0), rate[self._members.T].sum(axis=0))

    def demand(self, choices: Choices) -> Times:
        members = self._members[self.relaxation.option_tariff[choices.option]]
        rows, width = len(self.supply), len(self._begins)

        def summed(period: Times, amount: Times) -> Times:
            cells, amounts = members * width + period[:, np.newaxis], np.repeat(amount, members.shape[1])
            return np.bincount(cells.ravel(), amounts, rows * width).reshape(rows, width)[:, :-1].astype(np.int64)

        passes = (choices.start < choices.end).astype(np.int64)
        holders = (summed(choices.start + passes, passes) - summed(choices.end, passes)).cumsum(axis=1)
        worked = summed(choices.start, choices.first_work) + summed(choices.end, choices.last_work)
        return np.where(self.supply > 0, worked + holders * self._open, 0)

    def argument(self, prices: Times) -> dict[str, Any]:
        machines, resources = prices[: self._machines], prices[self._machines + 1 :]
        return {
            "begins": self._begins.tolist(),
            "prices": without_last_zeros(machines),
            "resource_prices": without_last_zeros(resources),
        }
