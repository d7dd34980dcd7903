"""Run the trials of samples.py as campaigns, and write their tables. Usage: public_sets.py TABLE...

The runs go to runs/TABLE, so the same command resumes. Each table goes to reports/collections/, and any record to
reports/records/.
"""

import json
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import fmean, median
from typing import Any

import records
from samples import TRIALS, Trial, is_unseen

from fjsp_bench import Run, bench
from fjsp_bench.catalogue.manifest import CLAIM, entries
from fjsp_bench.model.times import show
from fjsp_bench.reporting.tables import Column, Table, render
from fjsp_bench.running.stored_runs import StoredRun, read_folder

ROOT = Path(__file__).parents[1]
THREADS = 2


def why_no_reference(name: str) -> str:
    """Empty if the instance's best known value may enter a mean."""
    entry = entries()[name]
    if entry.collection == "dafjs-yfjs":
        return "a weak result of 2015"
    return "a mere claim" if entry.best_known_standing == CLAIM else "" if entry.best_known else "0"


def over_seeds(runs: Sequence[Run], measure: Callable[[Run], float], kind: str = ".2%") -> str | None:
    """The mean over instances and seeds, with the lowest and the highest seed."""
    if not runs:
        return None
    means = [fmean(measure(run) for run in runs if run.seed == seed) for seed in {run.seed for run in runs}]
    spread = f" ({min(means):z{kind}} to {max(means):z{kind}})" * (len(means) > 1)
    return f"{fmean(means):z{kind}}{spread}"


def share_of_known(value: Any, run: Run) -> float:
    return float(value or 0) / entries()[run.instance].best_known


def bound_of(run: Run) -> Any:
    """Our wrapper adds arithmetic bounds to PyJobShop's, which should get no credit for them."""
    return run.details.get("pyjobshop_bound", 0) if run.solver == "pyjobshop" else run.own_bound or 0


def raises_bound(run: Run) -> bool:
    published = entries()[run.instance].lower_bound
    return run.bound_check == "certificate" and published is not None and (run.own_bound or 0) > published


def summary_row(solver: str, scope: str, runs: list[Run]) -> dict[str, Any]:
    counted, seeds = [run for run in runs if not why_no_reference(run.instance)], len({run.seed for run in runs})
    scheduled = [run for run in counted if run.value is not None]
    is_worse = [run.value is None or run.value > entries()[run.instance].best_known for run in runs]
    return {
        "solver": solver,
        "instances": f"{len({run.instance for run in runs})}{scope}",
        "above the best known": over_seeds(scheduled, lambda run: share_of_known(run.value, run) - 1),
        "its median": f"{median(share_of_known(run.value, run) - 1 for run in scheduled):z.2%}" if scheduled else None,
        "bound, of the best known": over_seeds(counted, lambda run: share_of_known(bound_of(run), run), ".1%"),
        "proven": None if solver == "bound" else f"{sum(run.status == 'optimal' for run in runs) / seeds:.3g}",
        "worse than published or claimed": None if solver == "bound" else f"{sum(is_worse) / seeds:.3g}",
        "no schedule": None if solver == "bound" else sum(run.value is None for run in runs) or None,
        "published bounds raised, with a certificate": sum(map(raises_bound, runs)) if solver == "bound" else None,
    }


def instance_row(name: str, solvers: Sequence[str], runs: list[Run]) -> dict[str, Any]:
    entry = entries()[name]
    row: dict[str, Any] = {"instance": name, "held out": is_unseen(name), "published bound": entry.lower_bound}
    row |= {"best known": entry.best_known, "standing": entry.best_known_standing, "claimed": entry.claimed}
    for solver in solvers:
        own = sorted((run for run in runs if (run.instance, run.solver) == (name, solver)), key=lambda run: run.seed)
        bounds = ", ".join(show(bound_of(run)) for run in own)
        if solver == "bound":
            row |= {"bound": bounds, "its check": ", ".join(str(run.bound_check) for run in own)}
        else:
            row[solver] = ", ".join("-" if run.value is None else show(run.value) for run in own)
            row[f"{solver}'s bound"] = bounds
    return row


def table_of(rows: list[dict[str, Any]], title: str, notes: Sequence[str] = ()) -> Table:
    """Without the columns that are empty."""
    keys = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    return Table([Column(key, key, "number" if at else "text") for at, key in enumerate(keys)], rows, title, notes)


def method(command: str, stored: Sequence[StoredRun]) -> str:
    run, where = stored[0].run, json.loads(stored[0].where)
    seeds = ", ".join(map(str, sorted({each.run.seed for each in stored})))
    return (
        f"{command}: fjsp-bench {where['versions']['fjsp-bench']}, {run.time_limit:g} s on {run.threads} threads, "
        f"seed{'s' * (',' in seeds)} {seeds}, jobs and machines renumbered. {where['hardware']['processor']}."
    )


def run_trial(name: str, trial: Trial, objective: str = "makespan") -> list[StoredRun]:
    terms = {"time_limit": trial.seconds, "threads": THREADS, "objective": objective, "renumber": True}
    campaign = {"title": name, "instances": trial.instances, "solvers": trial.solvers, "seeds": trial.seeds, **terms}
    bench(campaign, folder := ROOT / "runs" / name)
    stored = read_folder(folder)
    if len(stored) != len(trial.instances) * len(trial.solvers) * len(trial.seeds):
        raise SystemExit(f"{folder} also holds runs of another version or sample; remove it")
    return list(stored)


def write_table(name: str) -> None:
    trial, command = TRIALS[name], f"python benchmarks/public_sets.py {name}"
    stored = run_trial(name, trial, entries()[trial.instances[0]].objective)
    runs, rows = [each.run for each in stored], []
    for solver in trial.solvers:
        rows.append(summary_row(solver, "", own := [run for run in runs if run.solver == solver]))
        if 0 < len(held_out := [run for run in own if is_unseen(run.instance)]) < len(own):
            rows.append(summary_row(solver, ", held out", held_out))
    notes = [trial.about, method(command, stored)]
    notes += ["A figure is the mean over the seeds, with the lowest and the highest seed."] * (len(trial.seeds) > 1)
    for reason, count in Counter(filter(None, map(why_no_reference, trial.instances))).items():
        notes.append(f"{count} instances enter no mean, because their best known value is {reason}.")
    notes += ["Runs that found no schedule are left out of the mean above the best known."] * any(
        row["no schedule"] for row in rows
    )
    failed = [run for run in runs if run.failure not in ("", "no_schedule")]
    notes += [f"{run.solver} on {run.instance}, seed {run.seed}: {run.failure}." for run in failed]
    summary = table_of(rows, name, notes)
    details = table_of([instance_row(each, trial.solvers, runs) for each in trial.instances], "Each instance")
    (ROOT / "reports/collections" / f"{name}.md").write_text(render([summary, details], "markdown"))
    for each in stored:
        records.keep(each, command)
    records.write_list()
    print(render([summary], "table"), flush=True)


if __name__ == "__main__":
    for each in sys.argv[1:]:
        write_table(each)
