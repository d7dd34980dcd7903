"""Workers and tools in every file that holds a shop or a plan, and through a week."""

import gzip
import json
import random
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from support.commands import cli
from support.holds import random_content
from support.real_shops import shop_of

from fjsp_bench import (
    Calendar,
    InputError,
    Instance,
    explain,
    gantt,
    generate,
    read,
    reschedule,
    solve,
    validate,
    write,
)
from fjsp_bench.model.instance import changed

PLANT = {
    "orders": "order,product,quantity,due\nA,Cog,10,2027-01-04\nB,Cog,20,2027-01-05\nC,Pin,30,2027-01-05",
    "routings": "product,step,machine,worker,time (min),setup (min),needs,max wait (min),blocking\n"
    "Cog,cut,Saw,Ann,6,10,,,yes\nCog,cut,Saw,Bo,8,10,,,yes\nCog,mill,Mill,,9,,milling; Vice,30,\n"
    "Pin,mill,Mill,,4,,milling,,",
    "machines": "machine,calendar\nSaw,\nMill,",
    "resources": 'name,skills,capacity,calendar\nAnn,milling,,early\nBo,"milling, sawing",,early\nVice,,2,',
    "shifts": "calendar,day,from,to\nearly,Mon-Fri,6:00,14:00",
    "settings": "setting,value\nstart,2027-01-04 06:00",
}
WORKERS = "2 2 3\n2 1 1 2 1 4 3 5 2 1 1 2 6 2 1 3 2\n1 1 2 2 2 7 3 9\n"


def plant(**changes):
    Path("plant").mkdir(exist_ok=True)
    for name, text in (PLANT | changes).items():
        Path(f"plant/{name}.csv").write_text(text + "\n")
    return read(Path("plant"))


def test_a_plant_with_skills_speeds_and_copies(here):
    shop = plant(downtime="worker,from,to\nBo,2027-01-04 08:00,2027-01-04 09:00")
    rules = shop.rules
    assert shop.resource_names == ("Ann", "Bo", "Vice") and rules.capacity == {3: 2}
    assert rules.worker_times[1, 1] == {1: {1: 70, 2: 90}} and shop.choices((1, 1)) == ((1, 70),)
    assert (
        rules.needs[2, 2] == ((1, 2), (3,)) and rules.max_wait[2, 2] == 30 and set(rules.blocking) == {(1, 1), (2, 1)}
    )
    assert not rules.calendars and [own.closed for _, own in sorted(rules.resource_calendars.items())] == [
        (),
        ((120, 180),),
    ]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"routings": PLANT["routings"].replace("milling; Vice", "miling")}, "unknown worker, tool or skill 'miling'"),
        ({"resources": PLANT["resources"] + "\nAnn,,,"}, "'Ann' is listed twice"),
        ({"resources": PLANT["resources"].replace(",2,", ",0.5,")}, "a capacity is a whole number"),
        ({"resources": PLANT["resources"].replace(",,early\nBo", ",,late\nBo")}, "unknown calendar 'late'"),
        ({"routings": PLANT["routings"].replace("Saw,Bo", "Saw,")}, "rows with a worker and without"),
        ({"routings": "product,step,machine,time (min)\nCog,cut,Saw,1\nPin,cut,Mill,2"}, "no step needs any of"),
        (
            {
                "machines": "machine,calendar\nSaw,night\nMill,",
                "shifts": PLANT["shifts"] + "\nnight,Mon-Fri,18:00,23:00",
            },
            "its machine and Ann, Bo are never open together",
        ),
    ],
)
def test_what_cannot_be_meant_is_named(changes, message, here):
    with pytest.raises(InputError, match=message):
        plant(**changes)


def test_a_longest_wait_of_0_is_read():
    assert set(read(Path(__file__).parents[2] / "samples/unread/max-wait-0.csv").rules.max_wait.values()) == {0}


@pytest.mark.parametrize("name", ["shop.json", "shop.xlsx", "folder"])
def test_random_shops_survive_every_file_that_holds_rules(name, here):
    for seed in range(15):
        write(shop := shop_of(random_content(seed)), f"{seed}{name}")
        assert read(Path(f"{seed}{name}")).fingerprint == shop.fingerprint


@pytest.mark.parametrize(("name", "pack"), [("a.txt", bytes), ("a.fjs", bytes), ("a.fjsw.gz", gzip.compress)])
def test_fjssp_w_text_is_told_by_its_counts(name, pack, here):
    Path(name).write_bytes(pack(WORKERS.encode()))
    shop = read(name)
    assert shop.name == "a" and shop.jobs == ((((1, 4),), ((1, 6), (2, 2))), (((2, 7),),))
    assert shop.rules.worker_times[1, 1] == {1: {1: 4, 3: 5}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WORKERS[:-3], "truncated"),
        (WORKERS.replace("3 9", "4 9"), "from 1 to 3"),
        (WORKERS.replace("3 9", "2 9"), "two different"),
    ],
)
def test_damaged_fjssp_w_text(text, message, here):
    Path("a.fjsw").write_text(text)
    with pytest.raises(InputError, match=message):
        read("a.fjsw")


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_plan_keeps_its_crews_and_survives_a_worker_who_falls_ill(name, here):
    run = solve(shop := plant(), "cpsat", objective="tardiness,makespan", time_limit=20)
    write(run, name)
    assert validate(name, shop).feasible and validate(run.to_frame(), shop).feasible
    if name == "plan.json":
        first = json.loads(Path(name).read_text())["operations"][1]
        assert first["resources"][1] == 3 and first["resource_names"][1] == "Vice"
    ill = plant(downtime="worker,from,to\nAnn,2027-01-04 06:30,2027-01-06 00:00")
    again = reschedule(name, ill, at="2027-01-04 06:30", solver="cpsat", time_limit=20)
    assert again.feasible and again.makespan < 2 * 1440
    assert not any(1 in again.schedule.resources[row[:2]] for row in again.schedule.operations if row.end > 30)
    write(again, f"new-{name}")
    assert validate(f"new-{name}", ill).feasible


def test_explain_says_for_whom_an_order_waits_and_the_chart_has_its_row(here):
    Path("shop.csv").write_text("job,step,machine,operator,time\nA,1,Saw,Ann,3\nB,1,Mill,Ann,2\n")
    Path("plan.csv").write_text("job,step,machine,start,worker\nA,1,Saw,0,Ann\nB,1,Mill,3,Ann\n")
    told = explain("plan.csv", "shop.csv", order="B")
    assert told.orders[1]["parts"]["waiting_for_resource"] == 3 and told.bottleneck == "Ann"
    assert (told.steps[0]["resource"], told.steps[0]["behind"]) == ("Ann", ["A"]) and "waiting for Ann" in str(told)
    gantt("plan.csv", "chart.svg", instance="shop.csv")
    assert "Ann" in Path("chart.svg").read_text()


def test_the_template_has_workers_if_asked(here):
    assert cli("template plain.xlsx").code == cli("template staffed.xlsx --workers").code == 0
    assert read("plain.xlsx") == read("plant") and "resources" not in read("plant").features
    assert read("staffed.xlsx").resource_names[-1] == "Vice" and solve("staffed.xlsx", "dispatch").feasible


@pytest.mark.parametrize("features", ["all,workers,tools", "due,worker_times,calendars", "due,tools,max_wait,blocking"])
def test_a_plan_rolls_on_while_workers_and_tools_drop_out(features, here, seeds=range(2)):
    for seed in seeds:
        shop, chance = generate(6, 5, operations=3, flexibility=2, features=features, seed=seed), random.Random(seed)
        run, now, done = solve(shop, "memetic", iterations=1, objective="tardiness"), 0, {}
        for day in range(4):
            write(run, name := f"plan.{'csv' if day % 2 else 'json'}")
            now, absent = now + chance.randint(1, run.makespan // 5), chance.randint(1, shop.resources)
            done |= {
                row[:2]: (row, run.schedule.resources.get(row[:2])) for row in run.schedule.operations if row.end <= now
            }
            old = shop.rules.resource_calendars.get(absent, Calendar())
            calendars = {
                **shop.rules.resource_calendars,
                absent: Calendar(old.period, old.open, [*old.closed, (now, now + 9)]),
            }
            run = reschedule(
                run,
                shop := changed(shop, rules=replace(shop.rules, resource_calendars=calendars)),
                now,
                "memetic",
                iterations=1,
            )
            if run.status == "no_schedule" and "max_wait" in features:
                break
            write(run, name)
            assert validate(name, shop).feasible and explain(name, shop).orders, (seed, day)
            kept = {row[:2]: (row, run.schedule.resources.get(row[:2])) for row in run.schedule.operations}
            assert done.items() <= kept.items()


def test_a_campaign_stores_crews_and_an_outside_program_may_declare_them(here):
    Path("shop.fjsw").write_text(WORKERS)
    rows = [(1, 1, 1, 0, [1]), (1, 2, 2, 4, [3]), (2, 1, 2, 6, [2])]
    plan = {
        "operations": [
            dict(zip(("job", "operation", "machine", "start", "resources"), row, strict=True)) for row in rows
        ]
    }
    Path("mine.py").write_text(f"print({json.dumps(plan)!r})")
    program = f"command = [{json.dumps(sys.executable)}, 'mine.py']"
    Path("study.toml").write_text(
        "format = 1\ninstances = ['shop.fjsw']\ntime_limit = 20\nobjective = 'makespan'\nsolvers = ['cpsat', 'able', 'older']\n"
        f"[solver.able]\n{program}\nhandles = ['resources']\n[solver.older]\n{program}\nhandles = 'all'\n"
    )
    assert cli("bench study.toml --out runs").code == 0
    runs = {run["solver"]: run for run in cli("report runs --format json").json["runs"]}
    assert (runs["cpsat"]["makespan"], runs["able"]["makespan"], runs["older"]["status"]) == (9, 13, "not_applicable")
    assert runs["able"]["operations"][1]["resources"] == [3]


@pytest.mark.parametrize(
    ("title", "cells", "message"),
    [
        ("worker", ("Ann", "ANN"), "may be one worker or two"),
        ("worker", ("Ann", "Ann + Bo"), "may be several workers"),
        ("workers", ("1", "2"), "not in a form that is understood"),
    ],
)
def test_a_column_of_workers_is_not_guessed_at(title, cells, message, here):
    Path("shop.csv").write_text(f"job,step,machine,{title},time\nA,1,Saw,{cells[0]},3\nB,1,Mill,{cells[1]},2\n")
    with pytest.raises(InputError, match=message):
        read("shop.csv")


def test_a_report_says_who_is_really_at_work(here):
    Path("shop.csv").write_text("job,step,machine,worker,time\nA,1,Saw,Ann,10\nA,1,Saw,Bo,20\nB,1,Mill,Cy,5\n")
    Path("plan.csv").write_text("job,step,machine,start,worker\nA,1,Saw,0,Ann\nB,1,Mill,0,Cy\n")
    Path("progress.csv").write_text("order,step,worker,done\nA,1,Bo,50%\n")
    run = reschedule("plan.csv", "shop.csv", 6, "cpsat", progress="progress.csv")
    assert (run.schedule.resources[1, 1], run.makespan) == ((2,), 16)
    with pytest.raises(InputError, match="has no place for Cy"):
        reschedule("plan.csv", "shop.csv", 6, "cpsat", progress=[{"order": "A", "step": 1, "worker": "Cy"}])


def test_rows_with_resources_of_their_own_are_judged_as_before_on_a_shop_without_any():
    rows = [{"job": job, "operation": 1, "machine": 1, "start": job - 1} for job in (1, 2)]
    assert validate([rows[0] | {"resources": [0]}, rows[1] | {"resources": "Saw"}], Instance([[{1: 1}]] * 2)).feasible
