import dataclasses
import json

import pytest
from fjsp_solvers.bounds.table import BOUNDS
from fjsp_solvers.kernels.profile import Profile
from fjsp_solvers.strategy import LOCAL_SEARCHES, choose

from fjsp_bench import Budget, Calendar, Rules, read, solve
from fjsp_bench.model.instance import changed

FLEXIBLE, JOB_SHOP = Profile(10, 6, 60, 150), Profile(20, 15, 300, 300)
LOADS = ["loads", "loads with ends", "loads at the bound"]
TWO_THREADS = Budget(time_limit=10, threads=2)


def ruled(profile, objective, *features, **facts):
    return profile._replace(objectives=tuple(objective.split(",")), features=features, has_rules=True, **facts)


WHOLE, RISING = ["whole model"], ["whole model", "whole model"]
SEQUENCED = ["sequencing", *WHOLE]
SHIFTS = {"closed_share": 0.5}
TABLE = [
    (FLEXIBLE, "tabu", [*LOADS, "sequencing", "ticks"]),
    (JOB_SHOP, "tabu", ["sequencing", "ticks"]),
    (Profile(500, 50, 5000, 20_000), "tabu", LOADS[:2]),
    (Profile(1000, 100, 100_000, 100_000), "tabu", []),
    (ruled(FLEXIBLE, "makespan", "release"), "tabu", [*LOADS, *SEQUENCED, "ticks"]),
    (ruled(JOB_SHOP, "makespan", "calendars", **SHIFTS), "job tabu", [*SEQUENCED, "ticks"]),
    (ruled(JOB_SHOP, "tardiness"), "job tabu", ["prices", *RISING]),
    (ruled(FLEXIBLE, "tardiness", "setups"), "annealing", ["prices", *RISING]),
    (ruled(JOB_SHOP, "setup_time", "setups"), "annealing", WHOLE),
    (ruled(Profile(500, 50, 5000, 15_000), "tardiness"), "annealing", ["rates", "prices"]),
    (ruled(FLEXIBLE, "makespan", "resources", "calendars", crew_share=1, closed_share=0.01), "tabu", SEQUENCED),
    (ruled(FLEXIBLE, "makespan", "resources", "deadlines", "max_wait", crew_share=1, tied_share=0.05), "tabu", WHOLE),
    (ruled(JOB_SHOP, "tardiness", "resources", crew_share=0.02), "job tabu", ["prices", "rates", *RISING]),
    (
        ruled(JOB_SHOP, "tardiness", "max_wait", "deadlines", tied_share=0.01, deadlines=1),
        "job tabu",
        ["prices", *RISING],
    ),
    (
        ruled(FLEXIBLE, "tardiness", "resources", crew_share=1, **SHIFTS),
        "job order, refinement",
        ["rates", "prices", *WHOLE],
    ),
    (ruled(JOB_SHOP, "makespan", "resources", crew_share=1, copies=5), "justification", SEQUENCED),
    (ruled(JOB_SHOP, "makespan", "blocking", tied_share=0.9), "job reinsertion", SEQUENCED),
    (ruled(JOB_SHOP, "makespan", "blocking", "setups", tied_share=0.9), "job order, serial annealing", SEQUENCED),
    (ruled(JOB_SHOP, "makespan,changes", "resources", crew_share=1), "repair", WHOLE),
    (ruled(JOB_SHOP, "makespan,changes", "blocking", tied_share=0.9), "serial repair", WHOLE),
]


@pytest.mark.parametrize(("profile", "searches", "bounds"), TABLE)
def test_the_methods_for_each_kind_of_shop(profile, searches, bounds):
    strategy = choose(profile, TWO_THREADS)
    chosen = list(filter(None, (strategy.breeding.founder, strategy.breeding.local_search)))
    assert (chosen, strategy.breeding.sweeps) == (searches.split(", "), not profile.has_rules)
    assert strategy.breeding.reheating == (profile.has_choice and not profile.has_rules)
    assert strategy.breeding.levelling == (profile is FLEXIBLE)
    assert [step.bound for steps in strategy.provers for step in steps] == bounds
    assert all(LOCAL_SEARCHES[name].supports(profile) for name in chosen)
    alone = {step.bound for steps in choose(profile, TWO_THREADS, bound_only=True).provers for step in steps}
    assert alone == set(bounds) <= BOUNDS.keys()


def test_every_search_and_every_bound_is_in_the_table():
    assert {name for _, searches, _ in TABLE for name in searches.split(", ")} == LOCAL_SEARCHES.keys()
    assert {name for _, _, bounds in TABLE for name in bounds} == BOUNDS.keys()


@pytest.mark.parametrize(("shop", "crossover"), [(JOB_SHOP, "none"), (Profile(50, 20, 1000, 1000), "best plan")])
def test_on_a_large_shop_reinsertion_goes_on_from_the_best_plan(shop, crossover):
    assert choose(ruled(shop, "makespan", "blocking", tied_share=0.9), TWO_THREADS).breeding.crossover == crossover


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
        (Rules(calendars={1: Calendar(closed=[(20, 21)])}), "tabu"),
        (Rules(deadline={1: 1000}), "tabu"),
        (Rules(release={1: 50}), ""),
        (Rules(deadline={1: 100}), "tabu"),
        (Rules(max_wait={(2, 2): 0}, blocking={(3, 1)}, needs={(1, 1): [[1]], (2, 1): [[1]]}), "tabu"),
        (Rules(deadline=dict.fromkeys(range(1, 9), 170)), ""),
        (Rules(after={(1, 1): ((2, 1),)}), ""),
    ],
)
def test_a_rule_that_hardly_binds_leaves_the_sweeps_on(rules, mending):
    run = solve(changed(read("mk05"), rules=rules), "memetic", objective="makespan", iterations=60)
    assert run.feasible and run.details["strategy"]["breeding"]["mending"] == mending
    assert bool(run.details["sweep_moves"]) == bool(mending)
    assert not mending or run.makespan <= 176
