"""Kernels as plain Python, and what happens while they are compiled."""

import ast
import json
import os
import subprocess
import sys
import threading
from graphlib import TopologicalSorter

import psutil
import pytest
from fjsp_solvers.auto import Auto
from fjsp_solvers.compiling.jit import Kernel
from fjsp_solvers.hga.solver import HybridGA
from support.real_shops import random_content, shop_of
from support.shops import ROOT

from fjsp_bench import Outcome, solve
from fjsp_bench.model.generator import generate

PLAIN = generate(4, 3, (2, 4), 2, (0, 30), 1)
CASES = [
    (PLAIN, "hga", "lexicographic"),
    (PLAIN, "dispatch", "lexicographic"),
    (PLAIN, "memetic", "lexicographic"),
    (generate(5, 3, (3, 3), 2, (10**8, 10**10), 2), "memetic", "makespan"),
    (generate(5, 3, (3, 3), 1, (5, 30), 3, ["due"]), "memetic", "tardiness"),
    (generate(5, 3, (3, 3), 2, (5, 30), 4, ["setups", "transport", "precedence"]), "memetic", "makespan"),
    *((shop_of(random_content(seed, ((3, 4, 2, 3),))), "memetic", "flow_time,setup_time") for seed in range(3)),
    *(
        (generate(jobs, 3, (3, 3), 2, (5, 30), 5, features), "memetic", objective)
        for jobs, features, objective in (
            (5, ["worker_times"], "makespan"),
            (5, ["workers", "tools"], "makespan"),
            (5, ["blocking", "max_wait"], "makespan,flow_time"),
        )
    ),
    (generate(20, 3, (3, 3), 2, (5, 30), 6, ["due", "calendars", "workers"]), "memetic", "tardiness"),
    *((shop_of(random_content(seed)), "cpsat", "makespan") for seed in range(8)),
]


def command(line, cache, **environment):
    words = [sys.executable, "-m", "fjsp_bench", *line.split(), "--format", "json"]
    return subprocess.run(
        words,
        env=os.environ | {"FJSP_BENCH_CACHE": str(cache), **environment},
        capture_output=True,
        text=True,
        check=True,
    )


@pytest.mark.parametrize(("shop", "solver", "objective"), CASES)
def test_interpreted_kernels_give_the_compiled_ones_result(shop, solver, objective, monkeypatch):
    terms = {"iterations": 1, "objective": objective, "parameters": {"population": 4} if solver == "hga" else {}}
    compiled = solve(shop, solver, **terms)
    monkeypatch.setattr(Kernel, "__call__", Kernel.interpret)
    interpreted = solve(shop, solver, **terms)
    assert not interpreted.failure, interpreted.stderr
    assert (interpreted.score, interpreted.lower_bound) == (compiled.score, compiled.lower_bound)
    assert interpreted.schedule == compiled.schedule


def test_every_kernel_is_called_with_the_types_of_its_example():
    """Any other would be compiled on a run's clock."""
    Auto().prepare(print)
    for shop, solver, objective in CASES:
        solve(shop, "auto" if solver == "memetic" else solver, iterations=3, objective=objective)
    for kernel, has_rules in Auto().kernels(None) + HybridGA().kernels(None):
        assert len(kernel.compiled[has_rules].signatures) == 1, kernel.name


@pytest.mark.parametrize("line", ["solve plant --objective tardiness,makespan", "solve workshop"])
def test_an_empty_cache_gives_a_proven_answer_and_leaves_no_process(line, tmp_path):
    run = json.loads(command(f"{line} --time-limit 100", tmp_path).stdout)
    assert (run["status"], run["details"]["first_answer"]) == ("optimal", True)
    for process in psutil.process_iter(["environ"]):
        assert (process.info["environ"] or {}).get("FJSP_BENCH_CACHE") != str(tmp_path)


def test_with_the_jit_disabled_nothing_is_compiled(tmp_path):
    ended = command("compare workshop --solvers auto,memetic,hga --time-limit 0.5", tmp_path, NUMBA_DISABLE_JIT="1")
    assert all(run["feasible"] for run in json.loads(ended.stdout)["runs"])
    assert "compiling" not in ended.stderr and not list(tmp_path.rglob("*.bin"))


class Slow:
    """It is ready only when the referee waits for it."""

    exact = accepts_start = True

    def __init__(self):
        self.ready, self.calls = threading.Event(), []

    def prepare(self, announce, instance, objectives, wait):
        if wait:
            self.ready.set()
        return self.ready.is_set

    def first_answer(self, instance, budget, report):
        self.calls.append("first")
        return solve(instance, "dispatch").schedule

    def solve(self, instance, budget, report):
        self.calls.append((self.ready.is_set(), budget.start is not None, budget.time_limit))
        return Outcome(schedule=budget.start or solve(instance, "dispatch").schedule)


def test_an_unproven_first_answer_is_the_start_of_a_run_with_the_whole_budget():
    assert solve("mk05", slow := Slow(), time_limit=7).feasible and slow.calls == ["first", (True, True, 7)]
    assert solve("mk05", slow := Slow(), iterations=1).feasible and len(slow.calls) == 1


def test_no_files_of_the_solvers_import_each_other_in_a_cycle():
    imports = {}
    for path in (ROOT / "solvers").rglob("*.py"):
        imports[path] = []
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level:
                is_package = (path.parents[node.level - 1] / (node.module or "").replace(".", "/")).is_dir()
                modules = (
                    [f"{node.module or ''}.{name.name}".lstrip(".") for name in node.names]
                    if is_package
                    else [node.module]
                )
                imports[path] += [path.parents[node.level - 1] / f"{each.replace('.', '/')}.py" for each in modules]
    assert all(path.exists() for path in TopologicalSorter(imports).static_order())
