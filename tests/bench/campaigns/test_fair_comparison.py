"""Renumbered shops, and a solver from another environment."""

import json
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from support import contestants, holds, real_shops
from support.commands import cli

from fjsp_bench import Outcome, bench, solve, validate
from fjsp_bench.campaigns.renumbering import Renumbering
from fjsp_bench.validation.certificates import certified_bound

SPY = """
from fjsp_examples.my_solver import random_search

def spy(instance, budget, report):
    print(instance.fingerprint)
    return random_search(instance, budget, report, tries=1)
"""


@pytest.mark.parametrize("seed", range(40))
def test_a_renumbered_shop_is_the_same_problem(seed):
    shop = real_shops.shop_of((holds if seed % 2 else real_shops).random_content(seed))
    renumbering, objective = Renumbering(shop, seed), ("makespan", "tardiness")[seed % 4 // 2]
    own, other = (solve(each, objective=objective, threads=1) for each in (shop, renumbering.shop))
    assert (own.status, own.value) == (other.status, other.value)
    answer = Outcome(schedule=other.schedule, certificate=other.certificate)
    restored = renumbering.around(lambda *_: answer)(shop, None, None)
    if other.schedule:
        assert getattr(validate(restored.schedule, shop), objective) == own.value
        assert validate(restored.schedule, shop).feasible
    if restored.certificate:
        assert certified_bound(shop, restored.certificate) == other.lower_bound


def test_a_solver_sees_another_order_for_each_seed(here):
    (here / "spy.py").write_text(SPY)
    terms = {"instances": ["mk05"], "solvers": ["spy.py:spy", "bound"], "seeds": [1, 2], "iterations": 1}
    found = bench(terms | {"renumber": True}, "out")
    spied = [run for run in found.runs if run.solver == "spy"]
    assert len({spied[0].fingerprint, *(run.stderr.strip() for run in spied)}) == 3
    assert all(run.best_known == 172 and not run.failure and run.details["renumbered"] for run in found.runs)
    assert "spy (earlier 1)" in {run.solver for run in bench(terms | {"solvers": ["spy.py:spy"]}, "out").runs}


def test_two_environments_in_one_campaign(here):
    (here / "c.toml").write_text(
        'instances = ["workshop", "plant"]\nsolvers = ["cpsat", "old", "old-hga"]\nobjective = "makespan"\n'
        f'[solver.old]\nuse = "cpsat"\nother_python = {json.dumps(sys.executable)}\ninstances = ["workshop"]\n'
        f'[solver.old-hga]\nuse = "hga"\nother_python = {json.dumps(sys.executable)}\npopulation = 10\niterations = 2'
    )
    runs = {(run["instance"], run["solver"]): run for run in cli("bench c.toml --out out --format json").json["runs"]}
    assert runs["workshop", "old"]["status"] == "optimal"
    assert runs["workshop", "old"]["makespan"] == runs["workshop", "cpsat"]["makespan"]
    assert runs["workshop", "old-hga"]["feasible"] and runs["workshop", "old-hga"]["parameters"]["population"] == 10
    assert runs["plant", "old-hga"]["status"] == "not_applicable"


@pytest.mark.skipif(sys.version_info >= (3, 14), reason="It collects in small steps.")
def test_no_collection_of_garbage_falls_on_the_short_clock_of_another_environment(here):
    venv.create(here / "other", symlinks=True)
    (packages,) = here.glob("other/lib/*/site-packages")
    ours, tests = sysconfig.get_path("purelib"), Path(contestants.__file__).parents[1]
    (packages / "ours.pth").write_text(f"import site; site.addsitedir({ours!r})\n{tests}\n")
    (package := packages / "hoarder-1.dist-info").mkdir()
    (package / "METADATA").write_text("Name: hoarder\nVersion: 1\n")
    (package / "entry_points.txt").write_text("[fjsp_bench.solvers]\nhoarder = support.contestants:Hoarder\n")
    solver = {"use": "hoarder", "other_python": str(here / "other/bin/python")}
    (run,) = bench({"instances": ["tiny"], "time_limit": 5, "solver": {"other": solver}}, "out").runs
    assert run.details["collections"] == 0 and run.details["young"] < 1000


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ('use = "hga"\nother_python = "nowhere"', "no such file"),
        (f'use = "hgaa"\nother_python = {json.dumps(sys.executable)}', "no solver called hgaa"),
        (f'use = "hga"\nsize = 3\nother_python = {json.dumps(sys.executable)}', "size"),
        ('use = "hga"\nother_python = "c.toml"', "cannot use hga"),
    ],
)
def test_another_environment_is_checked_first(here, table, cause):
    (here / "c.toml").write_text(f'instances = ["tiny"]\n[solver.old]\n{table}')
    ended = cli("bench c.toml --out out")
    assert ended.code == 2 and cause in ended.err
