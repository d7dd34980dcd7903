"""The command line. It parses arguments, calls the library and prints."""

import logging
import sys
from contextlib import suppress

from ..notes import logger
from ..running.interrupts import stop_as_on_ctrl_c
from . import campaigns, checking, files, fronts, listing, proving, rescheduling, solving
from .app import app, register

register(
    solving.compare,
    solving.solve,
    rescheduling.reschedule,
    checking.validate,
    proving.confirm,
    proving.bound,
    fronts.pareto,
    campaigns.bench,
    campaigns.report,
    checking.regress,
    files.gantt,
    files.convert,
    files.template,
    files.generate,
    listing.info,
    listing.instances,
    listing.solvers,
    listing.fetch,
)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    stop_as_on_ctrl_c()
    logger.addHandler(_ToStderr())
    logger.propagate = False
    app(prog_name="fjsp-bench")


class _ToStderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time: the progress line swaps stderr while it is drawn.
        with suppress(OSError):  # The terminal may be gone.
            print(record.getMessage(), file=sys.stderr, flush=True)
