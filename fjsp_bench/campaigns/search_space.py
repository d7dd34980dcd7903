"""The table `[tune]` of a campaign file: which parameters are tried, in what ranges, and on which instances."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..catalogue.names import is_held_out
from ..errors import InputError, excerpt, unknown_name
from ..formats.writing.toml_text import toml_key, toml_value
from ..notes import note, notes_held
from ..running.registry import name_of
from .definition import SOLVER_KEYS, Campaign, campaign_in, content_of, list_of, table_of
from .task import Task

_KEYS = ("solver", "trials", "held_out", "parameters")
_DEFAULT_TRIALS, _MAX_TRIALS = 30, 100_000
_DIGITS = 4


class Choices(NamedTuple):
    values: Sequence[Any]

    def drawn(self, name: str, trial: Any) -> Any:
        return self.values[trial.suggest_categorical(name, range(len(self.values)))]


class Interval(NamedTuple):
    low: float
    high: float
    is_logarithmic: bool

    @property
    def values(self) -> Sequence[float]:
        return self.low, self.high

    def drawn(self, name: str, trial: Any) -> Any:
        if type(self.low) is type(self.high) is int:
            return trial.suggest_int(name, self.low, self.high, log=self.is_logarithmic)
        value = trial.suggest_float(name, self.low, self.high, log=self.is_logarithmic)
        return float(min(self.high, max(self.low, float(f"{value:.{_DIGITS}g}"))))


class Tuning:
    """All of it is checked before anything runs."""

    def __init__(self, content: Mapping[str, Any], folder: Path, title: str) -> None:
        asked, tables = table_of("tune", content.get("tune", {})), table_of("solver", content.get("solver", {}))
        for key in asked.keys() - set(_KEYS):
            raise unknown_name("key", key, _KEYS)
        names = list_of(str, "solvers", asked.get("solver") or content.get("solvers", list(tables) or None))
        if len(names) > 1:
            raise InputError(f"[tune] must say which solver it is for, as in solver = {toml_value(names[0])}")
        self.name = names[0] if names[0] in tables else name_of(names[0])
        self.tuned_name, self._folder, self._title = f"{self.name}-tuned", folder, title
        self._table = table_of(f"solver.{self.name}", tables.get(names[0], {}))
        self._table = self._table if "command" in self._table else {"use": names[0]} | self._table
        self._shared = {key: value for key, value in content.items() if key not in ("tune", "solver", "solvers")}
        self.trials = asked.get("trials", _DEFAULT_TRIALS)
        if type(self.trials) is not int or not 1 <= self.trials <= _MAX_TRIALS:
            raise InputError(f"trials is a whole number from 1 to {_MAX_TRIALS:,}, not {excerpt(self.trials)}")
        self.space = {
            name: _axis(name, own) for name, own in table_of("tune.parameters", asked.get("parameters", {})).items()
        }
        if not self.space:
            raise InputError(
                "tune needs a table [tune.parameters], with lines such as population = {min = 10, max = 99}"
            )
        self._held_out = asked.get("held_out")
        self._check()

    def table_with(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """Returns the solver's table for a campaign file."""
        table = {key: value for key, value in self._table.items() if key not in parameters}
        literal = {key: value for key, value in table.pop("parameters", {}).items() if key not in parameters}
        for key, value in parameters.items():
            (literal if isinstance(value, list) or key in SOLVER_KEYS else table)[key] = value
        return table | ({"parameters": literal} if literal else {})

    def as_toml(self, parameters: Mapping[str, Any]) -> str:
        lines = [f"{toml_key(key)} = {toml_value(value)}" for key, value in self.table_with(parameters).items()]
        return "\n".join([f"[solver.{toml_key(self.tuned_name)}]", *lines]) + "\n"

    def trial(self, parameters: Mapping[str, Any]) -> Campaign:
        settings = ",".join(f"{key}={value}" for key, value in parameters.items())
        tables = {f"{self.name}[{settings}]" if parameters else self.name: self.table_with(parameters)}
        return self._campaign(tables, held_out=False)

    def comparison(self, parameters: Mapping[str, Any]) -> Campaign:
        tuned = {self.tuned_name: self.table_with(parameters)} if parameters else {}
        return self._campaign({self.name: self._table} | tuned, held_out=True)

    def _campaign(self, tables: Mapping[str, Mapping[str, Any]], held_out: bool) -> Campaign:
        if held_out and self._held_out is not None:
            tables = {name: {**table, "instances": self._held_out} for name, table in tables.items()}
        whole = campaign_in(self._shared | {"solver": tables}, self._folder, self._title)
        if self._held_out is not None:
            return whole
        tasks = [task for task in whole.tasks if is_held_out(task.shop.instance.name) == held_out]
        return dataclasses.replace(whole, tasks=tasks)

    def _check(self) -> None:
        training, unseen = self.trial({}).tasks, self.comparison({}).tasks
        if not (training and unseen):
            raise InputError(
                f"none of the instances is {'held out' if training else 'for training'}; give more of them, or "
                'name the others in [tune], as in held_out = ["mk05"]'
            )
        if len({task.entrant.name for task in training}) > 1:
            raise InputError(f"solver {self.name} has a list of values; for tune, put that under [tune.parameters]")
        self.held_out_names = list(dict.fromkeys(task.shop.instance.name for task in unseen))
        seen = {task.shop.instance.fingerprint for task in training}
        for task in unseen:
            if task.shop.instance.fingerprint in seen:
                raise InputError(f"{task.shop.instance.name} is held out, but is also an instance to tune on")
        with notes_held():
            for name, axis in self.space.items():
                for value in axis.values:
                    self.trial({name: value})
        seconds = (self.trials + 1) * _seconds(training) + 2 * _seconds(unseen)
        note(
            f"{self.trials} trials on {len(seen)} instances, then a comparison on "
            f"{len(self.held_out_names)} others"
            + f": at most about {math.ceil(seconds / 60)} min of runs"
            * bool(seconds)
        )


def read_tuning(path: Path) -> Tuning:
    source, content = content_of(path)
    with source.blamed():
        return Tuning(content, path.absolute().parent, path.stem)


def _seconds(tasks: Sequence[Task]) -> float:
    return sum(task.terms.time_limit or 0 for task in tasks)


def _axis(name: str, given: Any) -> Choices | Interval:
    if isinstance(given, list) and given:
        return Choices(given)
    ends: list[Any] = [given.get(key) for key in ("min", "max")] if isinstance(given, dict) else []
    is_range = ends and all(type(end) in (int, float) and math.isfinite(end) for end in ends)
    if not is_range or given.keys() - {"min", "max", "log"} or not isinstance(given.get("log", False), bool):
        raise InputError(f"{name} needs a list of values, or a range such as {{min = 1, max = 99, log = true}}")
    if ends[0] >= ends[1] or (given.get("log") and ends[0] <= 0):
        raise InputError(f"the range of {name} needs a min below its max, and with log = true above 0")
    return Interval(ends[0], ends[1], given.get("log", False))
