"""This install beside another, turn about. Usage: versions.py OTHER_PYTHON [cold] [moves] [quality]

OTHER_PYTHON is the interpreter of an environment in which the other version is installed.
"""

import csv
import hashlib
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, median
from typing import Any

from fjsp_bench import write
from fjsp_bench.catalogue.manifest import entries
from fjsp_bench.model.generator import generate
from fjsp_bench.reporting.tables import Column, Table, render

SEEDS, SECONDS, THREADS = (1, 2, 3), 6, 2
COLD_COMMANDS = ("solve plant --objective tardiness,makespan", "solve mk01", "compare mk05")
_SERVE = """
import json, sys, fjsp_bench
for line in sys.stdin:
    terms = json.loads(line)
    fjsp_bench.solve(**terms | {"time_limit": None, "iterations": 1, "instance": terms.pop("warm_up")})
    run = fjsp_bench.solve(**terms)
    print(json.dumps({"value": run.value, "bound": run.lower_bound, "seconds": run.seconds, **run.details}), flush=True)
"""


class Install:
    """One process solves all of a version's runs, with its kernels compiled."""

    def __init__(self, python: str) -> None:
        self.python = python
        self._process = subprocess.Popen(
            [python, "-P", "-c", _SERVE], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    def solve(self, instance: str, **terms: Any) -> dict[str, Any]:
        assert self._process.stdin and self._process.stdout
        print(json.dumps({"instance": instance, "warm_up": instance, **terms}), file=self._process.stdin, flush=True)
        return dict(json.loads(self._process.stdout.readline()))


def table(title: str, rows: list[dict[str, Any]], *notes: str) -> Table:
    return Table([Column(key, key, "text") for key in rows[0]], rows, title, list(notes))


def cold(installs: Sequence[Install], _: Path) -> Table:
    def seconds(install: Install, command: str) -> float:
        with tempfile.TemporaryDirectory() as cache:
            began, words = time.monotonic(), [install.python, "-P", "-m", "fjsp_bench", *command.split()]
            subprocess.run(words, env=os.environ | {"FJSP_BENCH_CACHE": cache}, capture_output=True, check=True)
            return time.monotonic() - began

    rows = []
    for command in COLD_COMMANDS:
        runs = [[seconds(install, command) for install in installs] for _ in range(3)]
        this, other = map(median, zip(*runs, strict=True))
        rows.append(
            {"command": command, "this": f"{this:.1f} s", "other": f"{other:.1f} s", "ratio": f"{this / other:.2f}"}
        )
    return table("With an empty cache", rows, "Wall time of the whole command: the median of three runs.")


def moves(installs: Sequence[Install], folder: Path) -> Table:
    write(generate(500, 50, (10, 10), 4, (5, 60), seed=1), large := folder / "5000-operations.fjs")
    rows = []
    for name, objective, counted in (
        ("mk10", "makespan", "tabu_moves"),
        ("behnke38", "makespan", "tabu_moves"),
        (str(large), "makespan", "tabu_moves"),
        (str(large), "makespan", "sweep_moves"),
        ("sdst-la12", "makespan", "tabu_moves"),
        ("la22-f1.3", "tardiness", "tabu_moves"),
    ):
        terms = {"solver": "memetic", "time_limit": 1.5, "threads": 1, "objective": objective}
        terms["parameters"] = {"sweeps": counted == "sweep_moves"}
        runs = [[install.solve(name, seed=seed, **terms) for install in installs] for seed in SEEDS * 2]
        this, other = (max(run[counted] / run["seconds"] for run in own) for own in zip(*runs, strict=True))
        rates = {"this": f"{this:,.0f}", "other": f"{other:,.0f}", "ratio": f"{this / other:.2f}"}
        rows.append({"instance": Path(name).name, "moves": counted.partition("_")[0], **rates})
    return table(
        "Moves a second",
        rows,
        "`memetic` on one thread: the best of six runs of 1.5 s, as other load only slows a run.",
    )


def held_out(names: list[str], count: int) -> list[str]:
    return random.Random(1).sample([name for name in names if hashlib.sha256(name.encode()).digest()[0] % 2], count)


def samples(folder: Path) -> dict[str, tuple[str, list[str]]]:
    """Each with its objective. FJSPLib's are drawn from those that are not proven within the time limit."""
    runs = csv.DictReader((Path(__file__).parents[1] / "reports/catalogue.csv").read_text().splitlines())
    plants = [str(folder / f"plant-{jobs}.json") for jobs in (100, 500)]
    for path, jobs in zip(plants, (100, 500), strict=True):
        write(generate(jobs, jobs // 10, (10, 10), 3, (5, 60), 1, ["all"]), path)
    job_shops = [name for name, entry in entries("jsplib").items() if 225 <= entry.operations < 1000]
    return {
        "FJSPLib": ("makespan", held_out([run["instance"] for run in runs if float(run["seconds"]) > SECONDS], 8)),
        "job shops": ("makespan", held_out(job_shops, 4)),
        "setups": ("makespan", held_out(list(entries("sdst-hudata")), 4)),
        "due dates": ("tardiness", held_out([name for name in entries("jsp-twt-lawrence") if "f1.3" in name], 4)),
        "generated plants": ("tardiness", plants),
    }


def quality(installs: Sequence[Install], folder: Path) -> Table:
    rows, notes = [], []
    for kind, (objective, names) in samples(folder).items():
        terms = {"time_limit": SECONDS, "threads": THREADS, "objective": objective}
        runs = {
            (name, seed, at): install.solve(name, seed=seed, **terms)
            for name in names
            for seed in SEEDS
            for at, install in enumerate(installs)
        }
        print(kind, {key: (run["value"], run["bound"]) for key, run in runs.items()}, file=sys.stderr, flush=True)
        least = {name: min(run["value"] for key, run in runs.items() if key[0] == name) for name in names}
        known = {name: entries()[name].best_known if name in entries() else least[name] for name in names}
        row = {"sample": kind}
        for key, title, less in (("value", "above", 1), ("bound", "bound", 0)):
            for at, version in enumerate(("this", "other")):
                means = [fmean(runs[name, seed, at][key] / known[name] - less for name in names) for seed in SEEDS]
                row[f"{title}, {version}"] = f"{fmean(means):.2%} ({min(means):.2%} to {max(means):.2%})"
        rows.append(row)
        notes.append(f"{kind}: {', '.join(Path(name).name for name in names)}.")
    method = (
        f"{SECONDS} s on {THREADS} threads. Each figure is the mean of seeds 1 to 3, with the best and the worst seed. "
        "Schedules are above, and bounds a share of, the best known value; for a plant, the best of these runs."
    )
    return table("`auto` on held-out instances", rows, method, *notes)


if __name__ == "__main__":
    parts, both = (
        {part.__name__: part for part in (cold, moves, quality)},
        [Install(sys.executable), Install(sys.argv[1])],
    )
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[2:] or parts:
            print(render([parts[name](both, Path(scratch))], "markdown"), flush=True)
