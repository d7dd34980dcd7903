"""The referee of flexible job shop scheduling. The names listed here are the public API.

Each is imported when it is first used, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .api.campaigns import bench as bench
    from .api.campaigns import report as report
    from .api.files import gantt as gantt
    from .api.files import generate as generate
    from .api.files import instances as instances
    from .api.files import write as write
    from .api.judging import read as read
    from .api.judging import validate as validate
    from .api.planning import explain as explain
    from .api.planning import reschedule as reschedule
    from .api.solving import bound as bound
    from .api.solving import compare as compare
    from .api.solving import confirm as confirm
    from .api.solving import pareto as pareto
    from .api.solving import solve as solve
    from .errors import InputError as InputError
    from .folders import cache_folder as cache_folder
    from .model.calendar import Calendar as Calendar
    from .model.instance import Instance as Instance
    from .model.rules import Rules as Rules
    from .model.scenario import Episode as Episode
    from .model.scenario import Scenario as Scenario
    from .model.schedule import Schedule as Schedule
    from .model.schedule import ScheduledOperation as ScheduledOperation
    from .parameters import Checked as Checked
    from .parameters import parameter as parameter
    from .reporting.chart import Chart as Chart
    from .reporting.explanation import Explanation as Explanation
    from .reporting.report import FolderReport as FolderReport
    from .running.confirmation import Confirmation as Confirmation
    from .running.fronts import Front as Front
    from .running.fronts import Point as Point
    from .running.interrupts import Interrupted as Interrupted
    from .running.protocol import Budget as Budget
    from .running.protocol import FrontOutcome as FrontOutcome
    from .running.protocol import Outcome as Outcome
    from .running.protocol import Report as Report
    from .running.protocol import Solver as Solver
    from .running.run import Run as Run
    from .validation.verdict import Verdict as Verdict
    from .validation.verdict import Violation as Violation
else:
    _NAMES = {
        "api.campaigns": ("bench", "report"),
        "api.files": ("gantt", "generate", "instances", "write"),
        "api.judging": ("read", "validate"),
        "api.planning": ("explain", "reschedule"),
        "api.solving": ("bound", "compare", "confirm", "pareto", "solve"),
        "errors": ("InputError",),
        "folders": ("cache_folder",),
        "model.calendar": ("Calendar",),
        "model.instance": ("Instance",),
        "model.rules": ("Rules",),
        "model.scenario": ("Episode", "Scenario"),
        "model.schedule": ("Schedule", "ScheduledOperation"),
        "reporting.chart": ("Chart",),
        "reporting.explanation": ("Explanation",),
        "reporting.report": ("FolderReport",),
        "running.confirmation": ("Confirmation",),
        "running.fronts": ("Front", "Point"),
        "parameters": ("Checked", "parameter"),
        "running.interrupts": ("Interrupted",),
        "running.protocol": ("Budget", "FrontOutcome", "Outcome", "Report", "Solver"),
        "running.run": ("Run",),
        "validation.verdict": ("Verdict", "Violation"),
    }
    _HOMES = {name: module for module, names in _NAMES.items() for name in names}
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = found = getattr(import_module(f".{_HOMES[name]}", __name__), name)
        return found

    def __dir__() -> list[str]:
        return [*__all__, *(name for name in globals() if name.startswith("__"))]
