"""The solvers on shops with workers, tools, longest waits and blocking."""

import dataclasses
import random

import numpy as np
import pytest
from fjsp_solvers.kernels.building import build_shop
from fjsp_solvers.kernels.decoder import timed
from fjsp_solvers.kernels.rules import MISSED
from fjsp_solvers.kernels.shop import Plan
from fjsp_solvers.runtime.incumbent import schedule_of
from support.holds import trial

from fjsp_bench import Calendar, InputError, Instance, Rules, confirm, generate, solve, validate
from fjsp_bench.model.instance import changed


def generated(seed, features, times=(1, 9)):
    return generate(5, 4, operations=(2, 4), flexibility=1.5, times=times, features=features, seed=seed)


def test_a_seeded_sample_agrees_with_brute_force():
    findings = {each for seed in range(14) for each in trial(("cpsat", "auto"), seed).values()}
    assert findings == {"proven", "no schedule, proven"}


def test_posts_and_changes_of_crew_agree_with_brute_force():
    findings = {
        each for seed in (*range(12), 1477) for each in trial(("cpsat", "auto"), seed, with_posts=True).values()
    }
    assert findings == {"proven", "no schedule, proven"}


@pytest.mark.parametrize(
    "features", ["all,workers,tools", "all,worker_times,max_wait,blocking", "tools,max_wait,blocking"]
)
def test_the_decoder_gives_any_order_valid_times_or_says_that_it_misses_a_rule(features):
    valid = 0
    for seed in range(15):
        instance, generator = generated(seed, features), np.random.default_rng(seed)
        shop = build_shop(instance, ("flow_time", "max_load"))
        option = generator.integers(shop.option_first[:-1], shop.option_first[1:]).astype(np.uint32)
        solution = timed(shop, Plan(generator.permutation(shop.size).astype(np.uint32), option))
        verdict = validate(schedule_of(shop, solution), instance)
        assert verdict.feasible == (solution.objectives[0] < MISSED)
        assert not verdict.feasible or (verdict.flow_time, verdict.max_load) == solution.objectives
        valid += verdict.feasible
    assert valid > 7


def test_work_over_operators_is_a_certified_bound():
    plain = generated(1, ())
    shop = changed(plain, rules=Rules(needs=dict.fromkeys(plain.steps(), ((1,),))))
    run = solve(shop, objective="makespan", time_limit=20)
    assert (run.status, run.bound_check, run.certificate["kind"]) == ("optimal", "certificate", "resources")
    assert run.makespan == sum(min(time for _, time in step) for job in shop.jobs for step in job)


def test_a_shop_without_a_schedule_names_the_rules_in_conflict():
    rules = Rules(max_wait={(1, 2): 1, (2, 2): 9}, transport={(1, 2): 2}, blocking={(2, 1)})
    run = solve(Instance([[{1: 3}, {2: 2}], [{2: 4}, {1: 1}]], rules=rules), time_limit=20)
    assert run.status == "infeasible" and [(each["rule"], each["job"]) for each in run.conflict] == [("max_wait", 1)]


@pytest.mark.parametrize("solver", ["dispatch", "lns", "memetic"])
def test_the_heuristics_obey_them_and_take_a_start(solver):
    shop = generated(2, "all,worker_times,tools,max_wait,blocking")
    run = solve(shop, solver, iterations=1, objective="tardiness,setup_time")
    assert run.feasible and validate(run, shop).feasible
    assert solve(shop, "cpsat", iterations=1, objective="tardiness", start=run.schedule).tardiness <= run.tardiness


@pytest.mark.parametrize("solver", ["hga", "milp"])
def test_a_solver_that_cannot_obey_them_declines(solver):
    with pytest.raises(InputError, match="does not handle workers or tools"):
        solve(generated(1, "workers"), solver, time_limit=1)


def test_confirm_does_not_take_a_schedule_without_workers_for_a_better_one():
    shop = Instance(
        [[{1: 3}], [{2: 2}, {3: 1}], [{3: 2}]], rules=Rules(needs={(1, 1): [[1]], (2, 1): [[1]]}, max_wait={(2, 2): 0})
    )
    run = solve(shop, objective="makespan", time_limit=20)
    assert confirm(run, shop, time_limit=5).verdict != "refuted"


def test_changes_are_counted_by_machines_and_orders_whatever_the_crew():
    for seed in range(6):
        shop, chance = generated(seed, "worker_times,due"), random.Random(seed)
        old = {key: (chance.choice(shop.choices(key))[0], key[1] * 10 + key[0]) for key in shop.steps()}
        run = solve(
            changed(shop, rules=dataclasses.replace(shop.rules, planned=old)),
            "cpsat",
            objective="changes",
            time_limit=20,
        )
        assert (run.status, run.changes) == ("optimal", 0)


def test_a_single_tick_of_work_may_wait_for_the_end_of_a_pause():
    calendars = {1: Calendar(closed=[(5000, 7000)]), 2: Calendar(closed=[(0, 7000)])}
    shop = Instance([[{1: 3000}, {2: 1000}]], rules=Rules(calendars=calendars, max_wait={(1, 2): 0}))
    run = solve(shop, "cpsat", objective="makespan", time_limit=20)
    assert (run.status, run.makespan) == ("optimal", 8001)


@pytest.mark.parametrize("features", ["worker_times,tools,max_wait", "blocking,release"])
def test_pyjobshop_proves_the_same_optimum(features):
    shop = generated(3, features)
    ours, theirs = (solve(shop, name, objective="makespan", time_limit=20) for name in ("cpsat", "pyjobshop"))
    assert ours.status == theirs.status == "optimal" and ours.makespan == theirs.makespan
