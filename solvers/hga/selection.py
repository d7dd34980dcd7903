"""Who passes to the next generation."""

import math

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import Times


def rank_probabilities(count: int, pressure: float) -> NDArray[np.float64]:
    """Linear ranking: the best is `pressure` times as likely as the average, the worst 2 - `pressure` times."""
    if count == 1:
        return np.ones(1)
    return (pressure - 2 * (pressure - 1) * np.arange(count) / (count - 1)) / count


def select(
    fitness: Times, size: int, elite: float, pressure: float, generator: np.random.Generator
) -> NDArray[np.intp]:
    """The rows that survive, best first: the elite, and the rest by roulette on rank, none drawn twice."""
    ranked = np.lexsort(fitness.T[::-1])
    passing = min(size, math.ceil(elite * size))
    if passing == size:
        return ranked[:size]
    chances = rank_probabilities(len(ranked), pressure)[passing:]
    drawn = generator.choice(len(chances), size - passing, replace=False, p=chances / chances.sum())
    return np.concatenate([ranked[:passing], ranked[passing + np.sort(drawn)]])
