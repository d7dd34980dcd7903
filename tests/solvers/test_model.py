"""The one CP-SAT model: its neighbourhoods, its horizon, and shops on which proofs once failed."""

import random

import numpy as np
import pytest
from fjsp_solvers.cpsat import stages
from fjsp_solvers.cpsat.engine import Effort
from fjsp_solvers.cpsat.limits import caps_at, least_values
from fjsp_solvers.cpsat.model import ScheduleModel
from fjsp_solvers.cpsat.neighbourhoods import NEIGHBOURHOODS, restriction_to
from fjsp_solvers.kernels.building import build_shop
from fjsp_solvers.kernels.construction import construct
from fjsp_solvers.kernels.decoder import timed
from fjsp_solvers.runtime.incumbent import schedule_of
from support.real_shops import Oracle, random_content, shop_of, trial
from support.shops import ROOT

from fjsp_bench import Calendar, InputError, Instance, Rules, confirm, solve, validate
from fjsp_bench.model.generator import generate
from fjsp_bench.model.schedule import ALL_OBJECTIVES

SAMPLES = ROOT / "tests/samples/engines"


@pytest.mark.parametrize("solver", ["cpsat", "auto"])
@pytest.mark.parametrize(
    ("name", "objective", "optimum"),
    [
        ("rounded-bound", "flow_time", (48621847313651,)),
        ("slow-tiny", "tardiness", (182492806,)),
        ("unproven-tiny", "setup_time,makespan", (1, 49)),
        ("far-holiday", "late_jobs", (2,)),
    ],
)
def test_tiny_shops_are_proven(solver, name, objective, optimum):
    run = solve(SAMPLES / f"{name}.json", solver, objective=objective, threads=1, time_limit=60)
    assert (run.status, run.score) == ("optimal", optimum)


def test_highs_proves_no_false_optimum():
    assert solve(SAMPLES / "highs-1.13.fjs", "milp", objective="makespan").makespan == 29977
    assert confirm(solve(SAMPLES / "highs-loads.fjs", "dispatch", parameters={"rule": "lpt"})).verdict == "refuted"


def test_a_cycle_among_steps_rounded_to_nothing_is_cut():
    assert confirm(solve(SAMPLES / "confirm-loop/shop.json", "cpsat")).verdict == "confirmed"


def test_the_peer_declines_weights_that_overflow_its_objective():
    with pytest.raises(InputError, match="large weights"):
        solve(SAMPLES / "rounded-bound.json", "pyjobshop", objective="flow_time")


def test_the_enumeration_agrees_with_brute_force(monkeypatch):
    monkeypatch.setattr(ScheduleModel, "is_trusted", False)
    monkeypatch.setattr(ScheduleModel, "search", None)
    monkeypatch.setattr(stages, "_relax", lambda *_: (stages.NOTHING_PROVEN, None))
    assert {trial(["cpsat"], seed)["cpsat"] for seed in range(1, 50) if seed % 5} == {"proven"}


def test_no_semi_active_schedule_passes_the_horizon_and_a_far_holiday_does_not_count():
    for seed in range(60):
        oracle = Oracle(content := random_content(seed))
        latest = max(end for placed in oracle.schedules() for _, _, end in placed.values())
        assert latest <= build_shop(shop_of(content), ("flow_time",)).rules.horizon
    holiday = Rules(calendars={1: Calendar(closed=[(4, 6), (10**6, 10**6 + 9)])})
    assert build_shop(Instance([[{1: 3}], [{1: 3}]], rules=holiday)).rules.horizon < 20


def test_a_shop_without_rules_gets_nothing_from_them():
    shop = build_shop(Instance([[{1: 3, 2: 4}, {2: 2}], [{1: 5}]]))
    proto = ScheduleModel(shop, least_values(shop), [20] * 3, lambda: False).model.proto
    # Three objectives, four options, three starts, one duration, and a start for each of two alternatives.
    assert (len(proto.variables), len(proto.constraints)) == (13, 21)


def test_a_neighbourhood_holds_the_best_schedule_and_keeps_the_order_of_the_rest():
    improved = 0
    for seed in range(45):
        instance, generator = shop_of(random_content(seed, ((3, 4, 2, 3), (2,) * 6))), np.random.default_rng(seed)
        shop = build_shop(instance, (random.Random(seed).choice(ALL_OBJECTIVES), "setup_time"))
        best = timed(shop, construct(shop, generator, noise=1))
        restriction = restriction_to(shop, best, NEIGHBOURHOODS[seed % 3](shop, best, 4, generator))
        problem = ScheduleModel(
            shop, least_values(shop), caps_at(shop, best.objectives, 0), lambda: False, best, restriction
        )
        problem.minimise(0)
        found = []
        assert problem.search(Effort(60, lambda: False), found.append).finished
        new = timed(shop, *problem.plan_in(found[-1]))
        assert new.objectives[0] <= best.objectives[0] and validate(schedule_of(shop, new), instance).feasible
        improved += new.objectives[0] < best.objectives[0]
        kept = np.flatnonzero(restriction.kept & (shop.option_time[best.plan.option] > 0))
        assert (new.plan.option[kept] == best.plan.option[kept]).all()
        machine = shop.option_machine[best.plan.option[kept]]
        assert (np.lexsort((new.start[kept], machine)) == np.lexsort((best.start[kept], machine))).all()
    assert improved > 10


@pytest.mark.parametrize(("features", "objective"), [((), "makespan"), (["all"], "tardiness")])
def test_neighbourhood_search_improves_its_start_and_repeats(features, objective):
    shop = generate(12, 4, (4, 4), 2, (5, 30), 1, features)
    start = solve(shop, "dispatch", objective=objective, parameters={"rule": "best"})
    one, other = (
        solve(shop, "lns", objective=objective, iterations=2, threads=threads, start=start) for threads in (1, 2)
    )
    assert one.schedule == other.schedule and one.active
    assert one.value < start.value


def test_the_makespans_relaxations_serve_a_shop_with_rules():
    """Three jobs of 2 need 4 on two machines, though their work would fit in 3."""
    shop = Instance([[{1: 2, 2: 2}]] * 3 + [[{3: 1}]], rules=Rules(release={4: 1}))
    run = solve(shop, "bound", objective="makespan", iterations=5)
    assert (run.lower_bound, run.bound_method) == (4, "machine loads")
