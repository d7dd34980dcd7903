"""A file's questions, asked in a real terminal."""

import os
import pty
import select
import shutil
import subprocess
from contextlib import suppress

import pytest
from support.commands import PROGRAM
from support.shops import ROOT

import fjsp_bench as fb

PROMPTS = (b"to quit: ", b"to quit [1]: ", b"[Y/n] ", b".toml] ")


def talk(line, *answers, stdout=None):
    """Types each answer at the next prompt, and returns the exit code and all that was shown."""
    ours, theirs = pty.openpty()
    answers, shown = list(answers), b""
    with subprocess.Popen([*PROGRAM, *line.split()], stdin=theirs, stdout=stdout or theirs, stderr=theirs) as process:
        os.close(theirs)
        try:
            with suppress(OSError):
                while select.select([ours], [], [], 120)[0] and (part := os.read(ours, 2**16)):
                    if (shown := shown + part).endswith(PROMPTS):
                        os.write(ours, f"{answers.pop(0)}\n".encode())
        finally:
            os.close(ours)
    assert not answers, shown.decode()
    return process.returncode, " ".join(shown.decode().split())


@pytest.fixture
def week(here):
    return shutil.copytree(ROOT / "tests/samples/advice/cancelled-orders", here / "week")


def test_the_answers_end_in_a_reading_file_and_the_command_goes_on(week):
    code, shown = talk("solve week --solver dispatch --out plan.json", "2", "b", "7", "1", "2", "1", "", "")
    assert code == 0 and "1) leave these rows out: 3 orders, 9 steps" in shown and "This gives 2 orders" in shown
    assert fb.read(week).job_names == ("A", "C") and fb.validate("plan.json").feasible
    assert talk("info week")[0] == 0


def test_a_file_without_titles_and_an_option_that_is_typed(here):
    (here / "in.csv").write_text("Axle,Saw,30,2027-03-20\nCog,Mill,20,2027-03-21\n")
    answers = "1", "1", "1", "1", "--colum x", "--column 'due=column 4'", "1", "y", "mine.toml"
    code, shown = talk("info in.csv", *answers)
    assert code == 0 and "an option is one of" in shown and "--reading mine.toml" in shown
    shop = fb.read("in.csv", reading="mine.toml")
    assert (shop.job_names, shop.unit, shop.rules.due) == (("Axle", "Cog"), "min", {1: 1440, 2: 2880})


def test_a_question_about_a_plan(here):
    (here / "shop.csv").write_text("job,machine,time (h),release\nA,Saw,6,2027-01-04\n")
    (here / "plan.csv").write_text("job,machine,start,end\nA,Saw,46391,46391.25\n")
    code, shown = talk("validate plan.csv --instance shop.csv", "1", "")
    assert code == 0 and "makespan 6" in shown and '"day_numbers" = "dates"' in (here / "reading.toml").read_text()


def test_giving_up_keeps_the_answers_so_far(week):
    assert talk("info week", "1", "q", "y")[0] == 2
    with pytest.raises(fb.InputError, match="2 things are open"):
        fb.read(week)


def test_nothing_is_asked_with_no_input_or_behind_a_pipe(week):
    for code, shown in (talk("info week --no-input"), talk("info week", stdout=subprocess.DEVNULL)):
        assert code == 2 and "3 things are open" in shown
