import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.shops import ACTIVE, SHOP

from fjsp_bench import InputError, Instance, Schedule, validate
from fjsp_bench.api.judging import paired
from fjsp_bench.formats.options import ReadOptions
from fjsp_bench.formats.writing.schedules import write_schedule

NAMED = Instance(
    SHOP.jobs,
    job_names=["=1+1", "Cog"],
    machine_names=["Saw", "Mill", "Lathe"],
    operation_names=[["10", "20"], ["10", "20", "30"]],
)


def table(header, row):
    return "\n".join([header, *(row(*entry) for entry in ACTIVE)])


FORMS = [
    table("job,operation,machine,start,end", lambda *row: ",".join(map(str, row))),
    table("Start Time;MACHINE;Job ID;Op", lambda j, o, m, s, e: f"{s},0;{m};{j};{o}"),
    table("job task  resource begin duration", lambda j, o, m, s, e: f"{j - 1} {o - 1}   {m - 1} {s} {e - s}"),
    table("job,op,machine,start", lambda j, o, m, s, e: f"{j},{o},{m - 1},{s}"),
    table("job,op,machine,start", lambda j, o, m, s, e: f"{j - 1},{o - 1},{m},{s}"),
    table("job,op,machine,start", lambda j, o, m, s, e: f"{j},{o + 2 * j - 3},{m},{s}"),
    table("Job\tOperation\tMachine\tStart\tFinish", lambda j, o, m, s, e: f"J{j}\tO{j},{o}\tM{m}\t{s}\t{e}"),
    table(
        "Job,Step,Machine,Start",
        lambda j, o, m, s, e: f"{NAMED.job_names[j - 1]},{o}0,{NAMED.machine_names[m - 1].upper()},{s}",
    ),
    table("job,operation,machine", lambda j, o, m, s, e: f"{j},{o},{m}"),
    "job,operation,machine,position\n2,3,1,3\n2,2,1,2\n1,1,1,1\n1,2,3,1\n2,1,2,1",
    "M1: (1,1) (2,2) (2,3)\nM2: (2,1)\nM3: (1,2)\nmakespan: 9",
    "Saw: O1,1 -> O2,2 -> O2,3\nMill: O2,1\nLathe: O1,2",
    json.dumps(ACTIVE),
    table("", lambda j, o, m, s, e: f"{m - 1} {j - 1} {o - 1} {s} {e - s}"),
    table("makespan: 9", lambda j, o, m, s, e: f"Job {j} runs on Machine {m}: start = {s}, end = {e}"),
    table("", lambda j, o, m, s, e: f"{NAMED.job_names[j - 1]};{NAMED.machine_names[m - 1]};{s},0;{e},0"),
    table("Resource,Job,From,To", lambda j, o, m, s, e: f"M{m},J{j},{s},{e}"),
    table(
        "Task,Start,Finish,Resource",
        lambda j, o, m, s, e: f"Machine {m},2027-01-04 {s + 8}:00,2027-01-04 {e + 8}:00,Job {j}",
    ),
    str([(j - 1, o - 1, m - 1, s, e) for j, o, m, s, e in ACTIVE]),
    json.dumps({"makespan": 9, "assignments": [[m, s] for _, _, m, s, _ in ACTIVE]}),
    "M1: O(1,1)[0-3] O(2,2)[3-7] O(2,3)[7-9]\nM2: O(2,1)[0-2]\nM3: O(1,2)[3-7]",
    "Optimal Schedule Length: 9.0\nMachine 0: job_0_task_0 job_1_task_1 job_1_task_2\n  [0,3] [3,7] [7,9]\n"
    "Machine 1: job_1_task_0\n  [0,2]\nMachine 2: job_0_task_1\n  [3,7]",
    json.dumps({"operations": [{"Job": j, "op": o, "machine": m, "start": float(s)} for j, o, m, s, _ in ACTIVE]}),
    json.dumps({"machine_orders": [[[0, 0], [1, 1], [1, 2]], [[1, 0]], [[0, 1]]]}),
]


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "plan").write_text(text, "utf-8")
        return tmp_path / "plan"

    return save


@pytest.mark.parametrize("text", FORMS)
def test_each_form_gives_the_same_schedule(saved, text):
    _, schedule = paired(saved(text), NAMED, ReadOptions())
    assert sorted(entry[:4] for entry in schedule.operations) == [row[:4] for row in ACTIVE]
    assert validate(saved(text), NAMED).active


def test_a_stray_zero_does_not_shift_the_rest(saved):
    verdict = validate(saved(FORMS[0] + "\n0,1,2,20,22"), SHOP)
    assert [violation.kind for violation in verdict.violations] == ["unknown_operation"]


def test_wrong_machines_are_not_mended_by_a_guess(saved):
    assert not validate(saved("job,operation,machine,start\n1,1,1,0"), Instance([[{2: 5}]])).feasible


def test_a_cycle_is_named(saved):
    verdict = validate(saved("M1: (2,3) (2,2) (1,1)\nM2: (2,1)\nM3: (1,2)"), SHOP)
    assert [violation.kind for violation in verdict.violations] == ["cycle"]
    assert set(verdict.violations[0].operations) == {(2, 2), (2, 3)}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("job,operation,machine,alku\n1,1,1,0\n1,2,3,3", "nothing is titled start"),
        ("job,step,machine,time\n1,1,1,3", "instance, where a schedule belongs"),
        ("job,op,machine,start,end,duration\n1,1,1,0,3,4", "line 2: start 0 and duration 4"),
        ("job,op,machine,start\n1,1,Oven,0", "line 2: shop has no machine 'Oven'"),
        ("9 9 9 0 3\n8 8 8 3 7\n7 7 7 0 2\n6 6 6 3 7\n1 1 1 0 3", "no schedule of shop"),
        (
            table("job,op,machine,start", lambda j, o, m, s, e: f"{j + 5},{o},{m},{s}"),
            "most of its records name no operation",
        ),
        ("job,op,machine,start\n1,1,1,soon", "line 2, column D"),
        (json.dumps({"fingerprint": "0" * 32, "operations": ACTIVE}), "another instance"),
        (json.dumps({"instance": "mk05", "operations": ACTIVE}), "another instance"),
        (json.dumps({"format": 2, "operations": ACTIVE}), "upgrade"),
    ],
)
def test_refusals(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        validate(saved(text), SHOP)


def test_unknown_titles_are_settled_by_the_shops_own_times(saved, caplog):
    assert validate(saved(FORMS[0].replace("start,end", "alku,loppu")), NAMED).feasible
    assert "(job, step, machine, start, end)" in caplog.text and "not used" not in caplog.text


@pytest.mark.parametrize("suffix", [".json", ".csv", ".tsv", ".xlsx"])
def test_written_schedules_come_back(tmp_path, suffix):
    write_schedule(path := tmp_path / f"plan{suffix}", NAMED, Schedule(ACTIVE), {})
    assert paired(path, NAMED, ReadOptions())[1] == Schedule(ACTIVE)
    with pytest.raises(InputError, match="another instance"):
        validate(path, "tiny")


@given(st.sampled_from(FORMS), st.data())
def test_damage_gives_a_verdict_or_a_clear_error(saved, text, data):
    for _ in range(6):
        at = data.draw(st.integers(0, len(text)))
        text = (
            text[:at] + data.draw(st.text('019-.,;"\n[]{}e#', max_size=3)) + text[at + data.draw(st.integers(0, 4)) :]
        )
        try:
            verdict = validate(saved(text), NAMED)
        except InputError as error:
            assert "plan" in str(error)
        else:
            assert not verdict.feasible or verdict.makespan >= 9


JOB_SHOP = Instance([[{1: 3}, {2: 2}], [{2: 4}, {1: 1}], [{2: 1}, {1: 2}]])


@pytest.mark.parametrize(
    "text", ["0 4\n0 4\n6 7", "9\n0,4\n4,0\n7,6", "[[0, 4, 7], [4, 0, 6]]", "M1: 0 1 2\nM2: 1 0 2"]
)
def test_a_job_shops_matrices(saved, text):
    starts = [entry.start for entry in sorted(paired(saved(text), JOB_SHOP, ReadOptions())[1].operations)]
    assert starts == [0, 4, 0, 4, 6, 7]


def test_if_no_reading_is_feasible_the_judged_one_is_named(saved, caplog):
    assert not validate(saved("0 3\n0 4\n6 7"), JOB_SHOP).feasible
    assert "--schedule-reading" in caplog.text and "read as start times, job by job" in caplog.text


def test_a_fault_in_untitled_records_is_found(saved):
    faulty = [ACTIVE[0], (1, 2, 3, 2, 6), *ACTIVE[2:]]
    assert [each.kind for each in validate(saved(str(faulty)), SHOP).violations] == ["precedence"]


def test_names_stand_before_numbers_and_must_agree_with_them(tmp_path):
    write_schedule(path := tmp_path / "plan.csv", NAMED, Schedule(ACTIVE), {})
    assert path.read_text().startswith("job_name,operation_name,machine_name,job,operation,machine,start,end,")
    path.write_text(path.read_text().replace("Saw", "Mill", 1))
    with pytest.raises(InputError, match="'Mill' is machine 2, but the column machine says 1"):
        validate(path, NAMED)
