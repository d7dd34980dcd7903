import json
import os
import pty
import subprocess
import sys
import termios
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.commands import PROGRAM, cli
from support.shops import ACTIVE, SHOP

import fjsp_bench as fb
from fjsp_bench.reporting.tables import table_of
from fjsp_bench.reporting.terminal import fitted
from fjsp_bench.wrapping import width_of

LONG = "a shop with a name so long that it takes more than a line, with 车间 and an_unbroken_" + "x" * 70


def in_terminal(*words):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    environment = {key: value for key, value in os.environ.items() if key != "COLUMNS"} | {"TERM": "dumb"}
    with subprocess.Popen([*PROGRAM, *words], stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        shown = b""
        with suppress(OSError):
            while part := os.read(ours, 2**16):
                shown += part
    os.close(ours)
    return shown.decode().splitlines()


@pytest.fixture
def narrow(here, monkeypatch):
    """The same as a terminal, without a process for each command."""
    for module in ("app", "printing"):
        monkeypatch.setattr(f"fjsp_bench.cli.{module}.terminal_width", lambda _: 80)
    fb.write(fb.Instance(SHOP.jobs, name=LONG, job_names=[LONG, "b"]), "shop.json", to="shop-json")
    (here / "bad.json").write_text(json.dumps([(*entry[:3], 0) for entry in ACTIVE]))


def test_a_real_terminal_gets_short_lines_unless_it_asks_for_all():
    assert max(map(width_of, in_terminal("instances"))) <= 80 < max(map(width_of, in_terminal("instances", "--wide")))
    assert max(map(width_of, in_terminal("info", "no-such-" + "name " * 30))) <= 80


def test_no_line_wraps(narrow):
    for line in (
        "compare shop.json tiny --solvers cpsat,dispatch,memetic --iterations 2 --runs 2 --out runs",
        "report runs",
        "report runs --table families --table pairs --table runs --table solvers",
        "solve shop.json --solver dispatch",
        "solve plant --solver dispatch --objective tardiness,makespan,late_jobs,flow_time,setup_time,max_load",
        "validate bad.json --instance shop.json",
        "info shop.json",
        "info plant",
        "instances *:*",
    ):
        ended = cli(line)
        assert ended.code < 2 and max(map(width_of, (ended.out + ended.err).splitlines())) <= 80, line


def test_the_answer_comes_first_and_what_rows_share_goes_below(narrow):
    lines = cli("compare tiny --solvers cpsat,dispatch --objective makespan").out.splitlines()
    assert lines[0].split()[:6] == ["solver", "makespan", "gap", "proof", "time", "s"]
    assert lines[4].startswith("In all rows: instance tiny") and any(
        each.startswith("Makespan 9 is optimal") for each in lines
    )
    assert cli("compare tiny --solvers dispatch --no-bound --wide").out.split()[:3] == ["instance", "solver", "status"]


@given(
    st.lists(
        st.lists(st.text("a 车\n", max_size=120) | st.integers(0, 10**15), min_size=6, max_size=6),
        min_size=1,
        max_size=3,
    ),
    st.integers(20, 100),
)
def test_any_table_fits(rows, width):
    table = table_of([dict(zip("abcdef", row, strict=True)) for row in rows], ["word " * 50], answer="abc")
    assert max(map(width_of, fitted([table], width).splitlines())) <= width


def test_help_and_validate_load_no_heavy_library(here):
    fb.write(fb.solve("tiny", "dispatch"), "plan.json")
    for words in (["--help"], ["validate", "plan.json"]):
        ended = subprocess.run(
            [sys.executable, "-X", "importtime", *PROGRAM[1:], *words], capture_output=True, text=True, check=True
        )
        loaded = {line.rpartition("|")[2].strip() for line in ended.stderr.splitlines()}
        assert "typer" in loaded and not loaded & {
            "numpy",
            "pandas",
            "plotly",
            "matplotlib",
            "jinja2",
            "numba",
            "scipy",
        }
