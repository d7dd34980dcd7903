import json
import shutil
from xml.etree import ElementTree

import pytest
from support.commands import cli
from support.shops import ROOT

from fjsp_bench import solve


@pytest.fixture
def baseline(here):
    cases = [{"instance": "workshop", "solver": solver, "iterations": 30} for solver in ("hga", "cpsat")]
    (here / "base.json").write_text(json.dumps({"cases": cases}))
    assert cli("regress base.json --update").code == 0

    def change(at, **values):
        content = json.loads((here / "base.json").read_text())
        content["cases"][at] |= values
        (here / "base.json").write_text(json.dumps(content))

    return change


def test_the_committed_baseline_holds():
    ended = cli("regress --format json", ROOT / "tests/baseline.json")
    assert ended.code == 0, ended.out
    assert {case["solver"] for case in ended.json["cases"]} >= {"cpsat", "hga", "memetic", "dispatch", "auto"}


def test_a_worse_solver_fails_until_it_is_accepted(baseline):
    baseline(0, iterations=1, parameters={"population": 2, "vnd": False})
    ended = cli("regress base.json --format json")
    assert (ended.code, [case["finding"] for case in ended.json["cases"]]) == (1, ["worse", "same"])
    assert cli("regress base.json --update").code == cli("regress base.json").code == 0


@pytest.mark.parametrize(
    ("at", "change", "finding"),
    [
        (0, {"solver": "support.contestants:all_at_once"}, "invalid schedule"),
        (1, {"makespan": 999}, "optimum has changed"),
    ],
)
def test_a_wrong_solver_fails_and_is_never_recorded(baseline, here, at, change, finding):
    baseline(at, **change)
    before = (here / "base.json").read_text()
    for flag in ("", "--update"):
        ended = cli(f"regress base.json {flag}")
        assert ended.code == 1 and finding in ended.out
    assert (here / "base.json").read_text() == before


def test_reports_for_ci(baseline, here, monkeypatch):
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(here / "summary.md"))
    baseline(0, iterations=1, parameters={"population": 2, "vnd": False})
    (here / "summary.md").write_text("An earlier step wrote this.\n")
    ended = cli("regress base.json --junit out/tests.xml --summary summary.md --format json")
    suite, cases = ElementTree.parse("out/tests.xml").getroot()[0], ended.json["cases"]
    assert (ended.code, suite.get("tests"), suite.get("failures")) == (1, str(len(cases)), "1")
    assert [case.find("failure") is None for case in suite.iter("testcase")] == [case["passed"] for case in cases]
    assert f"1 of {len(cases)} cases failed" in (here / "summary.md").read_text()
    assert (here / "summary.md").read_text().startswith("An earlier step wrote this.\n")
    assert cli("regress base.json --junit base.json").code == 2


def record(here, *cases, **header):
    (here / "own.json").write_text(json.dumps(header | {"cases": [{"instance": "workshop"} | case for case in cases]}))


@pytest.mark.parametrize("flag", ["", "--update"])
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_an_interruption_passes_no_check_and_records_nothing(here, flag, name):
    case = {"solver": "support.contestants:gets_a_signal", "iterations": 3, "makespan": 999}
    record(here, case, case | {"parameters": {"name": name}}, case)
    before = (here / "own.json").read_text()
    ended = cli(f"regress own.json --junit out.xml --format json {flag}")
    assert (ended.code, [case["finding"] for case in ended.json["cases"]]) == (130, ["better", *["interrupted"] * 2])
    assert (here / "own.json").read_text() == before and not ended.json["passed"]
    assert ElementTree.parse("out.xml").getroot().get("failures") == "2"


def test_programs_and_schedules_that_are_not_active(here):
    shutil.copy(ROOT / "examples/my_program.py", here)
    program = {"solver": "mine", "command": ["{python}", "my_program.py", "{instance}"]}
    record(here, program, {"solver": "support.contestants:one_after_another", "iterations": 1})
    assert cli("regress own.json --update").code == 0
    assert [case["finding"] for case in cli("regress own.json --format json").json["cases"]] == ["same", "same"]
    (here / "my_program.py").write_text("raise SystemExit(3)")
    ended = cli("regress own.json")
    assert ended.code == 1 and "exit code 3" in ended.out


def test_a_baseline_from_before_should_stop_counted_still_holds(here):
    shutil.copy(ROOT / "examples/my_solver.py", here)
    case = {"solver": "my_solver.py:random_search", "iterations": 1}
    unhindered, counted = (solve("workshop", case["solver"], iterations=count).makespan for count in (1000, 1))
    assert unhindered < counted
    for version, finding in ((1, "same"), (2, "worse")):
        record(here, case | {"makespan": unhindered}, format=version)
        assert cli("regress own.json --format json").json["cases"][0]["finding"] == finding
