"""Trying a move exactly, for any objective, and keeping it or taking it back.

Its effect is carried forward only through the ends that change. As soon as none can get earlier any more, the rise so
far is a lower bound, and a move that is already too dear is dropped.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..kernels.graph import Graph, detach, insert, save_plan, setup_between
from ..kernels.jit import Indices, Times, indices, inline, kernel, signed, times, unsigned
from ..kernels.ruled_graph import end_from, setups_around
from ..kernels.rules import IS_LAST, OBJECTIVES
from ..kernels.shop import Shop
from ..kernels.timing import job_end, job_ready, measure
from .memory import Search
from .prices import Prices, job_price, load_price
from .proposals import Move, neighbours

STAMP, PENDING, GAINING, CHANGED, SETUPS, MARK, OLD_OPTION, OLD_SLOT, ADDED_SETUP = range(9)


class Trial(NamedTuple):
    """One thread's working memory, beside its `Search`."""

    stale: Times
    """Twice the number of the last move that may have changed the operation's end, plus 1 if to an earlier one."""
    changed: Indices
    old_end: Times
    job_price: NDArray[np.float64]
    values: Times
    best: Times
    """The objectives of the search's best plan, in the goal's order."""
    counters: Times


def new_trial(shop: Shop) -> Trial:
    rules, size = shop.rules, shop.size
    prices, values = np.zeros(len(rules.job)), times(len(OBJECTIVES))
    return Trial(times(size + 1), indices(size), times(size), prices, values, times(len(rules.goal)), times(9))


@kernel
def take_up(shop: Shop, search: Search, trial: Trial, prices: Prices) -> None:
    """Price the plan that the search has just begun from."""
    graph = search.graph
    trial.counters[SETUPS] = 0
    for operation in range(shop.size):
        trial.counters[SETUPS] += setup_between(shop, graph, signed(graph.machine_pred[operation]), operation)
    measure(shop.rules, graph.end, search.load, trial.counters[SETUPS], trial.values)
    _keep_as_best(shop, search, trial, prices)


@inline
def try_move(shop: Shop, search: Search, trial: Trial, prices: Prices, move: Move, allowed: float) -> float:
    """Make a move, and return the rise in energy; or, if that is more than allowed, something that is too."""
    graph, load, counters, mark = search.graph, search.load, trial.counters, trial.counters[MARK]
    operation, option, slot = move
    old_option, old_after = signed(graph.option[operation]), signed(graph.machine_succ[operation])
    counters[OLD_OPTION], counters[OLD_SLOT] = old_option, graph.slot[operation]
    before, after = neighbours(shop, graph, operation, option, slot)
    spared = _added_setup(shop, graph, signed(graph.machine_pred[operation]), old_option, old_after)
    counters[ADDED_SETUP] = _added_setup(shop, graph, before, option, after) - spared
    source, target, rise = (
        shop.option_machine[old_option],
        shop.option_machine[option],
        prices.setup * counters[ADDED_SETUP],
    )
    if source != target:
        rise += load_price(prices, load[source] - shop.option_time[old_option], mark) - load_price(
            prices, load[source], mark
        )
        rise += load_price(prices, load[target] + shop.option_time[option], mark) - load_price(
            prices, load[target], mark
        )
    _shift(shop, search, operation, option, slot)
    counters[STAMP], counters[PENDING], counters[GAINING], counters[CHANGED] = counters[STAMP] + 2, 0, 0, 0
    if rise > allowed and (prices.setup or prices.load):
        return float(rise)
    first_rank = graph.rank[operation] if old_after == shop.size else min(graph.rank[operation], graph.rank[old_after])
    for each in (operation, old_after, after):
        _make_stale(shop, trial, each, True)
    for arc in range(shop.rules.succ_first[operation], shop.rules.succ_first[operation + 1]):
        _make_stale(shop, trial, signed(shop.rules.succs[arc]), shop.rules.has_lags)
    return _carry_forward(shop, graph, trial, prices, first_rank, rise, allowed)


@inline
def take_back(shop: Shop, search: Search, trial: Trial, prices: Prices, operation: int) -> None:
    graph, counters = search.graph, trial.counters
    for at in range(counters[CHANGED]):
        graph.end[trial.changed[at]] = trial.old_end[at]
    for at in range(counters[CHANGED]):
        if shop.rules.operation[trial.changed[at], IS_LAST]:
            job = shop.job[trial.changed[at]]
            trial.job_price[job] = job_price(prices, job, job_end(shop.rules, graph.end, job), counters[MARK])
    _shift(shop, search, operation, counters[OLD_OPTION], counters[OLD_SLOT])


@inline
def keep(shop: Shop, search: Search, trial: Trial, prices: Prices) -> bool:
    """False if an objective that is held has got worse; then the move must be taken back. A new best plan is saved."""
    goal, setups = shop.rules.goal, trial.counters[SETUPS] + trial.counters[ADDED_SETUP]
    measure(shop.rules, search.graph.end, search.load, setups, trial.values)
    for stage in range(len(goal)):
        if trial.values[goal[stage]] < trial.best[stage]:
            _keep_as_best(shop, search, trial, prices)
        elif trial.values[goal[stage]] > trial.best[stage]:
            if stage < prices.stage:
                return False
            break
    trial.counters[SETUPS] = setups
    return True


@inline
def _added_setup(shop: Shop, graph: Graph, before: int, option: int, after: int) -> int:
    entering, leaving = setups_around(shop, graph, before, option, after)
    return entering + leaving - setup_between(shop, graph, before, after)


@inline
def _shift(shop: Shop, search: Search, operation: int, option: int, slot: int) -> None:
    graph = search.graph
    search.load[shop.option_machine[graph.option[operation]]] -= graph.time[operation]
    search.load[shop.option_machine[option]] += shop.option_time[option]
    detach(shop, graph, operation)
    insert(shop, graph, operation, option, slot)


@inline
def _make_stale(shop: Shop, trial: Trial, operation: int, may_gain: bool) -> None:
    if operation != shop.size:
        stamp, was = trial.counters[STAMP], trial.stale[operation]
        trial.stale[operation] = max(was, stamp + may_gain)
        trial.counters[PENDING] += was < stamp
        trial.counters[GAINING] += may_gain & (was <= stamp)


@inline
def _carry_forward(
    shop: Shop, graph: Graph, trial: Trial, prices: Prices, rank: int, rise: float, allowed: float
) -> float:
    rules, counters, stamp, at = shop.rules, trial.counters, trial.counters[STAMP], signed(rank)
    while counters[PENDING] and (counters[GAINING] or rise <= allowed):
        while trial.stale[graph.order[unsigned(at)]] < stamp:
            at += 1
        operation, at = graph.order[unsigned(at)], at + 1
        counters[PENDING] -= 1
        counters[GAINING] -= trial.stale[operation] - stamp
        old = graph.end[operation]
        end = end_from(
            shop, graph, operation, job_ready(rules, graph.option, graph.end, operation, graph.option[operation])
        )
        if end != old:
            trial.changed[counters[CHANGED]], trial.old_end[counters[CHANGED]] = operation, old
            graph.end[operation] = end
            counters[CHANGED] += 1
            _make_stale(shop, trial, signed(graph.machine_succ[operation]), end < old)
            for arc in range(rules.succ_first[operation], rules.succ_first[operation + 1]):
                _make_stale(shop, trial, signed(rules.succs[arc]), end < old)
            if rules.operation[operation, IS_LAST]:
                job = shop.job[operation]
                price = job_price(prices, job, job_end(rules, graph.end, job), counters[MARK])
                rise, trial.job_price[job] = rise + price - trial.job_price[job], price
    return rise


@inline
def _keep_as_best(shop: Shop, search: Search, trial: Trial, prices: Prices) -> None:
    rules = shop.rules
    for stage in range(len(rules.goal)):
        trial.best[stage] = trial.values[rules.goal[stage]]
    save_plan(search.graph, search.best)
    mark = trial.best[prices.stage] - prices.margin if prices.margin else 0
    trial.counters[MARK] = mark
    for job in range(len(trial.job_price)):
        trial.job_price[job] = job_price(prices, job, job_end(rules, search.graph.end, job), mark)
