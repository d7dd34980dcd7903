"""A good first plan at once: short, balanced machines, and the jobs with most work left going first."""

import numpy as np
from numpy.typing import NDArray

from .jit import Indices, Times, kernel, times
from .shop import Plan, Shop, machine_count

_BALANCING_PASSES = 4


def construct(shop: Shop, generator: np.random.Generator, noise: float = 0.0, power: int = 3) -> Plan:
    """`noise` from 0 to 1 varies the plan; `power` 0 takes the shortest times, and more spreads the load."""
    option = shop.option_first[:-1].copy()
    prices = shop.option_time * (1 + 0.3 * noise * generator.random(len(shop.option_time)))
    turns = generator.permutation(shop.size).astype(np.uint32)
    balance(shop, option, turns, prices, power, times(machine_count(shop)))
    return plan_for(shop, option, generator, noise)


def plan_for(shop: Shop, option: Indices, generator: np.random.Generator, noise: float = 0.0) -> Plan:
    _, left = work_around(shop, shop.option_time[option])
    left += shop.option_time[option]
    urgency = left + noise * left.max() * generator.random(len(shop.job_first) - 1)[shop.job]
    return Plan(np.argsort(-urgency, kind="stable").astype(np.uint32), option)


def work_around(shop: Shop, time: Times) -> tuple[Times, Times]:
    """For each operation, its job's work before it and after it."""
    total = np.concatenate([[0], np.cumsum(time)])
    return total[:-1] - total[shop.job_first[shop.job]], total[shop.job_first[shop.job + 1]] - total[1:]


@kernel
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
