"""Working clocks: from wall time to a calendar's open time and back, by binary search over its open stretches."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fjsp_bench import Calendar

from ..compiling.jit import NEVER, Times, inline, kernel, step, times

BEGIN, END, WORKED = range(3)
FIRST, LOOP, LAST, PERIOD, OPEN_PER_PERIOD = range(5)
FOREVER = NEVER // 4


class Clocks(NamedTuple):
    """Clock 0 is always open."""

    stretch: Times
    """Per open stretch: BEGIN, END, and the open time WORKED before it."""
    clock: Times
    """Per clock: its stretches are FIRST up to LAST, and those from LOOP on repeat with the PERIOD."""


def build_clocks(calendars: Sequence[Calendar]) -> Clocks:
    stretches: list[tuple[int, int, int]] = []
    clocks = []
    for calendar in (Calendar(), *calendars):
        own, looping = _stretches_of(calendar)
        worked = np.cumsum([0, *(end - begin for begin, end in own)]).tolist()
        first, last = len(stretches), len(stretches) + len(own)
        stretches += [(*span, before) for span, before in zip(own, worked, strict=False)]
        clocks.append((first, last - looping, last, calendar.period or FOREVER, worked[-1] - worked[-1 - looping]))
    return Clocks(np.array(stretches, np.int64), np.array(clocks, np.int64))


def _stretches_of(calendar: Calendar) -> tuple[list[tuple[int, int]], int]:
    """Up to a whole period after the last closed time or overtime, and how many that period has."""
    if calendar.period is None:
        return [(int(begin), int(end)) for begin, end in calendar.open_between(0, FOREVER)], 1
    loop_from = next(begin for begin, _ in calendar.open_between(calendar.settled, FOREVER) if begin > calendar.settled)
    stretches = [(int(begin), int(end)) for begin, end in calendar.open_between(0, loop_from + calendar.period)]
    return stretches, sum(begin >= loop_from for begin, _ in stretches)


@inline
def _located(clocks: Clocks, clock: int, column: int, value: int) -> tuple[int, int]:
    """The last stretch whose BEGIN or WORKED is at most this value, or else the first; and how many periods later."""
    own, stretch = clocks.clock, clocks.stretch
    length = own[clock, PERIOD] if column == BEGIN else own[clock, OPEN_PER_PERIOD]
    beyond = value - stretch[own[clock, LOOP], column]
    periods = beyond // length if beyond >= length else 0
    at = own[clock, LOOP] if beyond >= 0 else own[clock, FIRST]
    left = own[clock, LAST] - at
    while left > 1:
        half = left >> 1
        at += half * (stretch[at + half, column] <= value - periods * length)
        left -= half
    return at, periods


@step
def worked_by(clocks: Clocks, clock: int, time: int) -> int:
    at, periods = _located(clocks, clock, BEGIN, time)
    within = min(time - periods * clocks.clock[clock, PERIOD], clocks.stretch[at, END]) - clocks.stretch[at, BEGIN]
    worked: int = periods * clocks.clock[clock, OPEN_PER_PERIOD] + clocks.stretch[at, WORKED] + max(0, within)
    return worked


@step
def resuming(clocks: Clocks, clock: int, worked: int) -> tuple[int, int, int]:
    """The instant at which work goes on after this much, with the begin and the end of its stretch."""
    at, periods = _located(clocks, clock, WORKED, worked)
    later = periods * clocks.clock[clock, PERIOD]
    begin = clocks.stretch[at, BEGIN] + later
    within = worked - periods * clocks.clock[clock, OPEN_PER_PERIOD] - clocks.stretch[at, WORKED]
    return begin + within, begin, clocks.stretch[at, END] + later


@inline
def stay(clocks: Clocks, clock: int, ready: int, time: int, unbroken: bool) -> tuple[int, int, int, int]:
    """Returns the start and end of work that takes time, and the begin and end of the stretch in which it ends."""
    worked = worked_by(clocks, clock, ready)
    while True:
        start, begin, end = resuming(clocks, clock, worked)
        if start + time <= end:
            return start, start + time, begin, end
        last, begin, end = resuming(clocks, clock, worked + time - 1)
        if not unbroken:
            return start, last + 1, begin, end
        # Any start before the stretch of its last tick would span the same pause.
        worked += time - 1 - (last - begin)


@kernel(lambda shop: (shop.rules.clocks, times(1), times(1), 0, times(1)))
def times_to_work(clocks: Clocks, clock: Times, free: Times, horizon: int, work: Times) -> None:
    """Replace each amount of work by the first time by which machines with these clocks, once free, can do it."""
    for at in range(len(work)):
        low, high = 0, horizon
        while low < high:
            middle, done = (low + high) >> 1, 0
            for machine in range(len(clock)):
                done += max(
                    0, worked_by(clocks, clock[machine], middle) - worked_by(clocks, clock[machine], free[machine])
                )
            low, high = (low, middle) if done >= work[at] else (middle + 1, high)
        work[at] = low


def open_stretches(clocks: Clocks, clock: int, until: int, at_most: int) -> Times | None:
    """The rows of those that begin by `until`, and of one more. None if they are too many."""
    first, loop, last, period, per_period = clocks.clock[clock].tolist()
    rows = clocks.stretch[first:last]
    if period != FOREVER:
        periods = max(0, until - int(clocks.stretch[loop, BEGIN])) // period + 2
        if periods * (last - loop) > at_most:
            return None
        repeats = clocks.stretch[loop:last] + np.arange(periods)[:, None, None] * [period, period, per_period]
        rows = np.concatenate([clocks.stretch[first:loop], repeats.reshape(-1, 3)])
    return rows[: np.searchsorted(rows[:, BEGIN], until, "right") + 1]


def open_time_before(stretches: Times, instants: Times) -> Times:
    """Returns what `worked_by` does, for many instants, from the rows of `open_stretches`."""
    own = stretches[np.maximum(0, np.searchsorted(stretches[:, BEGIN], instants, "right") - 1)]
    return np.asarray(own[:, WORKED] + np.clip(instants - own[:, BEGIN], 0, own[:, END] - own[:, BEGIN]))
