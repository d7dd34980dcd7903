"""Files that were misread or refused for a wrong cause; the one round of questions; and the reading file."""

import re
import shutil
from decimal import Decimal

import pandas
import pytest
from support.commands import cli
from support.files import archive, following_advice, parse
from support.shops import MIRROR, ROOT

from fjsp_bench import InputError, read, solve, validate

SAMPLES, MORE = ROOT / "tests/samples/unread", MIRROR.parent / "inputs/public/more"


def answer_as_offered(saved):
    saved.write_text(re.sub(r'"\?"  # such as ("[^"]*").*', r"\1", saved.read_text()))


def sizes(shop):
    total = sum(time for job in shop.jobs for step in job for _, time in step)
    return len(shop.jobs), shop.machines, shop.operations, total


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("sep-line.csv", {}, (2, 2, 3, 14)),
        ("join-key", {}, (3, 2, 3, 7)),
        ("compound-titles/routings.csv", {}, (1, 2, 2, Decimal("5.5"))),
        ("compound-titles/setup_title.csv", {}, (1, 1, 1, 23)),
        ("units-and-batch", {"ignore": "batch_size"}, (2, 1, 2, 143)),
        ("split-tables", {"ignore": "part_group!group"}, (3, 2, 5, 25)),
        ("link-tables", {"ignore": ["type", "location"]}, (1, 2, 2, 150)),
        ("blank-quantity.xlsx", {"value": "quantity:=2"}, (2, 2, 4, 728)),
        ("joint.csv", {"value": "machine:Saw+Mill=Saw;Mill"}, (3, 2, 3, 20)),
    ],
)
def test_the_right_shop(name, options, expected):
    assert sizes(read(SAMPLES / name, **options)) == expected


@pytest.mark.parametrize(
    ("name", "options", "objective", "expected"),
    [
        ("weights.csv", {}, "tardiness", 210),
        ("due-9999.csv", {}, "makespan", 540),
        ("numbered-families", {}, "makespan", 185),
        ("times-by-machine.txt", {"input_format": "times-by-machine"}, "makespan", 40),
        ("blank-calendars", {"ignore": "shifts"}, "makespan", 300),
        ("word-priority", {"value": ["priority:high=3", "priority:LOW=1"]}, "tardiness", 4),
        ("zone.csv", {"time_zone": "UTC"}, "tardiness", 60),
    ],
)
def test_the_right_optimum(name, options, objective, expected):
    run = solve(read(SAMPLES / name, **options), "cpsat", objective=objective)
    assert (run.status, run.value, run.lower_bound) == ("optimal", expected, expected)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("blank-quantity.xlsx", "cell C3: the quantity is missing"),
        ("no-orders.xlsx", "it has no orders"),
        ("blank-calendars", "no machine has the calendar 'day'"),
        ("word-priority", "'priority' .* has words"),
        ("batch-size", "'batch size' gives another"),
        ("joint.csv", "several machines at once"),
        ("orders-only.csv", "there is no routing"),
        ("due-prefix.txt", "unknown layout"),
        ("pairs.dzn", "unknown layout"),
    ],
)
def test_a_true_refusal_advises_nothing_that_drops_a_rule(name, cause):
    ended = cli("info", SAMPLES / name)
    assert ended.code == 2 and re.search(cause, ended.err) and "try: " not in ended.err


def test_names_stay_text_and_numbers_give_the_order():
    shop = read(SAMPLES / "leading-zeros.xlsx")
    assert (shop.job_names, shop.jobs) == (("000123", "000124"), ((((1, 120),),), (((2, 20),),)))
    assert read(SAMPLES / "step-number.xlsx").operation_names == (("turn", "mill", "grind"),)
    twice = parse("part,op no,operation,machine,time\nA,30,turn,Lathe,1\nA,10,turn,Lathe,2\nA,20,mill,Mill,3\n")
    assert twice.operation_names == (("10 turn", "mill", "30 turn"),)


def test_a_time_zone_is_never_dropped():
    with pytest.raises(InputError, match="names a time zone"):
        read(SAMPLES / "zone.csv")
    with pytest.raises(InputError, match="names a time zone"):
        parse("job,machine,time (h),release,due\nA,M,1,2027-01-04 08:00,2027-01-05T08:00Z\n")


def test_dates_mean_the_same_in_every_workbook():
    frames = pandas.read_excel(SAMPLES / "dates.xlsx", sheet_name=None, engine="openpyxl")
    assert read(SAMPLES / "dates.xls") == read(frames) == read(SAMPLES / "dates.xlsx")
    assert read(frames).rules.due == {1: 1440, 2: 2880}


def test_a_time_may_be_per_order_or_per_piece_but_is_no_rate():
    text = "job,machine,{},{},qty\nA,Saw,2,10,5\n"
    assert parse(text.format("Run (min/pc)", "SetupMinutes")).jobs == ((((1, 20),),),)
    assert parse(text.format("minutes per batch", "setup min per piece")).jobs == ((((1, 52),),),)
    with pytest.raises(InputError, match="machine speeds"):
        parse(text.format("Run (pcs/h)", "setup"))


def test_predecessors_by_number_and_what_a_blank_means():
    text = "job,op no,operation,machine,time,predecessors\nA,1,a,M,1,\nA,2,b,M,1,1\nA,3,c,M,1,\nA,4,d,M,1,2;3\n"
    with pytest.raises(InputError, match="may mean no step, or the step before"):
        parse(text)
    assert parse(text, value="predecessors:=none").rules.after == {(1, 3): (), (1, 4): ((1, 2), (1, 3))}


@pytest.mark.parametrize(
    ("plan", "shop", "makespan"),
    [
        ("setup-in-schedule/plan.csv", "setup-in-schedule/shop.csv", 22),
        ("table-in-log.txt", "sheet-per-machine/shop.fjs", 15),
        ("sheet-per-machine/plan.xlsx", "sheet-per-machine/shop.fjs", 15),
        ("starts-footer.txt", "starts-shop.txt", 15),
    ],
)
def test_a_schedule_is_found(plan, shop, makespan):
    verdict = validate(SAMPLES / plan, SAMPLES / shop)
    assert (verdict.feasible, verdict.makespan) == (True, makespan)


def test_listings_in_a_log_must_agree_and_a_faulty_record_is_not_skipped(here):
    log, shop = (SAMPLES / "table-in-log.txt").read_text(), SAMPLES / "sheet-per-machine/shop.fjs"
    (here / "log").write_text(f"{log}\n{log}")
    assert validate("log", shop).feasible
    (here / "log").write_text(f"{log}\n{log.replace('9      15', '10     16')}")
    with pytest.raises(InputError, match="different schedules"):
        validate("log", shop)
    assert validate("log", shop, pick="2").makespan == 16
    (here / "log").write_text(log.replace("9      15", "5      11"))
    assert not validate("log", shop).feasible
    (here / "log").write_text(f"{log}\nO(2,2)  J2   M1       20     x\n")
    with pytest.raises(InputError):
        validate("log", shop)


def test_a_planners_workbook_takes_one_round_and_then_no_option(here):
    shutil.copy(SAMPLES / "as-first-typed.xlsx", "week.xlsx")
    assert cli("info week.xlsx --save-reading reading.toml").code == 2
    assert cli("info week.xlsx --reading reading.toml").code == 2
    saved = here / "reading.toml"
    answer_as_offered(saved)
    shop = read("week.xlsx", reading=saved)
    assert (len(shop.jobs), shop.machines) == (60, 14)
    assert set(shop.features) == {"release", "wait", "calendars", "setups"} and 3 * 1440 in shop.rules.wait.values()
    assert cli("info week.xlsx --save-reading reading.toml --reading reading.toml").code == 0
    assert read("week.xlsx", reading="reading.toml") == shop


TABLES = {
    "orders.csv": "order,product,qty,due,priority,Zone\nW1,Hub,2,03/04/2027,HIGH,a\nW2,Hub,,04/04/2027,low,b\n",
    "routings.csv": "product,step,machine,time,Queue hrs before\nHub,1,Saw,4,0\nHub,2,Saw,4,1\n",
    "stops.csv": "machine,from,to\nSaw,2027-04-01 08:00,2027-04-01 09:00\n",
}


def test_all_is_asked_at_once_and_a_reading_file_in_the_folder_answers(here):
    (here / "plant").mkdir()
    for name, text in TABLES.items():
        (here / "plant" / name).write_text(text)
    ended = cli("info plant --save-reading plant/reading.toml")
    for cause in (
        "--unit",
        "--dates",
        "quantity is missing",
        "has words",
        "'Zone'",
        "role wait",
        "closed times or open",
    ):
        assert cause in ended.err
    saved = here / "plant/reading.toml"
    answer_as_offered(saved)
    shop = read("plant")
    assert (shop.rules.weight, set(shop.features)) == ({1: 3}, {"wait", "calendars"})
    assert parse(archive(TABLES | {"reading.toml": saved.read_text()})) == shop
    assert read("plant", value="priority:HIGH=5").rules.weight == {1: 5}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("format = 3", "upgrade"),
        ("[colums]", "Did you mean 'columns'"),
        ("[columns]\nZone = 'zoen'", "unknown role"),
        ("[options]\nunit = 3", "unit must be text"),
        ("[options]\nreading = 'reading.toml'", "cannot name another"),
        ("tables = 3", "must be a section"),
        ("a = ", "not valid TOML"),
    ],
)
def test_a_faulty_reading_file_is_named_and_kept(here, text, cause):
    (here / "reading.toml").write_text(text)
    with pytest.raises(InputError, match=f"reading.toml: .*{cause}"):
        read(SAMPLES / "weights.csv", reading="reading.toml")
    assert cli("info --save-reading reading.toml", SAMPLES / "weights.csv").code == 2
    assert (here / "reading.toml").read_text() == text


@pytest.mark.skipif(not MORE.exists(), reason="needs the public samples")
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("orders-downtimes-shift-columns", (24, 6, 92, 6684)),
        ("body-shop", (6, 9, 46, 678)),
        ("work-centres", (4, 18, 22)),
    ],
)
def test_a_public_plant_loads_after_one_round(name, expected, here):
    assert cli("info --save-reading reading.toml", MORE / name).code == 2
    answer_as_offered(here / "reading.toml")
    assert sizes(read(MORE / name, reading="reading.toml"))[: len(expected)] == expected


@pytest.mark.skipif(not MORE.exists(), reason="needs the public samples")
def test_a_public_plan_with_setups_inside_its_operations():
    without = ["products", "shift_start_minute", "shift_end_minute", "working_days"]
    shop = read(MORE / "orders-downtimes-shift-columns", ignore=without)
    verdict = validate(MORE / "orders-downtimes-shift-columns-plan.csv", shop)
    assert (verdict.feasible, verdict.makespan) == (True, 3463)


@pytest.mark.parametrize(
    "text",
    [
        "name,city,age\nAnn,Ulm,31\nBob,Rom,45\n",
        "date,open,high,low\n2027-01-04,1.5,2,1\n2027-01-05,2,3,1\n",
        "order,customer,quantity,due\nW1,Acme,5,2027-01-04\n",
        "product,price,stock\nHub,12,40\nRim,9,21\n",
        "product,stock\nHub,40\nRim,21\n",
        "routing_id,product_id,version,status\nR1,P1,1,ACTIVE\nR2,P2,1,ACTIVE\n",
        "machine,vendor,year\nSaw,Acme,1999\nMill,Bosch,2005\n",
    ],
)
def test_no_advice_makes_a_shop_of_a_foreign_file(here, text):
    (here / "in.csv").write_text(text)
    assert following_advice("info in.csv")[0].code == 2


def test_help_sets_the_reading_options_apart():
    own, _, of_reading = cli("solve --help").out.partition("Options for reading files:")
    assert "--time-limit" in own and "--column" not in own and "--column" in of_reading
    assert re.search(r"Planning:\s+solve.*Comparing solvers:\s+compare", cli("--help").out, re.DOTALL)
