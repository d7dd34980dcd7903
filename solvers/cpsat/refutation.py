"""Is there a plan within the caps? Exact for real times, although CP-SAT may see only coarse ones.

A coarse solution can break a real cap by a little. A clause then rules out the cause, and CP-SAT is asked again.
"""

import dataclasses
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from ..compiling.jit import NEVER, Times
from ..kernels.shop import Plan, Shop, machine_count, shortest_times
from .engine import LEAST_WORK, Answer, Effort, without_lp
from .model import ScheduleModel
from .variables import OutOfTime


def find_within(problem: ScheduleModel, effort: Effort, offer: Callable[[Plan, Times], None]) -> Answer:
    """The bound is NEVER if there is no such plan. Otherwise `finished` says that one was offered."""
    clock, spent = effort.seconds_left(), 0.0
    while True:
        found: list[Times] = []
        answer = problem.search(without_lp(effort.rest(clock, spent)), found.append)
        spent += max(answer.work, LEAST_WORK)
        if not found:
            return Answer(answer.bound if answer.bound == NEVER else 0, False, spent)
        plan, start = problem.plan_in(found[0])
        offer(plan, start)
        if not problem.scaling.slack or (remedies := _remedies(problem, plan)) is None:
            return Answer(0, True, spent)
        problem.model.add_bool_or(remedies)


def close_in(
    shop: Shop,
    stage: int,
    caps_below_best: Callable[[], Sequence[int]],
    effort: Effort,
    offer: Callable[[Plan, Times], None],
) -> Answer:
    """After a coarse optimum, settle the last ticks: lower one objective until no better plan exists."""
    clock, spent = effort.seconds_left(), 0.0
    while True:
        caps = caps_below_best()
        if caps[stage] < (shortest_times(shop).sum() if stage == 2 else shortest_times(shop).max()):
            return Answer(caps[stage] + 1, True, spent)
        try:
            problem = ScheduleModel(shop, [0] * len(caps), caps, effort.is_over(clock))
        except OutOfTime:
            return Answer(0, False, spent)
        answer = find_within(problem, dataclasses.replace(effort.rest(clock, spent), settings={}), offer)
        spent += answer.work
        if not answer.finished:
            return Answer(caps[stage] + 1, True, spent) if answer.bound == NEVER else Answer(0, False, spent)


def _remedies(problem: ScheduleModel, plan: Plan) -> list[Any] | None:
    """Literals of which one holds in every plan within the real caps, and none in this one. None if it is within."""
    shop, (makespan, max_load, total_load) = problem.real_shop, problem.real_caps
    time, machine = shop.option_time[plan.option], shop.option_machine[plan.option]
    if time.sum() > total_load:
        faster = np.flatnonzero(shop.option_time < time[problem.owner])
        return [problem.chosen[option] for option in faster.tolist()]
    loads = np.zeros(machine_count(shop), np.int64)
    np.add.at(loads, machine, time)
    if loads.max() > max_load:
        return [~problem.chosen[option] for option in plan.option[machine == loads.argmax()].tolist()]
    path = _longest_path(shop, plan)
    if sum(shop.option_time[path]) <= makespan:
        return None
    # The order inside a block does not change the path's length, so only a change at its ends is a remedy.
    remedies: list[Any] = [~problem.chosen[option] for option in path]
    for _, group in groupby(path, shop.option_machine.__getitem__):
        block = list(group)
        remedies += [problem.precedes(other, block[0]) for other in block[1:] if block[0] != path[0]]
        remedies += [problem.precedes(block[-1], other) for other in block[:-1] if block[-1] != path[-1]]
    return remedies


def _longest_path(shop: Shop, plan: Plan) -> list[int]:
    """Its options, with each machine running its operations in the plan's order."""
    none = shop.size
    ends, came_from, last_on = [0] * (none + 1), [none] * none, [none] * machine_count(shop)
    for operation in plan.order.tolist():
        machine = shop.option_machine[plan.option[operation]]
        came_from[operation] = max(int(shop.job_pred[operation]), last_on[machine], key=ends.__getitem__)
        ends[operation] = ends[came_from[operation]] + int(shop.option_time[plan.option[operation]])
        last_on[machine] = operation
    path = [ends.index(max(ends))]
    while came_from[path[-1]] != none:
        path.append(came_from[path[-1]])
    return [int(plan.option[operation]) for operation in reversed(path)]
