"""Keep each schedule that beats a published value, and list raised bounds. Usage: records.py [RUNS COMMAND]

COMMAND is the one that made the folder RUNS.
"""

import csv
import json
import sys
from pathlib import Path
from typing import Any

from fjsp_bench.catalogue.collections import COLLECTIONS, FJSPLIB
from fjsp_bench.catalogue.manifest import CLAIM, Entry, entries
from fjsp_bench.formats.writing.json_text import format_json
from fjsp_bench.formats.writing.schedules import schedule_content
from fjsp_bench.reporting.tables import Column, Table, render
from fjsp_bench.running.stored_runs import StoredRun, read_folder

FOLDER = Path(__file__).parents[1] / "reports/records"
BOUNDS = FOLDER.parent / "raised-bounds.json"
_PREFACE = """# Better than published

Each value below is better than the best that we found published by December 2026. The schedules are in
[records/](records). Runs under a time limit do not repeat exactly, so a command shows how a value was found, and
may not find it again.

A *claim* is a value for which we found no schedule, proof or source. A schedule is ours alone only if it also beats the
lowest claim. A higher bound is no record if it beats only a claim, or a value that has no source.

"""


def folder_of(collection: str) -> Path:
    return FOLDER if collection == FJSPLIB else FOLDER / collection


def raised_bounds() -> dict[str, Any]:
    return json.loads(BOUNDS.read_text()) if BOUNDS.exists() else {}


def keep(stored: StoredRun, campaign: str) -> None:
    """Whatever in a run is better than all that is published or kept. Beating a claim or a weak value is not."""
    run = stored.run
    entry, command = entries().get(run.instance), f"{campaign} ({run.solver}, seed {run.seed})"
    if run.failure or entry is None or (entry.fingerprint, entry.objective) != (run.fingerprint, run.minimised[0]):
        return
    path = folder_of(entry.collection) / f"{run.instance}.json"
    to_beat = json.loads(path.read_text())[entry.objective] if path.exists() else entry.to_beat
    if run.value is not None and run.value < to_beat and not entry.best_known_standing:
        instance, whole = stored.with_schedule()
        header = {"objective": entry.objective, entry.objective: run.value, "command": command}
        path.parent.mkdir(exist_ok=True)
        path.write_text(format_json(schedule_content(instance, whole.schedule, header)) + "\n")
    bounds = raised_bounds()
    is_own_proof = run.own_bound == run.lower_bound and run.bound_source.startswith(f"{run.solver} (")
    to_raise = bounds.get(run.instance, entry._asdict())["lower_bound"]
    if is_own_proof and to_raise and entry.best_known_standing != "weak" and (run.own_bound or 0) > to_raise:
        argument = {"method": run.bound_method, "check": run.bound_check}
        bounds[run.instance] = {"lower_bound": run.own_bound, **argument, "command": command}
        BOUNDS.write_text(format_json(bounds) + "\n")


def lowest_claims() -> dict[str, int]:
    """Returns the catalogue's claims, and the makespans that others list without saying who found them."""
    lines = (FOLDER.parents[1] / "instances/newer-bounds.csv").read_text("utf-8").splitlines()
    claims = [(name, entry.claimed) for name, entry in entries().items() if entry.claimed]
    for row in csv.DictReader(lines):
        if row["side"] == "upper" and not row["source"]:
            claims.append((row["instance"], int(row["value"])))
    return dict(sorted(claims, key=lambda claim: -claim[1]))


def beaten_by_bound(entry: Entry) -> str:
    if entry.lower_bound_standing == CLAIM:
        return "only a claim"
    return "a published bound" if entry.lower_bound_source else "a value without a source"


def table(title: str, found: list[dict[str, Any]], ours: str, published: str, *texts: str) -> Table:
    for row in found:
        entry = entries()[row["instance"]]
        row |= {"published": getattr(entry, published), "source": entry.origin_of(published)}
    columns = [Column("instance", "instance", "text"), Column(ours, "ours"), Column("published", "published")]
    filled = [key for key in ("source", *texts) if any(row[key] for row in found)]
    return Table([*columns, *(Column(key, key, "text") for key in filled)], found, title)


def write_list() -> None:
    tables, claims = [], lowest_claims()
    for name, collection in COLLECTIONS.items():
        schedules = [
            {"command": None} | json.loads(path.read_text()) for path in sorted(folder_of(name).glob("*.json"))
        ]
        for row in schedules:
            claim = row["lowest claim"] = claims.get(row["instance"])
            row["ours alone"] = "yes" if claim is None or row[collection.objective] < claim else "no"
        texts = "lowest claim", "ours alone", "command"
        tables.append(table(f"Better schedules: {name}", schedules, collection.objective, "best_known", *texts))
    graded = csv.DictReader((FOLDER.parent / "confirmed.csv").read_text().splitlines())
    checks = {(row["instance"], int(row["lower_bound"])): row["bound_check"] for row in graded}
    proofs = [
        row
        | {"instance": name, "check": checks.get((name, row["lower_bound"]), row.get("check", "single_engine"))}
        | {"it beats": beaten_by_bound(entries()[name])}
        for name, row in sorted(raised_bounds().items())
    ]
    tables.append(
        table("Higher bounds", proofs, "lower_bound", "lower_bound", "it beats", "method", "check", "command")
    )
    (FOLDER.parent / "records.md").write_text(_PREFACE + render([each for each in tables if each.rows], "markdown"))


if __name__ == "__main__":
    for stored in read_folder(Path(sys.argv[1])) if sys.argv[1:] else ():
        keep(stored, sys.argv[2])
    write_list()
