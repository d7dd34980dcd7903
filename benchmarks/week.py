"""A plan through the week. Usage: week.py simulate [PLANTS] | stop [SHOPS] | workers [SHOPS] | large"""

import dataclasses
import json
import random
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from measuring import measure, print_table
from plants import plant

import fjsp_bench as fb
from fjsp_bench.model.calendar import Calendar
from fjsp_bench.model.instance import changed

TERMS: dict[str, Any] = {"threads": 2, "progress": False}


def simulate(plants: int = 10) -> None:
    sys.path.append(str(Path(__file__).parents[1] / "tests"))
    counts = Counter[str]()
    for seed in range(plants):
        with tempfile.TemporaryDirectory() as folder:
            counts += import_module("support.simulation").simulate(Path(folder), seed)
    print_table(f"{plants} plants for 20 working days, without a fault", sorted(counts.items()))


def _generated(jobs: int, machines: int, seed: int) -> fb.Instance:
    sizes: dict[str, Any] = {"jobs": jobs, "machines": machines, "operations": 5 if jobs < 100 else 10}
    return fb.generate(**sizes, flexibility=3, times=(5, 60), features="all", seed=seed)


def _with_workers(seed: int) -> fb.Instance:
    """Every other plant has posts."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "plant.json")).write_text(json.dumps(plant(seed, 60, 1, with_posts=bool(seed % 2))))
        return fb.read(path)


def _stopped(shop: fb.Instance, seed: int, seconds: float) -> tuple[fb.Instance, fb.Run, int]:
    """Returns the shop with a stop of 30 minutes in the middle of a machine's work, the plan before that, and when."""
    plan = fb.solve(shop, objective="tardiness,makespan", time_limit=seconds, **TERMS)
    assert plan.schedule is not None
    by_start = sorted(plan.schedule.operations, key=lambda entry: entry.start)
    hit = random.Random(seed).choice(by_start[len(by_start) // 10 : len(by_start) // 3])
    now, own = int(hit.start) + 1, shop.rules.calendar(hit.machine)
    calendars = {**shop.rules.calendars, hit.machine: Calendar(own.period, own.open, [*own.closed, (now, now + 30)])}
    return changed(shop, rules=dataclasses.replace(shop.rules, calendars=calendars)), plan, now


def stop(title: str, shop_of: Callable[[int], fb.Instance], shops: int = 10) -> None:
    rows, shares = [], []
    for seed in range(shops):
        shop, plan, now = _stopped(shop_of(seed), seed, 5)
        run = fb.reschedule(plan, shop, now, time_limit=5, **TERMS)
        still_open = shop.operations - run.details["kept"]["operations"]
        shares.append((run.changes or 0) / still_open)
        values = (
            f"{plan.value} before, {run.details['keeping_sequences']['tardiness']} by keeping, {run.value} repaired"
        )
        rows.append((f"seed {seed}", f"{run.changes} of {still_open} change, {shares[-1]:.0%}; tardiness {values}"))
    rows.append(("mean", f"{sum(shares) / shops:.1%}"))
    print_table(f"{title} after a stop of 30 minutes, in 5 s", rows)


def large() -> None:
    shop, plan, now = _stopped(_generated(500, 50, 1), 1, 5)
    began = time.perf_counter()
    run = fb.reschedule(plan, shop, now, time_limit=1, **TERMS)
    repaired = time.perf_counter()
    fb.explain(run, shop).to_dict()
    explained = time.perf_counter()
    fb.reschedule(plan, shop, now, time_limit=0.001, **TERMS)
    rows = [
        ("reschedule with a limit of 1 s", f"{repaired - began:.2f} s in all"),
        ("with no time to search, which keeps the sequences", f"{time.perf_counter() - explained:.2f} s in all"),
        ("explain", f"{explained - repaired:.2f} s"),
    ]
    print_table("5,000 operations on 50 machines, from Python", rows)


if __name__ == "__main__":
    measure("prepare")
    parts: dict[str, Any] = {
        "simulate": simulate,
        "stop": partial(stop, "300 operations", partial(_generated, 60, 14)),
        "workers": partial(stop, "60 orders with nine workers", _with_workers),
        "large": large,
    }
    parts[sys.argv[1]](*map(int, sys.argv[2:]))
