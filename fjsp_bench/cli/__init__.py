"""The command line. It parses arguments, calls the library and prints."""

import logging
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

import typer

from ..notes import logger
from ..running.interrupts import stop_as_on_ctrl_c
from .app import Command, new_app, say

_GROUPS = {
    "Planning": {
        "solve": ("solving", "Find one schedule."),
        "reschedule": ("rescheduling", "Take in what has happened, and repair the plan with few changes."),
        "explain": ("rescheduling", "Say who is late and why, find the bottleneck, or compare two plans."),
        "gantt": ("files", "Draw a schedule, with its critical path or its violations."),
        "template": ("files", "Write an example plant to fill in, with a line of help on each sheet."),
    },
    "Judging and proving": {
        "validate": ("checking", "Judge schedules: every violation, and the real objectives."),
        "bound": ("proving", "Prove a lower bound on the first objective."),
        "confirm": ("proving", "Ask a second engine whether any schedule is better in the first objective."),
        "pareto": ("fronts", "Find the trade-off front of makespan, max load and total load."),
    },
    "Comparing solvers": {
        "compare": ("solving", "Run exact solvers beside heuristics, validated, with gaps."),
        "bench": ("campaigns", "Run instances x solvers x seeds, resumably."),
        "report": ("campaigns", "Turn stored runs into tables, statistics and an HTML page."),
        "tune": ("tuning", "Choose a solver's parameters, and compare them with its defaults on other instances."),
        "regress": ("regressing", "Fail if a solver got worse or wrong."),
        "solvers": ("listing", "List the solvers, or one solver's parameters."),
    },
    "Shops and files": {
        "info": (
            "listing",
            "Show an instance's size, fingerprint and published bounds, and how its file was understood.",
        ),
        "convert": ("files", "Write an instance or a schedule in another format."),
        "generate": ("files", "Make a random instance."),
        "instances": ("listing", "List the instances that have a name, with their published bounds."),
        "fetch": ("listing", "Put catalogue instances in the cache, for use offline."),
    },
    "Setting up": {
        "examples": ("files", "Write the example solvers, campaign and notebook."),
        "prepare": ("preparing", "Compile all of the built-in solvers' kernels now, as for an image or CI."),
    },
}
COMMANDS = {name: Command(*own, group) for group, commands in _GROUPS.items() for name, own in commands.items()}


def app_for(words: Sequence[str]) -> typer.Typer:
    """Only the command that these words name is loaded."""
    return new_app(COMMANDS, next((word for word in words if not word.startswith("-")), ""))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Windows would write to a pipe or a file in a code page that lacks most of the world's letters.
            keeps_encoding = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if keeps_encoding else "utf-8", errors="backslashreplace")
    stop_as_on_ctrl_c()
    logger.addHandler(_ToStderr())
    logger.propagate = False
    app_for(sys.argv[1:])(prog_name="fjsp-bench")


class _ToStderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):  # The terminal may be gone.
            say(record.getMessage())
