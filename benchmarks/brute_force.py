"""Exact solvers against brute force, on tiny shops with times of every size. Usage: brute_force.py [SHOPS] [JOBS]"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path

from measuring import measure

from fjsp_bench.reporting.tables import Column, Table, render

sys.path.append(str(Path(__file__).parents[1] / "tests"))
trials = import_module("support.trials")


def findings(seed: int) -> list[tuple[str, str]]:
    """Every shop goes to `cpsat` and `auto`, and to one of the others in turn."""
    others = [name for name in trials.PROVERS if name not in ("cpsat", "auto")]
    found = [(name, trials.trial(name, seed)) for name in ("cpsat", "auto", others[seed % len(others)])]
    for name, finding in found:
        if finding not in ("proven", "unproven"):
            print(f"{name}, seed {seed}: {finding}", file=sys.stderr, flush=True)
    return found


if __name__ == "__main__":
    shops, jobs = [*map(int, sys.argv[1:]), *(20_000, 2)[len(sys.argv) - 1 :]]
    measure("prepare")  # Or `auto` would answer from CP-SAT alone.
    with ProcessPoolExecutor(jobs) as pool:
        counts = Counter(each for found in pool.map(findings, range(shops), chunksize=50) for each in found)
    rows = []
    for name in trials.PROVERS:
        total = sum(count for (prover, _), count in counts.items() if prover == name)
        proven, unproven = counts[name, "proven"], counts[name, "unproven"]
        rows.append({"prover": name, "shops": total, "proven": proven / total, "wrong": total - proven - unproven})
    columns = [Column("prover", "prover", "text"), Column("shops", "shops"), Column("proven", "proven", ".2%")]
    print(render([Table([*columns, Column("wrong", "wrong or failed")], rows)], "markdown"))
