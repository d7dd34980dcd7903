"""Random shops."""

import random

from ..errors import InputError
from .instance import Instance, check_size


def generate(
    jobs: int, machines: int, operations: tuple[int, int], flexibility: float, times: tuple[int, int], seed: int
) -> Instance:
    """`operations` per job and `times` are inclusive ranges; `flexibility` is the mean choice of machines."""
    if min(jobs, machines, operations[0]) < 1 or operations[0] > operations[1] or not 0 <= times[0] <= times[1]:
        raise InputError("jobs, machines and operations must be at least 1, times at least 0, and ranges must rise")
    if not 1 <= flexibility <= machines:
        raise InputError(f"flexibility must be between 1 and the {machines} machines, not {flexibility:g}")
    check_size(jobs * operations[1], machines, int(jobs * operations[1] * flexibility))
    # Only `random()` is promised to give the same numbers in every version of Python.
    chance = random.Random(seed).random
    pool = list(range(1, machines + 1))

    def between(low: int, high: int) -> int:
        return low + int(chance() * (high - low + 1))

    def operation() -> dict[int, int]:
        count = min(machines, int(flexibility + chance()))
        for at in range(count):
            other = between(at, machines - 1)
            pool[at], pool[other] = pool[other], pool[at]
        return {machine: between(*times) for machine in pool[:count]}

    shop = [[operation() for _ in range(between(*operations))] for _ in range(jobs)]
    return Instance(shop, machines, name=f"random-{jobs}x{machines}-{seed}")
