"""The referee of flexible job shop scheduling. The names listed here are the public API."""

from .api import compare, read, solve, validate
from .errors import InputError
from .folders import cache_folder
from .model.calendar import Calendar
from .model.instance import Instance
from .model.rules import Rules
from .model.schedule import Schedule
from .parameters import Checked, parameter
from .running.interrupts import Interrupted
from .running.protocol import Budget, FrontOutcome, Outcome, Report, Solver
from .running.run import Run
from .validation.verdict import Verdict, Violation

__all__ = [
    "Budget",
    "Calendar",
    "Checked",
    "FrontOutcome",
    "InputError",
    "Instance",
    "Interrupted",
    "Outcome",
    "Report",
    "Rules",
    "Run",
    "Schedule",
    "Solver",
    "Verdict",
    "Violation",
    "cache_folder",
    "compare",
    "parameter",
    "read",
    "solve",
    "validate",
]
