"""Running the command line."""

import json
import logging
import shlex
import sys
import time
from typing import NamedTuple

from typer.testing import CliRunner

from fjsp_bench.cli import _ToStderr, app_for

PROGRAM = [sys.executable, "-m", "fjsp_bench"]


class Ended(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def cli(line, *more):
    logger, handler = logging.getLogger("fjsp_bench"), _ToStderr()
    logger.addHandler(handler)
    try:
        words = [*shlex.split(line), *map(str, more)]
        result = CliRunner().invoke(app_for(words), words, catch_exceptions=False)
    finally:
        logger.removeHandler(handler)
    return Ended(result.exit_code, result.stdout, result.stderr)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
