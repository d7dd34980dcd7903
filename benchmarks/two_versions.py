"""`auto` beside that of another version, in one campaign. Usage: two_versions.py OTHER_PYTHON PART...

The parts are few-rules, plants and samples. The runs go to runs/PART, so the same command resumes, and each table goes
to reports/PART.md.
"""

import json
import math
import random
import sys
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import Any

from added_rules import ADDITIONS
from plants import plant
from public_sets import ROOT, THREADS, method, over_seeds, share_of_known, table_of, why_no_reference
from samples import THREE_SEEDS, held_out

from fjsp_bench import Instance, Run, bench, generate, read, write
from fjsp_bench.catalogue.manifest import entries
from fjsp_bench.model.instance import changed
from fjsp_bench.reporting.tables import Table, render
from fjsp_bench.running.stored_runs import read_folder

SECONDS = 10
VERSIONS = ("auto", "before")
PLANTS = ((101, 20, 1), (102, 60, 1), (103, 150, 2), (104, 300, 3))
"""The seed, the orders and the halls of each. No setting was chosen on these seeds."""
COLLECTIONS = ("fjsplib", "taillard", "jsp-twt-lawrence", "fjssp-w", "jsp-operators", "blocking", "no-wait")


def run_both(part: str, other_python: str, instances: Sequence[str], seeds: Sequence[int], objective: str) -> list[Run]:
    terms = {"time_limit": SECONDS, "threads": THREADS, "objective": objective, "renumber": True, "seeds": seeds}
    solvers = {"solvers": VERSIONS, "solver": {"before": {"use": "auto", "other_python": other_python}}}
    bench({"title": part, "instances": instances, **solvers, **terms}, folder := ROOT / "runs" / part / objective)
    return [each.run for each in read_folder(folder)]


def save(part: str, tables: Callable[[list[str]], list[Table]]) -> None:
    """Writes a part's report. `tables` makes its tables from the notes on the method."""
    stored = [
        each
        for folder in sorted((ROOT / "runs" / part).iterdir())
        if folder.name != "shops"
        for each in read_folder(folder)
    ]
    ours, theirs = ([each for each in stored if each.run.solver == name] for name in VERSIONS)
    notes = [method(f"python benchmarks/two_versions.py OTHER_PYTHON {part}", ours)]
    notes.append(f"The solver called before is auto of {theirs[0].solver_version}, in the same campaign.")
    (ROOT / "reports" / f"{part}.md").write_text(text := render(tables(notes), "markdown"))
    print(text, flush=True)


def shop_file(part: str, name: str, shop: Instance | dict[str, Any]) -> str:
    (path := ROOT / "runs" / part / "shops" / f"{name}.json").parent.mkdir(parents=True, exist_ok=True)
    if isinstance(shop, dict):
        path.write_text(json.dumps(shop))
    elif not path.exists():
        write(changed(shop, name=name), path, to="shop-json")
    return str(path)


def few_rules(other_python: str) -> None:
    """Each shop is solved, gets a few rules that its best schedule obeys, and is solved anew."""

    def generated(jobs: int, machines: int, length: int, flexibility: float, seed: int, *features: str) -> Instance:
        return generate(
            jobs,
            machines,
            operations=(length, length),
            flexibility=flexibility,
            times=(5, 60),
            seed=seed,
            features=features,
        )

    shops = {
        "makespan": {
            "flexible-200": generated(20, 12, 10, 2, 101),
            "flexible-600": generated(40, 20, 15, 3, 102),
            "workers-200": generated(20, 10, 10, 3, 103, "worker_times"),
            "workers-300": generated(30, 15, 10, 2, 104, "workers"),
        },
        "tardiness": {"due-150": generated(25, 8, 6, 1, 105, "due"), "due-240": generated(40, 10, 6, 1.2, 106, "due")},
    }
    rows, summary = [], []
    for objective, own in shops.items():
        files = [shop_file("few-rules", name, shop) for name, shop in own.items()]
        run_both("few-rules", other_python, files, [1], objective)
        stored = sorted(read_folder(ROOT / "runs/few-rules" / objective), key=lambda each: each.run.value or math.inf)
        for name, path in zip(own, files.copy(), strict=True):
            best = next(each for each in stored if each.run.instance == name).with_schedule()[1].schedule
            assert best is not None
            for rule, added in ADDITIONS.items():
                files.append(
                    shop_file("few-rules", f"{name}-{rule}", added(read(path), best, random.Random(name + rule)))
                )
        values = {
            (run.instance, run.solver): run.value for run in run_both("few-rules", other_python, files, [1], objective)
        }
        for solver in VERSIONS:
            losses = {
                name: {
                    rule: float(values[f"{name}-{rule}", solver] or "inf") / float(values[name, solver] or 1) - 1
                    for rule in ADDITIONS
                }
                for name in own
            }
            for name, by_rule in losses.items():
                row = {"shop": name, "solver": solver, "without the rules": values[name, solver]}
                rows.append(row | {rule: f"{loss:+z.1%}" for rule, loss in by_rule.items()})
            every = [loss for by_rule in losses.values() for loss in by_rule.values()]
            summary.append(
                {
                    "objective": objective,
                    "solver": solver,
                    "mean loss": f"{fmean(every):z.1%}",
                    "worst": f"{max(every):z.1%}",
                }
            )
    about = (
        "A shop is solved, and gets one closed tick, three longest waits, a tool for five operations or one deadline, "
        "which its best schedule obeys. The loss is against the same solver's result without those rules."
    )
    rows.sort(key=lambda row: str(row["shop"]))
    save(
        "few-rules", lambda notes: [table_of(summary, "A few rules", [about, *notes]), table_of(rows, "Each instance")]
    )


def plants(other_python: str) -> None:
    names = [f"plant-{orders}" for _, orders, _ in PLANTS]
    files = [shop_file("plants", name, plant(*size)) for name, size in zip(names, PLANTS, strict=True)]
    runs = run_both("plants", other_python, files, THREE_SEEDS, "tardiness")
    before = {
        name: fmean(float(run.value or 0) for run in runs if (run.instance, run.solver) == (name, "before"))
        for name in names
    }
    rows = []
    for title, chosen in [("all", names), *((name, [name]) for name in names)]:
        for solver in VERSIONS:
            own = [run for run in runs if run.instance in chosen and run.solver == solver]
            rows.append(
                {
                    "plant": title,
                    "solver": solver,
                    "tardiness, of the mean before": over_seeds(
                        own, lambda run: float(run.value or 0) / before[run.instance], ".0%"
                    ),
                    "bound, of the plan": over_seeds(
                        own, lambda run: float(run.own_bound or 0) / float(run.value or 1), ".0%"
                    ),
                    "certified bounds above 0": sum(run.bound_check == "certificate" for run in own if run.own_bound),
                }
            )
    about = (
        "The plants of benchmarks/plants.py, by their number of orders. "
        "A figure is the mean over the seeds, with the lowest and the highest."
    )
    save("plants", lambda notes: [table_of(rows, "Plants with workers in shifts", [about, *notes])])


def samples(other_python: str) -> None:
    rows = []
    for collection in COLLECTIONS:
        drawn = [name for name in held_out(collection, 6, least_operations=100) if not why_no_reference(name)]
        names = sorted(random.Random(collection).sample(drawn, 3))
        runs = run_both("samples", other_python, names, THREE_SEEDS, entries()[names[0]].objective)
        row = {"collection": collection, "instances": ", ".join(names)}
        for solver in VERSIONS:
            own = [run for run in runs if run.instance in names and run.solver == solver]
            row[solver] = str(over_seeds(own, lambda run: share_of_known(run.value, run) - 1))
        rows.append(row)
    about = (
        "Random instances that are held out. "
        "A figure is the mean above the best known, with the lowest and the highest seed."
    )
    save("samples", lambda notes: [table_of(rows, "Samples of the collections", [about, *notes])])


if __name__ == "__main__":
    for each in sys.argv[2:]:
        {"few-rules": few_rules, "plants": plants, "samples": samples}[each](sys.argv[1])
