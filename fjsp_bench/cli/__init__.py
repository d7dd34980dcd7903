"""The command line. It parses arguments, calls the library and prints."""

import logging
import sys
from collections.abc import Sequence
from contextlib import suppress

import typer

from ..notes import logger
from ..running.interrupts import stop_as_on_ctrl_c
from .app import Command, new_app, say

COMMANDS = {
    "compare": Command("solving", "Run exact solvers beside heuristics, validated, with gaps."),
    "solve": Command("solving", "Find one schedule."),
    "reschedule": Command("rescheduling", "Keep what has started, and solve the rest again."),
    "validate": Command("checking", "Judge a schedule: every violation, and its real objectives."),
    "confirm": Command("proving", "Ask a second engine whether any schedule is better in the first objective."),
    "bound": Command("proving", "Prove a lower bound on the first objective."),
    "pareto": Command("fronts", "Find the trade-off front of makespan, max load and total load."),
    "bench": Command("campaigns", "Run instances x solvers x seeds, resumably."),
    "report": Command("campaigns", "Turn stored runs into tables, statistics and an HTML page."),
    "regress": Command("regressing", "Fail if a solver got worse or wrong."),
    "gantt": Command("files", "Draw a schedule, with its critical path or its violations."),
    "convert": Command("files", "Write an instance or a schedule in another format."),
    "template": Command("files", "Write an example plant to fill in, with a line of help on each sheet."),
    "examples": Command("files", "Write the example solvers, campaign and notebook."),
    "generate": Command("files", "Make a random instance."),
    "info": Command(
        "listing", "Show an instance's size, fingerprint and published bounds, and how its file was understood."
    ),
    "instances": Command("listing", "List the instances that have a name, with their published bounds."),
    "solvers": Command("listing", "List the solvers, or one solver's parameters."),
    "prepare": Command("preparing", "Compile all of the built-in solvers' kernels now, as for an image or CI."),
    "fetch": Command("listing", "Put catalogue instances in the cache, for use offline."),
}


def app_for(words: Sequence[str]) -> typer.Typer:
    """Only the command that these words name is loaded."""
    return new_app(COMMANDS, next((word for word in words if not word.startswith("-")), ""))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    stop_as_on_ctrl_c()
    logger.addHandler(_ToStderr())
    logger.propagate = False
    app_for(sys.argv[1:])(prog_name="fjsp-bench")


class _ToStderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):  # The terminal may be gone.
            say(record.getMessage())
