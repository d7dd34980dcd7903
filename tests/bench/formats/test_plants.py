import json
from datetime import date, datetime, time
from decimal import Decimal

import pytest
from support.commands import cli
from support.files import parse, workbook
from support.real_shops import random_content, shop_of

from fjsp_bench import Calendar, InputError, read
from fjsp_bench.formats.conversion import write_instance
from fjsp_bench.model.instance import changed

ROUTINGS = [
    ["Product", "Step", "Machine", "Run (min)", "Setup (h)"],
    ["Axle", 10, "Saws", 2, 0.5],
    ["Axle", 20, "Mill", 3, None],
    ["Cog", 10, "Saw 2", 4, None],
]
MACHINES = [["Machine", "Group", "Calendar"], ["Saw 1", "Saws", "night"], ["Saw 2", "Saws", None], ["Mill", None, None]]
ORDERS = [
    ["Order", "Product", "Qty", "Due date"],
    ["A", "Axle", 10, date(2027, 1, 6)],
    ["B", "Cog", 5, datetime(2027, 1, 5, 6, 30)],
]
SHIFTS = [["Calendar", "Day", "From", "To"], ["night", "Mon-Fri", time(22), "6:00"]]
SETTINGS = [["Setting", "Value"], ["start", date(2027, 1, 5)]]
PLANT = {"Routings": ROUTINGS, "Machines": MACHINES, "Orders": ORDERS, "Shifts": SHIFTS, "Settings": SETTINGS}


def plant(**changes):
    return parse(workbook(**PLANT | changes))


def test_orders_groups_units_dates_and_a_night_shift():
    shop = plant(Downtime=[["Machine", "From", "To"], ["Mill", date(2027, 1, 7), date(2027, 1, 7)]])
    assert (shop.unit, shop.start, shop.job_names) == ("min", datetime(2027, 1, 5), ("A", "B"))
    assert shop.jobs == ((((1, 50), (2, 50)), ((3, 30),)), (((2, 20),),))
    assert shop.rules.due == {1: 2 * 1440, 2: 390} and shop.rules.calendars[3] == Calendar(closed=[(2880, 4320)])
    nights = [(0, 360), *((1320 + day * 1440, 1800 + day * 1440) for day in range(4)), (9960, 10080)]  # From a Tuesday.
    assert shop.rules.calendars[1] == Calendar(10080, nights)


def test_changeovers_and_transport_as_lists_or_matrices():
    lists = plant(
        Changeovers=[["Machine", "From", "To", "Time"], ["Saws", "Axle", "Cog", 7], ["Saws", None, "Axle", 3]],
        Moves=[["From", "To", "Minutes"], ["Saws", "Mill", 4]],
    )
    squares = plant(
        Sheet5=[[None, "Axle", "Cog"], ["Axle", 0, 7], ["start", 3, "-"]],
        Sheet6=[[None, "Saws", "Mill"], ["Saws", 0, 4], ["Mill", 0, 0]],
    )
    assert lists.rules.setups[2] == squares.rules.setups[2] == {("Axle", "Cog"): 7, ("", "Axle"): 3}
    assert lists.rules.transport == squares.rules.transport == {(1, 3): 4, (2, 3): 4}


def test_a_time_that_is_not_exact_moves_the_shop_to_a_finer_unit():
    text = "job,step,machine,time (h),due\nA,1,Saw,1.5,2027-01-04 06:{}\n"
    assert (parse(text.format(30)).unit, parse(text.format(30)).rules.due) == ("h", {1: Decimal("6.5")})
    assert (parse(text.format(20)).jobs, parse(text.format(20)).rules.due) == (((((1, 90),),),), {1: 380})
    assert parse(text.format(30), start_date="2027-01-04T08:00").rules.due == {1: Decimal("-1.5")}


def test_dates_with_a_months_name_and_day_numbers():
    text = "job,step,machine,time (h),due date\nA,1,Saw,1,{}\n"
    assert {parse(text.format(due)).start for due in ("4 Jan 2027", '"January 4, 2027 8:00"', "04-jan-2027")} == {
        datetime(2027, 1, 4)
    }
    with pytest.raises(InputError, match="day numbers"):
        parse(text.format(46391))


def test_further_columns_count_in_any_layout():
    flow = parse("job,Saw,Mill,due,weight\nA,1,2,5,2\nB,3,4,6,1\n", input_format="flowshop")
    assert (flow.operations, flow.rules.due, flow.rules.weight) == (4, {1: 5, 2: 6}, {1: 2})
    by_order = parse("order,product,step,machine,time,qty\nO1,Cog,1,Saw,2,5\nO1,Cog,2,Mill,1,\nO2,Cog,1,Saw,2,1\n")
    assert by_order.jobs == ((((1, 10),), ((2, 5),)), (((1, 2),),))
    assert parse("order,product,step,machine,time\nO1,Cog,1,Saw,2\nO1,Axle,1,Mill,1\n").job_names == (
        "O1 Cog",
        "O1 Axle",
    )
    line = {"order_id": "O1", "operations": [{"machine": "Saw", "time": 2}]}
    assert parse(json.dumps({"orders": [line, line]})).job_names == ("O1", "O1 (2)")
    assert not parse("job,step,machine,time,priority,weight (kg)\nA,1,Saw,2,high,12\n").rules


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"Orders": [*ORDERS, ["C", "Axel", 1]]}, "'Orders', cell B4: unknown product 'Axel'. Did you mean 'Axle'"),
        ({"Orders": [*ORDERS, ["C", "Cog", 1, "soon"]]}, "'Orders', cell D4: 'soon' is not a date"),
        ({"Orders": [*ORDERS, ["A", "Cog", 1]]}, "cell A4: a second order"),
        ({"Orders": [*ORDERS, ["C", "Cog", 0]]}, "cell C4: a quantity must be above 0"),
        ({"Routings": [*ROUTINGS, ["Cog", 20, "Drill", 1]]}, "'Routings', row 5: unknown machine 'Drill'"),
        (
            {"Routings": [[*ROUTINGS[0], "Pause"], ["Axle", 1, "Saw 1", 60, 0, "no"], ROUTINGS[3]]},
            "'Routings', row 2: .* fits no shift",
        ),
        (
            {"Routings": [[*ROUTINGS[0], "After"], [*ROUTINGS[1], 20], *ROUTINGS[2:]]},
            "'Routings', row 2: .* is in a cycle",
        ),
        ({"Routings": [[*ROUTINGS[0], "After"], [*ROUTINGS[1], 30], *ROUTINGS[2:]]}, "row 2: unknown step '30'"),
        (
            {"Routings": [[*ROUTINGS[0][:3], "Time"], ["Axle", 1, "Mill", 1], ["Cog", 1, "Mill", 1]]},
            "--unit says which",
        ),
        ({"Routings": [[*ROUTINGS[0], "Tool"], [*ROUTINGS[1], "Vice"], *ROUTINGS[2:]]}, "workers or tools"),
        ({"Shifts": [SHIFTS[0], ["nihgt", "Mon", "6:00", "7:00"]]}, "'Machines', cell C2: unknown calendar 'night'"),
        ({"Shifts": [SHIFTS[0], ["night", "Funday", "6:00", "7:00"]]}, "'Shifts', cell B2: 'Funday' is no date, day"),
        ({"Components": [["Order", "Needs"], ["A", "B"], ["B", "A"]]}, "'Components', row [23]: .*cycle"),
        ({"Components": [["Order", "Needs"], ["A", "Z"]]}, "'Components', cell B2: unknown order 'Z'"),
        (
            {"Changeovers": [["From", "To", "Time"], ["Axle", "cog", 5]]},
            "'Changeovers', row 2: unknown family or product 'cog'",
        ),
        ({"Links": [["From", "To"], [10, 20]]}, "'Links' is not understood"),
    ],
)
def test_an_error_names_the_sheet_and_row(changes, cause):
    with pytest.raises(InputError, match=cause):
        plant(**changes)


@pytest.mark.parametrize(
    ("operation", "cause"),
    [
        ({"times": {"Lathe": 1}}, "job 'A', operation 'cut', \"times\": unknown machine 'Lathe'"),
        ({"famliy": "a"}, "job 'A', operation 1: unknown key 'famliy'. Did you mean 'family'"),
        ({"workers": 2}, "workers or tools"),
        ({"no_wait": True}, "no-wait"),
        ({"after": [["A", "drill"]]}, "\"after\": there is no operation 'drill'"),
        ({"after": [["A", "cut"]]}, "is in a cycle"),
        ({"started": {"machine": "Saw", "start": "2027-01-04T08:00"}}, 'has no "start"'),
    ],
)
def test_an_error_in_json_names_the_key(operation, cause):
    job = {"name": "A", "operations": [{"name": "cut", "times": {"Saw": 1}} | operation]}
    with pytest.raises(InputError, match=cause):
        parse(json.dumps({"format": 1, "kind": "shop", "machines": [{"name": "Saw"}], "jobs": [job]}))


def test_every_shop_goes_through_json_a_workbook_and_a_folder(here):
    for seed in range(40):
        shop = shop_of(random_content(seed))
        shop = changed(shop, unit="h", start=datetime(2027, 1, 6, seed % 3)) if seed % 2 else shop
        for name in (f"{seed}.json", f"{seed}.xlsx", f"folder-{seed}"):
            write_instance(here / name, shop)
            back = read(here / name)
            assert (back.fingerprint, back.jobs, back.start) == (shop.fingerprint, shop.jobs, shop.start)


def test_the_template_is_the_built_in_plant_and_no_rule_is_dropped(here):
    assert cli("template mine.xlsx").code == cli("template mine").code == cli("convert plant again.xlsx").code == 0
    assert len({read(name).fingerprint for name in ("mine.xlsx", "mine", "again.xlsx", "plant")}) == 1
    assert cli("template mine.xlsx").code == 2
    assert (
        "cannot hold the shop's precedences" in cli("convert plant plant.fjs").err and not (here / "plant.fjs").exists()
    )
    assert len(parse(cli("generate --features all").out).features) == 6


def test_setup_matrices_and_arcs_in_text():
    jobs = "2 2\n1 2 1 3 2 4\n2 1 1 5 1 2 6\n"
    assert parse(jobs + "0 1\n2 0\n0 3\n4 0\n").rules.setups == {
        1: {("1", "2"): 1, ("2", "1"): 2},
        2: {("1", "2"): 3, ("2", "1"): 4},
    }
    by_operation = parse(jobs + "0 1 99\n2 0 99\n99 99 99\n0 99 3\n99 99 99\n4 99 0\n")
    assert by_operation.rules.setups == {
        1: {("1.1", "2.1"): 1, ("2.1", "1.1"): 2},
        2: {("1.1", "2.2"): 3, ("2.2", "1.1"): 4},
    }
    assembly = parse("4 2 1\n0 2\n1 2\n" + "1 0 5\n" * 4)
    assert (list(map(len, assembly.jobs)), assembly.rules.after) == ([3, 1], {(1, 2): (), (1, 3): ((1, 1), (1, 2))})
