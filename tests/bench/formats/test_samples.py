"""Files that were once misread, and other people's files."""

import csv
import re

import pytest
from support.commands import cli
from support.files import following_advice
from support.shops import MIRROR, ROOT

from fjsp_bench import read, solve, validate
from fjsp_bench.reporting.pictures import gantt, lettering

SAMPLES, PUBLIC = ROOT / "tests/samples/misread", MIRROR.parent / "inputs/public"
INDEX = list(csv.DictReader((PUBLIC / "index.csv").read_text("utf-8").splitlines())) if PUBLIC.exists() else []


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("two-jobs.csv", {}, (8, 8, 14)),
        ("two-sheets.xlsx", {}, (55, 55, 132)),
        ("flow-shop.csv", {"input_format": "flowshop"}, (74, 45, 132)),
        ("machines-in-one-cell.csv", {}, (6, 6, 12)),
        ("merged-times.xlsx", {}, (7, 7, 13)),
        ("mixed-units.csv", {}, (165, 165, 165)),
        ("hours-and-minutes.xlsx", {}, (120, 120, 185)),
        ("twenty-minutes-in-hours.xlsx", {"unit": "h"}, (65, 65, 65)),
        ("units-row.csv", {}, (8, 8, 14)),
        ("spaced-thousands.csv", {}, (1700, 1700, 2300)),
        ("second-sheet-setups.xlsx", {}, (18, 8, 14)),
        ("min-start-matrix.csv", {}, (7, 5, 9)),
        ("available-from-routing.csv", {}, (22, 5, 5)),
    ],
)
def test_the_right_optimum(name, options, expected):
    assert solve(read(SAMPLES / name, **options), "cpsat").objectives == expected


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("flow-shop.csv", "--input-format flowshop.*--input-format matrix"),
        ("no-machine-column.csv", "the machine column is missing"),
        ("error-cell.csv", "line 3, column C: #N/A"),
        ("uncalculated-formula.xlsx", "cell D5: a formula has no saved value; open"),
        ("twenty-minutes-in-hours.xlsx", "cell D2.*--unit"),
    ],
)
def test_the_true_cause(name, cause):
    ended = cli("info", SAMPLES / name)
    assert ended.code == 2 and re.search(cause, ended.err)


def test_intervals_are_times():
    verdict = validate(SAMPLES / "two-jobs-plan-with-intervals.txt", SAMPLES / "two-jobs.csv")
    assert verdict.feasible and verdict.makespan == 8


def test_a_fixed_column_is_not_dropped():
    ended = cli(
        "solve",
        SAMPLES / "pinned-shop.csv",
        "--start",
        SAMPLES / "pinned-start.csv",
        "--solver",
        "cpsat",
        "--format",
        "json",
    )
    assert (ended.json["makespan"], ended.json["details"]["kept"]["operations"]) == (9, 2)
    assert [(each["machine"], each["start"]) for each in ended.json["operations"][::2]] == [(2, 0), (1, 4)]


def test_info_says_how_a_file_was_understood():
    reading = cli("info --format json", SAMPLES / "mixed-units.csv").json["reading"]
    assert (reading["layout"], reading["unit"]) == ("routing", "min")
    assert [column["meaning"] for column in reading["columns"]] == ["job", "step", "machine", "time", "unit"]


def test_a_schedule_of_a_shop_with_a_column_that_was_left_out_still_opens(here):
    (here / "shop.csv").write_text("job,step,machine,time,zone\nA,1,Saw,3,7\n")
    assert cli("solve shop.csv --ignore zone --solver dispatch --out plan.json").code == 0
    assert cli("info shop.csv").code == 2 and cli("validate plan.json").code == 0


def test_a_schedule_from_before_due_dates_were_read_still_opens(here):
    (here / "shop.csv").write_text("job,step,Saw,Mill,due,priority\nA,1,3,4,2027-01-05,2\nA,2,1,2,2027-01-05,2\n")
    assert cli("solve shop.csv --ignore due --ignore priority --solver cpsat --out plan.json").code == 0
    assert read("shop.csv", unit="h").rules.due == {1: 24} and cli("validate plan.json").code == 0


def test_names_without_a_font_become_numbers(here, monkeypatch, caplog):
    monkeypatch.setattr(lettering, "_installed", list)
    shown = gantt._legible(here, read(SAMPLES / "chinese-names.csv"))
    assert (shown.job_names[:2], shown.machine_names) == (("job 1", "job 2"), ("machine 1", "machine 2"))
    assert "no installed font" in caplog.text


@pytest.mark.parametrize("row", [row for row in INDEX if row["file"].startswith("shops")], ids=lambda row: row["file"])
def test_a_public_shop(row, here):
    choices = ("flowshop", "job=TITLE", "machine=İŞLEM_ADI", "separate", "1", "GRUP")
    ended, questions = following_advice("convert", PUBLIC / row["file"], "out.fjs", choices=choices)
    assert ended.code == 0, ended.err
    total = sum(time for job in read("out.fjs").jobs for step in job for _, time in step)
    assert total == int(re.search(r"sum to (\d+)", row["right_result"])[1])
    assert bool(questions) == bool(
        re.search("must be chosen|without asking|flow shop: a row", row["right_result"] + row["layout"])
    )
    ended, _ = following_advice("info --format json", PUBLIC / row["file"], choices=choices)
    stated = {
        what: int(count) for count, what in re.findall(r"(\d+) (jobs|machines|operations|rows),", row["right_result"])
    }
    assert stated.pop("rows", ended.json["operations"]) == ended.json["operations"]
    assert {what: ended.json[what] for what in stated} == stated


@pytest.mark.parametrize(
    "row", [row for row in INDEX if row["file"].startswith("schedules")], ids=lambda row: row["file"]
)
def test_a_public_schedule(row):
    verdict = validate(PUBLIC / row["file"], PUBLIC / row["instance"].split()[0])
    assert verdict.makespan == int(re.findall(r"\d+", row["right_result"])[-1])
    assert {each.kind for each in verdict.violations} == (
        set() if row["right_result"].startswith("feasible") else {"overlap"}
    )


@pytest.mark.skipif(not INDEX, reason="needs the public samples")
@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("job-shop-with-transport-blocks.txt", "", 12),
        ("gear-shop-orders-cycle-times.json", "--unit min --ignore machine_availability", 40),
        ("jobs-operations-groups-setups", "--ignore machine_failure --ignore qtime --ignore qtime_constraints", 35),
        ("chinese-products-routes-equipment-gbk", "--encoding gbk", "is a range of times"),
        ("demand-tasks-workcenters-shifts", "", "'min_lot_size' gives batching"),
        ("pieces-speeds-setup-matrix", "", "machine speeds"),
        ("products-demand-capacity-by-period", "", "capacities by period"),
    ],
)
def test_a_public_plant(name, options, expected):
    ended = cli(f"info --format json {options}", PUBLIC / "plants" / name)
    assert expected in ended.err if isinstance(expected, str) else ended.json["operations"] == expected
