import subprocess
import sys

import pytest
from fjsp_solvers.bounds.arithmetic.makespan import (
    Bound,
    longest_job,
    machine_groups,
    makespan_bound,
    one_machine,
    shared_work,
)
from fjsp_solvers.bounds.load import lift_by_loads
from fjsp_solvers.bounds.lower_bound import LowerBound
from fjsp_solvers.bounds.sequencing import lift_by_sequencing
from fjsp_solvers.cpsat import loading
from fjsp_solvers.cpsat.engine import Effort, search
from fjsp_solvers.cpsat.limits import least_values
from fjsp_solvers.cpsat.model import ScheduleModel
from fjsp_solvers.kernels.building import build_shop
from fjsp_solvers.milp.solver import Milp
from fjsp_solvers.runtime.incumbent import Incumbent
from fjsp_solvers.strategy import BoundStep
from hypothesis import given, settings
from support.shops import optimum, tiny_shops

from fjsp_bench import Budget, Instance, read, solve, validate
from fjsp_bench.model.generator import generate

ALL = ("makespan", "max_load", "total_load")


@pytest.mark.parametrize("solver", ["cpsat", "auto", "milp"])
@given(tiny_shops)
def test_the_optimum_is_that_of_brute_force(solver, shop):
    run = solve(shop, solver, iterations=50)
    assert (run.objectives, run.proven, run.status, run.active) == (optimum(shop), ALL, "optimal", True)


@given(tiny_shops)
def test_no_bound_exceeds_the_optimum_and_sequencing_reaches_it(instance):
    best, shop, effort = optimum(instance)[0], build_shop(instance), Effort(60, lambda: False)
    assert makespan_bound(shop).value <= best
    start = solve(instance, "support.contestants:one_after_another").schedule
    floor = LowerBound(Incumbent(shop, Budget(start=start), print))
    floor.bound = Bound(least_values(shop)[0], "")
    for with_ends in (False, True):
        lift_by_loads(floor, effort, with_ends)
        assert floor.value <= best
    lift_by_sequencing(floor, effort, BoundStep("sequencing", 1))
    assert floor.value == best


def test_each_quick_bound_by_hand():
    shop = build_shop(Instance([[{1: 2, 2: 2}, {3: 5}, {1: 1}], [{2: 3}, {3: 4}, {1: 2}]]))
    # Machine 3 starts at 2 at the earliest, works 9, and a tail of 1 follows. Work 17, heads 2 and tails 1 share 3.
    assert (longest_job(shop).value, one_machine(shop).value, shared_work(shop).value) == (9, 12, 7)
    # Two machines share work of 12, and the last operation on each has a tail of 1.
    assert machine_groups(build_shop(Instance([[{1: 4, 2: 4}, {3: 1}]] * 3))).value == 7


@given(tiny_shops)
@settings(max_examples=10)
def test_the_peer_agrees(shop):
    pytest.importorskip("pyjobshop")
    run = solve(shop, "pyjobshop", objective="makespan", threads=1)
    assert run.feasible and run.active and run.makespan == run.lower_bound == optimum(shop)[0]


@pytest.mark.catalogue
@pytest.mark.parametrize(
    ("name", "expected"),
    [("kacem1", (11, 9, 34)), ("kacem3", (7, 5, 43)), ("fattahi15", (514, 481, 2665)), ("mk01", (40, 36, 167))],
)
def test_known_optima(name, expected):
    run = solve(name, "cpsat", time_limit=120)
    assert (run.objectives, run.proven) == (expected, ALL)


@pytest.mark.catalogue
def test_the_model_avoids_a_false_proof_of_or_tools():
    """With one start shared by an operation's alternatives, OR-Tools 9.15 proves 515 for some of these seeds."""
    shop = build_shop(read("fattahi15"))
    for seed in (13, 25, 51, 58, 70, 79, 92, 136):
        problem = ScheduleModel(shop, least_values(shop), [700, 700, 10_000], lambda: False)
        problem.minimise(0)
        effort = Effort(120, lambda: False, seed=seed, settings={"permute_variable_randomly": True, "cut_level": 0})
        assert search(problem.model, effort, lambda _: None).bound == 514


@pytest.mark.parametrize("solver", ["auto", "cpsat", "milp", "memetic", "hga"])
def test_no_time_still_gives_a_schedule_and_no_false_proof(solver):
    run = solve(generate(30, 8, (8, 8), 3, (5, 60), 0), solver, time_limit=0.001)
    assert (run.status, run.active, run.proven) == ("feasible", True, ())


@pytest.mark.parametrize("solver", ["auto", "cpsat", "memetic", "hga", "dispatch"])
def test_the_largest_times_do_not_overflow(solver):
    small = read("tiny")
    unit = 10**12 // sum(max(time for _, time in step) for job in small.jobs for step in job)
    large = Instance([[{machine: time * unit for machine, time in step} for step in job] for job in small.jobs])
    run = solve(large, solver, iterations=20)
    assert run.active and not run.failure
    assert run.makespan == optimum(small)[0] * unit or solver == "dispatch"


@pytest.mark.parametrize("solver", ["auto", "bound", "cpsat", "milp", "pyjobshop"])
def test_an_exact_run_with_no_time_has_the_arithmetic_bound(solver):
    shop = read("mk05")
    run = solve(shop, solver, time_limit=1e-6)
    assert run.lower_bound >= makespan_bound(build_shop(shop)).value > 160 and run.bound_check == "certificate"


def test_milp_reports_as_it_goes_and_is_killed_when_told_to_stop():
    shop, seen = generate(8, 4, (4, 4), 2, (5, 60), 1), []
    outcome = Milp().solve(shop, Budget(time_limit=100, cancelled=lambda: len(seen) > 1), seen.append)
    assert validate(outcome.schedule, shop).makespan < validate(seen[0], shop).makespan
    assert not outcome.proven and "highspy" not in sys.modules


def test_on_macos_cp_sat_has_one_worker_if_pyarrow_came_first(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    for came_first, workers in ((True, 1), (False, 4)):
        monkeypatch.setattr(loading, "_came_after_pyarrow", came_first)
        assert loading.safe_workers.__wrapped__(4) == workers


def test_or_tools_own_libraries_load_before_pandas():
    spy = "import sys; sys.addaudithook(lambda event, given: event == 'import' and print(given[0]));"
    imported = subprocess.check_output([sys.executable, "-c", spy + "import fjsp_solvers.auto"], text=True).split()
    assert imported.index("ortools.sat.python.cp_model_helper") < imported.index("pandas")
