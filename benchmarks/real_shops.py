"""Real shops: brute force, the laws, and a large plant.

Usage: real_shops.py (brute | windows | holds | posts | prices | laws | replans) [SHOPS] | plant | workers
"""

import json
import os
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from measuring import measure, print_table

ROOT = Path(__file__).parents[1]
THREADS = 2


def brute(module: str, terms: tuple[Any, ...], shops: int = 2000, **settings: Any) -> None:
    measure("prepare")  # Or `auto` would answer from CP-SAT alone.
    sys.path.append(str(ROOT / "tests"))
    trial = partial(import_module(f"support.{module}").trial, terms, **settings)
    with ProcessPoolExecutor(int(os.environ.get("JOBS", THREADS))) as pool:
        counts = Counter(each for found in pool.map(trial, range(shops), chunksize=20) for each in found.items())
    print_table(f"{shops:,} random shops", [(": ".join(finding), count) for finding, count in sorted(counts.items())])


def plant(features: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        sizes = f"--jobs 500 --operations 10 --machines 50 --flexibility 3 --times 5-60 --features {features} --seed 1"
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
    print_table(f"A plant of 5,000 operations on 50 machines, with the features {features}", rows)


if __name__ == "__main__":
    parts: dict[str, Any] = {
        "brute": partial(brute, "real_shops", ("cpsat", "auto", "bound", "pyjobshop")),
        "windows": partial(brute, "windows", ("cpsat", "auto")),
        "holds": partial(brute, "holds", ("cpsat", "auto", "bound", "pyjobshop")),
        "posts": partial(brute, "holds", ("cpsat", "auto", "bound"), with_posts=True),
        "prices": partial(brute, "priced", ()),
        "laws": partial(brute, "laws", (("time_limit", 0.1),)),
        "replans": partial(brute, "replans", (("time_limit", 0.1),)),
        "plant": partial(plant, "all"),
        "workers": partial(plant, "due,release,calendars,workers"),
    }
    parts[sys.argv[1]](*map(int, sys.argv[2:]))
