import json

import numpy as np
import pytest
from fjsp_solvers.kernels.construction import construct
from fjsp_solvers.kernels.decoder import decode, new_timetable
from fjsp_solvers.kernels.incumbent import schedule_of
from fjsp_solvers.kernels.paths import plan_by
from fjsp_solvers.kernels.rules import OBJECTIVES
from fjsp_solvers.kernels.shop import Plan, build_shop
from fjsp_solvers.memetic.memory import Temper
from fjsp_solvers.memetic.searchers import Annealer, JobTabu, Searcher
from support.real_shops import random_content, shop_of, trial
from support.shops import MIRROR

from fjsp_bench import Calendar, Instance, Rules, Schedule, solve, validate
from fjsp_bench.model.generator import generate
from fjsp_bench.model.instance import changed
from fjsp_bench.running.confirmation import confirm
from fjsp_bench.running.progress import Progress
from fjsp_bench.running.terms import Terms
from fjsp_bench.validation.feasibility import inspect

EXPECTED = MIRROR.parent / "expected/real-shops.jsonl"
LARGER = ((3, 4, 2, 3), (2, 2, 2, 2, 2, 2))


def test_a_seeded_sample_agrees_with_brute_force():
    for seed in range(60):
        found = trial(("cpsat", "auto", "bound", "pyjobshop", "memetic", "dispatch"), seed)
        assert [found.pop(solver) for solver in ("cpsat", "auto", "bound")] == ["proven"] * 3, seed
        assert found.pop("pyjobshop") in ("proven", "declined") and set(found.values()) == {"unproven"}, seed


@pytest.mark.skipif(not EXPECTED.exists(), reason="needs the expected optima")
@pytest.mark.parametrize("solver", ["cpsat", "auto"])
def test_the_expected_optima(solver):
    for case in map(json.loads, EXPECTED.read_text().splitlines()):
        shop = shop_of(case["shop"])
        run = solve(shop, solver, objective=case["objective"], time_limit=30, threads=1)
        assert (run.status, {name: run.to_dict()[name] for name in case["optimum"]}) == ("optimal", case["optimum"])
        assert validate(Schedule(case["operations"], case["optimum"]), shop).feasible


def test_any_order_decodes_to_an_active_schedule_with_the_referees_values():
    for seed in range(150):
        instance, generator = shop_of(random_content(seed, LARGER)), np.random.default_rng(seed)
        shop = build_shop(instance, OBJECTIVES[3:7])
        plan = plan_by(
            shop,
            generator.random(shop.size),
            generator.integers(shop.option_first[:-1], shop.option_first[1:], dtype=np.uint32),
        )
        assert validate(schedule := schedule_of(shop, plan), instance).active
        decode(shop, plan, table := new_timetable(shop))
        assert table.values.tolist() == list(inspect(instance, schedule).values.values())


@pytest.mark.parametrize(
    ("kind", "objective"),
    [(Searcher, "makespan"), (JobTabu, "tardiness"), (Annealer, "tardiness"), (Annealer, "max_load")],
)
def test_moves_keep_the_graph_as_a_fresh_timing_has_it(kind, objective):
    improved = 0
    for seed in range(80):
        instance, generator = shop_of(random_content(seed, LARGER)), np.random.default_rng(seed)
        shop = build_shop(instance, (objective, "setup_time"))  # With setups in the goal, decoding takes no gaps.
        if kind is Searcher and shop.rules.has_calendars:
            continue
        searcher = kind(shop, generator)
        searcher.begin(construct(shop, generator, noise=1))
        graph, first = searcher.search.graph, searcher.best
        for _ in range(10):
            searcher.advance(Temper(2, 2, 2), 7, -1, 0)
            verdict = validate(schedule := schedule_of(shop, Plan(graph.order, graph.option)), instance)
            assert verdict.feasible and [entry.end for entry in schedule.operations] == graph.end[:-1].tolist()
        assert inspect(instance, schedule_of(shop, searcher.search.best)).values[objective] == searcher.best <= first
        improved += searcher.best < first
    assert improved > 5


def test_the_bound_sees_setups_releases_and_closed_time():
    """Too large for CP-SAT's model: 800 units of work, three changes of 10, and half of each day closed from time 100."""
    jobs = range(1, 801)
    rules = Rules(
        family={(job, 1): "abc"[job % 3] for job in jobs},
        setups={1: {(before, after): 10 for before in ("", *"abc") for after in "abc" if before != after}},
        calendars={1: Calendar(20, [(0, 10)])},
        now=100,
    )
    assert (
        solve(Instance([[{1: 1}]] * 800, rules=rules), "bound", objective="makespan", iterations=1).lower_bound
        == 100 + 83 * 20 - 10
    )
    late = Instance([[{1: 1, 2: 1}]] * 800, rules=Rules(release=dict.fromkeys(jobs[400:], 1000)))
    assert (
        solve(late, "dispatch", iterations=1).makespan
        == solve(late, "cpsat", objective="makespan", iterations=1).lower_bound
        == 1200
    )


def test_times_too_large_for_cpsat_give_a_schedule_and_no_false_proof():
    jobs = [[{1: 3 * 10**9 + 1}, {2: 10**9}], [{1: 10**9 + 7}, {2: 4 * 10**9}]]
    run = solve(Instance(jobs, rules=Rules(release={1: 1})), "cpsat", objective="flow_time")
    assert run.lower_bound < run.flow_time == 11 * 10**9 + 13 and run.status == "feasible"


def test_the_search_beats_every_dispatching_rule():
    shop = generate(30, 6, (4, 4), 2, (5, 30), 1, ["all"])
    rules = {
        rule: solve(shop, "dispatch", objective="tardiness", parameters={"rule": rule}).tardiness
        for rule in ("mwkr", "edd", "atc", "atcs", "best")
    }
    assert rules["best"] <= min(rules["edd"], rules["atc"], rules["atcs"]) < rules["mwkr"]
    assert solve(shop, "memetic", objective="tardiness", iterations=5).tardiness < 0.7 * rules["best"]


def test_confirm_covers_precedences_and_says_what_it_does_not():
    jobs = [[{1: 2}, {2: 4}, {1: 1}], [{2: 3}, {1: 5}], [{1: 1}, {2: 2}]]
    assembly = Instance(jobs, rules=Rules(after={(2, 2): [(2, 1), (1, 2)], (3, 1): [(1, 1)]}))
    with_transport = changed(assembly, rules=Rules(transport={(1, 2): 1, (2, 1): 1}, wait={(1, 3): 2}))
    for shop, verdict, engine in (
        (assembly, "confirmed", "Glucose"),
        (with_transport, "unknown", "do not know these rules: transport"),
    ):
        second = confirm(shop, solve(shop, "cpsat").schedule, Terms(time_limit=2), Progress(False))
        assert second.verdict == verdict and engine in second.engine
