import itertools
import math
import operator

import numpy as np
import pytest
from scipy import stats

from fjsp_bench.reporting import statistics
from fjsp_bench.reporting.duels import duels_of
from fjsp_bench.reporting.results import Result
from fjsp_bench.reporting.statistics import SignedRanks, friedman, holm, rank_sum_test
from fjsp_bench.reporting.traces import primal_integral


def duel(ours, theirs):
    results = {
        str(at): {name: Result(math.isinf(value), 0, value) for name, value in zip("ab", pair, strict=True)}
        for at, pair in enumerate(zip(ours, theirs, strict=True))
    }
    return duels_of(results, "ab", None)[0]


def test_a_clean_sweep_of_six():
    # Two of the 64 equally likely patterns of signs are this extreme.
    assert duel([99, 98, 97, 96, 95, 94, 100], [100] * 7)[2:6] == (6, 1, 0, pytest.approx(2 / 64))


def test_one_loss_at_rank_two():
    # Rank sums of at most 2: {}, {1} and {2}; as many on the other side.
    assert duel([99, 102, 97, 96, 95, 94, 93], [100] * 7).p_value == pytest.approx(6 / 128)


def test_too_few_differences_give_no_p_value_and_no_schedule_loses():
    assert duel([1, math.inf, math.inf, 5], [2, 9, math.inf, 5])[2:6] == (1, 2, 1, None)


def test_holm():
    assert holm([0.04, None, 0.01, 0.03]) == [pytest.approx(0.06), None, pytest.approx(0.03), pytest.approx(0.06)]


def test_friedman():
    # As uneven as these rank sums: all five instances alike (6 deals), or one with two neighbours swapped (6 * 5 * 2).
    ranks, p_value = friedman([[1, 2, 3]] * 4 + [[20, 10, 30]])
    assert (ranks, p_value) == (pytest.approx([1.2, 1.8, 3]), pytest.approx(66 / 6**5))
    assert friedman([[1, 1, 1]] * 9) == ([2, 2, 2], None)
    assert friedman([[1, 2, 3]] * 4)[1] is None


def test_primal_integral():
    # A second without a schedule, two at a gap of 1/2, and seven at 1/5.
    assert primal_integral([(1, 200), (3, 125), (11, 100)], 100, 10) == pytest.approx(1 + 1 + 1.4)


def test_wins_by_failures_are_a_sign_test():
    p_value = duel([1] * 11 + [math.inf] * 3, [math.inf] * 11 + [1] * 3).p_value
    assert p_value == pytest.approx(2 * sum(math.comb(14, losses) for losses in range(4)) / 2**14)


def test_the_signed_rank_test_with_ties_is_that_of_trying_all_signs():
    differences = [1, 1, -1, 2, 2, 3, -3, 5, 5, 5]
    ranks = [2, 2, 2, 4.5, 4.5, 6.5, 6.5, 9, 9, 9]
    sums = [abs(sum(map(operator.mul, signs, ranks))) for signs in itertools.product((1, -1), repeat=10)]
    ours, theirs = ([100 - max(0, sign * each) for each in differences] for sign in (1, -1))
    assert duel(ours, theirs).p_value == pytest.approx(sum(total >= 55 - 2 * 8.5 for total in sums) / 1024)


def test_friedman_with_few_instances_that_differ():
    # The same solver stands out on all three: 3 of 27 deals.
    assert friedman([[1, 2, 2]] * 3 + [[1, 1, 1]] * 4)[1] == pytest.approx(1 / 9)


def test_friedmans_sample_of_deals_is_near_the_exact_value_and_repeats(monkeypatch):
    results = [[1, 2, 2, 3], [2, 1, 3, 3], [1, 1, 1, 2], [3, 1, 2, 2], [1, 2, 3, 4]]
    exact = friedman(results)[1]
    monkeypatch.setattr(statistics, "_MAX_EXACT_STEPS", 0)
    assert friedman(results)[1] == friedman(results)[1] == pytest.approx(exact, abs=0.003)


def test_the_worked_example_of_hollander_and_wolfe():
    """Their Hamilton depression scores of nine patients (Nonparametric Statistical Methods, 1973, example 3.1)."""
    first = [1.83, 0.50, 1.62, 2.48, 1.68, 1.88, 1.55, 3.06, 1.30]
    second = [0.878, 0.647, 0.598, 2.05, 1.06, 1.29, 1.06, 3.14, 1.29]
    test = SignedRanks(list(map(operator.sub, first, second)))
    assert (test.p_value, test.effect_size) == pytest.approx((20 / 512, (40 - 5) / 45))
    assert (test.estimate, *test.interval(0.05)) == pytest.approx((0.46, 0.01, 0.786))


def test_the_worked_example_of_demsar():
    """Table 2 of Statistical Comparisons of Classifiers (2006). Without its two ties, the lesser rank sum is 6.5."""
    plain = [763, 599, 954, 628, 882, 936, 661, 583, 775, 1000, 940, 619, 972, 957]
    tuned = [768, 591, 971, 661, 888, 931, 668, 583, 838, 1000, 962, 666, 981, 978]
    test = SignedRanks(differences := list(map(operator.sub, tuned, plain)))
    by_all_signs = stats.wilcoxon([each for each in differences if each], method=stats.PermutationMethod())
    assert (test.p_value, test.effect_size) == pytest.approx((by_all_signs.pvalue, 1 - 2 * 6.5 / 78))


@pytest.mark.parametrize("count", [6, 9, 30, 45, 700])
def test_signed_ranks_against_scipy_and_all_means_of_pairs(count):
    differences = np.random.default_rng(count).normal(0.01, 0.1, count)
    test, means = (
        SignedRanks(differences),
        [(a + b) / 2 for a, b in itertools.combinations_with_replacement(differences, 2)],
    )
    assert test.p_value == pytest.approx(stats.wilcoxon(differences).pvalue)
    assert test.estimate == pytest.approx(np.median(means), abs=1e-9)
    for end, inwards in zip(test.interval(0.05), (1e-8, -1e-8), strict=True):
        assert (
            stats.wilcoxon(differences - end + inwards).pvalue
            < 0.05
            <= stats.wilcoxon(differences - end - inwards).pvalue
        )


@pytest.mark.parametrize("seed", range(8))
def test_the_rank_sum_test_against_scipy(seed):
    generator = np.random.default_rng(seed)
    ours, theirs = generator.integers(0, 3 + 9 * seed, 5).tolist(), generator.integers(1, 5 + 9 * seed, 6).tolist()
    expected = stats.mannwhitneyu(ours, theirs, method=stats.PermutationMethod())
    assert rank_sum_test(ours, theirs) == (pytest.approx(expected.pvalue), expected.statistic < 15)
