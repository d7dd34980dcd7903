import math

import numpy as np
import pytest
from fjsp_solvers.kernels.building import build_shop
from fjsp_solvers.kernels.construction import construct
from fjsp_solvers.kernels.decoder import timed
from fjsp_solvers.kernels.shop import Plan
from fjsp_solvers.memetic.crossover import jobs_by_stage, stage_lead
from fjsp_solvers.memetic.runner import SearchRunner
from fjsp_solvers.search.state import TabuParameters
from fjsp_solvers.search.sweeps.search import LoadPrices, Reheating, SweepAnnealing
from fjsp_solvers.search.sweeps.soft_times import SOFTNESS
from fjsp_solvers.search.tabu.search import TabuSearch
from fjsp_solvers.strategy import JOB_SHOP_TENURE
from hypothesis import given
from hypothesis import strategies as st
from support.kernels import schedule_for
from support.shops import small_shops

from fjsp_bench import Instance, solve, validate
from fjsp_bench.model.generator import generate


def swept(instance, kind, seed, moves=400):
    shop, generator = build_shop(instance), np.random.default_rng(seed)
    sweeper = kind(shop, generator, LoadPrices(shop, lambda: 2**60))
    sweeper.begin(construct(shop, generator, noise=1))
    sweeper.advance(TabuParameters(8, 0, 0), moves, -1, (0.0, 0.5))
    return shop, sweeper


def tails(shop, plan, times, join):
    """By a plain pass, which fails on an order that is not topological."""
    found, following = {shop.size: 0}, {}
    for operation in plan.order[::-1].tolist():
        machine = shop.option_machine[plan.option[operation]]
        after = join(found[int(shop.job_succ[operation])], following.get(machine, 0))
        found[operation] = following[machine] = after + int(times[plan.option[operation]])
    return [found[operation] for operation in range(shop.size)]


@given(small_shops, st.sampled_from([1, 7, 10**9]), st.sampled_from([SweepAnnealing, Reheating]), st.integers(0, 2**31))
def test_the_best_plan_is_feasible_and_has_the_makespan_that_is_claimed(instance, factor, kind, seed):
    instance = Instance([[{m: t * factor for m, t in step} for step in job] for job in instance.jobs])
    shop, sweeper = swept(instance, kind, seed)
    assert max(tails(shop, sweeper.state.best, shop.option_time, max)) == sweeper.best
    assert validate(schedule_for(shop, sweeper.state.best), instance).feasible


@pytest.mark.parametrize("seed", range(6))
def test_after_many_moves_the_soft_tails_are_those_of_the_plan(seed):
    shop, sweeper = swept(generate(8, 4, (3, 6), 1 + seed % 3, (0, 30), seed), SweepAnnealing, seed)
    cut = sweeper._cut

    def join(one, other):
        return max(one, other) + round(SOFTNESS * math.log1p(math.exp(-abs(one - other) / SOFTNESS)))

    assert sweeper.moves > 50
    assert cut.lengths[1, :-1].tolist() == tails(shop, Plan(cut.order, cut.option), cut.option_time, join)


def test_sweeps_fill_machines_that_the_tabu_search_alone_does_not():
    times = np.random.default_rng(1).integers(10, 40, (20, 15)).tolist()
    chance = np.random.default_rng(2)
    shop = Instance(
        [[dict.fromkeys((chance.choice(15, 7, False) + 1).tolist(), time) for time in job] for job in times]
    )
    both, alone = (
        solve(shop, "memetic", iterations=60, objective="makespan", parameters={"sweeps": sweeps})
        for sweeps in (True, False)
    )
    assert both.makespan < alone.makespan and both.makespan <= 1.015 * np.sum(times) / 15
    assert both.details["sweep_moves"] > 0 == alone.details["sweep_moves"]


def test_on_a_large_job_shop_only_the_founders_get_sweeps(monkeypatch):
    searches, run = [], SearchRunner.run

    def recorded(runner, search, plan, tabu, *rest, **terms):
        searches.append((type(search), tabu.order_tenure))
        return run(runner, search, plan, tabu, *rest, **terms)

    monkeypatch.setattr(SearchRunner, "run", recorded)
    shop = generate(16, 16, (16, 16), 1, (1, 99), 1)
    solve(shop, "memetic", iterations=20, objective="makespan", parameters={"population": 2, "child_moves": 200})
    founders, children = searches[:4], searches[4:]
    assert [kind for kind, _ in founders] == [SweepAnnealing, TabuSearch] * 2
    assert len(children) > 30 and set(children) == {(TabuSearch, JOB_SHOP_TENURE)}


def test_in_a_flow_the_first_plan_keeps_to_johnsons_order():
    shop = build_shop(Instance([[{1: first}, {2: second}] for first, second in [(9, 2), (1, 8), (7, 6), (4, 9)]]))
    order = construct(shop, np.random.default_rng(0)).order
    assert [operation // 2 for operation in order.tolist() if operation % 2 == 0] == [1, 3, 2, 0]


def test_only_a_job_shop_with_stages_begins_from_an_order_of_whole_jobs():
    staged = build_shop(Instance([[{1: first}, {2: second}] for first, second in ((9, 1), (1, 9), (5, 5))]))
    plan = jobs_by_stage(staged, stage_lead(staged), np.random.default_rng(0))
    assert timed(staged, plan).objectives[0] == 16
    assert stage_lead(build_shop(Instance([[{1: 1}, {2: 1}], [{2: 1}, {1: 1}]]))) is None
