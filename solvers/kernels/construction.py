"""A good first plan at once: short, balanced machines, and the jobs with most work left going first."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import Indices, Times, indices, kernel, times
from .clocks import FOREVER
from .decoder import Solution
from .dispatching import apparent_cost, dispatched, mean_times
from .group_placing import ANY_CREW
from .objectives import CHANGES, Parts, Total, objective_at
from .paths import plan_by, work_after, work_around
from .rules import DEADLINE, LATEST_START, OLD_OPTION, OLD_RANK, WEIGHT
from .serial_decoder import with_chosen_options
from .shop import Plan, Shop, has_holds, machine_count

_BALANCING_PASSES = 4


def construct(shop: Shop, generator: np.random.Generator, noise: float = 0.0, power: int = 3) -> Plan:
    """`noise` from 0 to 1 varies the plan; `power` 0 takes the shortest times, and more spreads the load."""
    if shop.rules is not None:
        return _dispatched_for_goal(shop, generator, noise)
    option = shop.option_first[:-1].copy()
    prices = shop.option_time * (1 + 0.3 * noise * generator.random(len(shop.option_time)))
    turns = generator.permutation(shop.size).astype(np.uint32)
    balance(shop, option, turns, prices, power, times(machine_count(shop)))
    return plan_for(shop, option, generator, noise)


def adapted(shop: Shop, solution: Solution) -> Iterator[Plan]:
    """Yields other first plans. One has the old plan's order, and in the others what has a deadline goes first."""
    if (rules := shop.rules) is None:
        return
    keys, option = solution.start, solution.plan.option
    if CHANGES in rules.goal and (is_old := rules.operation[:, OLD_RANK] > 0).any():
        # A new operation goes among the old ones where its start would put it.
        keys = np.where(is_old, rules.operation[:, OLD_RANK], np.searchsorted(np.sort(keys[is_old]), keys))
        option = np.where(rules.operation[:, OLD_OPTION] < 0, option, rules.operation[:, OLD_OPTION]).astype(np.uint32)
        yield (plan := plan_by(shop, keys, option))
        yield from [with_chosen_options(shop, plan, ANY_CREW)] if has_holds(shop) else ()
    if len(rules.with_deadline):
        time = shop.option_time[option]
        latest_end = np.minimum(rules.operation[:, DEADLINE], rules.operation[:, LATEST_START] + time)
        latest_start = -work_after(shop, time, -latest_end) - time
        ranks = np.argsort(np.lexsort((keys, np.minimum(latest_start, FOREVER // 2))))
        yield plan_by(shop, ranks, option)
        yield from [with_chosen_options(shop, plan_by(shop, ranks, option))] if has_holds(shop) else ()
        # Behind a pin goes only what would otherwise not have ended by then.
        yield plan_by(shop, np.minimum(latest_start, solution.end), option)


def plan_for(shop: Shop, option: Indices, generator: np.random.Generator, noise: float = 0.0) -> Plan:
    _, left = work_around(shop, shop.option_time[option])
    left += shop.option_time[option]
    urgency = left + noise * left.max() * generator.random(len(shop.job_first) - 1)[shop.job]
    return plan_by(shop, -urgency + (0 if shop.rules is not None else _flow_delays(shop, option)[shop.job]), option)


def _flow_delays(shop: Shop, option: Indices) -> NDArray[np.float64]:
    """When each job should set out. The more the routes share a direction, the more they keep to Johnson's order."""
    time, machine, firsts = shop.option_time[option], shop.option_machine[option], shop.job_first[:-1].astype(np.intp)
    along = (np.arange(shop.size) - shop.job_first[shop.job] + 0.5) / np.diff(shop.job_first)[shop.job]
    usual = (np.bincount(machine, along) / np.maximum(1, np.bincount(machine)))[machine]
    explained = usual.var() / max(1e-9, along.var())
    early, late = (np.add.reduceat(time * side, firsts) for side in (usual < 0.5, usual >= 0.5))
    turn = np.argsort(np.lexsort((np.where(early < late, early, -late), early >= late)))
    return np.asarray(turn * explained * np.bincount(machine, time).max() / len(turn))


def _dispatched_for_goal(shop: Shop, generator: np.random.Generator, noise: float) -> Plan:
    """Dispatches by a priority that suits the first objective. Noise varies its settings and each job's urgency."""
    first, time = objective_at(shop.rules), mean_times(shop)
    lead, slack, setup = np.array([2.0, 4.0, 0.5]) * np.exp(2 * noise * generator.standard_normal(3))
    priority = apparent_cost(shop, lead, slack, setup / (20 if first.parts is Parts.SETUPS else 1))
    left = work_around(shop, time.astype(np.int64))[1] + time
    if first.parts is Parts.TIMES_SINCE_RELEASE:
        weight = np.maximum(shop.rules.job[shop.job, WEIGHT], 1e-3)
        priority = priority._replace(fixed=np.log(np.maximum(left, 0.5) / weight), slack_price=0.0)
    elif first.total is Total.LARGEST or not first.is_about_jobs:
        urgency = -priority.latest_start if first.parts is Parts.TIMES_PAST_DUE else left
        priority = priority._replace(fixed=-urgency * priority.slack_price, slack_price=0.0)
    if not (priority.slack_price or priority.setup_price):
        priority = priority._replace(depth=1)
    jitter = noise * generator.random() * generator.standard_normal(len(shop.job_first) - 1)[shop.job]
    return dispatched(shop, priority._replace(fixed=priority.fixed + jitter))


@kernel(lambda shop: (shop, indices(1), indices(1), np.zeros(1), 0, times(1)))
def balance(shop: Shop, option: Indices, turns: Indices, prices: NDArray[np.float64], power: int, load: Times) -> None:
    """Let each operation in turn take the machine where its time costs least; a fuller machine is dearer."""
    for sweep in range(_BALANCING_PASSES):
        for operation in turns:
            if sweep:
                load[shop.option_machine[option[operation]]] -= shop.option_time[option[operation]]
            cheapest = np.inf
            for candidate in range(shop.option_first[operation], shop.option_first[operation + 1]):
                fullness = load[shop.option_machine[candidate]] + 0.5 * shop.option_time[candidate]
                price = prices[candidate] * fullness**power
                if price < cheapest:
                    cheapest, option[operation] = price, candidate
            load[shop.option_machine[option[operation]]] += shop.option_time[option[operation]]
