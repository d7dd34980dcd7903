"""Schedules that were made elsewhere: in a campaign, many at a time in `validate`, and as the competition's lists."""

import json

import pytest
from support.commands import cli

from fjsp_bench import Instance, Rules, bench, read, solve, validate, write

WITH_WORKERS = "2 2 2\n2 2 1 2 1 3 2 4 2 1 1 5 1 2 1 2 2\n1 1 1 1 2 4\n"
TITLES = "Instance;Fitness;FunctionEvaluations;StartTimes;MachineAssignments;WorkerAssignments"


@pytest.fixture
def results(here):
    for name in ("tiny", "line"):
        run = solve(name, "dispatch", iterations=1)
        write(run.schedule, f"gpu/{name}_run1.csv")
        (here / f"gpu/{name}.b.json").write_text(
            json.dumps({"operations": run.schedule.records(), "seconds": 0.5, "seed": 7})
        )
    return {"instances": ["tiny", "line"], "time_limit": 1, "title": "On a GPU", "solver": {"gpu": {"results": "gpu"}}}


def test_a_folder_is_a_solver(results, here):
    found = bench(results | {"solvers": ["gpu", "dispatch"]}, "runs")
    theirs = [run for run in found.runs if run.solver == "gpu"]
    assert [(run.seed, run.seconds_to_best, run.status) for run in theirs] == [
        (0, None, "feasible"),
        (7, 0.5, "feasible"),
    ] * 2
    assert all(run.details["self_reported"] for run in theirs) and found.title == "On a GPU"
    assert "self-reported" in cli("report runs --table paper --figures figures").out
    assert "self-reported" in (page := (here / "runs/report.html").read_text()) and "On a GPU" in page


def test_missing_broken_and_late_files_are_failures(results, here):
    (here / "gpu/tiny_run1.csv").write_text((here / "gpu/tiny_run1.csv").read_text().rsplit("\n", 2)[0])
    (here / "gpu/line_run1.csv").write_bytes(b"\0\1")
    (here / "gpu/line.b.json").write_text((here / "gpu/line.b.json").read_text().replace("0.5", "60"))
    results["solver"]["gpu"] |= {"seeds": [1, 2, 3]}
    rows = bench(results, "runs").to_frame()
    assert list(rows.failures) == ["1 invalid, 1 no_schedule", "1 invalid, 1 late, 1 no_schedule"]
    assert rows.mean_makespan.isna().all()


def test_changed_files_are_another_version(results, here):
    bench(results, "runs")
    assert len(bench(results, "runs").runs) == 4
    (here / "gpu/tiny_run1.csv").unlink()
    assert {run.solver for run in bench(results, "runs").runs} == {"gpu", "gpu (earlier 1)"}


def test_decimal_times_and_rules(here):
    shop = Instance([[{1: 1.5}, {2: 0.25}], [{1: 0.1}]], rules=Rules(release={2: 0.3}, due={1: 1}))
    write(shop, "own.json")
    write(run := solve("own.json", "cpsat", objective="tardiness"), "out/first.json")
    campaign = {"instances": ["own.json"], "objective": "tardiness", "solver": {"far": {"results": "out"}}}
    assert bench(campaign, "runs").runs[0].tardiness == run.tardiness > 0


def test_validate_takes_many_files(results, here):
    ended = cli("validate gpu/tiny_run1.csv gpu/tiny.b.json --instance tiny --format json")
    assert (ended.code, [each["feasible"] for each in ended.json["schedules"]]) == (0, [True, True])
    for name in ("tiny", "line"):
        write(solve(name, "dispatch", iterations=1), f"ours/{name}.csv")
    assert [each["instance"] for each in cli("validate ours --format json").json["schedules"]] == ["line", "tiny"]
    (here / "short.csv").write_text((here / "ours/tiny.csv").read_text().rsplit("\n", 2)[0])
    assert (ended := cli("validate ours short.csv")).code == 1 and "2 of 3 schedules passed" in ended.out
    assert (ended := cli("validate ours none.csv")).code == 2 and "1 could not be read" in ended.out


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", f"## scenario 1 ##\n\n{TITLES}\nshop.fjsw;9.0;50;[0,7,3];[0,1,0];[0,1,1]\n"),
        ("a.csv", f"\ufeff{TITLES.replace(';', ',')}\r\nshop.fjsw,9,,\"[0, 7, 3]\",\"[0, 1, 0]\",\"[0, 1, 1]\"\r\n"),
        ("a.csv", f"{TITLES.replace(';', ',')}\nshop.fjsw,9,,[np.float64(0.0), 7, 3],[0, 1, 0],[0, 1, 1]\n"),
        ("a.json", '{"instance": "shop.fjsw", "start_times": [0, 7, 3], "machine_assignments": [0, 1, 0], "worker_assignments": [0, 1, 1]}'),
        ("a.json", '[{"instance": "shop.fjsw", "s": [0, 7, 3], "m": [1, 2, 1], "w": [1, 2, 2]}]'),
    ],
)  # fmt: skip
def test_three_lists_are_read_and_written(here, name, text):
    (here / "shop.fjsw").write_text(WITH_WORKERS)
    (here / name).write_text(text, "utf-8")
    assert (validate(name).feasible, validate(name).makespan) == (True, 9)
    assert (
        cli(f"convert {name} b.csv --to three-lists").code == cli(f"convert {name} b.json --to three-lists").code == 0
    )
    assert (here / "b.csv").read_text() == f"{TITLES}\nshop;9;;[0,7,3];[0,1,0];[0,1,1]\n"
    assert validate("b.json", "shop.fjsw").makespan == 9


def test_each_entry_of_a_submission_is_judged(here):
    (here / "shop.fjsw").write_text(WITH_WORKERS)
    entries = ["9;1;[0,7,3];[0,1,0];[0,1,1]", "7;1;[0,3,3];[0,1,0];[0,1,1]", "8;1;[0,7,3];[0,1,0];[0,1,1]"]
    (here / "all.csv").write_text("\n".join([TITLES, *(f"shop.fjsw;{entry}" for entry in entries)]))
    judged = cli("validate all.csv --format json").json["schedules"]
    assert [[fault["kind"] for fault in each["violations"]] for each in judged] == [
        [],
        ["resource"],
        ["wrong_objective"],
    ]
    assert cli("gantt all.csv").code == 2 and validate("all.csv", pick=1).feasible
    found = bench({"instances": ["shop.fjsw"], "solver": {"theirs": {"results": "all.csv"}}}, "runs")
    assert [run.status for run in found.runs] == ["feasible", "invalid", "invalid"]
    assert cli("report runs --three-lists back.csv").code == 0 and validate("back.csv", "shop.fjsw").makespan == 9


@pytest.mark.collections
def test_the_competitions_names_are_of_the_shops_with_workers(here):
    write(solve("w-kacem3", "dispatch", iterations=1), "own.csv", to="three-lists")
    for name in ("Kacem3", "5_Kacem_3_workers.fjs"):
        (here / "a.csv").write_text((here / "own.csv").read_text().replace("w-kacem3", name))
        assert cli("validate a.csv --format json").json["instance"] == read("w-kacem3").name
