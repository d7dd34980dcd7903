"""Files as each format version wrote them. They must open whole in every later release, and are never rewritten."""

import shutil

import pytest
from support.commands import cli
from support.shops import ROOT

from fjsp_bench import read


@pytest.fixture
def stored(here):
    shutil.copytree(ROOT / "tests/stored/format-1", here, dirs_exist_ok=True)


def test_shops(stored):
    for name in ("matrix.csv", "routing.csv"):
        assert (read(name).jobs, read(name).job_names) == (read("tiny").jobs, ("Axle", "Cog", "=Lid"))


def test_schedules(stored):
    for name in ("schedule.json", "schedule.csv"):
        verdict = cli(f"validate {name} --format json").json
        assert (verdict["active"], verdict["makespan"], verdict["max_load"], verdict["total_load"]) == (True, 9, 8, 22)


def test_runs_are_reported_and_not_run_again(stored):
    runs = {run["solver"]: run for run in cli("report results --format json").json["runs"]}
    assert (runs["cpsat"]["status"], runs["cpsat"]["makespan"], runs["fails"]["failure"]) == ("optimal", 9, "crash")
    assert len(runs["cpsat"]["operations"]) == 7 and runs["cpsat"]["trace"]
    assert "2 stored, 0 to do" in cli("bench campaign.toml --out results --dry-run").err


def test_baselines(stored):
    assert cli("regress baseline.json --format json").json["cases"][0]["finding"] == "same"


def test_real_shops_and_their_runs(here):
    """Stored runs of format 2, beside shop-json and a plant's folder of format 1."""
    shutil.copytree(ROOT / "tests/stored/format-2", here, dirs_exist_ok=True)
    (run,) = cli("report results --format json").json["runs"]
    assert (run["status"], run["tardiness"], run["makespan"]) == ("optimal", 0, 3425)
    assert read("shop.json").fingerprint == read("./shop").fingerprint == run["fingerprint"]
    assert cli("validate plan.csv --format json").json["makespan"] == 3425


def test_shops_of_format_2(here):
    """With windows, overtime, resources and ties."""
    shutil.copytree(ROOT / "tests/stored/shop-format-2", here, dirs_exist_ok=True)
    for name in ("shop.json", "shop"):
        assert read(here / name).fingerprint == "3a8541f5f40d41b1dea1ff97100cbcb4"
        assert cli(f"validate plan.csv --instance {name} --format json").json["makespan"] == 505


def test_shops_of_format_3(here):
    """With posts, and a plan that has a history and a promise."""
    shutil.copytree(ROOT / "tests/stored/shop-format-3", here, dirs_exist_ok=True)
    assert read("shop.json").fingerprint == read("./shop").fingerprint == "4ab7a044f8cbc759426db0857fc76160"
    new = cli("reschedule plan.csv --instance ./shop --at 2027-03-02T12:00 --solver cpsat --format json").json
    assert (new["moved"], new["promises"][0]["kept"], new["operations"][2]["pieces"]) == ([], True, 290)


def test_reading_files_of_format_1():
    assert read(ROOT / "tests/stored/reading-format-1/week").fingerprint == "002e86e659bb040270accfe0020dc165"


def test_reading_files_of_format_2(here):
    """With rows left out and a table without titles. The plan has the same answers, and needs no reading file."""
    shutil.copytree(ROOT / "tests/stored/reading-format-2", here, dirs_exist_ok=True)
    assert read("./week").fingerprint == "81d11e206096ac80835dd0f452531914"
    (here / "week/reading.toml").unlink()
    assert cli("validate plan.json --instance week --format json").json["makespan"] == 170
