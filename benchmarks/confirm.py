"""Grade the proofs in reports/catalogue.csv and the raised bounds of FJSPLib, and write reports/confirmed.csv.

Usage: confirm.py [SECONDS] [JOBS]. Each job takes one core.
"""

import csv
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from fjsp_solvers.bounds.arithmetic.weights import arithmetic_bound
from fjsp_solvers.confirm import SecondOpinion
from fjsp_solvers.kernels.building import build_shop
from fjsp_solvers.opinion import second_opinion
from records import raised_bounds

from fjsp_bench import Budget, read
from fjsp_bench.catalogue.collections import FJSPLIB
from fjsp_bench.catalogue.manifest import entries
from fjsp_bench.reporting.tables import Column, Table, render
from fjsp_bench.validation.certificates import certified_bound

REPORTS = Path(__file__).parents[1] / "reports"


def graded(seconds: float, name: str, bound: int) -> dict[str, Any]:
    """As `confirm` does, but from the value alone, so with no search for a better schedule."""
    SecondOpinion().prepare(lambda _: None, instance := read(name), ("makespan",))
    budget = Budget(time_limit=seconds)
    arithmetic = arithmetic_bound(build_shop(instance), budget)
    if certified_bound(instance, arithmetic.certificate) >= bound:
        check, by = "certificate", arithmetic.method
    else:
        opinion = second_opinion(instance, bound - 1, budget, lambda: False)
        check = "REFUTED" if opinion.rows else "second_engine" if opinion.is_ruled_out else "single_engine"
        by = opinion.engine
    row = {
        "instance": name,
        "lower_bound": bound,
        "bound_check": check,
        "by": by,
        "seconds": round(budget.elapsed(), 1),
    }
    print(*row.values(), file=sys.stderr, flush=True)
    return row


if __name__ == "__main__":
    seconds, jobs = [*map(int, sys.argv[1:]), *(60, 2)[len(sys.argv) - 1 :]]
    runs = csv.DictReader((REPORTS / "catalogue.csv").read_text().splitlines())
    bounds = {run["instance"]: int(run["makespan"]) for run in runs if run["status"] == "optimal"}
    raised = {name: row["lower_bound"] for name, row in raised_bounds().items() if name in entries(FJSPLIB)}
    with ProcessPoolExecutor(jobs) as pool:
        rows = list(pool.map(partial(graded, seconds), bounds | raised, (bounds | raised).values()))
    (REPORTS / "confirmed.csv").write_text(render([Table([Column(key, key) for key in rows[0]], rows)], "csv"))
    print(Counter((row["bound_check"], row["by"]) for row in rows if row["instance"] in bounds))
