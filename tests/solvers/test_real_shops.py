import json

import pytest
from support.real_shops import shop_of, trial
from support.shops import MIRROR

from fjsp_bench import Calendar, Instance, Rules, Schedule, solve, validate
from fjsp_bench.model.generator import generate
from fjsp_bench.running.confirmation import confirm
from fjsp_bench.running.progress import Progress
from fjsp_bench.running.terms import Terms

EXPECTED = MIRROR.parent / "expected/real-shops.jsonl"


def test_a_seeded_sample_agrees_with_brute_force():
    for seed in range(14):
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


def test_times_too_large_for_cpsat_are_enumerated_or_else_get_no_proof():
    jobs = [[{1: 3 * 10**9 + 1}, {2: 10**9}], [{1: 10**9 + 7}, {2: 4 * 10**9}]]
    run = solve(Instance(jobs, rules=Rules(release={1: 1})), "cpsat", objective="flow_time")
    assert run.lower_bound == run.flow_time == 11 * 10**9 + 13
    run = solve(Instance(jobs * 3, rules=Rules(release={1: 1})), "cpsat", objective="flow_time", iterations=1)
    assert run.lower_bound < run.flow_time and run.status == "feasible"


def test_the_search_beats_every_dispatching_rule():
    shop = generate(30, 6, (4, 4), 2, (5, 30), 1, ["all"])
    rules = {
        rule: solve(shop, "dispatch", objective="tardiness", parameters={"rule": rule}).tardiness
        for rule in ("mwkr", "edd", "atc", "atcs", "best")
    }
    assert rules["best"] <= min(rules["edd"], rules["atc"], rules["atcs"]) < rules["mwkr"]
    assert solve(shop, "memetic", objective="tardiness", iterations=50).tardiness < 0.7 * rules["best"]


def test_confirm_covers_precedences_and_says_what_it_does_not():
    jobs = [[{1: 2}, {2: 4}, {1: 1}], [{2: 3}, {1: 5}], [{1: 1}, {2: 2}]]
    assembly = Instance(jobs, rules=Rules(after={(2, 2): [(2, 1), (1, 2)], (3, 1): [(1, 1)]}))
    with_transport = generate(5, 3, (3, 3), 1, (5, 30), 2, ["transport"])
    for shop, verdict, engine in (
        (assembly, "confirmed", "on the whole shop"),
        (with_transport, "unknown", "do not know these rules: transport"),
    ):
        second = confirm(shop, solve(shop, "cpsat").schedule, Terms(time_limit=2), Progress(False))
        assert second.verdict == verdict and engine in second.engine
