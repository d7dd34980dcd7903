"""Keep each schedule that beats a published makespan, and list raised bounds. Usage: records.py RUNS..."""

import csv
import json
import sys
from pathlib import Path
from typing import Any

from fjsp_bench import Run
from fjsp_bench.catalogue.manifest import EDITION, entries
from fjsp_bench.formats.writing.json_text import format_json
from fjsp_bench.formats.writing.schedules import schedule_content
from fjsp_bench.reporting.tables import Column, Table, render
from fjsp_bench.running.stored_runs import read_folder

FOLDER = Path(__file__).parents[1] / "reports/records"
BOUNDS = FOLDER.parent / "raised-bounds.json"


def command(run: Run) -> str:
    solver = run.solver.split("-")[0]  # The campaigns here call a variant `memetic-10s`.
    limits = f"--time-limit {run.time_limit:g} --threads {run.threads} --seed {run.seed}"
    return f"fjsp-bench solve {run.instance} --solver {solver} --objective {run.objective} {limits}"


def collect(folder: Path, bounds: dict[str, Any]) -> None:
    for stored in read_folder(folder):
        run, path = stored.run, FOLDER / f"{stored.run.instance}.json"
        if run.failure or (entry := entries().get(run.instance)) is None:
            continue
        to_beat = json.loads(path.read_text())["makespan"] if path.exists() else entry.best_known
        if run.makespan is not None and run.makespan < to_beat:
            instance, whole = stored.with_schedule()
            header = {key: getattr(run, key) for key in ("makespan", "max_load", "total_load")} | {
                "command": command(run)
            }
            path.write_text(format_json(schedule_content(instance, whole.schedule, header)) + "\n")
        is_own_proof = run.own_bound == run.lower_bound and run.bound_source.startswith(f"{run.solver} (")
        if is_own_proof and (run.own_bound or 0) > bounds.get(run.instance, entry._asdict())["lower_bound"]:
            bounds[run.instance] = {"lower_bound": run.own_bound, "method": run.bound_method, "command": command(run)}


def unsourced() -> dict[str, str]:
    """The makespans that others list without saying who found them. The catalogue leaves those out."""
    lines = (FOLDER.parents[1] / "instances/newer-bounds.csv").read_text("utf-8").splitlines()
    return {row["instance"]: row["value"] for row in csv.DictReader(lines) if not row["source"]}


def table(title: str, found: list[dict[str, Any]], ours: str, published: str, *texts: str) -> Table:
    for row in found:
        entry = entries()[row["instance"]]
        row |= {"published": getattr(entry, published), "date": getattr(entry, f"{published}_date")}
    columns = [Column("instance", "instance", "text"), Column(ours, "ours"), Column("published", "published")]
    return Table([*columns, *(Column(key, key, "text") for key in ("date", *texts))], found, f"{title} than {EDITION}")


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    raised = json.loads(BOUNDS.read_text()) if BOUNDS.exists() else {}
    for runs in sys.argv[1:]:
        collect(Path(runs), raised)
    if raised:
        BOUNDS.write_text(format_json(raised) + "\n")
    schedules = [
        json.loads(path.read_text()) | {"listed without a source": unsourced().get(path.stem)}
        for path in sorted(FOLDER.glob("*.json"))
    ]
    graded = csv.DictReader((FOLDER.parent / "confirmed.csv").read_text().splitlines())
    checks = {(row["instance"], int(row["lower_bound"])): row["bound_check"] for row in graded}
    proofs = [
        {"instance": name, "check": checks.get((name, row["lower_bound"]), "single_engine")} | row
        for name, row in sorted(raised.items())
    ]
    tables = [
        table("Better makespans", schedules, "makespan", "best_known", "listed without a source", "command"),
        table("Higher bounds", proofs, "lower_bound", "lower_bound", "method", "check", "command"),
    ]
    (FOLDER.parent / "records.md").write_text(render([each for each in tables if each.rows], "markdown"))
