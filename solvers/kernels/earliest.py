"""When each operation could run under rules, if machines could do many operations at once."""

import numpy as np

from ..compiling.jit import NEVER, Indices, Times, indices, inline, kernel, signed, times
from .paths import in_turn, work_after
from .rules import COLUMN, FIRST_ROW, LINK, RELEASE, ROW, STARTED
from .shop import Shop, machine_count, shortest_times
from .timing import lag, new_seen_open, place


class Earliest:
    def __init__(self, shop: Shop) -> None:
        options, firsts = len(shop.option_time), shop.option_first[:-1].astype(np.intp)
        self.least_setup, self.least_change = _least_setups(shop)
        self.free = times(machine_count(shop)) + shop.rules.now
        """When each machine has done with its started operations."""
        self.option_starts, option_ends, seen_open = times(options), times(options), new_seen_open(shop)
        run_alone(shop, in_turn(shop.rules), self.least_setup, self.free, seen_open, self.option_starts, option_ends)
        self.starts = np.minimum.reduceat(self.option_starts, firsts)
        self.ends = np.minimum.reduceat(option_ends, firsts)
        self.job_ends = np.maximum.reduceat(self.ends, shop.job_first[:-1].astype(np.intp))
        self.tails = work_after(shop, shortest_times(shop), times(shop.size))


def _least_setups(shop: Shop) -> tuple[Times, Times]:
    """For each option: after anything that its machine can run, and after anything of another family."""
    option, setups = shop.rules.option.astype(np.int64), shop.rules.setups
    least, change = times(len(option)), times(len(option))
    for machine in np.unique(shop.option_machine[option[:, FIRST_ROW] > 0]):
        own = np.flatnonzero(shop.option_machine == machine)
        columns, at, family, counts = np.unique(option[own, COLUMN], True, True, True)
        table = setups[np.append(option[own[at], ROW], option[own[0], FIRST_ROW])[:, np.newaxis] + columns]
        within = table.diagonal().copy()
        table[range(len(columns)), range(len(columns))] = NEVER
        change[own] = table.min(axis=0)[family]
        least[own] = np.minimum(change[own], np.where(counts > 1, within, NEVER)[family])
    return least, change


@kernel(lambda shop: (shop, indices(1), times(1), times(1), times(1, 2), times(1), times(1)))
def run_alone(
    shop: Shop, order: Indices, setup: Times, free: Times, seen_open: Times, start: Times, end: Times
) -> None:
    rules = shop.rules
    for operation in order:
        has_started = rules.operation[operation, STARTED] > 0
        first, ready, ended = signed(shop.option_first[operation]), 0, NEVER
        for option in range(first, signed(shop.option_first[operation + 1])):
            machine = shop.option_machine[option]
            if option == first or rules.option[option, LINK] != rules.option[option - 1, LINK]:
                ready = _arrival(shop, end, signed(operation), option)
            since, least = (0, 0) if has_started else (free[machine], setup[option])
            start[option], end[option] = place(shop, seen_open, operation, option, ready, since, least)
            ended = min(ended, end[option])
        free[shop.option_machine[first]] = max(free[shop.option_machine[first]], ended * has_started)


@inline
def _arrival(shop: Shop, end: Times, operation: int, option: int) -> int:
    rules = shop.rules
    ready: int = rules.operation[operation, RELEASE]
    for arc in range(rules.pred_first[operation], rules.pred_first[operation + 1]):
        arrival, before = NEVER, rules.preds[arc]
        for source in range(signed(shop.option_first[before]), signed(shop.option_first[before + 1])):
            arrival = min(arrival, end[source] + lag(rules, source, operation, option))
        ready = max(ready, arrival)
    return ready
