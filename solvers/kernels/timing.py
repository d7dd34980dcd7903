"""When the rules let an operation run, and what a timed plan is worth. Only for shops with rules."""

from ..compiling.jit import Indices, Times, inline, signed, unsigned
from .clocks import stay
from .rules import (
    CHANGES,
    CLOCK,
    COLUMN,
    DEADLINE,
    DUE,
    FIRST_ROW,
    FLOW_TIME,
    JOB_RELEASE,
    LATE_JOBS,
    LINK,
    MAKESPAN,
    MAX_LOAD,
    MAX_TARDINESS,
    MISSED,
    RELEASE,
    ROW,
    SETUP_TIME,
    STARTED,
    TARDINESS,
    TOTAL_LOAD,
    UNBROKEN,
    WAIT,
    WEIGHT,
    Rules,
)
from .shop import Shop


@inline
def lag(rules: Rules, source: int, operation: int, option: int) -> int:
    """From the end of a predecessor on the option `source`."""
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
    """`before` is an operation on the option's machine, or the sentinel."""
    rules = shop.rules
    if not rules.has_setups:
        return 0
    row = rules.option[option, FIRST_ROW] if before == shop.size else rules.option[options[before], ROW]
    return signed(rules.setups[row + rules.option[option, COLUMN]])


@inline
def place(
    shop: Shop, seen_open: Times, operation: int, option: int, ready: int, free: int, setup: int
) -> tuple[int, int]:
    """The earliest start and end on a machine that is `free` from then.

    `seen_open` has each machine's latest open stretch. Most operations lie within it, and need no search.
    """
    rules, time = shop.rules, shop.option_time[option]
    if free < rules.now and not rules.operation[operation, STARTED]:
        free = rules.now
    start, end = max(ready, free + setup), 0
    if rules.has_calendars and rules.option[option, CLOCK] and time:
        machine = shop.option_machine[option]
        if start - setup < seen_open[machine, 0] or start + time > seen_open[machine, 1]:
            clock, unbroken = signed(rules.option[option, CLOCK]), rules.operation[operation, UNBROKEN] > 0
            start, end, begin, until = stay(rules.clocks, clock, ready, free, setup, time, unbroken)
            seen_open[machine, 0], seen_open[machine, 1] = begin, until
            return start, end
    return start, start + time


@inline
def last_of(rules: Rules, end: Times, job: int) -> int:
    """The operation with which a job ends."""
    last = rules.lasts[rules.last_first[job]]
    for at in range(rules.last_first[job] + 1, rules.last_first[job + 1]):
        last = rules.lasts[at] if end[rules.lasts[at]] > end[last] else last
    return unsigned(last)


@inline
def job_end(rules: Rules, end: Times, job: int) -> int:
    return signed(end[last_of(rules, end, job)])


@inline
def measure(rules: Rules, end: Times, load: Times, setup_time: int, changes: int, values: Times) -> None:
    """Write every objective to `values`."""
    makespan = tardiness = max_tardiness = late_jobs = flow_time = max_load = total_load = 0
    for job in range(len(rules.job)):
        ended = job_end(rules, end, job)
        late = max(0, ended - rules.job[job, DUE])
        makespan, max_tardiness, late_jobs = max(makespan, ended), max(max_tardiness, late), late_jobs + (late > 0)
        tardiness += rules.job[job, WEIGHT] * late
        flow_time += rules.job[job, WEIGHT] * (ended - rules.job[job, JOB_RELEASE])
    for machine in range(len(load)):
        max_load, total_load = max(max_load, load[machine]), total_load + load[machine]
    values[MAKESPAN], values[MAX_LOAD], values[TOTAL_LOAD] = makespan, max_load, total_load
    values[TARDINESS], values[MAX_TARDINESS], values[LATE_JOBS] = tardiness, max_tardiness, late_jobs
    values[FLOW_TIME], values[SETUP_TIME], values[CHANGES] = flow_time, setup_time, changes
    missed = 0
    for operation in rules.with_deadline:
        missed += max(0, end[operation] - rules.operation[operation, DEADLINE])
    for objective in range(len(values) * (missed > 0)):
        values[objective] = MISSED + min(missed, MISSED - 1)
