import shutil

import pytest
from fjsp_solvers.compiling.cache import source_digest
from fjsp_solvers.dispatch import RULES
from hypothesis import given
from hypothesis import strategies as st
from support.shops import ROOT, optimum, small_shops, tiny_shops

from fjsp_bench import Instance, solve
from fjsp_bench.model.generator import generate


@given(small_shops, st.sampled_from(["default", "paper", "thesis"]))
def test_every_schedule_of_hga_validates(shop, preset):
    run = solve(shop, "hga", iterations=3, parameters={"preset": preset, "population": 6})
    assert run.status == "feasible" and run.active


def test_hga_gives_the_same_schedule_at_any_thread_count():
    runs = [solve("mk05", "hga", iterations=4, threads=threads, seed=7) for threads in (1, 2, 5)]
    assert runs[0].schedule == runs[1].schedule == runs[2].schedule != solve("mk05", "hga", iterations=4).schedule


def test_memetic_repeats_under_an_iteration_budget():
    assert (
        solve("mk02", "memetic", iterations=20, threads=1).schedule
        == solve("mk02", "memetic", iterations=20, threads=2).schedule
    )


@given(tiny_shops)
def test_memetic_finds_the_least_makespan_of_tiny_shops(shop):
    run = solve(shop, "memetic", iterations=10, parameters={"child_moves": 200})
    assert run.active and run.makespan == optimum(shop)[0]


@pytest.mark.parametrize("solver", ["memetic", "auto", "cpsat"])
def test_a_start_is_never_made_worse(solver):
    good = solve("mk05", "memetic", iterations=100)
    assert solve("mk05", solver, time_limit=0.001, start=good).objectives <= good.objectives


@given(small_shops, st.sampled_from(RULES))
def test_every_rule_gives_an_active_schedule(shop, rule):
    assert solve(shop, "dispatch", parameters={"rule": rule}).active


@pytest.mark.parametrize(("rule", "first"), [("fifo", 1), ("spt", 2), ("lpt", 3), ("mwkr", 4), ("mor", 5)])
def test_each_rule_picks_its_job(rule, first):
    shop = Instance([[{1: 3}], [{1: 1}], [{1: 9}], [{1: 2}, {2: 20}], [{1: 2}, {2: 1}, {2: 1}]])
    schedule = solve(shop, "dispatch", parameters={"rule": rule}).schedule
    assert [entry.job for entry in schedule.operations if entry.start == 0] == [first]


def test_a_rule_waits_for_the_machine_that_finishes_first():
    assert solve(Instance([[{1: 2}], [{1: 2, 2: 9}]]), "dispatch", parameters={"rule": "fifo"}).makespan == 4


def test_an_edit_to_any_kernel_changes_the_cache_key_and_no_other_edit_does(tmp_path):
    copy = shutil.copytree(ROOT / "solvers", tmp_path / "solvers")
    before = source_digest(copy)
    (copy / "strategy.py").write_text("")
    assert source_digest(copy) == before
    (copy / "kernels/randomness.py").write_text("")
    assert source_digest(copy) != before


def test_under_an_iteration_budget_the_clock_changes_nothing(monkeypatch):
    shop = generate(30, 10, (10, 10), 3, (1, 99), 1)
    usual = solve(shop, "memetic", iterations=30, objective="makespan")
    monkeypatch.setattr("fjsp_solvers.runtime.incumbent._PUBLISHING_PAUSE", 1e9)
    assert solve(shop, "memetic", iterations=30, objective="makespan").schedule == usual.schedule
