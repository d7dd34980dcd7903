"""The command line. It parses arguments, calls the library and prints."""

import logging
import sys

from ..notes import logger
from . import campaigns, checking, files, fronts, listing, solving
from .app import app, register

register(
    solving.compare,
    solving.solve,
    checking.validate,
    solving.bound,
    fronts.pareto,
    campaigns.bench,
    campaigns.report,
    checking.regress,
    files.gantt,
    files.convert,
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
    logger.addHandler(_ToStderr())
    logger.propagate = False
    app(prog_name="fjsp-bench")


class _ToStderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time: the progress line swaps stderr while it is drawn.
        print(record.getMessage(), file=sys.stderr, flush=True)
