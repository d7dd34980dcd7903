import errno
import json
import os
import shutil
import subprocess
import sys
from itertools import product

import psutil
import pytest
from support.commands import PROGRAM, cli, wait_until
from support.shops import ACTIVE, ROOT, SHOP_TEXT

from fjsp_bench.running.cores import available_cores

SLOW = """
instances = ["tiny", "line"]
seeds = [1, 2, 3, 4]
[solver.slow]
use = "mine.py:one_after_another"
pause = 0.1
"""
GOOD = json.dumps({"operations": ACTIVE})


@pytest.fixture
def campaign(here):
    shutil.copy(ROOT / "tests/support/contestants.py", here / "mine.py")
    (here / "shop.fjs").write_text(SHOP_TEXT)
    return (here / "c.toml").write_text


@pytest.fixture(params=["fork", "spawn"])
def either_start(request, monkeypatch):
    monkeypatch.setenv("FJSP_BENCH_START", request.param)


def stored(here):
    return [json.loads(path.read_text()) for path in sorted(here.glob("out/runs/*.json"))]


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('instances = ["tiny"]\nsolvers = ["hga"]\ntime_limt = 3', "Did you mean 'time_limit'"),
        ('instances = ["tiny"]\nsolvers = ["hgaa"]', "Did you mean 'hga'"),
        ('instances = ["tinny"]\nsolvers = ["hga"]', "Did you mean 'tiny'"),
        ('instances = ["tiny"]\n[solver.a]\nuse = "hga"\npopulaton = [4, 5]', "Did you mean 'population'"),
        ('instances = ["tiny"]\n[solver.a]\ncomand = ["x"]', "Did you mean 'command'"),
        ('instances = ["tiny"]\n[solver.a]\ncommand = ["./nowhere"]', "not a program"),
        ('instances = ["tiny"]\n[solver.a]\ncommand = ["sh", "{instanse}"]', "Did you mean 'instance'"),
        ('instances = ["tiny"]\nsolvers = ["hga"]\nseeds = [1, "2"]', "whole numbers"),
        ('instances = ["tiny"]\nsolvers = ["hga"]\nthreads = 256', "cores"),
        ("instances = [", "not valid TOML"),
        ("format = 2", "upgrade"),
    ],
)
def test_a_campaign_is_checked_before_anything_runs(campaign, here, text, cause):
    campaign(text)
    ended = cli("bench c.toml --out out")
    assert ended.code == 2 and cause in ended.err
    assert not (here / "out").exists()


def test_grids_and_what_a_stored_run_keeps(campaign, here):
    campaign('instances = ["tiny"]\nsolvers = ["cpsat", "dispatch"]\n[solver.dispatch]\nrule = ["spt", "mor"]')
    ended = cli("bench c.toml --out out --jobs 999")
    assert ended.code == 0 and f"running {available_cores()} at a time" in ended.err
    runs = {run["solver"]: run for run in stored(here)}
    assert runs.keys() == {"cpsat", "dispatch[rule=spt]", "dispatch[rule=mor]"}
    assert runs["cpsat"]["status"] == "optimal" and runs["dispatch[rule=spt]"]["parameters"] == {"rule": "spt"}
    assert all(run["trace"] and run["versions"]["numba"] and run["hardware"]["cores"] for run in runs.values())
    assert cli("validate", next(here.glob("out/runs/*.json"))).code == 0


def test_after_sigkill_the_same_command_completes_exactly_the_expected_runs(campaign, here, either_start):
    campaign(SLOW)
    with subprocess.Popen([*PROGRAM, "bench", "c.toml", "--out", "out"]) as process:
        wait_until(lambda: len(stored(here)) >= 2)
        helpers = psutil.Process(process.pid).children(recursive=True)
        process.kill()
    wait_until(lambda: all(is_gone(helper.pid) for helper in helpers))
    before = stored(here)
    assert helpers and len(before) < 8
    assert cli("bench c.toml --out out").code == 0
    assert sorted((run["instance"], run["seed"]) for run in stored(here)) == list(
        product(["line", "tiny"], [1, 2, 3, 4])
    )
    assert all(run in stored(here) for run in before)


def test_nothing_needs_what_windows_lacks(campaign, here):
    missing = "fork killpg setpgid sched_setaffinity sched_getaffinity"
    (here / "sitecustomize.py").write_text(
        f"import os, socket\nfor name in {missing.split()}:\n vars(os).pop(name, None)\ndel socket.send_fds, socket.recv_fds"
    )
    program = json.dumps([sys.executable, "-c", f"print({GOOD!r})"])
    campaign(f'instances = ["shop.fjs"]\nsolvers = ["cpsat", "program"]\n[solver.program]\ncommand = {program}')
    subprocess.run(
        [*PROGRAM, "bench", "c.toml", "--out", "out"], env=os.environ | {"PYTHONPATH": str(here)}, check=True
    )
    assert [(run["status"], run["makespan"]) for run in stored(here)] == [("optimal", 9), ("feasible", 9)]


def test_two_campaigns_share_one_folder(campaign, here):
    campaign(SLOW)
    both = [subprocess.Popen([*PROGRAM, "bench", "c.toml", "--out", "out"]) for _ in range(2)]
    assert ([process.wait() for process in both], len(stored(here))) == ([0, 0], 8)


def test_a_full_disk_loses_only_the_run_under_way(campaign, here, monkeypatch):
    def sync_until_full(_):
        if len(stored(here)) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")

    campaign(SLOW)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", sync_until_full)
        ended = cli("bench c.toml --out out")
    assert ended.code == 2 and "No space left" in ended.err
    assert len(list(here.glob("out/runs/*"))) == 2
    assert "2 stored, 6 to do" in cli("bench c.toml --out out").err


def test_a_change_is_never_answered_from_an_old_run(campaign, here):
    text = 'instances = ["shop.fjs"]\n[solver.mine]\nuse = "mine.py:one_after_another"\n'

    def makespan(to_do):
        ended = cli("bench c.toml --out out --format json")
        assert f"{to_do} to do" in ended.err
        return ended.json["runs"][0]["makespan"]

    campaign(text)
    assert (makespan(1), makespan(0)) == (15, 15)
    campaign(text + "gap = 1")
    assert makespan(1) == 19
    (here / "shop.fjs").write_text(SHOP_TEXT.replace("3 4", "3 14"))
    assert makespan(1) == 29
    (here / "mine.py").write_text((here / "mine.py").read_text().replace("duration + gap", "duration + 2 * gap"))
    assert makespan(1) == 33
    rows = cli("report out --format json").json["instances"]
    assert len({(row["instance"], row["solver"]) for row in rows}) == 4


def test_misbehaving_solvers_are_recorded_and_the_campaign_goes_on(campaign, here, either_start):
    escape = "import os, time\nif not os.fork():\n os.setsid()\n open('pid', 'w').write(str(os.getpid()))\n"
    programs = {
        "chatty": f"print('hello'); print({{'a': 1}}); print({GOOD!r}); print('bye', end='')",
        "lies": f"print({json.dumps({'makespan': 5, 'operations': ACTIVE})!r})",
        "boasts": f"print({json.dumps({'lower_bound': 12, 'operations': ACTIVE})!r})",
        "garbles": f"print({GOOD[:-9]!r})",
        "hangs": f"import signal as s; s.signal(15, s.SIG_IGN); print({GOOD!r}, flush=True)\n{escape}time.sleep(600)",
        "crashes": "raise SystemExit('out of cheese')",
        "floods": "while True: print('x' * 9999)",
        "silent": "pass",
    }
    tables = [
        f"[solver.{name}]\ncommand = {json.dumps([sys.executable, '-c', code])}" for name, code in programs.items()
    ]
    tables[4] += "\ntime_limit = 1"
    tables += [f'[solver.py-{name}]\nuse = "mine.py:{name}"' for name in ("crashes", "aborts", "all_at_once")]
    campaign('instances = ["shop.fjs"]\ntime_limit = 60\n' + "\n".join(tables))
    assert cli("bench c.toml --out out").code == 1
    runs = {run["solver"]: run for run in stored(here)}
    assert {name: (run["failure"], run["makespan"]) for name, run in runs.items()} == {
        "chatty": ("", 9),
        "lies": ("invalid", None),
        "boasts": ("contradiction", 9),
        "garbles": ("invalid", None),
        "hangs": ("timeout", 9),
        "crashes": ("crash", None),
        "floods": ("flood", None),
        "silent": ("no_schedule", None),
        "py-crashes": ("crash", 15),
        "py-aborts": ("crash", None),
        "py-all_at_once": ("invalid", None),
    }
    assert runs["chatty"]["details"] == {"chatter_lines": 3}
    assert "out of cheese" in runs["crashes"]["stderr"] and "lost my way" in runs["py-crashes"]["stderr"]
    assert is_gone(int((here / "pid").read_text()))
    assert "0 to do" in cli("bench c.toml --out out --dry-run").err
    assert "10 to do" in cli("bench c.toml --out out --dry-run --retry").err
    tables = cli("report out --format json").json
    assert all(
        any(row["failures"] for row in tables[name]) for name in ("instances", "families", "solvers", "pairs", "ranks")
    )


def test_the_examples_run_in_all_three_ways(here):
    shutil.copytree(ROOT / "examples", here / "examples")
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run([*install, "--target", "site", "./examples/package"], check=True)
    environment = os.environ | {"PYTHONPATH": str(here / "site")}
    environment["PATH"] = os.path.dirname(sys.executable) + os.pathsep + environment["PATH"]
    for name in ("campaign.toml", "package/campaign.toml"):
        subprocess.run([*PROGRAM, "bench", f"examples/{name}", "--out", "out"], check=True, env=environment)
    assert {run["solver"] for run in stored(here) if run["feasible"]} >= {"function", "program", "job-by-job"}


def test_an_upgraded_solver_is_run_again_and_kept_apart(here, monkeypatch):
    (here / "c.toml").write_text('instances = ["tiny"]\nsolvers = ["dispatch"]')
    assert "1 to do" in cli("bench c.toml --out out").err
    monkeypatch.setattr("fjsp_bench.campaigns.definition.version_of", lambda solver: "fjsp-bench 99")
    assert "1 to do" in cli("bench c.toml --out out").err
    assert "0 to do" in cli("bench c.toml --out out").err
    assert {run["solver"] for run in cli("report out --format json").json["runs"]} == {
        "dispatch",
        "dispatch (earlier 1)",
    }
    assert "dispatch is from fjsp-bench 99" in cli("report out").out


@pytest.mark.skipif(sys.version_info >= (3, 14), reason="It collects in small steps.")
def test_no_long_collection_of_garbage_falls_on_a_short_clock(here, campaign, either_start):
    campaign('instances = ["tiny"]\ntime_limit = 5\n[solver.hoarder]\nuse = "mine.py:Hoarder"')
    cli("bench c.toml --out out")
    details = stored(here)[0]["details"]
    assert details["collections"] == 0 and details["young"] < 1000
