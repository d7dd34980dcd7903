import csv
import os
import random
from pathlib import Path

import pytest
from support.commands import cli
from support.shops import ROOT

from fjsp_bench import InputError, read, solve, validate
from fjsp_bench.catalogue import lookup, manifest
from fjsp_bench.catalogue.collections import COLLECTIONS
from fjsp_bench.catalogue.lookup import locate
from fjsp_bench.catalogue.manifest import entries
from fjsp_bench.model.scenario import shop_at


@pytest.mark.parametrize(
    ("selector", "count"),
    [("TA41", 1), ("ta41js", 1), ("jsplib:ta4*", 10), ("sd1:*", 600), ("sd2:10x5-*", 100), ("sdst-la06", 1), ("taillard", 80), ("la01-f1.3", 1), ("naderi-large", 96), ("*:*", 402 + 3320), ("fjsplib:mk0*", 9)],
)  # fmt: skip
def test_what_a_selector_reaches(selector, count, here):
    assert len(locate(selector)) == count


def test_the_usual_patterns_and_files_come_first(here):
    assert all(name.endswith("data") for name in locate("la*")) and len(locate("*")) == 406
    (here / "ta41.txt").write_text("")
    assert locate("ta4*") == [Path("ta41.txt")]


@pytest.mark.collections
@pytest.mark.parametrize("collection", [name for name in COLLECTIONS if name != "fjsplib"])
def test_values_are_the_published_ones_and_files_have_their_fingerprints(collection):
    lines = Path(os.environ["FJSP_BENCH_COLLECTIONS_MIRROR"], f"known/{collection}.csv").read_text("utf-8").splitlines()
    listed = [
        (row["sha256"], int(row.get("lower_bound") or 0), int(row.get("upper_bound") or row["hindsight"]))
        for row in csv.DictReader(lines)
    ]
    own = list(entries(collection).values())
    newer = csv.DictReader((ROOT / "instances/newer-bounds.csv").read_text("utf-8").splitlines())
    lowered = {entries()[row["instance"]].sha256: int(row["value"]) for row in newer if row["side"] == "upper"}
    lowered = lowered if collection == "jsplib" else {}
    listed = [(checksum, lower, lowered.get(checksum, upper)) for checksum, lower, upper in listed]
    assert [(entry.sha256, entry.lower_bound or 0, entry.best_known) for entry in own] == listed
    for entry in random.Random(1).sample([entry for entry in own if entry.fingerprint and entry.operations < 5000], 12):
        shop = shop_at(read(entry.name), seed=0)
        assert (shop.name, shop.fingerprint) == (entry.name, entry.fingerprint)


@pytest.mark.collections
def test_due_dates_and_their_objective():
    assert list(read("la01-f1.3").rules.due.values()) == [335, 241, 288, 460, 308, 429, 536, 319, 302, 481]
    late, short = (solve("la01-f1.3", "dispatch", objective=name) for name in ("tardiness", "makespan"))
    assert (late.best_known, short.best_known) == (2299, None)
    assert late.gap_to_best_known == pytest.approx(late.tardiness / 2299 - 1)
    assert not validate(late).beats_best_known


@pytest.mark.collections
def test_beating_a_weak_reference_is_no_record(here):
    ended = cli("solve sd2-40x10-036 --solver dispatch --out plan.json")
    assert "weak reference" in ended.err and "no record" in ended.err and "keep this" not in ended.err
    verdict = cli("validate plan.json --format json").json
    assert verdict["makespan"] < verdict["best_known"] and not verdict["beats_best_known"]
    assert verdict["best_known_standing"] == "weak"


@pytest.mark.collections
def test_a_fingerprint_that_the_manifest_lacks_is_learnt_from_the_checked_file(monkeypatch, tmp_path):
    entry = entries()["swv01"]._replace(fingerprint="")
    monkeypatch.setenv("FJSP_BENCH_CACHE", str(tmp_path))
    monkeypatch.setattr(lookup, "named", lambda name: entry)
    monkeypatch.setattr(manifest, "_holding", lambda cell: [])
    monkeypatch.setattr(manifest, "entries", lambda: {"swv01": entry})
    monkeypatch.setattr(manifest, "_learnt", {})
    fingerprint = read("swv01").fingerprint
    manifest._learnt.clear()
    assert manifest.best_known(fingerprint) == entry.best_known


def test_a_missing_mirror_or_an_oversized_shop_is_explained(monkeypatch, tmp_path):
    monkeypatch.setenv("FJSP_BENCH_COLLECTIONS_MIRROR", str(tmp_path))
    with pytest.raises(InputError, match="Set FJSP_BENCH_COLLECTIONS_MIRROR"):
        read("ft06")
    with pytest.raises(InputError, match="1,000,000 operations"):
        read("tai_1000_1000_1")
