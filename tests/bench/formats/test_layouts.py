"""One job shop in every layout, and what happens to a part that is added to a good file."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.files import archive, parse, workbook

from fjsp_bench import InputError, Instance, read

ROUTES, TIMES = [[2, 1, 3], [3, 2, 1], [1, 3, 2], [2, 3, 1]], [[14, 20, 11], [17, 9, 25], [12, 16, 8], [7, 13, 21]]
JOBS = [list(zip(*job, strict=True)) for job in zip(ROUTES, TIMES, strict=True)]
SHOP = Instance([[[visit] for visit in job] for job in JOBS])
FROM_0 = [[machine - 1 for machine in route] for route in ROUTES]
VISITS = [(job, step, *visit) for job, own in enumerate(JOBS, 1) for step, visit in enumerate(own, 1)]


def lines(rows, between=" "):
    return "".join(between.join(map(str, row)) + "\n" for row in rows)


def flat(rows):
    return [each for row in rows for each in row]


def labelled(rows, prefix="O"):
    return [["", *(f"{prefix}{at}" for at in (1, 2, 3))], *([f"J{at}", *row] for at, row in enumerate(rows, 1))]


PAIRS = lines([[each for machine, time in job for each in (machine - 1, time)] for job in JOBS])
ROUTING = "Job,Step,Machine,Time\n" + lines(VISITS, ",")
MATRIX = "Job,Step,M1,M2,M3\n" + lines(
    [[j, o, *(t if m == on else "-" for on in (1, 2, 3))] for j, o, m, t in VISITS], ","
)
TAILLARD = (
    "Nb of jobs, Nb of Machines, Time seed, Machine seed\n4 3 84061 "
    f"39819\nTimes\n{lines(TIMES)}Machines\n{lines(ROUTES)}"
)
TEXTS = {
    "pairs": "4 3\n" + PAIRS,
    "pairs without sizes": PAIRS,
    "pairs with end marks": "4 3\n" + PAIRS.replace("\n", " -1 -1\n"),
    "pairs with a description": "+++++\ninstance one\n+++++\nA small 4x3 instance\n4 3\n" + PAIRS + "+++++ EOF +++++\n",
    "taillard": TAILLARD,
    "blocks under comments": f"4 3\n# Machine sequences\n{lines(FROM_0)}\n# Processing times\n{lines(TIMES)}",
    "naderi": "4\n3\n3 3 3 3\n" + lines([[t * (m == on) for on in (1, 2, 3)] for _, _, m, t in VISITS]),
    "minizinc": f"n_jobs = 4; % sizes\njob_task_machine = array2d(J, T, {flat(FROM_0)});\nd = {flat(TIMES)};",
    "minizinc flexible": "no_jobs = 4; no_mach = 3; tasks = [1..3, 4..6, 7..9, 10..12];\n"
    f"optts = [{', '.join(f'{{{at}}}' for at in range(1, 13))}]; optt_mach = {flat(ROUTES)}; optt_dur = {flat(TIMES)};",
    "jsplib": json.dumps(
        {
            "jobs": 4,
            "machines": 3,
            "data": [{"job": j - 1, "operation": o - 1, "machine": m - 1, "duration": t} for j, o, m, t in VISITS],
        }
    ),
    "job_shop_lib": json.dumps(
        {
            "name": "x",
            "duration_matrix": TIMES,
            "machines_matrix": FROM_0,
            "metadata": {"optimum": 5},
            "release_dates_matrix": [[0] * 3] * 4,
        }
    ),
    "or-tools": (
        f"jobs_data = [  # task = (machine, time)\n{''.join(f'{[(m - 1, t) for m, t in job]},' for job in JOBS)}\n]"
    ),
    "or-tools flexible": json.dumps([[[[t, m - 1]] for m, t in job] for job in JOBS]),
    "nested records": json.dumps(
        {
            "jobs": [
                {"id": at, "operations": [{"machine": m, "time": t} for m, t in job]} for at, job in enumerate(JOBS, 1)
            ]
        }
    ),
    "routing": ROUTING,
    "routing without steps": "Part;Resource;Minutes\n" + lines([(j, m, t) for j, _, m, t in VISITS], ";"),
    "routing in Chinese": ROUTING.replace("Job,Step,Machine,Time", "工件号,工序,机器编号,加工时间"),
    "routing with units": ROUTING.replace("Time\n", "Time\n,,,(min)\n").replace(",14", ",\uff11\uff14"),
    "routing in Markdown": "| Job | Step | Machine | Time |\n|---|---|---|---|\n"
    + lines([("", *row, "") for row in VISITS], "|"),
    "matrix": MATRIX,
    "paired columns": "Job,Machine 1,Time 1,Machine 2,Time 2,Machine 3,Time 3\n"
    + lines([(at, *sum(job, ())) for at, job in enumerate(JOBS)], ","),
    "routes in a cell": "Job,Route\n"
    + "".join(f"J{at},{' -> '.join(f'M{m}[{t}]' for m, t in job)}\n" for at, job in enumerate(JOBS)),
    "routes in lines": "".join(f"Job {at}: {', '.join(f'M{m}({t})' for m, t in job)}\n" for at, job in enumerate(JOBS)),
}
BY_MACHINE = [[dict(job)[machine] for machine in (1, 2, 3)] for job in JOBS]
CONTAINERS = {
    "two sheets": lambda: workbook(Sequence=labelled(ROUTES), Times=labelled(TIMES)),
    "two bare sheets": lambda: workbook(TIMES, ROUTES),
    "times by machine": lambda: workbook(Routes=labelled(ROUTES), Times=labelled(BY_MACHINE, "M")),
    "a zip of one file": lambda: archive({"shop": TEXTS["pairs"], "__MACOSX/._shop": "x"}),
    "a zip of tables with ids": lambda: archive(
        {
            "steps.csv": "op_id,job_id,op_seq\n" + lines([(f"x{9 - j}{9 - o}", j, o) for j, o, _, _ in VISITS], ","),
            "times.csv": "op_id,machine_id,time\n" + lines([(f"x{9 - j}{9 - o}", m, t) for j, o, m, t in VISITS], ","),
        }
    ),
}


@pytest.mark.parametrize("name", [*TEXTS, *CONTAINERS])
def test_each_layout_gives_the_same_shop(name):
    assert parse(TEXTS.get(name) or CONTAINERS[name]()).jobs == SHOP.jobs


@pytest.mark.parametrize("name", TEXTS)
def test_and_so_it_does_as_windows_saves_it(name):
    assert parse(TEXTS[name].replace("\n", "\r\n\r\n").encode("utf-16")).jobs == SHOP.jobs


def test_a_folder_of_tables(tmp_path):
    for name, rows in (("machines.csv", ROUTES), ("times.csv", TIMES)):
        (tmp_path / name).write_text(lines(labelled(rows), ","))
    (tmp_path / "README.md").write_text("Two tables")
    assert read(tmp_path).jobs == SHOP.jobs


@pytest.mark.parametrize(
    ("one", "second"), [(TAILLARD, 2), ("instance a\n+++\nSome words\n4 3\n" + PAIRS + "+++\n", "b")]
)
def test_one_of_several_instances_is_picked(one, second):
    text = one.replace("14", "15") + one.replace("instance a", "instance b")
    with pytest.raises(InputError, match=r"2 instances.*--pick"):
        parse(text)
    assert parse(text, pick=str(second)).jobs == SHOP.jobs != parse(text, pick="1").jobs


def test_jobs_may_skip_and_revisit_machines_but_a_cut_line_is_a_doubt():
    assert list(map(len, parse("3 3\n0 5 1 6 0 7 2 2\n2 8\n1 4 0 9\n").jobs)) == [4, 1, 2]
    with pytest.raises(InputError, match="--input-format jobshop"):
        parse(TEXTS["pairs"].removesuffix(" 0 21\n"))


@pytest.mark.parametrize(
    "text", [lines(labelled(TIMES, "M"), ","), "4 3\n" + lines(TIMES), "4 3\n" + lines(zip(*TIMES, strict=True))]
)
def test_a_flow_shop_is_a_question(text):
    with pytest.raises(InputError, match="--input-format flowshop"):
        parse(text)
    assert parse(text, input_format="flowshop").jobs[1] == (((1, 17),), ((2, 9),), ((3, 25),))


def test_blocks_without_captions_are_a_question_unless_they_have_taillards_size():
    with pytest.raises(InputError, match=r"two-tables.*times-by-machine"):
        parse(f"4 3\n{lines(TIMES)}{lines(ROUTES)}")
    assert parse(f"4 3\n{lines(TIMES)}{lines(ROUTES)}", input_format="two-tables").jobs == SHOP.jobs
    assert parse(f"4 3\n{lines(BY_MACHINE)}{lines(ROUTES)}", input_format="times-by-machine").jobs == SHOP.jobs
    assert parse("15 15\n" + lines([range(20, 35)] * 15 + [range(15, 0, -1)] * 15)).jobs[0][0] == ((15, 20),)


def test_the_user_names_and_waves_off_columns():
    text = ROUTING.replace("Job,", "Kappale,").replace("\n", ",7\n").replace("Time,7", "Time,Hinta")
    assert parse(text, column={"job": "kappale"}, ignore="Hinta").jobs == SHOP.jobs


titles = st.sampled_from(["hazard", "speed", "Operator", "notes", "Colour", "cost", "zz", "Größe"])
cells = st.sampled_from(["", "3", "17", "x y", "2027-01-04"])


def assert_same_or_named(content, *names):
    try:
        assert parse(content).jobs == SHOP.jobs
    except InputError as error:
        assert any(name in str(error) for name in names), str(error)


@given(st.sampled_from(["routing", "matrix", "paired columns", "routes in a cell"]), titles, st.data())
@settings(max_examples=200)
def test_an_extra_column_changes_nothing_or_is_named(name, title, data):
    rows = [line.split(",") for line in TEXTS[name].splitlines()]
    at = data.draw(st.integers(1, len(rows[0])))
    for number, row in enumerate(rows):
        row.insert(at, data.draw(cells) if number else title)
    assert_same_or_named(lines(rows, ","), title)


@given(titles, st.lists(st.lists(cells | titles, max_size=4), max_size=4), st.booleans())
def test_an_extra_sheet_changes_nothing_or_is_named(title, rows, has_two):
    sheets = (
        {"Sequence": labelled(ROUTES), "Times": labelled(TIMES)}
        if has_two
        else {"Plan": [["Job", "Step", "Machine", "Time"], *VISITS]}
    )
    assert_same_or_named(workbook(**sheets, **{title: rows}), title)


@given(
    st.sampled_from(["jsplib", "job_shop_lib", "nested records"]),
    titles,
    st.sampled_from([4, [1, 2], [[1]], {"a": 1}, "x"]),
)
def test_an_extra_key_changes_nothing_or_is_named(name, title, value):
    assert_same_or_named(json.dumps(json.loads(TEXTS[name]) | {title: value}), title)


@given(st.sampled_from([name for name, text in TEXTS.items() if text.count("\n") > 3]), st.data())
@settings(max_examples=300)
def test_an_extra_line_changes_nothing_or_stops_the_read(name, data):
    rows = TEXTS[name].splitlines()
    line = data.draw(
        st.sampled_from(["Prepared on Monday", "setup time: 10", "99", "7 7 7", "# a remark", "-----", "x;y;z"])
    )
    rows.insert(data.draw(st.integers(0, len(rows))), line)
    try:
        assert parse("\n".join(rows) + "\n").jobs == SHOP.jobs
    except InputError as error:
        assert re.search(r"line \d+", str(error)) or line in str(error), str(error)
