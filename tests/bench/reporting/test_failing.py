"""Failing never helps: a crash, a late answer, a lie or a signal improves nothing about a solver's standing."""

import dataclasses
import json
import math
import random

import numpy as np
import pytest
from support import contestants
from support.commands import cli
from support.shops import SHOP

from fjsp_bench import Run, bench, compare, report, solve
from fjsp_bench.reporting.findings import findings_of, ranking_table
from fjsp_bench.reporting.paper_table import paper_table
from fjsp_bench.reporting.pictures.charts import primal_gaps, values_at
from fjsp_bench.reporting.results import excesses
from fjsp_bench.reporting.summary import Summary
from fjsp_bench.running.run import failed

TIMES = np.geomspace(0.001, 1, 12)


def with_trace(run, trace, **more):
    facts = dict.fromkeys(("makespan", "max_load", "total_load"), trace[-1][1] if trace else None)
    timing = {"trace": tuple(trace), "seconds_to_best": trace[-1][0] if trace else None}
    return dataclasses.replace(run, feasible=bool(trace), **facts | timing | more)


def random_runs(chance):
    size, spread = chance.choice([10, 1000, 10**9]), chance.choice([2, 8, 50])
    solvers, instances, seeds = range(chance.randint(2, 5)), range(chance.randint(1, 12)), range(chance.randint(1, 5))
    runs = []
    for solver in solvers:
        for instance in instances:
            for seed in seeds:
                values = sorted(chance.sample(range(size + solver, size + solver + spread + 2), 3), reverse=True)
                times = sorted(chance.random() for _ in values)
                facts = {"time_limit": 1.0, "seconds": 1.0, "objective": "makespan", "status": "feasible", "seed": seed}
                run = Run(instance=f"i{instance}", fingerprint="", solver=f"s{solver}", **facts)
                run = dataclasses.replace(run, best_known=size, lower_bound=size - 1)
                runs.append(with_trace(run, [(time, *[value] * 3) for time, value in zip(times, values, strict=True)]))
    return runs


def damaged(run, chance):
    """Returns the run with a fault. One that is late may have a better schedule than any other."""
    so_far, lucky = run.trace[: chance.randint(0, len(run.trace))], (chance.uniform(1.06, 2), *[run.best_known] * 3)
    match chance.choice(["crash", "late", "invalid", "signal"]):
        case "crash":
            return dataclasses.replace(failed(with_trace(run, so_far), "crash", ""), lower_bound=run.lower_bound)
        case "late":
            return with_trace(run, [*so_far, lucky])
        case "invalid":
            return failed(with_trace(run, [*so_far, (1.0, *lucky[1:])]), "invalid", "")
    return with_trace(run, so_far, interrupted=True, failure="" if so_far else "no_schedule")


def standing(runs, solver):
    """Returns every figure about the solver, such that lower is better and a missing one is worst."""
    summary = Summary(runs)
    tables = summary.tables()
    tables["ranking"] = ranking_table(summary, tables)
    lower = {"place", "mean_rank", "above_best", "primal_integral", "best_makespan", "mean_makespan", "worst_makespan"}
    lower |= {"gap_to_bound", "gap_to_best_known", "best_gap_to_best_known", "median_gap_to_best_known"}
    figures = {}
    for name in ("instances", "solvers", "ranking"):
        for row in (row for row in tables[name].rows if row["solver"] == solver):
            own = {key: row[key] for key in lower & row.keys()}
            own |= {key: -(row[key] or 0) for key in {"best_on", "at_best_known"} & row.keys()}
            figures |= {(name, row.get("instance"), key): value for key, value in own.items()}
    for duel in (own for each in summary.duels for own in (each, each.reversed()) if own.solver == solver):
        figures |= {(duel.against, "wins"): -duel.wins, (duel.against, "losses"): duel.losses}
        figures[duel.against, "beats"] = -(duel.winner == solver)
    for row in paper_table(summary).rows:
        figures |= {(row["instance"], key): row.get(f"{solver} {key}") for key in ("best", "mean", "gap")}
        figures[row["instance"], "bold"] = -(f"{solver} mean" in row["best"])
    for instance, results in summary.shared(summary.schedulers).items():
        own = summary.groups[instance, solver]
        figures[instance, "profile"] = excesses(results)[summary.schedulers.index(solver)]
        curves = (
            primal_gaps(own, summary.references[instance], TIMES),
            np.median([values_at(run, TIMES) for run in own], 0),
        )
        figures |= {(instance, "curve", at): value for at, value in enumerate(np.concatenate(curves))}
    figures["leads"] = -findings_of(summary, tables).headline.startswith(f"{solver} ranks first")
    return {key: math.inf if value is None else value for key, value in figures.items()}


def check_damage(seed):
    chance = random.Random(seed)
    runs = [damaged(run, chance) if chance.random() < 0.1 * (seed % 2) else run for run in random_runs(chance)]
    solver, share = chance.choice(runs).solver, chance.choice([0.05, 0.3, 0.7])
    is_whole = [run.solver == solver and len(run.trace) == 3 and run.trace[-1][0] < 1 for run in runs]
    is_whole = [own and not (run.failure or run.interrupted) for own, run in zip(is_whole, runs, strict=True)]
    hit = [
        damaged(run, chance) if own and chance.random() < share else run
        for own, run in zip(is_whole, runs, strict=True)
    ]
    before, after = standing(runs, solver), standing(hit, solver)
    assert {key: (before[key], after[key]) for key in before if after[key] < before[key] - 1e-12} == {}


@pytest.mark.parametrize("seed", range(60))
def test_damage_never_improves_a_standing(seed):
    check_damage(seed)


def test_a_solver_that_mostly_crashes_loses_to_a_reliable_one():
    def lucky(instance, budget, report):
        if budget.seed:
            raise RuntimeError("not today")
        return contestants.one_after_another(instance, budget, report)

    shops = [dataclasses.replace(run, instance=f"i{at}") for at in range(8) for run in compare(SHOP, [lucky, contestants.with_gaps], runs=3, bound=False)]  # fmt: skip
    summary = Summary(shops)
    assert summary.duels[0].winner == "with_gaps" and summary.mean_ranks == {"with_gaps": 1, "lucky": 2}
    assert (summary.rows[0]["best_value"], summary.rows[0]["mean_value"]) == (15, None)


def test_late_schedules_in_a_comparison_and_in_a_campaign(here):
    late = {"use": f"{contestants.__file__}:improves_late"}
    solvers = {
        "tardy": late,
        "absent": late | {"has_a_first": False},
        "slow": {"use": f"{contestants.__file__}:with_gaps"},
    }
    found = bench({"instances": ["tiny"], "time_limit": 0.3, "solver": solvers}, "runs")
    runs = {run.solver: run for run in found.runs}
    assert runs["absent"].makespan < runs["tardy"].makespan < runs["slow"].makespan
    assert [run.late for run in runs.values()] == [False, True, False] and "had 1 late" in found.findings.failures
    assert list(found.to_frame("ranking").solver) == ["tardy", "slow", "absent"] and "tardy reached it" in str(found)
    (compared,) = compare("tiny", [contestants.improves_late], time_limit=0.3, bound=False)
    assert compared.makespan == runs["tardy"].makespan
    assert solve("tiny", contestants.improves_late, time_limit=0.3).makespan == runs["absent"].makespan


def test_a_late_improvement_that_an_earlier_release_stored_does_not_count(here):
    compare("tiny", [contestants.one_after_another], time_limit=0.5, bound=False, out="runs")
    (path,) = here.glob("runs/runs/*.json")
    stored = json.loads(path.read_text())
    path.write_text(json.dumps(stored | {"trace": [[0.1, 99, 50, 50], [1.2, *stored["trace"][0][1:]]]}))
    found = cli("report runs --format json").json
    assert (found["instances"][0]["mean_makespan"], found["runs"][0]["makespan"]) == (99, stored["makespan"])
    path.write_text(json.dumps(stored | {"trace": [[0.1, 1, 1, 1], [1.2, *stored["trace"][0][1:]]]}))
    assert report("runs").runs[0].failure == "invalid"
