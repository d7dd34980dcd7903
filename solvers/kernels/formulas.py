"""Priority rules as small programs for a stack, and the terms that they can read."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import NEVER, Times, inline, signed, step, times
from .clocks import FOREVER
from .floor import ARRIVED, ARRIVED_WORK, NOW, QUEUE_LENGTH, QUEUE_WORK, Floor, expected_free, expected_times, setup_for
from .randomness import Random, below
from .rules import DUE, JOB_RELEASE, WEIGHT
from .shop import Shop

Floats = NDArray[np.float64]
TERMS = {
    "PT": "the operation's time on this machine",
    "MPT": "its mean time over its machines",
    "NPT": "the mean time of the job's next operation, or 0",
    "NOR": "the number of operations that the job has left, with this one",
    "WKR": "the sum of their mean times",
    "W": "the job's weight",
    "AT": "the job's release",
    "DD": "its due date, or 10^9 without one",
    "ORT": "the time since which the operation has been ready",
    "NOW": "the time of the decision",
    "SL": "the job's slack, DD - NOW - WKR",
    "TIS": "its time in the shop, NOW - AT",
    "OWT": "the operation's waiting time, NOW - ORT",
    "WIQ": "the work that waits for this machine",
    "NIQ": "the number of operations that wait for it",
    "WINQ": "the work that waits for the machine of the job's next operation; the least, if it has a choice",
    "NINQ": "the number of operations that wait there, likewise",
    "MRT": "the time at which this machine was or will be free",
    "MWT": "its idle time, NOW - MRT",
    "ST": "the setup that the operation needs on this machine",
    "ECT": "the time at which it would end there",
    "APT": "the mean time of all operations that have arrived so far",
    "RND": "a random number from 0 to 1",
}
PT, MPT, NPT, NOR, WKR, W, AT, DD, ORT, TIME, SL, TIS, OWT, WIQ, NIQ, WINQ, NINQ, MRT, MWT, ST, ECT, APT, RND = range(
    23
)
LAST_FIXED_TERM = ORT
"""The terms up to this one do not change while an operation waits."""
CONSTANT, NEGATED, ABS, SQRT, LOG, EXP = range(32, 38)
ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, MIN, MAX, BELOW, AT_MOST, EQUAL, CHOICE = range(40, 51)
_NO_DUE_DATE = 1e9
_LOTS = 2**30


class Formula(NamedTuple):
    code: Times
    """Is empty for no formula."""
    constants: Floats
    """Has a value for each place in the code."""


NO_FORMULA = Formula(times(0), np.zeros(0))


class Facts(NamedTuple):
    """What formulas read beside the floor, and their working memory."""

    mean_time: Floats
    work_left: Floats
    stack: Floats
    random: Random
    """Has the state of a lot, and the seed of the present decision."""
    ticks_per_unit: float
    weight_scale: float


@step
def add_up_work(known: Shop, facts: Facts) -> None:
    for operation in range(known.size - 1, -1, -1):
        first, last, total = signed(known.option_first[operation]), signed(known.option_first[operation + 1]), 0
        for option in range(first, last):
            total += known.option_time[option]
        facts.mean_time[operation] = total / (last - first)
        facts.work_left[operation] = facts.mean_time[operation] + facts.work_left[known.job_succ[operation]]


@inline
def lot(facts: Facts, item: int) -> int:
    """Returns a random number that stays the same for this item during one decision."""
    facts.random[0] = facts.random[1] + np.uint64(item) * np.uint64(0xD1B54A32D192ED03)
    return below(facts.random, _LOTS)


@step
def value_of(real: Shop, known: Shop, floor: Floor, facts: Facts, formula: Formula, option: int) -> float:
    """Returns the formula's value for an operation on a machine. A value that is no number counts as the highest."""
    stack, top = facts.stack, -1
    for at in range(len(formula.code)):
        code = formula.code[at]
        if code <= CONSTANT:
            top += 1
            stack[top] = formula.constants[at] if code == CONSTANT else term(real, known, floor, facts, code, option)
        elif code < ADD:
            stack[top] = _of_one(code, stack[top])
        elif code < CHOICE:
            top -= 1
            stack[top] = _of_two(code, stack[top], stack[top + 1])
        else:
            top -= 2
            stack[top] = stack[top + 1] if stack[top] else stack[top + 2]
    return math.inf if math.isnan(stack[0]) else float(stack[0])


@inline
def _of_one(code: int, value: float) -> float:
    if code == NEGATED:
        return -value
    if code == ABS:
        return abs(value)
    if code == SQRT:
        return math.sqrt(abs(value))
    if code == LOG:
        return math.log(abs(value)) if value else 0.0
    return math.exp(min(value, 700.0))


@inline
def _of_two(code: int, left: float, right: float) -> float:
    if code == ADD:
        return left + right
    if code == SUBTRACT:
        return left - right
    if code == MULTIPLY:
        return left * right
    if code == DIVIDE:
        return left / right if right else 1.0
    if code == POWER:
        return float(np.power(left, right))
    if code == MIN:
        return min(left, right)
    if code == MAX:
        return max(left, right)
    holds = left < right if code == BELOW else left <= right if code == AT_MOST else left == right
    return 1.0 if holds else 0.0


@inline
def term(real: Shop, known: Shop, floor: Floor, facts: Facts, code: int, option: int) -> float:
    """Returns a term's value, with times in the user's unit."""
    operation = floor.owner[option]
    if code == NOR:
        return float(known.job_first[known.job[operation] + 1] - operation)
    if code == W:
        return float(known.rules.job[known.job[operation], WEIGHT] / facts.weight_scale)
    if code == NIQ:
        return float(floor.machine[known.option_machine[option], QUEUE_LENGTH])
    if code == NINQ:
        return _least_in_next_queue(known, floor, operation, QUEUE_LENGTH)
    if code == RND:
        return lot(facts, option + len(floor.owner)) / _LOTS
    return _ticks(real, known, floor, facts, code, option) / facts.ticks_per_unit


@inline
def _ticks(real: Shop, known: Shop, floor: Floor, facts: Facts, code: int, option: int) -> float:
    operation, now = floor.owner[option], floor.part[0, NOW]
    if code == PT:
        return float(known.option_time[option])
    if code == MPT or code == NPT:
        return float(facts.mean_time[operation if code == MPT else signed(known.job_succ[operation])])
    if code == WINQ:
        return _least_in_next_queue(known, floor, operation, QUEUE_WORK)
    if code == WKR:
        return float(facts.work_left[operation])
    if code == AT or code == TIS:
        release = known.rules.job[known.job[operation], JOB_RELEASE]
        return float(release if code == AT else now - release)
    if code == DD or code == SL:
        due = known.rules.job[known.job[operation], DUE]
        date = _NO_DUE_DATE * facts.ticks_per_unit if due == FOREVER else float(due)
        return float(date if code == DD else date - now - facts.work_left[operation])
    if code == ORT or code == OWT:
        return float(floor.arrival[operation] if code == ORT else now - floor.arrival[operation])
    if code == WIQ:
        return float(floor.machine[known.option_machine[option], QUEUE_WORK])
    if code == MRT or code == MWT:
        free = expected_free(real, known, floor, 0, option)
        return float(free if code == MRT else now - free)
    if code == ST:
        return float(setup_for(known, floor, option))
    if code == ECT:
        return float(expected_times(real, known, floor, signed(0), signed(option))[1])
    return float(floor.part[0, ARRIVED_WORK] / floor.part[0, ARRIVED] if code == APT else now)


@inline
def _least_in_next_queue(known: Shop, floor: Floor, operation: int, column: int) -> float:
    following, least = known.job_succ[operation], NEVER
    if following == known.size:
        return 0.0
    for option in range(known.option_first[following], known.option_first[following + 1]):
        least = min(least, floor.machine[known.option_machine[option], column])
    return float(least)
