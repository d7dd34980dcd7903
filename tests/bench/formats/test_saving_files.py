import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from support.commands import PROGRAM, cli

from fjsp_bench import Instance, read, solve, validate, write
from fjsp_bench.formats.writing.workbook import format_workbook

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


def test_names_that_look_escaped_come_back(here):
    names = ("Part_x0020_A", "_x005F_x0041__x0042_")
    shop = Instance([[{1: 3}], [{1: 2, 2: 4}]], job_names=names, machine_names=("M_x000D_", "Saw"))
    write(shop, "shop.xlsx")
    write(solve(shop, "dispatch"), "plan.xlsx")
    assert (read("shop.xlsx").job_names, read("shop.xlsx").machine_names) == (shop.job_names, shop.machine_names)
    assert validate("plan.xlsx", "shop.xlsx").feasible


def test_no_more_page_breaks_than_excel_takes(here):
    (here / "a.xlsx").write_bytes(format_workbook({"lists": [["machine"], *([at] for at in range(1100))]}, "lists"))
    sheet = openpyxl.load_workbook("a.xlsx")["lists"]
    assert (len(sheet.row_breaks), sheet.max_row) == (1026, 1101)


def test_a_plan_is_saved_beside_a_file_that_is_held_open(here, monkeypatch):
    def replace(source, target):
        if Path(target).name == "plan.xlsx":
            raise PermissionError(13, "Access is denied")
        os.rename(source, target)

    for name in ("plan.xlsx", "plan (2).xlsx"):
        (here / name).write_text("theirs")
    monkeypatch.setattr(Path, "replace", replace)
    ended = cli("solve tiny --solver dispatch --out plan.xlsx")
    assert ended.code == 2 and "saved as plan (3).xlsx" in ended.err and validate("plan (3).xlsx").feasible
    assert (here / "plan (2).xlsx").read_text() == (here / "plan.xlsx").read_text() == "theirs"


@on_linux
@pytest.mark.parametrize("line", ["template plant.xlsx", "convert plant plant.json", "instances"])
def test_a_full_disk_is_an_error(here, line):
    with open("/dev/full", "w") as full:
        limited = ["sh", "-c", 'ulimit -f 1; exec "$@"', "sh", *PROGRAM, *line.split()]
        ended = subprocess.run(limited, stdout=full, stderr=subprocess.PIPE, text=True)
    assert ended.returncode == 2 and ended.stderr.startswith("error: ") and "Traceback" not in ended.stderr
    assert not list(here.iterdir())


@on_linux
def test_a_pipe_gets_utf8_whatever_the_locale(here):
    write(Instance([[{1: 3}]], job_names=["车轴"]), "shop.csv")
    write(solve("shop.csv", "dispatch"), "plan.json")
    legacy = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    line = [*PROGRAM, "explain", "plan.json", "--instance", "shop.csv", "--format", "csv"]
    assert "车轴" in subprocess.run(line, env=legacy, capture_output=True).stdout.decode()
