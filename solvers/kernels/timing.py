"""When the rules let an operation run. Every search, decoder and dispatcher times operations with `place`."""

from ..compiling.jit import Indices, Times, inline, signed, step, times
from .clocks import resuming, stay, worked_by
from .rules import (
    CLOCK,
    COLUMN,
    DEADLINE,
    FIRST_ROW,
    JOINT_CLOCK,
    LATEST_START,
    LINK,
    RELEASE,
    ROW,
    STARTED,
    STARTER_CLOCK,
    TEAM_CLOCKS,
    UNBROKEN,
    WAIT,
    Rules,
)
from .shop import Shop

_BEGIN, _END = range(2)


def new_seen_open(shop: Shop) -> Times:
    """Returns the memory in which `place` keeps each clock's latest open stretch."""
    return times(len(shop.rules.clocks.clock), 2)


@inline
def lag(rules: Rules, source: int, operation: int, option: int) -> int:
    """Returns the least time from the end of a predecessor on the option `source` to this operation's start."""
    if not rules.has_lags:
        return 0
    return signed(
        rules.operation[operation, WAIT] + rules.transport[rules.option[source, LINK], rules.option[option, LINK]]
    )


@inline
def job_ready(rules: Rules, options: Indices, end: Times, operation: int, option: int) -> int:
    ready: int = rules.operation[operation, RELEASE]
    for arc in range(rules.pred_first[operation], rules.pred_first[operation + 1]):
        before = rules.preds[arc]
        ready = max(ready, end[before] + lag(rules, options[before], operation, option))
    return ready


@inline
def setup_after(shop: Shop, options: Indices, before: int, option: int) -> int:
    """Returns the setup for an option behind `before`, which is an operation on its machine or the sentinel."""
    rules = shop.rules
    if not rules.has_setups:
        return 0
    row = rules.option[option, FIRST_ROW] if before == shop.size else rules.option[options[before], ROW]
    return signed(rules.setups[row + rules.option[option, COLUMN]])


@inline
def overrun(rules: Rules, operation: int, start: int, end: int) -> int:
    """Returns the time by which an operation misses its deadline, its pin or the start that it has had."""
    facts = rules.operation
    return signed(max(0, end - facts[operation, DEADLINE], start - facts[operation, LATEST_START]))


@inline
def place(
    shop: Shop, seen_open: Times, operation: int, option: int, ready: int, free: int, setup: int
) -> tuple[int, int]:
    """Returns the earliest start and end, if the job and the crew are `ready` and the machine is `free` by then.

    Most operations lie within the stretch that was last seen open on their clock, and need no search.
    """
    rules, time = shop.rules, shop.option_time[option]
    if free < rules.now and not rules.operation[operation, STARTED]:
        free = rules.now
    start = max(ready, free + setup)
    if rules.has_calendars and time:
        clock = rules.option[option, JOINT_CLOCK]
        is_in_doubt = start - setup < seen_open[clock, _BEGIN] or start + time > seen_open[clock, _END]
        if is_in_doubt or rules.option[option, STARTER_CLOCK]:
            return _place_on_clocks(shop, seen_open, signed(operation), signed(option), signed(ready), free, setup)
    return start, start + time


@step
def _place_on_clocks(
    shop: Shop, seen_open: Times, operation: int, option: int, ready: int, free: int, setup: int
) -> tuple[int, int]:
    rules, starter = shop.rules, signed(shop.rules.option[option, STARTER_CLOCK])
    ready, is_unbroken = max(ready, set_up_by(rules, option, free, setup)), rules.operation[operation, UNBROKEN] > 0
    while True:
        if starter:
            ready = resuming(rules.clocks, starter, worked_by(rules.clocks, starter, ready))[0]
        start, end = _work_from(shop, seen_open, option, ready, is_unbroken)
        if start == ready or not starter:
            return start, end
        ready = start


@inline
def _work_from(shop: Shop, seen_open: Times, option: int, ready: int, is_unbroken: bool) -> tuple[int, int]:
    rules, left, first_start = shop.rules, shop.option_time[option], -1
    while ready < rules.joint_from:
        begin, ready = _open_together(rules, option, ready)
        if begin + left <= ready:
            return (begin if first_start < 0 else first_start), begin + left
        if not is_unbroken:
            first_start, left = (begin if first_start < 0 else first_start), left - (ready - begin)
    clock = signed(rules.option[option, JOINT_CLOCK])
    start, end, begin, until = stay(rules.clocks, clock, ready, left, is_unbroken)
    seen_open[clock, _BEGIN], seen_open[clock, _END] = max(begin, rules.joint_from), until
    return (start if first_start < 0 else first_start), end


@inline
def _open_together(rules: Rules, option: int, time: int) -> tuple[int, int]:
    """Returns the first stretch from this time on in which an option's machine and all of its crew are open."""
    width, end, member = rules.option.shape[1] - TEAM_CLOCKS, 0, 0
    while member <= width:
        clock = rules.option[option, TEAM_CLOCKS + member - 1 if member else CLOCK]
        opens, _, closes = resuming(rules.clocks, signed(clock), worked_by(rules.clocks, signed(clock), time))
        if opens > time and member:
            time, member = opens, 0
        else:
            time, end, member = opens, (min(end, closes) if member else closes), member + 1
    return time, end


@inline
def set_up_by(rules: Rules, option: int, free: int, setup: int) -> int:
    """Returns when a setup ends that begins at `free`. It goes on whenever the machine is open, without any crew."""
    clock = signed(rules.option[option, CLOCK])
    if setup and clock:
        return resuming(rules.clocks, clock, worked_by(rules.clocks, clock, free) + setup - 1)[0] + 1
    return free + setup


@step
def first_start_to_end_by(shop: Shop, seen_open: Times, operation: int, option: int, start: int, end: int) -> int:
    """Returns the first time after `start` from which an operation would not have ended before `end`."""
    nothing = signed(0)
    low, high = start, end - shop.option_time[option]
    tried = high - 1
    while shop.rules.has_calendars and low + 1 < high:
        if place(shop, seen_open, operation, option, tried, nothing, nothing)[1] >= end:
            high = tried
        else:
            low = tried
        tried = (low + high) >> 1
    return signed(high)
