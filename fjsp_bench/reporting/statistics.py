"""Tests for comparing solvers. Lower results are better."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import permutations
from statistics import NormalDist
from typing import Any

SIGNIFICANT = 0.05
MIN_DIFFERING_INSTANCES = 6
"""With fewer, not even a clean sweep reaches p < 0.05 in the two-sided signed-rank test."""
MIN_FRIEDMAN_INSTANCES = 5
_MAX_EXACT_DIFFERENCES = 500
_MAX_EXACT_RUNS = 100
_MAX_EXACT_STEPS = 500_000
_SHUFFLES = 100_000
_MAX_SHUFFLED_RANKS = 1000


class SignedRanks:
    """Wilcoxon's two-sided signed-rank test, with its estimate and interval. Differences of 0 are left out.

    It is exact also with ties, which are the usual case and for which SciPy only approximates.
    """

    def __init__(self, differences: Sequence[float]) -> None:
        import numpy as np

        self._differences = np.sort([difference for difference in differences if difference])
        self.count = len(self._differences)
        self._ranks = doubled_ranks(np.abs(self._differences).tolist())
        self._total = self.count * (self.count + 1)
        self._positive = int(np.sum(self._ranks, where=self._differences > 0))

    @property
    def effect_size(self) -> float | None:
        """Is the rank-biserial correlation: the share of the ranks that is positive, less the share that is not."""
        return 2 * self._positive / self._total - 1 if self.count else None

    @property
    def p_value(self) -> float:
        lesser = min(self._positive, self._total - self._positive)
        if self.count > _MAX_EXACT_DIFFERENCES:
            return math.erfc((self._total / 2 - lesser) / self._normal.stdev / math.sqrt(2))
        return min(1.0, 2 * float(self._chance_up_to[lesser]))

    @property
    def estimate(self) -> float:
        """Is that of Hodges and Lehmann: the median of the means of all pairs of differences."""
        pairs = self._total // 2
        return (self._mean_of_pair((pairs + 1) // 2) + self._mean_of_pair(pairs // 2 + 1)) / 2 if pairs else 0.0

    def interval(self, error_rate: float) -> tuple[float, float]:
        """Returns the shifts that the test would not reject at this rate. With too few differences, that is all."""
        if self.count > _MAX_EXACT_DIFFERENCES:
            rejected = math.ceil(self._normal.inv_cdf(error_rate / 2))
        else:
            rejected = int(self._chance_up_to.searchsorted(error_rate / 2))
        if not (place := (rejected + 1) // 2):
            return -math.inf, math.inf
        return self._mean_of_pair(place), self._mean_of_pair(self._total // 2 + 1 - place)

    @cached_property
    def _normal(self) -> NormalDist:
        return NormalDist(self._total / 2, math.sqrt(sum(rank**2 for rank in self._ranks) / 4))

    @cached_property
    def _chance_up_to(self) -> Any:
        """By each doubled rank sum up to the middle one, from counting the patterns of signs."""
        import numpy as np

        chances, reach = np.zeros(self._total // 2 + 1), 1
        chances[0] = 1
        for rank in sorted(self._ranks):
            reach = min(reach + rank, len(chances))
            chances[rank:reach] += chances[: max(0, reach - rank)]
        return chances.cumsum() / 2.0**self.count

    def _mean_of_pair(self, place: int) -> float:
        """Finds the mean at this place in rising order by bisection, as there are too many to list."""
        import numpy as np

        differences, before = self._differences, np.arange(self.count)
        low, high = differences[0], differences[-1]
        while high - low > 1e-12:
            middle = (low + high) / 2
            if np.maximum(differences.searchsorted(2 * middle - differences, "right") - before, 0).sum() >= place:
                high = middle
            else:
                low = middle
        return round(float(high), 10)


def doubled_ranks(values: Sequence[float]) -> list[int]:
    """Tied values share half ranks, so doubled ones are whole."""
    rising = sorted(values)
    return [bisect_left(rising, value) + bisect_right(rising, value) + 1 for value in values]


def rank_sum_test(ours: Sequence[float], theirs: Sequence[float]) -> tuple[float, bool]:
    """Returns the two-sided p-value of Mann and Whitney's test, exact also with ties, and whether ours are lower."""
    ranks = doubled_ranks([*ours, *theirs])
    observed = sum(ranks[: len(ours)])
    is_lower = observed < len(ours) * (len(ranks) + 1)
    if len(set(ranks)) == 1:
        return 1.0, False
    if len(ranks) > _MAX_EXACT_RUNS:
        from scipy.stats import mannwhitneyu

        return float(mannwhitneyu(ours, theirs).pvalue), is_lower
    ways = _ways_to_sums(tuple(sorted(ranks)), len(ours))
    return min(1.0, 2 * float(min(ways[: observed + 1].sum(), ways[observed:].sum()) / ways.sum())), is_lower


@lru_cache(maxsize=64)
def _ways_to_sums(ranks: tuple[int, ...], drawn: int) -> Any:
    import numpy as np

    ways = np.zeros((drawn + 1, sum(ranks) + 1))
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank]
    return ways[drawn]


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    ranked = sorted((p_value, at) for at, p_value in enumerate(p_values) if p_value is not None)
    adjusted: list[float | None] = [None] * len(p_values)
    highest = 0.0
    for rank, (p_value, at) in enumerate(ranked):
        adjusted[at] = highest = min(1.0, max(highest, (len(ranked) - rank) * p_value))
    return adjusted


def friedman(results: Sequence[Sequence[float]]) -> tuple[list[float], float | None]:
    """From a row of results per instance: each solver's mean rank, and the test's p-value where it has one."""
    import numpy as np

    ranks = np.array(list(map(doubled_ranks, results))) / 2
    testable = len(results) >= MIN_FRIEDMAN_INSTANCES and len(results[0]) > 2 and ranks.std(axis=1).any()
    return ranks.mean(axis=0).tolist(), _friedman_p_value(ranks) if testable else None


def _friedman_p_value(ranks: Any) -> float:
    """How often ranks dealt at random within each instance give sums as uneven as these.

    All deals are counted if that is quick, or else a seeded sample. Only large tables take the chi-squared curve.
    """
    import numpy as np

    rows = (2 * ranks[ranks.std(axis=1) > 0]).astype(int)
    observed = (rows.sum(axis=0) ** 2).sum()
    if (chances := _chances_of_sums(rows.tolist())) is not None:
        return min(1.0, sum(chance for sums, chance in chances.items() if sum(each**2 for each in sums) >= observed))
    if rows.size > _MAX_SHUFFLED_RANKS:
        from scipy.stats import friedmanchisquare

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
