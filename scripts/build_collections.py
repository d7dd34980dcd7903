"""Rebuild instances/collections.csv. Usage: build_collections.py FOLDER

FOLDER is a mirror of the collections, with their published bounds and checksums in `known/COLLECTION.csv`. An instance
whose file is not there gets no fingerprint.
"""

import csv
import hashlib
import re
import sys
from pathlib import Path

from fjsp_bench.catalogue.collections import COLLECTIONS, FJSPLIB, RANDOM_TIMES
from fjsp_bench.catalogue.lookup import shop_in
from fjsp_bench.catalogue.manifest import CLAIM, WEAK, Entry
from fjsp_bench.formats.writing.delimited import format_delimited

INSTANCES = Path(__file__).parents[1] / "instances"
CREDIT = "# Published bounds, with their sources. fjsp_bench/catalogue/collections.py credits each collection.\n"
JOB_SHOP_FAMILIES = {
    "FisherThompson1963": "fisher-thompson",
    "Lawrence1984": "lawrence",
    "AdamsBalasZawack1988": "adams-balas-zawack",
    "ApplegateCook1991": "applegate-cook",
    "StorerWuVaccari1992": "storer-wu-vaccari",
    "YamadaNakano1992": "yamada-nakano",
    "Taillard1993": "taillard",
    "DemirkolMehtaUzsoy1998": "demirkol",
    "standard": "dacol-teppan",
    "reentrant": "dacol-teppan-reentrant",
    "BoverouxErnstLouveaux2025": "boveroux",
}


def family_of(collection: str, known: dict[str, str]) -> str:
    if collection == "jsplib":
        return JOB_SHOP_FAMILIES[Path(known["path"]).parent.name]
    if collection == "jsp-twt-lawrence":
        return "twt-" + known["name"].partition("-")[2]
    if collection == "fjssp-w":
        return "w-competition" if known["competition"] else "w-others"
    if collection in ("sd1", "sd2", RANDOM_TIMES):
        return known["name"].rpartition("-")[0]
    return known["name"].rstrip("0123456789") if collection == "dafjs-yfjs" else collection


def sources_of(collection: str, text: str) -> tuple[str, str]:
    """Of the lower bound and of the upper."""
    if sides := re.fullmatch(r"JSPLib bks.json \(lower: (.*); upper: (.*)\)", text):
        return f"JSPLib ({sides[1]})", f"JSPLib ({sides[2]})"
    if collection == "jsp-twt-lawrence":
        listed = "as listed by Marci172/schweminOPT-schedules"
        return listed, f"{re.split(r'[;(]', text.removeprefix('upper: '))[0].strip()}, {listed}"
    if collection in ("sd1", "sd2"):
        return "", "OR-Tools in 1800 s (wrqccc/FJSP-DRL)"
    if collection == RANDOM_TIMES or text.startswith("a public schedule"):
        return "", text
    if collection == "dafjs-yfjs":
        return "longest path or mean load", "Birgin, Ferreira and Ronconi 2015"
    sides = re.match(r"lower: (.*?); upper: (.*)", re.sub(r" \(\w+\.csv\)|, best listed.*|; the .*", "", text))
    return (sides[1], sides[2]) if sides else (text, text)


def standing_of(collection: str, known: dict[str, str]) -> str | None:
    if "best known of Naderi" in known["source"]:
        return CLAIM
    if collection in ("jsp-operators", "blocking") and known["lower_bound"] != known["upper_bound"]:
        return WEAK  # Specialised heuristics have published better values.
    return WEAK if collection in ("sd1", "sd2", "dafjs-yfjs", RANDOM_TIMES) else None


def entry_of(root: Path, collection: str, known: dict[str, str]) -> Entry:
    assert (known["repo"], known["commit"]) == (COLLECTIONS[collection].repository, COLLECTIONS[collection].commit)
    if collection == RANDOM_TIMES:
        operations, source = int(known["jobs"]) * int(known["machines"]), "OR-Tools with hindsight (jolibrain/wheatley)"
        known |= {"operations": str(operations), "lower_bound": "", "upper_bound": known["hindsight"], "source": source}
    lower, upper = sources_of(collection, known["source"])
    factor = re.search(r"-f(\d)\.(\d)$", known["name"])
    entry = Entry(
        name=known["name"].removesuffix("js") if collection == "jsplib" else known["name"],
        family=family_of(collection, known),
        path=known["path"],
        sha256=known["sha256"],
        fingerprint="",
        jobs=int(known["jobs"]),
        machines=int(known["machines"]),
        operations=int(known["operations"]),
        best_known=int(known["upper_bound"]),
        best_known_source=upper,
        lower_bound=int(known["lower_bound"]) if known["lower_bound"] else None,
        lower_bound_source=lower,
        collection=collection,
        best_known_standing=standing_of(collection, known),
        lower_bound_standing=CLAIM if factor else None,  # Their list does not say who proved them.
        due_percent=int(f"{factor[1]}{factor[2]}0") if factor else None,
        operators=int(known.get("operators") or 0) or None,
        claimed=int(known.get("claimed_upper") or 0) or None,
    )
    if not (path := root / known["repo"] / known["path"]).exists():
        return entry
    content = path.read_bytes()
    assert hashlib.sha256(content).hexdigest() == entry.sha256, entry.name
    shop = shop_in(entry, content)
    assert (len(shop.jobs), shop.machines, shop.operations) == (entry.jobs, entry.machines, entry.operations), (
        entry.name
    )
    return entry._replace(fingerprint=shop.fingerprint)


def with_newer(entry: Entry, newer: list[dict[str, str]]) -> Entry:
    """Makespans that were published after the collection's commit."""
    for row in newer:
        if (row["instance"], row["side"]) == (entry.name, "upper") and int(row["value"]) < entry.best_known:
            entry = entry._replace(best_known=int(row["value"]), best_known_source=row["source"])
    return entry


if __name__ == "__main__":
    mirror = Path(sys.argv[1])
    newer = list(csv.DictReader((INSTANCES / "newer-bounds.csv").read_text("utf-8").splitlines()))
    entries = [
        with_newer(entry_of(mirror, name, known), newer)
        for name in COLLECTIONS
        if name != FJSPLIB
        for known in csv.DictReader((mirror / f"known/{name}.csv").read_text("utf-8").splitlines())
    ]
    titles = [title for title in Entry._fields if not title.endswith("_date")]
    rows = [titles, *([getattr(entry, title) for title in titles] for entry in entries)]
    (INSTANCES / "collections.csv").write_text(CREDIT + format_delimited(rows), "utf-8")
