"""What an earlier release read rightly keeps its fingerprint, and what was stored against a misreading still opens."""

import json

import pytest
from support.shops import ROOT
from support.variants import SAMPLES, variants_of

from fjsp_bench import InputError, read
from fjsp_bench.formats.options import ReadOptions
from fjsp_bench.plans.pairing import as_stored

RECORDED = {
    (file.stem, sample): record
    for file in sorted((ROOT / "tests/stored/readings").glob("*.json"))
    for sample, record in json.loads(file.read_text()).items()
}
MISREAD = json.loads((ROOT / "tests/stored/misread.json").read_text())
"""By release, the samples that it misread: those whose reading is still found by its fingerprint, and the others."""
REFUSED = {
    "misread/error-cell.csv",
    "misread/no-machine-column.csv",
    "misread/uncalculated-formula.xlsx",
    "unread/orders-only.csv",
}
"""Of the others, these hold no shop. The rest are now read as another."""


@pytest.mark.parametrize(("release", "sample"), RECORDED)
def test_a_sample_and_its_variants_keep_their_fingerprint(release, sample, tmp_path):
    record, misread = RECORDED[release, sample], MISREAD[release]
    if sample in misread["found again"]:
        assert as_stored(SAMPLES / sample, ReadOptions(), record["fingerprint"]).fingerprint == record["fingerprint"]
    elif sample in misread["no such shop"]:
        try:
            assert read(SAMPLES / sample).fingerprint != record["fingerprint"]
        except InputError as error:
            assert str(error).startswith(str(SAMPLES / sample)) and sample in REFUSED
        else:
            assert sample not in REFUSED
    else:
        paths = dict(variants_of(sample, tmp_path))
        assert {read(paths[variant]).fingerprint for variant in record["variants"]} == {record["fingerprint"]}
