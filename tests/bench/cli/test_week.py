"""A plan meets the week: its dates, reports of progress, pins, deadlines, and answers for people."""

import json
import shutil
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from support import windows
from support.commands import cli
from support.real_shops import random_content, shop_of
from support.simulation import simulate

from fjsp_bench import InputError, explain, read, reschedule, solve, validate

WEEK = Path(__file__).parents[2] / "samples" / "week"
AS_PLANNED = {"A turn": ("05-03 06:00", "05-04 08:00", "running"), "A mill": ("05-04 08:00", "05-04 09:40", "planned")}
OVERRUN = {"A turn": ("05-03 06:00", "05-04 13:00", "running"), "A mill": ("05-04 13:00", "05-05 06:40", "planned")}
B_STAYS = {"B cut": ("01-05 08:00", "01-05 13:00", "running"), "C cut": ("01-05 13:00", "01-05 13:10", "planned")}


@pytest.fixture
def week(here):
    shutil.copytree(WEEK, here, dirs_exist_ok=True)
    return here


def repaired(plan, shop, at, more=""):
    ended = cli(f"reschedule {plan} --instance {shop} --at {at} --threads 1 --format json --out new.xlsx {more}")
    assert ended.code == 0 and cli("validate new.xlsx").code == 0, ended.err
    return ended.json


def dates(plan):
    return {
        f"{row['job_name']} {row['operation_name']}": (
            *(row[key][5:16].replace("T", " ") for key in ("starts_at", "ends_at")),
            row.get("state"),
        )
        for row in plan["operations"]
    }


@pytest.mark.parametrize(
    ("plan", "shop", "at", "right"),
    [
        ("base-plan.xlsx", "next-start.xlsx", "05-04T07:00", AS_PLANNED),
        ("base-plan.xlsx", "second-shift.xlsx", "05-04T06:00", AS_PLANNED),
        ("ran-late.xlsx", "base.xlsx", "05-04T07:00", OVERRUN),
        ("actual-columns.xlsx", "base.xlsx", "05-04T07:00", OVERRUN),
        ("start-end-plan.xlsx --ignore start --ignore end", "start-end-shifts.xlsx", "05-04T07:00", OVERRUN),
        ("clock/plan.xlsx", "clock/done-order-removed", "01-05T10:00", B_STAYS),
        ("clock/plan.csv", "clock/done-order-removed", "01-05T10:00", B_STAYS),
        ("clock/plan.csv", "clock/seconds", "01-05T10:00", {"A mill": ("01-04 09:00", "01-04 11:00", "done")}),
        ("actuals/slower.csv", "actuals/shop", "01-04T11:15", {"B mill": ("01-04 12:00", "01-04 14:00", "planned")}),
        ("actuals/faster.csv", "actuals/shop", "01-04T10:30", {"B mill": ("01-04 10:55", "01-04 12:55", "planned")}),
        (
            "actuals/plan.csv",
            "actuals/shop-5min-stop",
            "01-04T12:00",
            {"B mill": ("01-04 11:05", "01-04 13:05", "running")},
        ),
        (
            "fixed-plan.xlsx",
            "rush.xlsx",
            "05-03T06:00",
            {
                "RUSH mill": ("05-03 07:00", "05-03 07:10", "planned"),
                "A turn": ("05-17 06:00", "05-18 08:00", "pinned"),
            },
        ),
        (
            "pin/plan.csv --objective tardiness",
            "pin/shop",
            "01-04T09:30",
            {"R mill": ("01-04 11:00", "01-04 12:00", "planned")},
        ),
    ],
)
def test_a_plan_means_its_dates(week, plan, shop, at, right):
    assert right.items() <= dates(repaired(plan, shop, f"2027-{at}")).items()
    assert right.items() <= dates(repaired(shutil.copy("new.xlsx", "again.xlsx"), shop, f"2027-{at}")).items()


def test_a_short_stop_changes_no_sequence_and_a_long_one_moves_the_rest(week):
    short = repaired("large-plan.xlsx", "large-short-stop.xlsx", "2027-05-04T10:00", "--objective tardiness,changes")
    assert (short["tardiness"], short["changes"], short["keeping_sequences"]["tardiness"]) == (0, 0, 0)
    long = repaired("large-plan.xlsx", "large-long-stop.xlsx", "2027-05-04T10:00", "--objective tardiness")
    (rest,) = (row for row in long["operations"] if "interrupted_on" in row)
    assert (long["tardiness"], rest["job_name"], rest["machine_name"]) == (0, "WO-27112", "Haas VF2")
    lists = list(openpyxl.load_workbook("new.xlsx")["work lists"].values)
    assert {"product", "quantity", "due", "notes"} <= {*lists[0]}
    assert len(lists) - 1 == sum(row["state"] != "done" for row in long["operations"])


def test_a_bound_says_what_it_rests_on(week):
    table = cli("reschedule scope/plan.csv --instance scope/shop.fjs --at 1 --format csv --gantt new.svg").out
    assert "among the plans that keep" in table and "among the plans that keep" in (week / "new.svg").read_text()


def test_calendars_with_dates(week):
    assert dates(cli("solve overtime.xlsx --format json").json)["A turn"][1] == "05-03 16:00"
    for shop, cause in (
        ("no-start.xlsx", "when the plan begins"),
        ("short-friday", "line 3: this row changes nothing"),
    ):
        assert (ended := cli(f"solve {shop}")).code == 2 and cause in ended.err


@pytest.mark.parametrize(("name", "place"), [("started-early", "line 3"), ("started-overtime", "line 2")])
def test_what_breaks_the_rules_is_progress_and_no_started_operation(week, name, place):
    assert f"started.csv, {place}" in cli(f"solve actuals/{name}").err
    (week / "actuals" / name / "started.csv").rename(week / "actuals" / name / "progress.csv")
    assert dates(repaired("actuals/plan.csv", f"actuals/{name}", "2027-01-04T09:00"))["A cut"][2] == "done"


def test_pieces_that_are_done_and_impossible_dates(week):
    def report(**cells):
        progress = [{"order": "A", "step": "turn", **cells}]
        return reschedule("base-plan.xlsx", "base.xlsx", "2027-05-03T10:00", progress=progress, threads=1)

    ends = [report(**cells).schedule.operations[0].end for cells in ({"done": "90%"}, {"remaining": 30}, {"done": 0})]
    assert ends == [660, 630, 2160]
    with pytest.raises(InputError, match="before its start"):
        report(start=datetime(2027, 5, 3, 9), end=datetime(2027, 5, 3, 8))
    with pytest.raises(InputError, match="after now"):
        report(start=datetime(2027, 5, 3, 11))


def test_a_conflict_is_named(here):
    jobs = [
        {"name": name, "deadline": end, "operations": [{"times": {"Saw": 5}}]}
        for name, end in zip("ABC", (6, 99, 7), strict=True)
    ]
    (here / "shop.json").write_text(
        json.dumps({"format": 2, "kind": "shop", "machines": [{"name": "Saw"}], "jobs": jobs})
    )
    ended = cli("solve shop.json --format json")
    assert (ended.code, ended.json["status"]) == (1, "infeasible")
    assert sorted(each["job"] for each in ended.json["conflict"]) == [1, 3]
    assert solve("shop.json", "dispatch").status == "no_schedule"


def test_work_that_waits_out_a_breakdown_could_move_if_its_order_were_alone():
    def shop(*closed):
        jobs = [
            {"name": "A", "due": 20, "operations": [{"times": {"Saw": 10, "Mill": 10}}]},
            {"name": "B", "due": 40, "weight": 9, "operations": [{"times": {"Mill": 40}, "not_before": 4}]},
        ]
        return shop_of(
            {"kind": "shop", "machines": [{"name": "Saw", "closed": closed}, {"name": "Mill"}], "jobs": jobs}
        )

    run = reschedule(solve(shop(), objective="tardiness"), shop([4, 30]), 4)
    (order,) = (row for row in explain(run).orders if row["order"] == "A")
    assert (order["end"], order["end_alone"], order["on_time_alone"]) == (36, 10, True)


def test_a_date_to_promise(here):
    def shop(*orders):
        jobs = [{"name": name, "due": due, "operations": [{"times": {"Saw": 10}}]} for name, due in orders]
        return shop_of({"kind": "shop", "machines": [{"name": "Saw"}], "jobs": jobs})

    plan = solve(shop(("A", 10), ("B", 40)), objective="tardiness")
    rush = reschedule(plan, shop(("A", 10), ("B", 40), ("R", 99)), 0, rush="R").details["rush"]
    assert (rush["end"], rush["if_first"]) == (20, {"end": 10, "late": [{"order": "A", "lateness": 10}]})


def test_an_explanation_adds_up():
    for seed in range(60):
        run = solve(shop := shop_of(random_content(seed)), "dispatch")
        for row in explain(run).orders:
            job = shop.job_names.index(row["order"]) + 1
            assert sum(row["parts"].values()) == row["end"] - shop.rules.release.get(job, 0), (seed, row)
            assert min(row["parts"].values()) >= 0 and row["end_alone"] <= row["end"]
        assert max(row["lateness"] or 0 for row in explain(run).orders) == validate(run, shop).to_dict().get(
            "max_tardiness", 0
        )


def test_an_explanation_names_orders_and_machines(week):
    repaired("ran-late.xlsx", "base.xlsx", "2027-05-04T07:00")
    told = " ".join(cli("explain new.xlsx --against base-plan.xlsx").out.split())
    assert "A by 6 h 40 min" in told and "21 h later" in told and "The bottleneck is Lathe." in told
    assert explain("new.xlsx").to_frame()["lateness"].tolist() == [400]


@pytest.mark.parametrize("seed", [*range(20, 36), 64])
def test_windows_pins_progress_and_changes_against_brute_force(seed):
    assert set(windows.trial(("cpsat", "auto"), seed).values()) <= {"proven", "no schedule, proven"}


def test_a_plan_rolls_from_day_to_day(tmp_path):
    counts = simulate(tmp_path, seed=1, days=4)
    assert counts["steps finished"] > 12 and counts["reports that came late"] > 1 and counts["assumptions overturned"]


@pytest.mark.parametrize("name", ["plant", "plant.xlsx"])
def test_the_templates_empty_sheets_are_understood_and_take_a_holiday(here, name):
    cli(f"template {name}")
    assert cli(f"info ./{name} --format json").json["reading"]["left_out"] == []
    if name == "plant":
        (here / name / "holidays.csv").write_text((here / name / "holidays.csv").read_text() + "2027-01-07\n")
    else:
        book = openpyxl.load_workbook(name)
        book["holidays"].append([datetime(2027, 1, 7)])
        book.save(name)
    assert (3 * 1440, 4 * 1440) in read(here / name).rules.calendars[1].closed


def test_a_plan_that_is_only_a_passage_of_its_file_is_carried_over(here):
    (here / "plan.txt").write_text("M1: (1,1) (2,order2) (2,3)\nMM3: (1,2)\nmakespan: 9")
    assert cli("reschedule plan.txt --instance tiny --at 1 --solver cpsat").code == 2
