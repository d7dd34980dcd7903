"""Wall time and peak memory of one command, in a process of its own. For Linux."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from typing import NamedTuple

from fjsp_bench.reporting.tables import Column, Table, render


class Measured(NamedTuple):
    seconds: float
    mebibytes: float
    code: int
    out: str
    err: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.mebibytes:.0f} MiB"


# A child starts with its parent's peak memory on record, so a small process stands between.
_LAUNCHER = "import os, sys; _, status, use = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[2], sys.argv[2:]), 0);" + (
    "open(sys.argv[1], 'w').write(f'{os.waitstatus_to_exitcode(status)} {use.ru_maxrss}')"
)


def measure(*arguments: object, expect: int = 0, **environment: str) -> Measured:
    command = [sys.executable, "-m", "fjsp_bench", *map(str, arguments)]
    with tempfile.NamedTemporaryFile("r") as usage:
        began = time.monotonic()
        launch = [sys.executable, "-S", "-c", _LAUNCHER, usage.name, *command]
        ended = subprocess.run(launch, capture_output=True, text=True, env=os.environ | environment, check=True)
        seconds = time.monotonic() - began
        code, kibibytes = map(int, usage.read().split())
    if code != expect:
        raise SystemExit(f"{arguments} ended with {code}: {ended.stderr}")
    return Measured(seconds, kibibytes / 1024, code, ended.stdout, ended.stderr)


def print_table(title: str, rows: Iterable[tuple[str, object]]) -> None:
    columns = [Column("what", "measure", "text"), Column("value", "result", "text")]
    print(
        render([Table(columns, [{"what": what, "value": str(value)} for what, value in rows], title)], "markdown"),
        flush=True,
    )
