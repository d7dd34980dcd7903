"""Prices per tick of work, on machines and resources alike, in a few long periods.

An operation pays for all of its time, at the lowest rate of the periods in which it may be at work. So a period may be
much longer than an operation, where a price for the whole period would let most operations through for nothing.
"""

from typing import Any

import numpy as np

from ...compiling.jit import Times
from ...kernels.building_clocks import kinds_of
from ...kernels.clocks import BEGIN, END, open_time_before
from ...kernels.option_clocks import clock_kinds, clocks_of, common_stretches
from ...kernels.rules import CAPACITY, CLOCK, OWN_CLOCK
from ...kernels.shop import Shop, machine_count
from .cheapest import CLOSED, Choices
from .market import MAX_STRETCHES, Market, TooManyPauses, without_last_zeros
from .relaxation import relaxation_of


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
    # Workers stand in for each other, so their rates can only rise together. That takes long, steady steps.
    first_step, momentum = 0.8, 0.97

    def __init__(self, shop: Shop, begins: Times) -> None:
        rules, self._begins, self._machines = shop.rules, begins, machine_count(shop)
        kinds, examples = clock_kinds(rules)
        clocks = np.zeros(self._machines + len(rules.resource) - 1, np.int64)
        clocks[shop.option_machine], clocks[self._machines :] = rules.option[:, CLOCK], rules.resource[:-1, OWN_CLOCK]
        wanted = [clocks_of(rules, option) for option in examples.tolist()] + [(clock,) for clock in clocks.tolist()]
        worked = {own: open_time_before(_stretches(shop, own, int(begins[-1])), begins) for own in set(wanted)}
        by_kind, by_row = np.split(np.array([worked[own] for own in wanted]), [len(examples)])
        capacity = np.concatenate([np.diff(shop.slot_first) > 0, [0], rules.resource[1:-1, CAPACITY]])
        self.supply = np.diff(by_row) * capacity[:, np.newaxis]
        longest = shop.option_time[shop.option_first[1:] - 1]
        self.most_hired = (1 + int(longest.sum())) * (1 + rules.crew.shape[1])
        tariff, samples = kinds_of([shop.option_machine, *rules.crew.T])
        crews = self._machines + rules.crew[samples].astype(np.int64)
        self._members = np.column_stack([shop.option_machine[samples], crews]).astype(np.int64)
        """For each tariff, which is a machine with a crew, the rows whose rates it adds up."""
        self._is_closed = np.pad(np.diff(by_kind) == 0, ((0, 0), (0, 1)))[kinds[samples]]
        row, samples = kinds_of([kinds, np.unique(shop.option_time, return_inverse=True)[1]])
        spans = [_start_periods(by_kind[kinds[option]], int(shop.option_time[option])) for option in samples.tolist()]
        earliest, latest = (np.array([own[side] for own in spans], np.int32) for side in range(2))
        self.relaxation = relaxation_of(shop, begins, row, latest)._replace(
            by_rates=True, option_tariff=tariff.astype(np.uint32), earliest_start=earliest
        )

    def payments(self, prices: Times) -> Times:
        rates = np.zeros(self._is_closed.shape, np.int64)
        for rows in self._members.T:
            rates[:, :-1] += prices[rows]
        rates[self._is_closed] = CLOSED
        return rates

    def demand(self, choices: Choices) -> Times:
        (rows, periods), members = self.supply.shape, self._members[self.relaxation.option_tariff[choices.option]]
        cells = members * (periods + 1) + choices.period[:, np.newaxis]
        work = np.repeat(self.relaxation.option_time[choices.option], members.shape[1])
        hired = np.bincount(cells.ravel(), work, rows * (periods + 1)).reshape(rows, -1)[:, :-1]
        return np.where(self.supply > 0, hired, 0).astype(np.int64)

    def argument(self, prices: Times) -> dict[str, Any]:
        machines, resources = prices[: self._machines], prices[self._machines + 1 :]
        return {
            "begins": self._begins.tolist(),
            "prices": without_last_zeros(machines),
            "resource_prices": without_last_zeros(resources),
        }


def _start_periods(worked: Times, time: int) -> tuple[Times, Times]:
    """Returns the first and the last period in which work can begin, by the period of its last tick."""
    own = np.arange(len(worked))
    if not time:
        return own, own
    earliest = np.searchsorted(worked, worked + 1 - time, "right") - 1
    latest = np.append(np.searchsorted(worked, worked[1:] - time, "right") - 1, own[-1])
    return np.clip(earliest, 0, own), np.minimum(latest, own)
