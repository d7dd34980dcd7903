from importlib import import_module

import pytest
from support.commands import cli
from support.shops import MIRROR, ROOT

from fjsp_bench import validate

COLLECTIONS = MIRROR.parent / "collections"


@pytest.mark.catalogue
@pytest.mark.parametrize("path", sorted(ROOT.glob("reports/records/*.json")), ids=lambda path: path.stem)
def test_a_record_is_feasible_and_beats_the_published_value(path):
    ended = cli("validate --require-active --format json --instance", path.stem, path)
    assert ended.code == 0 and ended.json["beats_best_known"]
    assert "is better than the" in ended.err and "FJSPLib at commit" in ended.err


@pytest.mark.skipif(not COLLECTIONS.exists(), reason="needs the other collections")
@pytest.mark.parametrize("path", sorted(ROOT.glob("reports/real-shops/*.json")), ids=lambda path: path.stem)
def test_a_record_with_setups_or_due_dates_beats_the_listed_value(path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    benchmark = import_module("real_shops")
    listed = benchmark.listed_in(COLLECTIONS, "sdst-hudata" if "sdst" in path.stem else "jsp-twt-lawrence")
    (known,) = (row for row in listed if row["name"] == path.stem)
    shop, objective = benchmark.problem_of(COLLECTIONS, known)
    verdict = validate(path, shop)
    assert verdict.feasible and int(known["lower_bound"]) <= getattr(verdict, objective) < int(known["upper_bound"])
