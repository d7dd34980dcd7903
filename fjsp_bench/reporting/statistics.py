"""Measures and tests for comparing solvers. Lower results are better; a missing result is infinite."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

MIN_DIFFERING_INSTANCES = 6
"""With fewer, not even a clean sweep reaches p < 0.05 in the two-sided signed-rank test."""
MIN_FRIEDMAN_INSTANCES = 5


def primal_integral(trace: Sequence[Sequence[Any]], reference: float, horizon: float) -> float:
    """Berthold's measure, in seconds: the area under (makespan - reference) / makespan, which is 1 until the first."""
    area, since, gap = 0.0, 0.0, 1.0
    for seconds, makespan, *_ in trace:
        if seconds >= horizon:
            break
        area += gap * (seconds - since)
        since, gap = seconds, (float(makespan) - reference) / float(makespan) if makespan else 0.0
    return area + gap * (horizon - since)


class Duel(NamedTuple):
    wins: int
    ties: int
    losses: int
    p_value: float | None


def duel(ours: Sequence[float], theirs: Sequence[float]) -> Duel:
    """Wilcoxon's two-sided signed-rank test on relative differences, so that large instances do not dominate."""
    from scipy.stats import wilcoxon

    differences = [_relative_difference(one, other) for one, other in zip(ours, theirs, strict=True) if one != other]
    wins = sum(difference < 0 for difference in differences)
    p_value = float(wilcoxon(differences).pvalue) if len(differences) >= MIN_DIFFERING_INSTANCES else None
    return Duel(wins, len(ours) - len(differences), len(differences) - wins, p_value)


def _relative_difference(one: float, other: float) -> float:
    if math.isinf(one) or math.isinf(other):
        return math.copysign(2, one - other)
    return (one - other) / max(one, other)


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    ranked = sorted((p_value, at) for at, p_value in enumerate(p_values) if p_value is not None)
    adjusted: list[float | None] = [None] * len(p_values)
    highest = 0.0
    for rank, (p_value, at) in enumerate(ranked):
        adjusted[at] = highest = min(1.0, max(highest, (len(ranked) - rank) * p_value))
    return adjusted


def friedman(results: Sequence[Sequence[float]]) -> tuple[list[float], float | None]:
    """From a row of results per instance: each solver's mean rank, and the test's p-value where it has one."""
    from scipy.stats import friedmanchisquare, rankdata

    ranks = rankdata(results, axis=1)
    testable = len(results) >= MIN_FRIEDMAN_INSTANCES and len(results[0]) > 2 and ranks.std(axis=1).any()
    return ranks.mean(axis=0).tolist(), float(friedmanchisquare(*ranks.T).pvalue) if testable else None
