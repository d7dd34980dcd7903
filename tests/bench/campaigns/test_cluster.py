import json
import shutil
import subprocess
import sys
from contextlib import ExitStack

import pytest
from support.commands import PROGRAM, wait_until
from support.shops import ROOT, SHOP_TEXT

pytest.importorskip("distributed")

SOLVER = """
import os, pathlib, time
from contestants import one_after_another

def solve(instance, budget, report):
    if os.environ["WORKER"] == "doomed":
        pathlib.Path(os.environ["SIGN"]).touch()
        time.sleep(600)
    return one_after_another(instance, budget, report, pause=0.2)
"""


def test_a_campaign_survives_the_death_of_a_worker(here, monkeypatch):
    shutil.copy(ROOT / "tests/support/contestants.py", here)
    (here / "mine.py").write_text(SOLVER)
    (here / "shop.fjs").write_text(SHOP_TEXT)
    (here / "c.toml").write_text(
        'instances = ["shop.fjs"]\nseeds = [1, 2, 3, 4, 5, 6]\ntime_limit = 500\n'
        '[solver.mine]\nuse = "mine.py:solve"\nfiles = ["contestants.py"]'
    )
    (here / "elsewhere").mkdir()
    monkeypatch.setenv("SIGN", str(here / "busy"))
    with ExitStack() as stack:

        def start(*words, folder=here / "elsewhere"):
            process = stack.enter_context(subprocess.Popen(words, cwd=folder))
            stack.callback(process.kill)
            return process

        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        start(
            sys.executable,
            "-m",
            "distributed.cli.dask_scheduler",
            *loopback,
            "--port",
            "0",
            "--scheduler-file",
            "s.json",
        )
        wait_until(
            lambda: (here / "elsewhere/s.json").exists() and (here / "elsewhere/s.json").read_text().endswith("}")
        )
        address = json.loads((here / "elsewhere/s.json").read_text())["address"]
        worker = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            address,
            *loopback,
            "--nthreads",
            "1",
            "--no-nanny",
        ]
        monkeypatch.setenv("WORKER", "doomed")
        doomed = start(*worker)
        bench = start(*PROGRAM, "bench", "c.toml", "--out", "out", "--scheduler", address, folder=here)
        wait_until((here / "busy").exists)
        # From here on the workers cannot read what the campaign read.
        for name in ("mine.py", "contestants.py", "shop.fjs"):
            (here / name).unlink()
        monkeypatch.setenv("WORKER", "lucky")
        start(*worker)
        wait_until(lambda: list(here.glob("out/runs/*.json")))
        doomed.kill()
        assert bench.wait(120) == 0
    runs = [json.loads(path.read_text()) for path in here.glob("out/runs/*.json")]
    assert sorted((run["seed"], run["makespan"]) for run in runs) == [(seed, 15) for seed in range(1, 7)]
