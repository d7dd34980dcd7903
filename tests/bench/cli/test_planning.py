import json
import sys
from datetime import datetime
from xml.etree import ElementTree

import openpyxl
import pytest
from support.commands import cli
from support.real_shops import random_content, shop_of

from fjsp_bench import InputError, compare, read, solve, validate
from fjsp_bench.plans.carrying import Carried, PlannedRow
from fjsp_bench.running.rescheduling import remainder

FAST = "--objective tardiness,makespan --solver cpsat --threads 1"


@pytest.fixture
def planned(here):
    cli("template plant.xlsx")
    assert cli(f"solve plant.xlsx {FAST} --out plan.xlsx").code == 0
    return openpyxl.load_workbook("plan.xlsx")


def test_what_a_planner_takes_away(planned):
    assert planned.sheetnames == ["schedule", "work lists", "orders", "explanation"]
    assert [cell.value for cell in planned["schedule"][1]][:5] == [
        "job_name",
        "operation_name",
        "machine_name",
        "starts_at",
        "ends_at",
    ]
    assert [cell.value for cell in planned["work lists"][2]][::5] == ["Saw", datetime(2027, 1, 4, 6)]
    assert all((lateness, late) == (0, "no") for _, _, _, _, lateness, late, *_ in list(planned["orders"].values)[1:])
    assert cli("validate plan.xlsx --format json").json["tardiness"] == 0
    planned["schedule"]["D2"] = datetime(2027, 1, 4, 5)
    planned.save("plan.xlsx")
    assert cli("validate plan.xlsx --format json").json["violations"][0]["kind"] == "closed"
    assert cli("validate plan.xlsx --ignore start --ignore end --format json").json["violations"][0]["kind"] == "closed"


def test_a_breakdown_a_cancelled_order_and_a_rush_order(planned):
    book = openpyxl.load_workbook("plant.xlsx")
    book["downtime"].append(["Lathe 1", datetime(2027, 1, 4, 11), datetime(2027, 1, 5, 9)])
    book["orders"].delete_rows(7)
    book["orders"].insert_rows(3)
    for column, value in enumerate(["Rush", "Bush", 30, None, datetime(2027, 1, 5, 8), 5], 1):
        book["orders"].cell(3, column, value)
    book.save("now.xlsx")
    new = cli(
        "reschedule plan.xlsx --instance now.xlsx --at 2027-01-04T11:00 --solver cpsat --out new.csv --gantt new.svg --format json"
    ).json
    assert (
        new["objective"] == "tardiness,changes,makespan"
        and new["tardiness"] > 0
        and new["dropped"] == ["Bushes 105, cut", "Bushes 105, turn"]
    )
    early = {
        row[:3] + row[8:9] for row in list(planned["schedule"].values)[1:] if row[8] < 660 and row[0] != "Bushes 105"
    }
    early -= {each for each in early if each[:3] == ("Gears 102", "turn", "Lathe 1")}  # It is interrupted.
    assert early == {
        (each["job_name"], each["operation_name"], each["machine_name"], each["start"])
        for each in new["operations"]
        if each["start"] < 660 and (each["job_name"], each["operation_name"]) != ("Gears 102", "turn")
    }
    assert sum(each["old_start"] is None for each in new["moved"]) == 2 and cli("validate new.csv").code == 0
    assert {"setup", "closed", "due", "now", f"late ({new['late_jobs']})"} <= set(
        ElementTree.parse("new.svg").getroot().itertext()
    )


def test_one_that_cannot_go_on_starts_again_and_a_setup_under_way_stays(here):
    def shop(**more):
        operations = [{"times": {"Saw": 10}, "pause": False, "family": family} for family in "ab"]
        machine = {"name": "Saw", "setups": {"a": {"b": 5}}} | more
        return json.dumps({"kind": "shop", "machines": [machine], "jobs": [{"operations": operations}]})

    (here / "plan.csv").write_text("job,operation,machine,start\n1,1,Saw,0\n1,2,Saw,15\n")
    for text, at, starts, kept in (
        (shop(closed=[[6, 8]]), 6, [8, 23], 0),
        (shop(), 12, [0, 15], 1),
        (shop(), 10, [0, 15], 1),
    ):
        (here / "shop.json").write_text(text)
        ended = cli(f"reschedule plan.csv --instance shop.json --at {at} --solver cpsat --format json")
        assert ([each["start"] for each in ended.json["operations"]], ended.json["details"]["kept"]["operations"]) == (
            starts,
            kept,
        )
        assert ("starts again" in ended.err) == (kept == 0)


def test_what_remains_of_any_plan_is_feasible_in_the_whole_shop():
    for seed in range(60):
        shop = shop_of(random_content(seed))
        plan = {entry[:2]: entry[2:4] for entry in solve(shop, "dispatch").schedule.operations}
        rest = remainder(shop, Carried({key: PlannedRow(*place, None) for key, place in plan.items()}), seed % 20)
        repaired = rest.future.widened(solve(rest.shop, "dispatch").schedule)
        assert all(entry[2:4] == plan[entry[:2]] for entry in repaired.operations if plan[entry[:2]][1] < seed % 20)
        assert validate(rest.start, rest.shop).feasible and validate(repaired, shop).feasible
        assert rest.future.standing.changeovers or validate(repaired.operations, shop).feasible


def test_a_partial_start_is_completed():
    run = solve("plant", "cpsat", start=[(1, 1, 1, 400)], iterations=1)
    assert run.feasible and len(run.schedule.operations) == read("plant").operations


def test_a_solver_gets_only_what_it_declares(here):
    def plain(instance, budget, report):
        return solve(instance, "dispatch").schedule

    runs = compare("plant", ["cpsat", "hga", plain], iterations=1, bound=False)
    assert [(run.status == "not_applicable", run.failure) for run in runs] == [(False, ""), (True, ""), (True, "")]
    with pytest.raises(InputError, match="plain does not handle the objective flow_time"):
        solve("tiny", plain, objective="flow_time")
    plain.handles = "all"
    assert solve("plant", plain).feasible and "fronts are for shops without" in cli("pareto plant").err


def test_campaigns_and_reports(here):
    (here / "mine.py").write_text(
        "import sys, fjsp_bench as fb, json\nassert sys.argv[1].endswith('.json')\n"
        "from fjsp_bench.validation.completion import completed\n"
        "print(json.dumps({'operations': completed(fb.read(sys.argv[1]), {}).operations}))"
    )
    command = json.dumps([sys.executable, "mine.py", "{instance}"])
    (here / "c.toml").write_text(
        'instances = ["plant"]\nsolvers = ["cpsat", "hga", "mine", "old"]\nobjective = "tardiness"\ntime_limit = 30\n'
        f'[solver.mine]\ncommand = {command}\nhandles = "all"\n[solver.old]\ncommand = {command}\n'
    )
    assert cli("bench c.toml --out runs").code == 0
    report = cli("report runs --format json").json
    assert {run["solver"]: run["status"] for run in report["runs"]} == {
        "cpsat": "optimal",
        "hga": "not_applicable",
        "mine": "feasible",
        "old": "not_applicable",
    }
    rows = {row["solver"]: row for row in report["instances"]}
    assert rows["mine"]["best_value"] > rows["cpsat"]["best_value"] == 0 and rows["mine"]["gap_to_bound"] is None
    assert [(row["solver"], row["against"], row["wins"]) for row in report["pairs"]] == [("cpsat", "mine", 1)]
