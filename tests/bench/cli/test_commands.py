import csv
import json
import signal
import subprocess
import sys

import pytest
from support.commands import PROGRAM, cli, wait_until
from support.shops import ACTIVE, ROOT, SHOP_TEXT

from fjsp_bench import read

CONTESTANTS = ROOT / "tests/support/contestants.py"


def test_compare_prints_the_contracts_keys():
    ended = cli("compare tiny --iterations 20 --runs 2 --format json")
    runs = ended.json["runs"]
    assert (ended.code, [run["solver"] for run in runs]) == (0, ["cpsat", "hga", "hga", "memetic", "memetic"])
    assert (runs[0]["status"], runs[0]["proven"]) == ("optimal", ["makespan", "max_load", "total_load"])
    for run in runs:
        assert (run["format"], run["feasible"], run["active"], run["gap_to_bound"]) == (1, True, True, 0)
        assert run.keys() >= {"fingerprint", "seed", "seconds", "seconds_to_best", "gap_to_best_known", "lower_bound"}
        assert list(run["operations"][0]) == ["job", "operation", "machine", "start", "end"]


@pytest.mark.parametrize(
    "command",
    [
        "compare tiny --solvers dispatch",
        "solve tiny",
        "bound tiny",
        "info tiny",
        "instances t*",
        "solvers hga",
        "fetch tiny",
        "validate plan.json",
    ],
)
def test_all_five_formats(here, command):
    cli("solve tiny --solver dispatch --out plan.json")
    printed = {style: cli(f"{command} --format {style}") for style in ("table", "markdown", "latex", "csv", "json")}
    assert {ended.code for ended in printed.values()} == {0}
    assert isinstance(printed["json"].json, dict)
    assert len({len(row) for row in csv.reader(printed["csv"].out.splitlines())}) == 1
    assert "|:--" in printed["markdown"].out and r"\toprule" in printed["latex"].out and "---" in printed["table"].out


@pytest.mark.parametrize("name", ["plan.json", "out/plan.csv", "plan.xlsx"])
def test_a_saved_schedule_finds_its_instance_and_serves_as_a_start(here, name):
    (here / "shop.fjs").write_text(SHOP_TEXT)
    assert cli(f"solve shop.fjs --out {name}").code == 0
    assert cli(f"validate {name} --require-active --format json").json["makespan"] == 9
    assert cli(f"convert {name} again/plan.tsv").code == cli("validate again/plan.tsv").code == 0
    assert cli(f"solve shop.fjs --start {name}").code == 0


def test_exit_codes_of_validate(here):
    (here / "shop.fjs").write_text(SHOP_TEXT)
    (here / "late.json").write_text(json.dumps([(*row[:3], row[3] + 1) for row in ACTIVE]))
    (here / "short.json").write_text(json.dumps(ACTIVE[1:]))
    lines = ["late.json", "late.json --require-active", "short.json", "missing.json", "shop.fjs"]
    assert [cli(f"validate {line} --instance shop.fjs").code for line in lines] == [0, 1, 1, 2, 2]


def test_a_contradiction_is_said_and_exits_1():
    ended = cli("compare workshop --solvers", f"{CONTESTANTS}:Boaster,dispatch")
    assert ended.code == 1 and "contradiction" in ended.err and "optimal" not in ended.out


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve mk5", "Did you mean 'mk05'"),
        ("solve tiny --set oops", "key=value"),
        ("solve tiny --out plan.doc", "must end in"),
        ("solve brandimarte", "15 instances"),
        ("info tiny --zero maybe", "unknown zero"),
        ("convert tiny t.txt --to jobshop", "cannot hold a choice of machines"),
        ("generate --flexibility 9", "between 1 and the 5 machines"),
    ],
)
def test_bad_input_exits_2(here, command, cause):
    ended = cli(command)
    assert (ended.code, ended.out, list(here.iterdir())) == (2, "", [])
    assert cause in ended.err


def test_convert_says_what_is_lost(here):
    (here / "shop.csv").write_text("job,step,machine,time\nAxle,1,Saw,1.5\n")
    assert "does not keep the job names, machine names" in cli("convert shop.csv shop.fjs").err
    assert read("shop.fjs").fingerprint == read("shop.csv").fingerprint


def test_generate_is_seeded_and_keeps_its_ranges(here):
    line = "generate --jobs 30 --machines 6 --operations 2-4 --flexibility 3 --times 5-9"
    assert cli(line).out == cli(line).out != cli(f"{line} --seed 1").out
    cli(f"{line} --out made.xlsx")
    shop = read("made.xlsx")
    assert (len(shop.jobs), shop.flexibility, {len(job) for job in shop.jobs}) == (30, 3, {2, 3, 4})
    assert {time for job in shop.jobs for step in job for _, time in step} == {5, 6, 7, 8, 9}


def test_ctrl_c_prints_and_saves_the_best_so_far(here):
    line = ["solve", "tiny", "--solver", f"{CONTESTANTS}:waits_for_stop", "--time-limit", "600", "--out", "best.json"]
    with subprocess.Popen([*PROGRAM, *line], stdout=subprocess.PIPE, text=True) as process:
        wait_until((here / "started").exists)
        process.send_signal(signal.SIGINT)
        assert "feasible" in process.stdout.read()
    assert (process.returncode, cli("validate best.json").code) == (130, 0)


def test_the_command_line_loads_no_heavy_library():
    script = (
        "import sys, fjsp_bench.cli; print({'numba', 'numpy', 'ortools', 'matplotlib', 'openpyxl'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_a_notebooks_back_end_that_is_not_installed_does_not_stop_a_chart(here, monkeypatch):
    cli("solve tiny --solver dispatch --out plan.json")
    for backend in ("inline", "module://matplotlib_inline.backend_inline"):
        monkeypatch.setenv("MPLBACKEND", backend)
        subprocess.run([*PROGRAM, "gantt", "plan.json", "--out", "plan.png"], check=True)
        assert (here / "plan.png").read_bytes().startswith(b"\x89PNG")
