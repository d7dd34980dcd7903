"""Advice that can be trusted: the files that misled, each with its whole kind."""

import json
import shutil
from datetime import datetime

import pytest
from support import exports
from support.commands import cli
from support.files import archive, following_advice, offered, parse, workbook
from support.shops import ROOT

import fjsp_bench as fb

SAMPLES = ROOT / "tests/samples/advice"
ONLY_IF = "only if it is true of your shop:"
SKIPPED = ["Status=Cancelled", "Status=On hold", "Status=Closed"]
ROUTING = "job,step,machine,time\nA,1,Saw,3\nA,2,Mill,4\nB,1,Mill,5\n"


def sizes(shop):
    return len(shop.jobs), shop.operations, sum(time for job in shop.jobs for step in job for _, time in step)


def plant(**tables):
    return archive({f"{name}.csv": text for name, text in tables.items()})


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("routes-without-titles.csv", {}, (3, 9, 33)),
        ("total-row", {}, (2, 2, 21)),
        ("flag-called-setup.csv", {"ignore": "setup_included"}, (2, 3, 12)),
        ("cancelled-orders", {"skip": SKIPPED}, (1, 3, 260)),
        ("cancelled-orders", {"skip": {"Status": ["cancelled", "closed"]}, "keep": "Status=On hold"}, (2, 6, 520)),
        ("flow-shop-with-job-numbers.txt", {"input_format": "flowshop"}, (4, 12, 39)),
        ("operations-table", {}, (2, 3, 12)),
        ("jobs-table", {"ignore": ["wait_limit_min", "reveal_time_min"]}, (2, 3, 12)),
        ("routing-by-capability", {}, (2, 3, 20 + 2 * 30 + 2 * 20)),
        ("workers-with-skills", {}, (1, 1, 60)),
        ("folder-of-workbooks", {}, (2, 4, 49)),
        ("dates-from-1904.xlsx", {}, (3, 3, 90 + 1440 + 2160)),
    ],
)
def test_the_right_shop(name, options, expected):
    assert sizes(fb.read(SAMPLES / name, **options)) == expected


def test_the_rules_of_the_samples_are_kept():
    assert fb.read(SAMPLES / "operations-table").rules.release == {1: 5}
    assert fb.read(SAMPLES / "links-of-assemblies").rules.after == {(1, 1): ((2, 3),)}
    assert fb.read(SAMPLES / "workers-with-skills").rules.needs == {(1, 1): ((1, 2),)}
    erp = fb.read(SAMPLES / "erp-titles")
    assert erp.rules.wait == {(1, 2): 48 * 60} and erp.remarks.descriptions[1, 1] == "Cut to length"
    for dated in (fb.read(SAMPLES / "month-first.csv"), fb.read(SAMPLES / "day-numbers.csv", day_numbers="dates")):
        assert (dated.start, dated.rules.release) == (datetime(2027, 1, 4), {2: 1440})


@pytest.mark.parametrize(
    ("name", "cause", "choice"),
    [
        ("day-numbers.csv", "46391 is 2027-01-04", "--day-numbers dates"),
        ("flag-called-setup.csv", "'setup_included'", "--ignore setup_included"),
        ("cancelled-orders", "rows with 'On hold'", "--skip 'orders!Status=Cancelled'"),
        ("same-machine-as", "does not support", "--ignore 'routings!same machine as'"),
        ("flow-shop-with-job-numbers.txt", "does not say which shop", "--input-format flowshop"),
        ("summer-time", "names a time zone", "--time-zone Europe/Berlin"),
    ],
)
def test_without_two_witnesses_the_choices_are_listed_and_none_is_advised(name, cause, choice):
    ended = cli("info", SAMPLES / name)
    assert ended.code == 2 and cause in ended.err and not offered(ended)
    assert offered(ended, ONLY_IF)[0].endswith(choice) and "  which gives " in ended.err


@pytest.mark.parametrize(("name", "makespan"), [("one-step", 5), ("step-number-and-name", 9)])
def test_titles_win_in_a_plan(name, makespan):
    verdict = fb.validate(SAMPLES / f"{name}-plan.csv", SAMPLES / f"{name}-shop.csv")
    assert (verdict.feasible, verdict.makespan) == (True, makespan)


def test_a_titled_start_is_the_start_beside_unknown_titles(here):
    (here / "plan.csv").write_text("job,start,Feld\n1,0,1\n1,1,2\n2,0,2\n")
    shop = fb.Instance([[{1: 1}, {2: 4}], [{2: 1, 1: 9}]])
    assert fb.validate("plan.csv", shop).makespan == 5


def test_a_shift_keeps_its_hour_in_summer():
    run = fb.solve(fb.read(SAMPLES / "summer-time", time_zone="Europe/Berlin"), "dispatch")
    assert list(run.to_frame()["starts_at"]) == [datetime(2027, 3, 26, 6), datetime(2027, 3, 29, 8)]
    with pytest.raises(fb.InputError, match="such as Europe/Berlin"):
        fb.read(SAMPLES / "summer-time", time_zone="../Mars")


def test_advice_is_shown_with_its_shop_and_an_unknown_title_precedes_the_blank_it_explains(here):
    (here / "in.csv").write_text("job,step,machine,time (h),ERP outside (h)\nA,1,Saw,1,\nA,2,,,48\nA,3,Mill,2,\n")
    ended = cli("info in.csv")
    assert "missing" not in ended.err and offered(ended) == ["info in.csv --column 'outside=ERP outside (h)'"]
    assert "which gives 1 order, 2 steps on 2 machines, 3 h of work, with waiting times" in ended.err
    assert not offered(ended, ONLY_IF)  # Without the column, the blank would be an error.
    assert following_advice("info in.csv")[0].code == 0


def test_advice_that_ends_in_an_error_is_withheld(here):
    (here / "in.csv").write_text("job,step,machine,time,ERP wait\nA,1,Saw,1,0\nA,2,Mill,2,3 weeks\n")
    ended = cli("info in.csv")
    assert "may have the role wait" in ended.err and not offered(ended)


def test_did_you_mean_is_for_slips_and_not_for_other_numbers():
    for wanted, is_offered in (("Hub7", False), ("Hbu8", True)):
        with pytest.raises(fb.InputError, match="unknown product") as caught:
            parse(plant(routings="product,machine,time\nHub8,Saw,1\n", orders=f"order,product\nW,{wanted}\n"))
        assert ("Did you mean" in str(caught.value)) == is_offered


def test_a_total_is_one_in_every_table_and_a_job_may_still_have_that_name(here):
    tables = {
        "routings": "product,step,machine,time,needs\nX,1,Saw,3,cut\nTotal,,,3,\n",
        "orders": "order,product,quantity\nA,X,2\nSubtotal,,2\nTotal,X,1\n",
        "resources": "name,skills,capacity\nWorker 1,cut,1\nTotal,,1\n",
        "machines": "machine,count\nSaw,1\nSum:,1\n",
    }
    shop = parse(plant(**tables))
    assert (shop.job_names, shop.machine_names, shop.resource_names) == (("A", "Total"), ("Saw",), ("Worker 1",))
    (here / "plan.csv").write_text(
        "job,step,machine,start,duration\nA,1,Saw,0,3\nA,2,Mill,3,4\nB,1,Mill,7,5\nTotal,,,,12\n"
    )
    assert fb.validate("plan.csv", parse(ROUTING)).feasible


def test_day_numbers_and_states_in_a_plan_and_its_progress(here):
    (here / "shop.csv").write_text("job,step,machine,time (h),release\nA,1,Saw,6,2027-01-04\nA,2,Mill,6,2027-01-04\n")
    (here / "plan.csv").write_text("job,step,machine,start,end\nA,1,Saw,46391,46391.25\nA,2,Mill,46391.25,46391.5\n")
    (here / "done.csv").write_text("order,step,actual end,Status\nA,1,46391.375,ok\nA,2,46391.4,void\nTotal,,,\n")
    with pytest.raises(fb.InputError, match="day numbers"):
        fb.validate("plan.csv", "shop.csv")
    assert fb.validate("plan.csv", "shop.csv", day_numbers="dates").makespan == 12
    plan, terms = fb.solve("shop.csv", "dispatch"), {"progress": "done.csv", "skip": "Status=void"}
    with pytest.raises(fb.InputError, match=r"done\.csv.*day numbers"):
        fb.reschedule(plan, "shop.csv", 10, "cpsat", **terms)
    assert fb.reschedule(plan, "shop.csv", 10, "cpsat", day_numbers="dates", **terms).makespan == 15


def test_long_jobs_may_be_due_at_such_numbers():
    assert parse("job,machine,time,due\nA,Saw,30000,46391\n").rules.due == {1: 46391}


def test_the_whole_folder_tells_the_order_of_day_and_month():
    tables = {"routings": "job,machine,time (h)\nA,Saw,1\n", "orders": "order,release\nA,03/04/2027\n"}
    assert parse(plant(**tables, downtime="machine,from,to\nSaw,14/04/2027,15/04/2027\n")).start.month == 4
    with pytest.raises(fb.InputError, match="day or the month"):
        parse(plant(**tables))


def test_an_order_that_is_left_out_takes_its_rows_with_it():
    tables = {"routings": ROUTING, "orders": "order,due,Status\nA,9,Cancelled\nB,9,Open\n"}
    assert parse(plant(**tables, components="order,needs\nA,B\n"), skip="Status=Cancelled").job_names == ("B",)
    with pytest.raises(fb.InputError, match="'B' needs 'A', which is left out"):
        parse(plant(**tables, components="order,needs\nB,A\n"), skip="Status=Cancelled")
    with pytest.raises(fb.InputError, match="leaves no order"):
        parse(plant(**tables), skip=["Status=Cancelled", "Status=Open"])
    named_once = "job,step,machine,time,status\nA,1,Saw,3,\nB,1,Saw,4,done\n,2,Mill,5,\n"
    assert parse(named_once, skip="status=done").jobs == ((((1, 3),),), (((2, 5),),))


def test_a_list_of_products_orders_nothing():
    tables = {"routings": ROUTING.replace("job", "product"), "orders": "order,product,quantity\nW,B,2\n"}
    shop = parse(plant(**tables, products="product,product name,weight\nA,Axle,1\nB,Bush,3\n"))
    assert (shop.job_names, shop.rules.weight) == (("W",), {1: 3})


def test_data_is_never_a_title():
    rows = [["Saw (3)", "Mill (4)"], ["Mill (5)", "Saw (6)"]]
    titled = "Step 1,Step 2\n" + "".join(",".join(row) + "\n" for row in rows)
    assert sizes(parse(workbook(rows))) == sizes(parse(titled)) == (2, 4, 18)
    bare = "Axle,Saw,1:30\nCog,Mill,0:45\n"
    with pytest.raises(fb.InputError, match="no titles are known"):
        parse(bare)
    columns = {"job": "column 1", "machine": "column 2", "time": "column 3"}
    assert sizes(parse(bare, title_row="0", column=columns)) == (2, 2, 135)


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_plan_carries_the_answers_with_which_its_shop_was_read(here, name):
    shutil.copytree(SAMPLES / "cancelled-orders", "week")
    assert cli(f"solve week --solver dispatch --out {name}", *(f"--skip={each}" for each in SKIPPED)).code == 0
    assert cli(f"convert {name} again.json").code == 0
    assert json.loads((here / "again.json").read_text())["read"] == {"skip": SKIPPED}
    assert cli(f"validate {name}").code == cli(f"explain {name}").code == 0
    with (here / "week/orders.csv").open("a") as orders:
        orders.write("E,Shaft,5,2027-03-09,Released\n")
    new = cli(f"reschedule {name} --instance week --at 2027-03-01T07:00 --solver cpsat --format json").json
    assert {each["job_name"] for each in new["operations"]} == {"A", "E"}


def test_rows_and_rows_of_titles_go_through_a_reading_file(here):
    shutil.copytree(SAMPLES / "cancelled-orders", "week")
    assert cli("info week --save-reading week/reading.toml").code == 2
    saved = here / "week/reading.toml"
    assert "format = 2" in saved.read_text() and saved.read_text().count('"?"  # such as "skip" or "keep"') == 3
    saved.write_text(saved.read_text().replace('= "?"', '= "skip"'))
    assert fb.read("week").job_names == ("A",)


def test_advice_is_safe_and_one_dialogue_is_enough():
    outcomes = [exports.trial(seed) for seed in range(40)]
    assert {each["dialogue"] for each in outcomes} == {"right"}
    assert {each["advice"] for each in outcomes} == {"right", "right after try:", "a question"}


def test_spaces_in_titles_separate_nothing_beside_commas():
    tables = {"routings": "product,machine,time\nAxle,Saw,3\n", "orders": "order planned,product\nW1,Axle\nW2,Axle\n"}
    assert parse(plant(**tables), column=["job=orders!order planned"]).job_names == ("W1", "W2")


def test_changeovers_with_an_unknown_title_are_no_routing():
    routing, changeovers = "job,machine,Z_DD\nA,Saw,1\nB,Saw,2\n", "machine,from,ERP to,time\nSaw,A,B,5\n"
    tables = plant(routings=routing, changeovers=changeovers)
    with pytest.raises(fb.InputError, match="'ERP to' is not understood"):
        parse(tables)
    with pytest.raises(fb.InputError, match=r"routings\.csv, line 1: the time column is missing"):
        parse(tables, column=["to=changeovers!ERP to"])


def test_a_slip_in_a_family_drops_no_changeover():
    routing = "job,machine,time,family\nA,Saw,1,red\nB,Saw,1,Red.\nC,Saw,1,blue\n"
    with pytest.raises(fb.InputError, match="may be one family or two"):
        parse(plant(routings=routing, changeovers="machine,from,to,time\nSaw,red,blue,5\n"))
