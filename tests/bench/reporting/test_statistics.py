import itertools
import math
import operator

import pytest

from fjsp_bench.reporting import statistics
from fjsp_bench.reporting.statistics import duel, friedman, holm, primal_integral


def test_a_clean_sweep_of_six():
    # Two of the 64 equally likely patterns of signs are this extreme.
    assert duel([99, 98, 97, 96, 95, 94, 100], [100] * 7) == (6, 1, 0, pytest.approx(2 / 64))


def test_one_loss_at_rank_two():
    # Rank sums of at most 2: {}, {1} and {2}; as many on the other side.
    assert duel([99, 102, 97, 96, 95, 94, 93], [100] * 7).p_value == pytest.approx(6 / 128)


def test_too_few_differences_give_no_p_value_and_no_schedule_loses():
    assert duel([1, math.inf, math.inf, 5], [2, 9, math.inf, 5]) == (1, 2, 1, None)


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
