import pytest
from fjsp_solvers import opinion
from fjsp_solvers.bounds.arithmetic.makespan import longest_job
from fjsp_solvers.confirmation import clauses
from fjsp_solvers.confirmation.clauses import schedule_within
from fjsp_solvers.confirmation.sat import engine_name
from fjsp_solvers.confirmation.steps import steps_of
from fjsp_solvers.cpsat.engine import Effort
from fjsp_solvers.cpsat.from_steps import refute_or_find
from fjsp_solvers.kernels.building import build_shop
from fjsp_solvers.opinion import agreed_opinion, second_opinion
from hypothesis import given
from support.shops import all_objectives, optimum, tiny_shops
from support.trials import mixed_shop, random_shop

from fjsp_bench import Budget, Instance, Schedule, solve, validate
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


def test_cp_sat_and_our_own_engine_agree_down_to_the_optimum():
    effort = Effort(600, lambda: False)
    for seed in range(12):
        best = solve(shop := mixed_shop(seed, tops=(3, 20, 1000)), "cpsat", objective="makespan", time_limit=60)
        steps, arrays = steps_of(shop), build_shop(shop)
        for rows in (
            agreed_opinion(shop, arrays, best.makespan, effort).rows,
            refute_or_find(steps, best.makespan, effort)[1],
        ):
            assert validate(Schedule(rows), shop).makespan == best.makespan == best.lower_bound
        if best.makespan > longest_job(arrays).value:
            assert agreed_opinion(shop, arrays, best.makespan - 1, effort).is_ruled_out


def test_our_own_engine_alone_confirms_nothing(monkeypatch):
    monkeypatch.setattr(opinion, "refute_or_find", lambda *_: (False, None))
    shop = Instance([[{1: 2}], [{1: 3}]])
    assert agreed_opinion(shop, build_shop(shop), 4, Effort(600, lambda: False)) == opinion.NO_OPINION


def test_the_loads_never_rule_out_the_optimum_and_often_what_is_below():
    engines = []
    for seed in range(12):
        best = optimum(shop := in_ticks(random_shop(seed)))[0]
        assert second_opinion(shop, best, Budget(time_limit=600), lambda: False).rows
        below = second_opinion(shop, best - 1, Budget(time_limit=600), lambda: False)
        assert below.is_ruled_out
        engines.append(below.engine.partition(",")[0])
    assert set(engines) == {"HiGHS", engine_name()}
