"""Real shops: brute force, the public sets beside PyJobShop, and a large plant.

Usage: real_shops.py brute [SHOPS] | plant | SET [PEERS] [SAMPLE], where SET is sdst-hudata, sdst-fattahi, dafjs-yfjs or
jsp-twt-lawrence. `auto` runs on SAMPLE instances and PyJobShop on PEERS of those, both drawn at random; by default on
all. FJSP_BENCH_COLLECTIONS_MIRROR is a folder with `known/SET.csv` and the files that it names, under their `repo`.
"""

import csv
import json
import os
import random
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from measuring import measure, print_table

from fjsp_bench import Instance, Rules, read, solve
from fjsp_bench.formats.writing.schedules import write_schedule
from fjsp_bench.model.instance import changed
from fjsp_bench.reporting.tables import Column, Table, render

ROOT = Path(__file__).parents[1]
REPORTS = ROOT / "reports/real-shops"
SECONDS, THREADS = 30, 2


def brute(shops: int = 2000) -> None:
    sys.path.append(str(ROOT / "tests"))
    trial = partial(import_module("support.real_shops").trial, ("cpsat", "auto", "bound", "pyjobshop"))
    with ProcessPoolExecutor(int(os.environ.get("JOBS", THREADS))) as pool:
        counts = Counter(each for found in pool.map(trial, range(shops), chunksize=20) for each in found.items())
    print_table("Against brute force", [(": ".join(finding), count) for finding, count in sorted(counts.items())])


def plant() -> None:
    with tempfile.TemporaryDirectory() as folder:
        sizes = "--jobs 500 --operations 10 --machines 50 --flexibility 3 --times 5-60 --features all --seed 1"
        measure("generate", *sizes.split(), "--out", path := Path(folder, "plant.json"))
        common = "solve", path, "--objective", "tardiness", "--threads", THREADS, "--format", "json"
        measure(*common, "--iterations", 1)  # So that all is compiled.
        rule = json.loads(measure(*common, "--solver", "dispatch", "--set", "rule=best").out)["tardiness"]
        brief, ended = measure(*common, "--time-limit", 1), measure(*common, "--time-limit", 60)
    run = json.loads(ended.out)
    rows = [
        ("first validated plan", f"after {run['trace'][0][0]:.2f} s; a whole command with a limit of 1 s, {brief}"),
        ("weighted tardiness, best dispatching rule", rule),
        ("weighted tardiness, auto", f"{run['tardiness']}, {1 - run['tardiness'] / rule:.0%} less; {ended}"),
    ]
    print_table("A plant of 5,000 operations on 50 machines, with every feature", rows)


def with_due_dates(shop: Instance) -> Instance:
    """As in Essafi, Mati and Dauzère-Pérès (2008), with f = 1.3."""
    count, jobs = len(shop.jobs), dict(enumerate(shop.jobs, 1))
    due = {number: 13 * sum(step[0][1] for step in job) // 10 for number, job in jobs.items()}
    weight = {number: 4 if number <= count // 5 else 1 if number > count - count // 5 else 2 for number in jobs}
    return changed(shop, rules=Rules(due=due, weight=weight))


def listed_in(mirror: Path, name: str) -> list[dict[str, str]]:
    listed = csv.DictReader((mirror / f"known/{name}.csv").read_text("utf-8").splitlines())
    return [row for row in listed if "-f1." not in row["name"] or row["name"].endswith("-f1.3")]


def problem_of(mirror: Path, known: dict[str, str]) -> tuple[Instance, str]:
    """The shop and its objective."""
    shop = changed(read(mirror / known["repo"] / known["path"]), name=known["name"])
    return (with_due_dates(shop), "tardiness") if known["name"].endswith("-f1.3") else (shop, "makespan")


def result_on(mirror: Path, known: dict[str, str], with_peer: bool) -> dict[str, Any]:
    shop, objective = problem_of(mirror, known)
    ours, best = (
        solve(shop, objective=objective, time_limit=SECONDS, threads=THREADS, seed=1),
        int(known["upper_bound"]),
    )
    assert ours.value is not None and ours.schedule and not ours.failure, ours.problems
    peer = with_peer and solve(shop, "pyjobshop", objective=objective, time_limit=SECONDS, threads=THREADS, seed=1)
    if ours.value < best and "weak" not in known["source"]:
        write_schedule(
            REPORTS / f"{shop.name}.json", shop, ours.schedule, {"objective": objective, objective: ours.value}
        )
    row = {"instance": shop.name, "known": best, "auto": ours.value, "above": ours.value / best - 1}
    row |= {"bound": ours.lower_bound, "proven": ours.status == "optimal", "seconds": ours.seconds}
    row["pyjobshop"] = (peer.value or "no schedule") if peer else None
    print(*row.values(), file=sys.stderr, flush=True)
    return row


def public_set(name: str, peers: int = 1000, sample: int = 1000) -> None:
    mirror = Path(os.environ["FJSP_BENCH_COLLECTIONS_MIRROR"])
    listed = listed_in(mirror, name)
    drawn = random.Random(1).sample(listed, min(sample, len(listed)))
    rows = [result_on(mirror, known, known in drawn[:peers]) for known in listed if known in drawn]
    kinds = {"instance": "text", "above": ".2%", "proven": "text", "seconds": ".1f"}
    summary = (
        f"Mean above the known value {sum(row['above'] for row in rows) / len(rows):.2%}; "
        f"{sum(row['above'] < 0 for row in rows)} better, {sum(row['above'] > 0 for row in rows)} worse, "
        f"{sum(row['proven'] for row in rows)} proven, of {len(rows)}."
    )
    method = f"python benchmarks/real_shops.py {' '.join(sys.argv[1:])}: {SECONDS} s on {THREADS} threads, seed 1."
    table = Table([Column(key, key, kinds.get(key, "number")) for key in rows[0]], rows, name, [summary, method])
    REPORTS.mkdir(exist_ok=True)
    (REPORTS / f"{name}.md").write_text(render([table], "markdown"))
    print(summary)


if __name__ == "__main__":
    parts: dict[str, Any] = {"brute": brute, "plant": plant}
    parts.get(sys.argv[1], partial(public_set, sys.argv[1]))(*map(int, sys.argv[2:]))
