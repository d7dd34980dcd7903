import pytest
from fjsp_solvers.confirmation import clauses
from fjsp_solvers.confirmation.clauses import schedule_within
from fjsp_solvers.confirmation.opinion import second_opinion
from fjsp_solvers.confirmation.sat import engine_name
from hypothesis import given
from support.shops import all_objectives, optimum, tiny_shops
from support.trials import random_shop

from fjsp_bench import Budget, Schedule, validate
from fjsp_bench.model.instance import in_ticks


def assert_exact(shop):
    best = optimum(shop)[0]
    assert best == 0 or schedule_within(shop, best - 1) is None
    verdict = validate(Schedule(schedule_within(shop, best)), shop)
    assert verdict.feasible and verdict.makespan == best


@given(tiny_shops)
def test_the_clauses_hold_exactly_down_to_the_optimum(shop):
    assert_exact(shop)


@pytest.mark.parametrize("points", [1, 30])
def test_so_they_do_in_a_coarse_unit(points, monkeypatch):
    monkeypatch.setattr(clauses, "_MAX_POINTS_PER_STEP", points)
    for seed in range(40):
        assert_exact(in_ticks(random_shop(seed)))
    all_objectives.cache_clear()


def test_the_loads_never_rule_out_the_optimum_and_often_what_is_below():
    engines = []
    for seed in range(12):
        best = optimum(shop := in_ticks(random_shop(seed)))[0]
        assert second_opinion(shop, best, Budget(time_limit=600), lambda: False).rows
        below = second_opinion(shop, best - 1, Budget(time_limit=600), lambda: False)
        assert below.is_ruled_out
        engines.append(below.engine.partition(",")[0])
    assert set(engines) == {"HiGHS", engine_name()}
