"""Every search on planted shops. What a search believes of its best plan must be what the referee finds."""

import dataclasses

import numpy as np
import pytest
from fjsp_solvers.auto import Auto
from fjsp_solvers.compiling.jit import Kernel
from fjsp_solvers.hga.solver import HybridGA
from fjsp_solvers.kernels.building import build_shop
from fjsp_solvers.kernels.construction import construct
from fjsp_solvers.kernels.decoder import timed
from fjsp_solvers.kernels.profile import profile_of
from fjsp_solvers.kernels.rules import MISSED
from fjsp_solvers.kernels.shop import Plan
from fjsp_solvers.runtime.incumbent import plan_of, schedule_of
from fjsp_solvers.search.local_search import GraphSearch
from fjsp_solvers.search.state import TabuParameters
from fjsp_solvers.strategy import LOCAL_SEARCHES
from support.planted import planted

from fjsp_bench import Rules, Schedule, generate, solve, validate
from fjsp_bench.model.instance import changed

FEATURES_OF = {"justification": "workers,tools,precedence", "job reinsertion": "max_wait,blocking,release,wait"}


def generated(seed, features, jobs=5):
    return generate(
        jobs, 4, operations=(2, 4), flexibility=1.5, times=(min(1, seed % 3), 9), features=features, seed=seed
    )


def cases_for(name):
    """Yields a shop, the objective and a plan to begin from, with its starts if it has any."""
    for seed in range(12 if name in FEATURES_OF else 70):
        if name in FEATURES_OF:
            instance, objective = generated(seed, FEATURES_OF[name]), "makespan"
            shop = build_shop(instance, (objective,), with_rules=True)
            yield instance, shop, objective, construct(shop, np.random.default_rng(seed)), None
        else:
            instance, schedule, (objective, *_) = planted(seed, 40)
            objective = "makespan" if name == "tabu" else objective
            shop = build_shop(instance, (objective,), with_rules=True)
            yield instance, shop, objective, *plan_of(shop, schedule)


def judged(instance, shop, plan, start):
    rows = schedule_of(shop, timed(shop, plan)._replace(plan=plan, start=start))
    return validate(Schedule([row[:4] for row in rows.operations], resources=rows.resources), instance)


@pytest.mark.parametrize("name", LOCAL_SEARCHES)
def test_each_search_gains_and_the_referee_agrees_with_it(name):
    gains, kind = 0, LOCAL_SEARCHES[name]
    for seed, (instance, shop, objective, plan, start) in enumerate(cases_for(name)):
        if not kind.supports(profile_of(instance, (objective,))._replace(has_rules=True)):
            continue
        search = kind(shop, np.random.default_rng(seed))
        search.begin(plan, start)
        first = search.best
        for part in range(4):
            search.advance(TabuParameters(5, 4, 7), 200 // search.move_cost, 0, (part / 4, 1.0))
        if search.best >= MISSED:
            assert not isinstance(search, GraphSearch), "it began from a schedule"
            continue
        start = search.state.graph.ruled.best_start if isinstance(search, GraphSearch) else search.best_start
        verdict = judged(instance, shop, Plan(*search.best_plan), start)
        assert verdict.feasible, (seed, verdict.violations)
        value = getattr(verdict, objective) or 0
        # The graph's count of changes is only an upper bound, and a repair trades its objective for fewer of them.
        assert value == search.best or (objective == "changes" and value < search.best), seed
        assert search.best <= first or "repair" in name, seed
        gains += search.best < first
    assert gains > 3


def test_every_kernel_runs_here_and_so_under_bounds_checks(monkeypatch):
    called, call = set(), Kernel.__call__

    def recorded(kernel, *given):
        called.add((kernel.name, getattr(given[0], "rules", True) is not None))
        return call(kernel, *given)

    monkeypatch.setattr(Kernel, "__call__", recorded)
    full = generate(30, 3, operations=(3, 3), flexibility=3, times=(20, 99), seed=1)
    with_due_dates = generated(1, "due,workers,calendars", 25)
    late = changed(with_due_dates, rules=dataclasses.replace(with_due_dates.rules, due=dict.fromkeys(range(1, 26), 9)))
    all_blocking = changed(full, rules=Rules(blocking=set(full.steps())))
    for shop, solver, objective in (
        (full, "memetic", "lexicographic"),
        (full, "hga", "lexicographic"),
        (generate(8, 8, operations=(8, 8), flexibility=1, times=(20, 99), seed=2), "auto", "makespan"),
        (changed(full, rules=Rules(due={1: 9, 2: 9, 3: 9})), "memetic", "tardiness"),
        (late, "auto", "tardiness,makespan"),
        (generated(1, "worker_times"), "memetic", "makespan"),
        (all_blocking, "memetic", "makespan,flow_time"),
    ):
        assert solve(shop, solver, objective=objective, iterations=2 if solver == "hga" else 20).feasible
    every = {(each.kernel.name, each.has_rules) for each in Auto().kernels(None) + HybridGA().kernels(None)}
    assert every - called == set()
