"""SplitMix64 with explicit state, so that results do not depend on which thread does the work."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import Indices, inline, signed, step

Random: TypeAlias = NDArray[np.uint64]


def new_random(seed: int = 0) -> Random:
    return np.array([seed], np.uint64)


def draw_seeds(generator: np.random.Generator, count: int) -> NDArray[np.uint64]:
    return generator.integers(2**63, size=count, dtype=np.uint64)


@inline
def below(random: Random, count: int) -> int:
    """A uniform whole number from 0 up to, but not including, `count`."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return signed(((bits >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32))


@inline
def uniform(random: Random) -> float:
    return below(random, 2**30) / 2**30


@step
def shuffle(random: Random, values: Indices) -> None:
    for last in range(len(values) - 1, 0, -1):
        other = below(random, last + 1)
        values[last], values[other] = values[other], values[last]
