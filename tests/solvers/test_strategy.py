import dataclasses
import json

import pytest
from fjsp_solvers.bounds.table import BOUNDS
from fjsp_solvers.kernels.profile import Profile
from fjsp_solvers.strategy import LOCAL_SEARCHES, choose

from fjsp_bench import Budget, Calendar, Rules, read, solve
from fjsp_bench.model.instance import changed

FLEXIBLE, JOB_SHOP = Profile(10, 6, 60, 150), Profile(20, 15, 300, 300)
LOADS = ["loads", "loads with ends", "ends of a line"]
TWO_THREADS = Budget(time_limit=10, threads=2)


def ruled(profile, objective, *features):
    return profile._replace(objectives=(objective,), features=features, has_rules=True)


@pytest.mark.parametrize(
    ("profile", "search", "sweeps", "bounds"),
    [
        (FLEXIBLE, "tabu", True, [*LOADS, "sequencing", "ticks"]),
        (JOB_SHOP, "tabu", True, ["sequencing", "ticks"]),
        (Profile(500, 50, 5000, 20_000), "tabu", True, LOADS[:2]),
        (Profile(1000, 100, 100_000, 100_000), "tabu", True, []),
        (ruled(FLEXIBLE, "makespan", "release"), "tabu", False, [*LOADS, "whole model", "ticks"]),
        (ruled(JOB_SHOP, "makespan", "calendars"), "job tabu", False, ["whole model", "ticks"]),
        (ruled(JOB_SHOP, "tardiness"), "job tabu", False, ["prices", "whole model", "whole model"]),
        (ruled(FLEXIBLE, "tardiness", "setups"), "annealing", False, ["prices", "whole model", "whole model"]),
        (ruled(JOB_SHOP, "setup_time", "setups"), "annealing", False, ["whole model"]),
        (ruled(Profile(500, 50, 5000, 15_000), "tardiness"), "annealing", False, ["prices"]),
    ],
)
def test_the_methods_for_each_kind_of_shop(profile, search, sweeps, bounds):
    strategy = choose(profile, TWO_THREADS)
    assert (strategy.breeding.local_search, strategy.breeding.sweeps) == (search, sweeps)
    assert [step.bound for steps in strategy.provers for step in steps] == bounds
    assert LOCAL_SEARCHES[search].supports(profile)
    alone = {step.bound for steps in choose(profile, TWO_THREADS, bound_only=True).provers for step in steps}
    assert alone == set(bounds) <= BOUNDS.keys()


def test_the_budget_counts_by_its_limits_and_not_by_its_clock():
    assert choose(FLEXIBLE, TWO_THREADS) == choose(FLEXIBLE, dataclasses.replace(TWO_THREADS, began=-1e9))
    assert choose(FLEXIBLE, Budget(time_limit=0.1, threads=2)).provers == ()
    assert choose(FLEXIBLE, Budget(iterations=5, threads=8)).threads == 1


def test_on_a_tiny_shop_cp_sat_is_not_broken_off():
    ((step,),) = choose(ruled(Profile(3, 2, 8, 14), "setup_time", "setups"), Budget(time_limit=2)).provers
    assert (step.share, step.patience) == (1, 1)


@pytest.mark.parametrize("solver", ["auto", "bound", "memetic"])
def test_a_run_records_its_strategy(solver):
    recorded = json.loads(json.dumps(solve("workshop", solver, iterations=2).details))["strategy"]
    assert (recorded["threads"], recorded["breeding"]["local_search"]) == (1, "tabu")


@pytest.mark.parametrize(
    ("rules", "mending"),
    [
        (Rules(release={1: 1}), "tabu"),
        (Rules(wait={(2, 2): 1}, transport={}), "tabu"),
        (Rules(calendars={1: Calendar(closed=[(20, 21)])}), "annealing"),
        (Rules(deadline={1: 1000}), "annealing"),
        (Rules(release={1: 50}), ""),
        (Rules(deadline={1: 100}), ""),
        (Rules(after={(1, 1): ((2, 1),)}), ""),
    ],
)
def test_a_rule_that_hardly_binds_leaves_the_sweeps_on(rules, mending):
    run = solve(changed(read("mk05"), rules=rules), "memetic", objective="makespan", iterations=60)
    assert run.feasible and run.details["strategy"]["breeding"]["mending"] == mending
    assert bool(run.details["sweep_moves"]) == bool(mending)
    assert not mending or run.makespan <= 176
