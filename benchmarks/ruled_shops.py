"""`auto` on generated shops with rules. Usage: ruled_shops.py PART...

The parts are few-rules and plants. The runs go to runs/PART, so the same command resumes, and each table goes to
reports/PART.md.
"""

import json
import random
import sys
from statistics import fmean
from typing import Any

from added_rules import ADDITIONS
from plants import plant
from public_sets import ROOT, method, over_seeds, run_trial, table_of
from samples import THREE_SEEDS, Trial

from fjsp_bench import Instance, generate, read, solve, write
from fjsp_bench.model.instance import changed
from fjsp_bench.reporting.tables import Table, render

SECONDS = 10
PLANTS = ((101, 20, 1), (102, 60, 1), (103, 150, 2), (104, 300, 3))
"""The seed, the orders and the halls of each. No setting was chosen on these seeds."""


def save(part: str, tables: list[Table]) -> None:
    (ROOT / "reports" / f"{part}.md").write_text(text := render(tables, "markdown"))
    print(text, flush=True)


def shop_file(part: str, name: str, shop: Instance | dict[str, Any]) -> str:
    (path := ROOT / "runs" / part / "shops" / f"{name}.json").parent.mkdir(parents=True, exist_ok=True)
    if isinstance(shop, dict):
        path.write_text(json.dumps(shop))
    elif not path.exists():
        write(changed(shop, name=name), path, to="shop-json")
    return str(path)


def few_rules() -> None:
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
        plain = run_trial(f"few-rules/{objective}-plain", Trial("", files, SECONDS), objective)
        by_name, ruled_files = {each.run.instance: each for each in plain}, []
        for name, path in zip(own, files, strict=True):
            best = by_name[name].with_schedule()[1].schedule
            assert best is not None
            for rule, added in ADDITIONS.items():
                shop = added(read(path), best, random.Random(name + rule))
                ruled_files.append(shop_file("few-rules", f"{name}-{rule}", shop))
        stored = plain + run_trial(f"few-rules/{objective}-ruled", Trial("", ruled_files, SECONDS), objective)
        values, every = {each.run.instance: each.run.value for each in stored}, []
        for name in own:
            losses = [float(values[f"{name}-{rule}"] or "inf") / float(values[name] or 1) - 1 for rule in ADDITIONS]
            by_rule = {rule: f"{loss:+z.1%}" for rule, loss in zip(ADDITIONS, losses, strict=True)}
            rows.append({"shop": name, "without the rules": values[name], **by_rule})
            every += losses
        summary.append({"objective": objective, "mean loss": f"{fmean(every):z.1%}", "worst": f"{max(every):z.1%}"})
    about = (
        "A shop is solved, and gets one closed tick, three longest waits, a tool for five operations or one deadline, "
        "which its best schedule obeys. The loss is against the result without those rules."
    )
    notes = [about, method("python benchmarks/ruled_shops.py few-rules", stored)]
    save("few-rules", [table_of(summary, "A few rules", notes), table_of(rows, "Each instance")])


def plants() -> None:
    files = {f"plant-{size[1]}": shop_file("plants", f"plant-{size[1]}", plant(*size)) for size in PLANTS}
    by_rule = {
        name: float(solve(path, "dispatch", objective="tardiness", parameters={"rule": "best"}).value or 0)
        for name, path in files.items()
    }
    stored, rows = run_trial("plants/tardiness", Trial("", list(files.values()), SECONDS, THREE_SEEDS), "tardiness"), []
    for title, chosen in [("all", list(files)), *((name, [name]) for name in files)]:
        runs = [each.run for each in stored if each.run.instance in chosen]
        tardiness = over_seeds(runs, lambda run: float(run.value or "inf") / by_rule[run.instance], ".0%")
        bound = over_seeds(runs, lambda run: float(run.own_bound or 0) / float(run.value or 1), ".0%")
        certified = sum(run.bound_check == "certificate" for run in runs if run.own_bound)
        rows.append(
            {
                "plant": title,
                "tardiness, of the best dispatching rule's": tardiness,
                "bound, of the plan": bound,
                "certified bounds above 0": certified,
            }
        )
    about = (
        "The plants of benchmarks/plants.py, by their number of orders. "
        "A figure is the mean over the seeds, with the lowest and the highest."
    )
    notes = [about, method("python benchmarks/ruled_shops.py plants", stored)]
    save("plants", [table_of(rows, "Plants with workers in shifts", notes)])


if __name__ == "__main__":
    for each in sys.argv[1:]:
        {"few-rules": few_rules, "plants": plants}[each]()
