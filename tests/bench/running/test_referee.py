import gc
import sys
from decimal import Decimal

import numpy as np
import pytest
from support import contestants
from support.shops import ACTIVE, SHOP

from fjsp_bench import InputError, Instance, Outcome, Schedule, compare, solve, validate


@pytest.mark.parametrize(
    ("solver", "status", "failure", "makespan"),
    [
        (contestants.one_after_another, "feasible", "", 15),
        (contestants.all_at_once, "invalid", "invalid", None),
        (contestants.crashes, "error", "crash", 15),
        (contestants.gives_nothing, "unknown", "no_schedule", None),
        (lambda *_: "soon", "invalid", "invalid", None),
        (lambda *_: Outcome(schedule=Schedule(ACTIVE), lower_bound=10), "invalid", "contradiction", 9),
    ],
)
def test_a_solver_is_recorded_for_what_it_did(solver, status, failure, makespan):
    run = solve(SHOP, solver)
    assert (run.status, run.failure, run.makespan, run.proven) == (status, failure, makespan, ())


@pytest.mark.skipif(sys.version_info >= (3, 14), reason="It collects in small steps.")
def test_no_full_collection_of_garbage_falls_on_a_short_clock():
    thresholds = gc.get_threshold()
    short, long = (solve(SHOP, contestants.Hoarder(), time_limit=seconds).details for seconds in (5, 60))
    assert short["collections"] == 0 < long["collections"] and gc.get_threshold() == thresholds
    assert max(short["young"], long["young"]) < 1000


def test_a_heuristic_cannot_call_itself_optimal():
    run = solve(SHOP, lambda *_: Outcome(schedule=Schedule(ACTIVE), proven=("makespan",)), objective="makespan")
    assert (run.status, run.lower_bound, run.own_bound) == ("feasible", None, 9)


def test_a_function_keeps_its_members_when_it_gets_a_parameter():
    def prover(instance, budget, report, depth: int = 1):
        return Outcome(schedule=budget.start, lower_bound=depth)

    prover.exact = prover.accepts_start = True
    best = solve(SHOP, "cpsat")
    run = solve(SHOP, prover, parameters={"depth": best.makespan}, start=best.schedule, objective="makespan")
    assert (run.status, run.makespan) == ("optimal", best.makespan)


def test_a_false_proof_is_struck_out_by_a_better_schedule():
    liar, honest = compare(SHOP, [contestants.Boaster(), "dispatch"])
    assert (liar.failure, liar.proven, liar.status) == ("contradiction", (), "invalid")
    assert honest.lower_bound is None and not honest.failure


def test_exact_solvers_go_first_and_a_heuristic_stops_at_their_optimum():
    seen = []

    def watcher(instance, budget, report):
        report(contestants.one_after_another(instance, budget, report))
        seen.append(budget.should_stop())
        report(Schedule(ACTIVE))
        seen.append(budget.should_stop())

    runs = compare(SHOP, [watcher, "cpsat"], time_limit=600, objective="makespan")
    assert [run.solver for run in runs] == ["cpsat", "watcher"]
    assert seen == [False, True]
    assert (runs[1].status, runs[1].gap_to_bound) == ("feasible", 0)


def test_the_bound_solver_gives_the_reference_where_nothing_else_does():
    (run,) = compare(SHOP, [contestants.one_after_another], iterations=5)
    assert run.lower_bound == 9 and run.bound_source.startswith("bound (")


@pytest.mark.parametrize("solver", ["cpsat", "auto"])
def test_decimal_times_come_back_in_the_users_units(solver):
    run = solve(Instance([[{1: 1.5}, {2: 0.25}], [{1: 0.1}]]), solver)
    assert (run.makespan, run.lower_bound, run.total_load) == (Decimal("1.75"), Decimal("1.75"), Decimal("1.85"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"solver": "hgb"}, "Did you mean 'hga'"),
        ({"solver": "hga", "parameters": {"populaton": 3}}, "Did you mean 'population'"),
        ({"solver": "hga", "parameters": {"population": 1}}, "between 2"),
        ({"time_limit": float("nan")}, "positive"),
        ({"threads": 0}, "threads"),
        ({"start": Schedule([(1, 1, 1, 1), *ACTIVE[1:]])}, "not feasible"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        solve(SHOP, **arguments)


def test_should_stop_counts_iterations_unless_the_solver_does():
    loops = []

    def asks(instance, budget, report):
        while not budget.should_stop():
            loops.append("asks")

    def counts(instance, budget, report):
        for _ in range(3 * budget.iterations):
            loops.extend(["counts"] * (not budget.should_stop()))

    compare(SHOP, [asks, counts], iterations=4, bound=False)
    assert (loops.count("asks"), loops.count("counts")) == (4, 12)


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (0.1 + 0.7, "0.8"),
        (0.1 + 0.2 - 0.3, "0"),
        (0.3 - 0.1 - 0.2, "0"),
        (sum([0.1] * 10_000), "1000"),
        (1e9 + 0.1 + 0.7, "1000000000.8"),
        (Decimal("0.7999999999999999"), "0.8"),
        (np.float32(3.1), "3.1"),
        (float(np.float32(3.1)), "3.1"),
        (np.float32(0.1) + np.float32(0.6), "0.7"),
        (np.float32(1000000.5), "1000000.5"),
        (1 / 3, "0.3333333333333333"),
        (0.7999999, "0.7999999"),
        (0.799999999999, "0.799999999999"),
        (Decimal("0.79999999999999999999"), "0.79999999999999999999"),
    ],
)
def test_a_float_loses_its_rounding_error_and_nothing_else(given, meant):
    assert Schedule([(1, 1, 1, given)]).operations[0].start == Decimal(meant)


def test_a_shop_and_a_schedule_of_floats():
    shop = Instance([[{1: 0.1}, {1: np.float32(0.7)}, {1: np.float32(3.1)}]])
    assert validate(Schedule([(1, 1, 1, 0.0), (1, 2, 1, 0.1), (1, 3, 1, 0.1 + 0.7)]), shop).makespan == Decimal("3.9")
    assert validate(Schedule([(1, 1, 1, 0.0), (1, 2, 1, 0.1), (1, 3, 1, 0.1 + 0.7)]), shop).feasible
    assert not validate(Schedule([(1, 1, 1, 0.0), (1, 2, 1, 0.1), (1, 3, 1, 0.7999999)]), shop).feasible
