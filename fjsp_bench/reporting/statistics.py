"""Measures and tests for comparing solvers. Lower results are better; a missing result is infinite."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import permutations
from typing import Any, NamedTuple

SIGNIFICANT = 0.05
MIN_DIFFERING_INSTANCES = 6
"""With fewer, not even a clean sweep reaches p < 0.05 in the two-sided signed-rank test."""
MIN_FRIEDMAN_INSTANCES = 5
_MAX_EXACT_DIFFERENCES = 500
_MAX_EXACT_STEPS = 500_000
_SHUFFLES = 100_000
_MAX_SHUFFLED_RANKS = 1000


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
    differences = [_relative_difference(one, other) for one, other in zip(ours, theirs, strict=True) if one != other]
    wins = sum(difference < 0 for difference in differences)
    p_value = _signed_rank_test(differences) if len(differences) >= MIN_DIFFERING_INSTANCES else None
    return Duel(wins, len(ours) - len(differences), len(differences) - wins, p_value)


def lead(ours: Sequence[float], theirs: Sequence[float]) -> float:
    """Which way that test points: above 0 if the signed ranks favour ours."""
    from scipy.stats import rankdata

    differences = [_relative_difference(one, other) for one, other in zip(ours, theirs, strict=True) if one != other]
    ranks = rankdata([abs(each) for each in differences])
    return -float(sum(math.copysign(rank, each) for rank, each in zip(ranks, differences, strict=True)))


def _signed_rank_test(differences: Sequence[float]) -> float:
    """Exact, by counting the patterns of signs. SciPy approximates once there are ties, which is the usual case."""
    import numpy as np
    from scipy.stats import rankdata, wilcoxon

    if len(differences) > _MAX_EXACT_DIFFERENCES:
        return float(wilcoxon(differences).pvalue)
    ranks = (2 * rankdata(np.abs(differences))).astype(int)  # Doubled, as tied values share half ranks.
    lesser = min(ranks[np.less(differences, 0)].sum(), ranks[np.greater(differences, 0)].sum())
    chance_of_sum = np.zeros(lesser + 1)
    chance_of_sum[0] = 1
    for rank in ranks:
        chance_of_sum[rank:] += chance_of_sum[:-rank].copy()
        chance_of_sum /= 2
    return min(1.0, 2 * float(chance_of_sum.sum()))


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
    from scipy.stats import rankdata

    ranks = rankdata(results, axis=1)
    testable = len(results) >= MIN_FRIEDMAN_INSTANCES and len(results[0]) > 2 and ranks.std(axis=1).any()
    return ranks.mean(axis=0).tolist(), _rank_sum_test(ranks) if testable else None


def critical_difference(solvers: int, instances: int) -> float:
    """Nemenyi's: mean ranks that differ by less are not told apart."""
    from scipy.stats import studentized_range

    width = float(studentized_range.ppf(1 - SIGNIFICANT, solvers, math.inf))
    return width * math.sqrt(solvers * (solvers + 1) / (12 * instances))


def _rank_sum_test(ranks: Any) -> float:
    """How often ranks dealt at random within each instance give sums as uneven as these.

    All deals are counted if that is quick, or else a seeded sample. Only large tables take the chi-squared curve.
    """
    import numpy as np
    from scipy.stats import friedmanchisquare

    rows = (2 * ranks[ranks.std(axis=1) > 0]).astype(int)
    observed = (rows.sum(axis=0) ** 2).sum()
    if (chances := _chances_of_sums(rows.tolist())) is not None:
        return min(1.0, sum(chance for sums, chance in chances.items() if sum(each**2 for each in sums) >= observed))
    if rows.size > _MAX_SHUFFLED_RANKS:
        return float(friedmanchisquare(*ranks.T).pvalue)
    generator = np.random.default_rng(0)
    sums = sum(generator.permuted(np.tile(row, (_SHUFFLES, 1)), axis=1) for row in rows)
    return (1 + int(np.sum(np.square(sums).sum(axis=1) >= observed))) / (1 + _SHUFFLES)


def _chances_of_sums(rows: list[list[int]]) -> dict[tuple[int, ...], float] | None:
    """By the solvers' rank sums, sorted. None if there are too many."""
    chances, steps = {(0,) * len(rows[0]): 1.0}, 0
    for row in rows:
        if (steps := steps + len(chances) * math.factorial(len(row))) > _MAX_EXACT_STEPS:
            return None
        deals, following = set(permutations(row)), defaultdict[tuple[int, ...], float](float)
        for sums, chance in chances.items():
            for deal in deals:
                following[tuple(sorted(map(int.__add__, sums, deal)))] += chance / len(deals)
        chances = following
    return chances
