"""Rebuild instances/catalogue.csv from a copy of FJSPLib's flexible-jobshop folder, given as the argument."""

import hashlib
import json
import sys
from pathlib import Path
from typing import Any

from fjsp_bench.catalogue.manifest import COMMIT, Entry
from fjsp_bench.formats.delimited_output import format_delimited
from fjsp_bench.formats.fjsplib import parse_fjsplib
from fjsp_bench.formats.text import Source

FAMILIES = {
    "Brandimarte1993": "brandimarte",
    "KacemHammadiBorne2002": "kacem",
    "FattahiMehrabadJolai2007": "fattahi",
    "ChambersBarnes1996": "barnes",
    "DauzerePeresPaulli1994": "dauzere",
    "HurinkJurischThole1994": "hurink",
    "BehnkeGeiger2012": "behnke",
}
CREDIT = f"# Bounds, their sources and dates: FJSPLib, github.com/ScheduleOpt/benchmarks at {COMMIT} (CC BY-SA 4.0).\n"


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
        bounds[name]["lower_bound"],
        lower["solver"],
        lower["date"],
        bounds[name]["upper_bound"],
        upper["solver"],
        upper["date"],
    )


def main(root: Path) -> None:
    bounds = {record["instance"]: record for record in json.loads((root / "solutions/bks.json").read_text("utf-8"))}
    entries = []
    for folder in FAMILIES:
        found = [entry_of(root, path, bounds) for path in (root / "instances/fjsp" / folder).rglob("*.txt")]
        entries += sorted(
            found, key=lambda entry: (entry.family, len(entry.name) * entry.name.startswith(entry.family), entry.name)
        )
    target = Path(__file__).parent.parent / "instances" / "catalogue.csv"
    target.write_text(CREDIT + format_delimited([Entry._fields, *entries]), "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
