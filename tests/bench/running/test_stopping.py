"""However a run is stopped, its best schedule is kept."""

import signal
import subprocess

import pytest
from support.commands import PROGRAM, wait_until
from support.shops import ROOT, SHOP_TEXT

from fjsp_bench import validate

SOLVE = [*PROGRAM, "solve", "shop.fjs", "--time-limit", "600", "--out", "plan.json", "--solver"]
SOLVER = f"{ROOT}/tests/support/contestants.py:waits_for_stop"


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_saves_the_schedule(here, name):
    (here / "shop.fjs").write_text(SHOP_TEXT)
    heeding = lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen([*SOLVE, SOLVER], stdout=subprocess.PIPE, text=True, preexec_fn=heeding) as process:
        wait_until((here / "started").exists)
        process.send_signal(getattr(signal, name))
        assert "feasible" in process.communicate(timeout=100)[0]
    assert process.returncode == 130 and validate("plan.json").makespan == 15


def test_the_file_is_current_when_a_kill_comes(here):
    (here / "shop.fjs").write_text(SHOP_TEXT)
    with subprocess.Popen([*SOLVE, SOLVER]) as process:
        try:
            wait_until((here / "plan.json").exists)
            assert process.poll() is None
        finally:
            process.kill()
    assert validate("plan.json").makespan == 15
