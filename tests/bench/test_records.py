import pytest
from support.commands import cli
from support.shops import ROOT


@pytest.mark.catalogue
@pytest.mark.collections
@pytest.mark.parametrize("path", sorted(ROOT.glob("reports/records/**/*.json")), ids=lambda path: path.stem)
def test_a_record_is_feasible_and_beats_the_published_value(path):
    ended = cli("validate --require-active --format json --instance", path.stem, path)
    assert ended.code == 0 and ended.json["beats_best_known"]
    assert "is better than the" in ended.err and "keep this schedule" in ended.err
