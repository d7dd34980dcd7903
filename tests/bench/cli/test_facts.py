"""Facts stand, and what was only assumed gives way to them."""

import csv
import json
import shutil
from pathlib import Path

import openpyxl
import pytest
from support import replans
from support.commands import cli

from fjsp_bench import InputError, explain, read, reschedule, solve, validate

FACTS = Path(__file__).parents[2] / "samples" / "facts"


@pytest.fixture(autouse=True)
def facts(here):
    shutil.copytree(FACTS, here, dirs_exist_ok=True)


def repaired(plan, shop, at, more="", out="new.csv"):
    ended = cli(f"reschedule {plan} --instance {shop} --at {at} --threads 1 --format json --out {out} {more}")
    assert ended.code == 0, ended.err
    assert (verdict := cli(f"validate {out}")).code == 0, verdict.out + verdict.err
    return ended


def steps(plan):
    return {
        row["operation_name"]: f"{row['starts_at'][5:16]} {row['ends_at'][5:16]} {row.get('state', '')}".strip()
        for row in (*plan["operations"], *plan.get("outside", ()))
    }


def report(text):
    Path("report.csv").write_text(text.replace(" | ", "\n").replace("@", "2027-01-04 ") + "\n")
    return "--progress report.csv"


@pytest.mark.parametrize("out", ["new.csv", "new.json", "new.xlsx"])
@pytest.mark.parametrize(
    ("plan", "shop", "at", "progress", "right"),
    [
        ("shop", "shop", "03-01T12:00", "saw-late", {"20": "03-01T11:50 03-01T13:50 running"}),
        ("shop", "lathe-down", "03-01T12:00", "", {"20": "03-03T06:00 03-03T08:00 planned"}),
        ("shop", "material-late", "03-01T07:30", "", {"30": "03-09T09:00 03-09T10:20 planned"}),
        ("shop", "worker-ill", "03-01T09:30", "", {"10": "03-01T14:00 03-01T15:00 planned"}),
        ("outside", "outside", "03-02T12:00", "outside-late", {"30": "03-05T10:00 03-05T11:20 planned"}),
        ("pins", "pins", "01-04T07:30", "one-log", {"drill": "01-04T09:00 01-04T10:00 planned"}),
        ("pins", "pins", "01-04T07:30", "two-logs", {"drill": "01-04T08:36 01-04T09:36 planned"}),
        ("pins", "pins", "01-04T08:00", "scrap", {"drill": "01-04T08:00 01-04T08:45 planned"}),
        ("pins", "pins-doubled", "01-04T07:00", "", {"drill": "01-04T10:00 01-04T12:00 planned"}),
    ],
)
def test_the_samples_and_their_plans_again(plan, shop, at, progress, right, out):
    more = f"--progress {progress}.csv" * bool(progress)
    first = steps(repaired(f"{plan}-plan.csv", shop, f"2027-{at}", more, out).json)
    assert right.items() <= first.items()
    assert steps(repaired(out, shop, f"2027-{at}", out="again.csv").json) == first
    assert steps(repaired(out, shop, f"2027-{at}", more, out="again.csv").json) == first


@pytest.mark.parametrize(("name", "at"), [("blocking", 1), ("changeover-begun", 29), ("blocking-changeover", 12)])
def test_without_news_the_plan_is_the_same(name, at):
    assert repaired(f"{name}-plan.json", f"{name}.json", at, "--objective changes,makespan").json["moved"] == []
    new, old = repaired(f"{name}-plan.json", f"{name}.json", at).json, validate(f"{name}-plan.json", f"{name}.json")
    first = new["objective"].split(",")[0]
    assert new["moved"] == [] or new[first] < getattr(old, first)


def test_a_large_plan_with_blocking_is_not_thrown_away():
    assert repaired("blocking-100-plan.json", "blocking-100.json", 129, "--iterations 1").json["makespan"] <= 1087


@pytest.mark.parametrize(
    ("shop", "end"),
    [("handover", "03-02T20:20"), ("outside-last", "03-04T07:00"), ("overtime-on-holiday", "01-05T14:00")],
)
def test_the_samples_to_solve(shop, end):
    plan = cli(f"solve {shop} --objective tardiness,makespan --format json --out plan.xlsx").json
    assert (max(row["ends_at"] for row in plan["operations"])[5:16], plan["status"]) == (end, "optimal")
    assert cli("validate plan.xlsx").code == 0


def test_downtime_beats_overtime_and_overtime_needs_workers():
    Path("overtime-on-holiday/downtime.csv").write_text("machine,from,to\nSaw,2027-01-05 10:00,2027-01-05 11:00\n")
    assert steps(cli("solve overtime-on-holiday --format json").json)["cut"].endswith("01-05T15:00")
    assert (
        "line 2: this row changes nothing: none of its machines' workers" in cli("solve overtime-without-workers").err
    )
    Path("overtime-without-workers/overtime.csv").write_text(
        "machine,worker,date,from,to\n,,2027-03-06,6:00,14:00\n,Worker 1,2027-03-06,6:00,14:00\n"
    )
    assert steps(cli("solve overtime-without-workers --format json").json)["30"].endswith("03-06T10:20")


def test_the_output_says_what_was_assumed_and_then_moved():
    new = repaired("shop-plan.csv", "shop", "2027-03-01T12:00", "--progress saw-late.csv").json
    assert [row.get("basis") for row in new["operations"]] == ["reported", "assumed", None]
    assert [(row["operation"], row["state"]) for row in new["overturned"]] == [(2, "running"), (3, "planned")]
    told = " ".join(cli("reschedule shop-plan.csv --instance worker-ill --at 2027-03-01T09:30").out.split())
    assert "Worker 1 is absent" in told


def test_news_overturns_what_was_assumed_a_week_before():
    assert {row["state"] for row in repaired("shop-plan.csv", "shop", "2027-03-01T12:00").json["operations"]} == {
        "done"
    }
    later = steps(repaired("new.csv", "lathe-down", "2027-03-08T12:00", out="later.csv").json)
    assert later["20"] == "03-03T06:00 03-03T08:00 done"
    assert steps(repaired("later.csv", "material-late", "2027-03-08T12:00").json)["10"].endswith("planned")


def test_a_fact_stays_when_downtime_is_entered_over_it():
    repaired("shop-plan.csv", "shop", "2027-03-01T12:00", report("order,step,end | A,30,2027-03-01 10:20"))
    assert steps(repaired("new.csv", "lathe-down", "2027-03-02T12:00").json)["20"] == "03-01T07:00 03-01T09:00 done"


def test_time_logs_add_up_from_one_plan_to_the_next():
    repaired("pins-plan.csv", "pins", "2027-01-04T07:00", "--progress one-log.csv")
    again = repaired("new.csv", "pins", "2027-01-04T07:30", report("order,step,start,end,done | A,cut,@07:00,@07:24,4"))
    assert steps(again.json)["drill"].endswith("09:36 planned") and "11 of its 20 pieces" in again.err
    last = repaired("new.csv", "pins", "2027-01-04T09:00", report("order,step,start,end,done | A,cut,@07:30,@08:40,11"))
    assert steps(last.json)["cut"] == "01-04T06:00 01-04T08:40 done"


def test_a_step_is_not_expected_to_end_before_its_predecessor():
    new = repaired("pins-plan.csv", "pins", "2027-01-04T07:00", report("order,step,done | A,cut,10 | A,drill,9")).json
    assert [row["end"] for row in new["operations"]] == [120, 120]


def test_scrap_is_kept_and_shows_the_order_as_short():
    assert "A is 5 short" in " ".join(
        cli("reschedule pins-plan.csv --instance pins --at 120 --progress scrap.csv").out.split()
    )
    repaired("pins-plan.csv", "pins", "2027-01-04T08:00", "--progress scrap.csv")
    new = repaired("new.csv", "pins", "2027-01-04T08:30", report("order,step,end | A,cut,@07:55"), out="new.xlsx").json
    assert steps(new)["drill"] == "01-04T08:00 01-04T08:45 running"
    titles, order = openpyxl.load_workbook("new.xlsx")["orders"].values
    assert order[titles.index("short")] == 5
    later = reschedule(reschedule("pins-plan.csv", "pins", 120, progress="scrap.csv"), "pins", 200)
    assert (later.makespan, later.details["assumed"]) == (165, 1)
    with pytest.raises(InputError, match="not between 0 and the quantity"):
        reschedule("pins-plan.csv", "pins", 120, progress=[{"order": "A", "step": "cut", "scrap": 21}])


def test_more_pieces_open_a_finished_step_again_even_if_its_report_is_sent_again():
    progress = report("order,step,end | A,cut,@08:00")
    repaired("pins-plan.csv", "pins", "2027-01-04T08:30", progress)
    for more in ("", progress):
        new = repaired("new.csv", "pins-doubled", "2027-01-04T08:30", more, out="more.csv").json
        assert [(row["start"], row["end"]) for row in new["operations"]] == [(150, 270), (270, 360)]


def test_nothing_is_assumed_if_so_asked():
    new = repaired("shop-plan.csv", "shop", "2027-03-01T12:00", "--unreported not-started --progress saw-late.csv").json
    assert steps(new)["20"].startswith("03-01T12:00") and new["assumed"] == 0
    assert cli("reschedule shop-plan.csv --instance shop --at 720 --unreported no").code == 2


def test_a_subcontracted_step_is_a_row_that_takes_a_report():
    cli("solve outside --out plan.csv")
    with Path("plan.csv").open() as file:
        titles, *rows = csv.reader(file)
    assert rows[1][1:5] == ["20", "outside", "2027-03-01 07:00", "2027-03-03 07:00"]
    with Path("plan.csv").open("w", newline="") as file:
        ends = ["", "2027-03-02 09:00", ""]
        csv.writer(file).writerows(
            [[*titles, "actual end"], *([*row, end] for row, end in zip(rows, ends, strict=True))]
        )
    new = steps(repaired("plan.csv", "outside", "2027-03-02T10:00").json)
    assert (new["20"], new["30"]) == ("03-01T07:00 03-02T09:00 done", "03-02T10:00 03-02T11:20 planned")
    cli("solve outside-last --out last.xlsx")
    late = repaired("last.xlsx", "outside-last", "2027-03-02T12:00", "--progress outside-late.csv").json
    assert steps(late)["20"] == "03-01T07:00 03-05T10:00 running" and late["makespan"] == 6360


def test_each_worker_has_their_own_part_of_a_step_that_is_handed_over():
    routings = Path("handover/routings.csv")
    titles, *rows = routings.read_text().splitlines()
    routings.write_text("\n".join([f"{titles},description", *(f"{row},text {at}" for at, row in enumerate(rows))]))
    assert cli("solve handover --objective tardiness,makespan --out plan.xlsx --until 2027-03-01").code == 0
    titles, *rows = openpyxl.load_workbook("plan.xlsx")["work lists of resources"].values
    assert titles[7:] == ("description", "product", "quantity", "due", "notes")
    assert [(row[0], row[5].hour, row[6].hour, row[7], row[-1]) for row in rows] == [
        ("Worker 1", 6, 11, "text 0", None),
        ("Worker 1", 11, 14, "text 1", "handed over"),
        ("Worker 2", 14, 22, "text 1", "taken over; handed over"),
    ]
    assert cli("solve handover --out plan.csv --until 2027-03-01").code == 2


def _saw(*orders, **machine):
    jobs = [{"name": name, "due": due, "operations": [{"times": {"Saw": 10}}]} for name, due in orders]
    Path("saw.json").write_text(json.dumps({"kind": "shop", "machines": [{"name": "Saw", **machine}], "jobs": jobs}))
    return read("saw.json")


def test_a_promise_is_stored_and_watched():
    _saw(("A", 10), ("B", 40))
    cli("solve saw.json --objective tardiness --out plan.csv")
    _saw(("A", 10), ("B", 40), ("R", 99))
    assert repaired("plan.csv", "saw.json", 0, "--rush R").json["promises"][0]["promised"] == 20
    _saw(("A", 10), ("B", 40), ("R", 99), ("C", 35))
    kept = repaired("new.csv", "saw.json", 5).json["promises"]
    assert kept == [{"order": "R", "promised": 20, "end": 20, "kept": True}]
    _saw(("A", 10), ("B", 40), ("R", 99), ("C", 35), closed=[[12, 15]])
    assert "the promise for R is broken: it ends at 23" in repaired("new.csv", "saw.json", 8).err


def test_an_interrupted_rush_saves_its_best_plan():
    shop, calls = _saw(("A", 10), ("B", 40), ("R", 99)), []

    def solver(instance, budget, report):
        calls.append(report(solve(instance, "cpsat", objective=",".join(budget.objectives)).schedule))
        if len(calls) == 2:
            raise KeyboardInterrupt

    solver.handles, solver.accepts_start = ["started", "deadlines", "tardiness", "flow_time", "changes"], True
    with pytest.raises(KeyboardInterrupt) as interruption:
        reschedule([(1, 1, 1, 0), (2, 1, 1, 10)], shop, 0, solver, objective="tardiness", rush="R")
    (run,) = interruption.value.runs
    assert len(calls) == 2 and run.schedule.standing.promised == {3: 20} and validate(run, shop).feasible


def test_a_plan_that_starts_late_keeps_its_margin_and_uses_its_slack():
    def starts(plan):
        return [row["start"] for row in plan["operations"]]

    _saw(("A", 50), ("B", 55), ("C", 5))
    assert starts(cli("solve saw.json --objective tardiness --start-late 5 --out plan.csv --format json").json) in (
        [30, 40, 0],
        [35, 25, 0],
    )
    assert repaired("plan.csv", "saw.json", 12).json["moved"] == []
    _saw(("A", 50), ("B", 55), ("C", 5), closed=[[33, 60]])
    new = repaired("new.csv", "saw.json", 12).json
    assert (sorted(starts(new)), new["changes"], new["start_late"]) == ([0, 13, 23], 0, 5)
    assert sorted(starts(repaired("new.csv", "saw.json", 12, "--start-late off").json)) == [0, 12, 22]
    assert "names no unit" in cli("solve saw.json --start-late 2d").err
    late = solve("pins", objective="tardiness", start_late="1h").schedule.operations
    assert [(row.start, row.end) for row in late] == [(120, 240), (240, 300)]


@pytest.mark.parametrize("seed", range(0, 24))
def test_the_laws_of_rescheduling(seed):
    assert set(replans.trial((("iterations", 1),), seed, most_operations=40).values()) == {"holds"}


def test_work_that_a_later_report_finds_displaced_is_interrupted():
    shop = _saw(("A", 99), ("B", 99))
    first = reschedule([(1, 1, 1, 0), (2, 1, 1, 10)], shop, 4, progress=[{"order": "A", "remaining": 6}])
    second = reschedule(first, shop, 8, progress=[{"order": "B", "start": 5, "end": 15}])
    assert [row[3:] for row in second.schedule.operations] == [(15, 21), (5, 15)]


def test_explain_names_whose_downtime_it_is_and_doubts_unproven_plans():
    for shop, cause in (("lathe-down", "downtime of Lathe"), ("worker-ill", "the absence of Worker 1")):
        repaired("shop-plan.csv", shop, "2027-03-01T09:30")
        (order,) = explain("new.csv").orders
        assert [*order["downtime"]] == [cause] and sum(order["parts"].values()) == order["end"]
        assert cause in str(explain("new.csv", order="A"))
    assert "the search's luck" in " ".join(str(explain("new.csv", against="shop-plan.csv")).split())
    assert not explain("new.csv", against=shutil.copy("new.csv", "same.csv")).may_be_luck


def test_a_tool_without_hours_of_its_own_can_be_the_bottleneck():
    machines = [{"name": name, "shifts": {"period": 24, "open": [[6, 14]]}} for name in ("Saw", "Mill")]
    jobs = [{"operations": [{"times": {name: 4}, "needs": [["Vice"]]}]} for name in ("Saw", "Mill")]
    content = {"kind": "shop", "machines": machines, "resources": [{"name": "Vice"}], "jobs": jobs}
    Path("vice.json").write_text(json.dumps(content))
    told = explain(solve("vice.json"))
    assert (told.bottleneck, told.resources[0]["load"], told.resources[0]["open"]) == ("Vice", 8, 8)


@pytest.mark.parametrize(
    ("title", "named"),
    [
        ("setup worker", "changeovers that need a person"),
        ("transfer batch", "lots that split"),
        ("oven capacity", "batching"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(title, named):
    Path("routing.csv").write_text(f"order,step,machine,time,{title}\nA,1,Saw,3,2\nA,2,Mill,2,1\nB,1,Saw,3,4\n")
    assert named in cli("info routing.csv").err


def test_a_converted_plan_keeps_its_past_and_its_margin():
    first = repaired("pins-plan.csv", "pins", "2027-01-04T08:00", "--progress scrap.csv --start-late 1h").json
    for source, target in (("new.csv", "a.json"), ("a.json", "b.xlsx"), ("b.xlsx", "c.csv")):
        assert cli(f"convert {source} {target}").code == 0
    last = repaired("c.csv", "pins", "2027-01-04T08:00").json
    assert (last["operations"], last["start_late"]) == (first["operations"], 60)


def test_an_early_log_does_not_undo_a_reported_end_but_a_count_does():
    repaired("pins-plan.csv", "pins", "2027-01-04T08:00", report("order,step,end | A,cut,@08:00"))
    early = repaired("new.csv", "pins", "2027-01-04T08:00", "--progress one-log.csv", out="early.csv")
    assert early.json["makespan"] == 180 and "stays finished at 2027-01-04 08:00" in early.err
    assert repaired("new.csv", "pins", "2027-01-04T08:00", report("order,step,done | A,cut,5")).json["makespan"] == 270
