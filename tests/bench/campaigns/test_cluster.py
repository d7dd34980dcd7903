import json
import shutil
import signal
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
        report(one_after_another(instance, budget, report))
        pathlib.Path(os.environ["SIGN"]).touch()
        while not budget.should_stop():
            time.sleep(0.01)
    return one_after_another(instance, budget, report, pause=0.2)
"""
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
IMPATIENT = (
    "from fjsp_bench import cli; from fjsp_bench.campaigns import cluster as c;"
    "c._SECONDS_BEFORE_REMARK, c._SECONDS_OF_SILENCE, c._SECONDS_TO_STOP = 1, 6, 1; cli.main()"
)


class Cluster:
    def __init__(self, folder, stack, monkeypatch):
        self.folder, self._stack, self._monkeypatch = folder, stack, monkeypatch
        file = folder / "elsewhere/s.json"
        self.scheduler = self._dask("scheduler", "--port", "0", "--scheduler-file", file.name)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def _start(self, words, **options):
        process = self._stack.enter_context(subprocess.Popen(words, **options))
        self._stack.callback(process.kill)
        return process

    def _dask(self, role, *words):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *words, *LOOPBACK]
        return self._start(command, cwd=self.folder / "elsewhere")

    def worker(self, fate):
        self._monkeypatch.setenv("WORKER", fate)
        return self._dask("worker", self.address, "--nthreads", "1", "--no-nanny")

    def bench(self, program=PROGRAM):
        errors = self._stack.enter_context((self.folder / "errors").open("w"))
        return self._start([*program, "bench", "c.toml", "--out", "out", "--scheduler", self.address], stderr=errors)

    @property
    def errors(self):
        return (self.folder / "errors").read_text()

    @property
    def runs(self):
        return [json.loads(path.read_text()) for path in self.folder.glob("out/runs/*.json")]


@pytest.fixture
def cluster(here, monkeypatch):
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
        yield Cluster(here, stack, monkeypatch)


def test_a_campaign_survives_the_death_of_a_worker(here, cluster):
    doomed, bench = cluster.worker("doomed"), cluster.bench()
    wait_until((here / "busy").exists)
    # From here on the workers cannot read what the campaign read.
    for name in ("mine.py", "contestants.py", "shop.fjs"):
        (here / name).unlink()
    cluster.worker("lucky")
    wait_until(lambda: cluster.runs)
    doomed.kill()
    assert bench.wait(120) == 0
    assert sorted((run["seed"], run["makespan"]) for run in cluster.runs) == [(seed, 15) for seed in range(1, 7)]


def test_ctrl_c_ends_the_run_under_way_and_keeps_its_schedule(here, cluster):
    cluster.worker("doomed")
    bench = cluster.bench()
    wait_until((here / "busy").exists)
    bench.send_signal(signal.SIGINT)
    assert bench.wait(120) == 130
    assert [(run["interrupted"], run["makespan"]) for run in cluster.runs] == [(True, 15)]


@pytest.mark.parametrize(
    ("fate", "cause"), [("SIGSTOP", "has not answered"), ("SIGKILL", "cluster failed|not answered")]
)
def test_no_workers_and_a_lost_scheduler_are_said_plainly(cluster, fate, cause):
    bench = cluster.bench([sys.executable, "-c", IMPATIENT])
    wait_until(lambda: "has no workers" in cluster.errors)
    cluster.scheduler.send_signal(getattr(signal, fate))
    assert bench.wait(120) == 2
    assert any(words in cluster.errors for words in cause.split("|")) and "Traceback" not in cluster.errors
