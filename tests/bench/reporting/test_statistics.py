import math

import pytest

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
    # Rank sums 6, 9 and 15: 12 / (5 * 3 * 4) * 342 - 60 = 8.4, and with two degrees of freedom p = exp(-8.4 / 2).
    ranks, p_value = friedman([[1, 2, 3]] * 4 + [[20, 10, 30]])
    assert (ranks, p_value) == (pytest.approx([1.2, 1.8, 3]), pytest.approx(math.exp(-4.2)))
    assert friedman([[1, 1, 1]] * 9) == ([2, 2, 2], None)
    assert friedman([[1, 2, 3]] * 4)[1] is None


def test_primal_integral():
    # A second without a schedule, two at a gap of 1/2, and seven at 1/5.
    assert primal_integral([(1, 200), (3, 125), (11, 100)], 100, 10) == pytest.approx(1 + 1 + 1.4)
