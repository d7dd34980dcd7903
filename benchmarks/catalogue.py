"""Write reports/catalogue.md and its CSV from the runs of reports/catalogue.toml. Usage: catalogue.py [RUNS]

Without RUNS, the results in the CSV are measured against today's catalogue.
"""

import csv
import sys
from pathlib import Path
from typing import Any

from public_sets import method
from samples import is_unseen

from fjsp_bench.catalogue.collections import EDITION, FJSPLIB
from fjsp_bench.catalogue.manifest import entries
from fjsp_bench.reporting.results import counted
from fjsp_bench.reporting.run_tables import mean
from fjsp_bench.reporting.tables import Column, Table, render
from fjsp_bench.running.run import gap
from fjsp_bench.running.stored_runs import read_folder

REPORTS = Path(__file__).parents[1] / "reports"
_METHOD = """# auto on the whole catalogue

```sh
fjsp-bench bench reports/catalogue.toml --out runs/catalogue
python benchmarks/catalogue.py runs/catalogue
```

[catalogue.csv](catalogue.csv) has a row per instance.

"""
_FAMILY_COLUMNS = (
    Column("family", "family", "text"),
    *(Column(key, key) for key in ("instances", "closed", "proven", "better", "equal", "worse")),
    Column("gap_to_best_known", "to best known", ".3%"),
    Column("shortfall", "shortfall", ".3%"),
    Column("gap_to_bound", "to own bound", ".2%"),
    Column("bound_share", "own bound", ".2%"),
)
_FAMILY_NOTES = (
    f"Closed: the bound equals the best known makespan in {EDITION}. Proven: optimal by the run's own proof.",
    "Better, equal, worse: than the best known makespan.",
    "The last four are means over instances. Shortfall: as to best known, but a better makespan counts as 0.",
    "Own bound: as a share of the published bound.",
)


def instance_row(name: str, result: dict[str, Any]) -> dict[str, Any]:
    entry, makespan, bound = entries(FJSPLIB)[name], int(result["makespan"]), int(result["lower_bound"])
    return {
        "instance": entry.name,
        **{key: getattr(entry, key) for key in ("family", "jobs", "machines", "operations", "best_known")},
        "published_bound": entry.lower_bound,
        "status": result["status"],
        "makespan": makespan,
        "lower_bound": bound,
        "gap_to_bound": round(gap(makespan, bound) or 0.0, 6),
        "gap_to_best_known": round(gap(makespan, entry.best_known) or 0.0, 6),
        **{key: float(result[key]) for key in ("seconds_to_best", "seconds")},
        "bound_source": result["bound_source"],
    }


def results_in(folder: Path) -> tuple[dict[str, dict[str, Any]], str]:
    """By instance, and a sentence on how they were got."""
    stored = read_folder(folder)
    runs = {run.instance: run for run in counted(each.run for each in stored)}
    if len(stored) != len(runs) or runs.keys() != entries(FJSPLIB).keys():
        raise SystemExit(
            f"expected one validated run of each of {len(entries(FJSPLIB))} instances; {len(runs)} have one"
        )
    return {name: run.to_dict() for name, run in runs.items()}, method("Each run", stored)


def recorded_results() -> tuple[dict[str, dict[str, Any]], str]:
    rows = csv.DictReader((REPORTS / "catalogue.csv").read_text().splitlines())
    terms = next(line for line in (REPORTS / "catalogue.md").read_text().splitlines() if line.startswith("- "))
    return {row["instance"]: row for row in rows}, terms[2:]


def family_row(family: str, rows: list[dict[str, Any]]) -> dict[str, Any]:
    return {
        "family": family,
        "instances": len(rows),
        "closed": sum(row["published_bound"] == row["best_known"] for row in rows),
        "proven": sum(row["status"] == "optimal" for row in rows),
        "better": sum(row["makespan"] < row["best_known"] for row in rows),
        "equal": sum(row["makespan"] == row["best_known"] for row in rows),
        "worse": sum(row["makespan"] > row["best_known"] for row in rows),
        "gap_to_best_known": mean(row["gap_to_best_known"] for row in rows),
        "shortfall": mean(max(0, row["gap_to_best_known"]) for row in rows),
        "gap_to_bound": mean(row["gap_to_bound"] for row in rows),
        "bound_share": mean(row["lower_bound"] / row["published_bound"] for row in rows),
    }


def contradictions(rows: list[dict[str, Any]]) -> str:
    found = [
        f"{row['instance']} ({row['lower_bound']} to {row['makespan']}, "
        f"published {row['published_bound']} to {row['best_known']})"
        for row in rows
        if row["makespan"] < row["published_bound"] or row["lower_bound"] > row["best_known"]
    ]
    return f"Makespans below a published bound, or bounds above a published makespan: {', '.join(found) or 'none'}."


if __name__ == "__main__":
    results, terms = results_in(Path(sys.argv[1])) if sys.argv[1:] else recorded_results()
    rows = [instance_row(name, results[name]) for name in entries(FJSPLIB)]
    families = [
        family_row(family, [row for row in rows if row["family"] == family])
        for family in dict.fromkeys(row["family"] for row in rows)
    ]
    notes = [terms, *_FAMILY_NOTES, contradictions(rows)]
    held_out = family_row("held out", [row for row in rows if is_unseen(row["instance"])])
    table = Table(_FAMILY_COLUMNS, [*families, family_row("all", rows), held_out], notes=notes)
    (REPORTS / "catalogue.md").write_text(_METHOD + render([table], "markdown"))
    (REPORTS / "catalogue.csv").write_text(render([Table([Column(key, key) for key in rows[0]], rows)], "csv"))
