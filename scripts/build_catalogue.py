"""Rebuild instances/catalogue.csv. Usage: build_catalogue.py FOLDER, a copy of FJSPLib's flexible-jobshop folder.

Values in instances/newer-bounds.csv replace FJSPLib's where they are better and say where they come from.
"""

import csv
import hashlib
import json
import re
import sys
from pathlib import Path
from typing import Any

from fjsp_bench.catalogue.collections import COMMIT
from fjsp_bench.catalogue.manifest import Entry
from fjsp_bench.formats.cells.source import Source
from fjsp_bench.formats.layouts.shops.fjsplib import parse_fjsplib
from fjsp_bench.formats.writing.delimited import format_delimited

FAMILIES = {
    "Brandimarte1993": "brandimarte",
    "KacemHammadiBorne2002": "kacem",
    "FattahiMehrabadJolai2007": "fattahi",
    "ChambersBarnes1996": "barnes",
    "DauzerePeresPaulli1994": "dauzere",
    "HurinkJurischThole1994": "hurink",
    "BehnkeGeiger2012": "behnke",
}
CREDIT = (
    f"# Bounds, their sources and dates: FJSPLib, github.com/ScheduleOpt/benchmarks at {COMMIT} (CC BY-SA 4.0).\n"
    "# Those dated by a year alone are from other sources or later: newer-bounds.csv says where each was published.\n"
)
INSTANCES = Path(__file__).parents[1] / "instances"
_YEAR_OF_LATER_FJSPLIB = "2026"


def entry_of(root: Path, path: Path, bounds: dict[str, Any]) -> Entry:
    folder, *variant, _ = path.relative_to(root / "instances" / "fjsp").parts
    name = "_".join(["dpp" * (FAMILIES[folder] == "dauzere") + path.stem, *variant])
    content = path.read_bytes()
    instance = parse_fjsplib(Source(name, content))
    lower, upper = bounds[name]["lb_data"][0], bounds[name]["ub_data"][0]
    return Entry(
        name,
        "-".join([FAMILIES[folder], *variant]),
        path.relative_to(root).as_posix(),
        hashlib.sha256(content).hexdigest(),
        instance.fingerprint,
        len(instance.jobs),
        instance.machines,
        instance.operations,
        bounds[name]["upper_bound"],
        upper["solver"],
        upper["date"],
        bounds[name]["lower_bound"],
        lower["solver"],
        lower["date"],
    )


def with_newer(entry: Entry, newer: list[dict[str, str]]) -> Entry:
    for side, key, best_of in (("lower", "lower_bound", max), ("upper", "best_known", min)):
        rows = [row for row in newer if (row["instance"], row["side"]) == (entry.name, side) and row["source"]]
        if (best := best_of([getattr(entry, key), *(int(row["value"]) for row in rows)])) != getattr(entry, key):
            sources = [row["source"] for row in rows if int(row["value"]) == best]
            years = [(re.findall("20[0-9]{2}", source) or [_YEAR_OF_LATER_FJSPLIB])[0] for source in sources]
            names = dict.fromkeys(
                re.sub(" 20[0-9]{2}", "", source) for _, source in sorted(zip(years, sources, strict=True))
            )
            better: dict[str, Any] = {key: best, f"{key}_source": "; ".join(names), f"{key}_date": min(years)}
            entry = entry._replace(**better)
    return entry


def main(root: Path) -> None:
    bounds = {record["instance"]: record for record in json.loads((root / "solutions/bks.json").read_text("utf-8"))}
    entries = []
    for folder in FAMILIES:
        found = [entry_of(root, path, bounds) for path in (root / "instances/fjsp" / folder).rglob("*.txt")]
        entries += sorted(
            found, key=lambda entry: (entry.family, len(entry.name) * entry.name.startswith(entry.family), entry.name)
        )
    newer = list(csv.DictReader((INSTANCES / "newer-bounds.csv").read_text("utf-8").splitlines()))
    columns = Entry._fields.index("collection")
    rows = [row[:columns] for row in (Entry._fields, *(with_newer(entry, newer) for entry in entries))]
    (INSTANCES / "catalogue.csv").write_text(CREDIT + format_delimited(rows), "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
