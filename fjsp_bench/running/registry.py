"""From a solver's name, or the solver itself, to something the referee can run."""

import dataclasses
import functools
import importlib
import importlib.metadata
import importlib.util
import inspect
import os
import re
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, NamedTuple, TypeAlias

from ..collector import collector_paused
from ..errors import InputError, excerpt, unknown_name
from ..model.fields import FEATURES
from ..model.instance import Instance
from ..model.scenario import Episode
from ..model.schedule import ALL_OBJECTIVES, OBJECTIVES, Schedule, ranking
from ..parameters import converted_parameters
from .protocol import Budget, FrontOutcome, Outcome, Report, Solver

SolveFunction: TypeAlias = Callable[[Instance, Budget, Report], Outcome | Schedule | None]
SolverLike: TypeAlias = str | Solver | SolveFunction
_OPTIONAL_MEMBERS = (
    *("exact", "accepts_start", "bound_only", "prepare", "first_answer", "front", "declines"),
    *("online", "replans_every", "run_episode"),
)
ALL_HANDLED = (
    *("precedence", "release", "wait", "transport", "calendars", "setups", "started"),
    *("makespan", "max_load", "total_load", "tardiness", "max_tardiness", "late_jobs", "flow_time", "setup_time"),
)
"""What `handles = "all"` means, for good. A solver that says so cannot have meant a rule that came later."""
MAX_REPLANNED_OPERATIONS = 50_000
_NEED_THE_FUTURE = ("max_wait", "blocking", "deadlines", "posts")
"""Nobody can be sure to keep these without knowing what is to come."""


class Preparation(NamedTuple):
    """A solver's `prepare` gets those of these that it has arguments for."""

    instance: Instance | None
    objectives: tuple[str, ...]
    cores: int
    wait: bool = True


Prepare: TypeAlias = Callable[[Callable[[str], None], Preparation], Callable[[], bool] | None]


@dataclasses.dataclass(frozen=True)
class Contestant:
    name: str
    solve: SolveFunction
    parameters: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    exact: bool = False
    accepts_start: bool = False
    bound_only: bool = False
    prepare: Prepare = lambda announce, preparation: None
    first_answer: SolveFunction | None = None
    front: Callable[[Instance, Budget], FrontOutcome] | None = None
    handles: Collection[str] = ()
    declines: Callable[[Instance, tuple[str, ...]], str] = lambda *_: ""
    online: bool = False
    replans_every: float = 0.0
    run_episode: Callable[[Episode, Budget], Outcome] | None = None
    clock: Callable[[], float] | None = None
    """For a run that took place elsewhere, its age in seconds when it gave its latest schedule or ended."""

    def objection(self, instance: Instance, objectives: tuple[str, ...]) -> str:
        """Why it cannot run, if so. No solver gets a simplified shop."""
        asked = () if ranking(objectives) == OBJECTIVES else objectives
        lacks = [
            FEATURES.get(name, f"the objective {name}")
            for name in (*instance.features, *asked)
            if name not in self.handles
        ]
        if self.online and instance.forecast and not (lacks or self.clock):
            lacks = [f"{each} online" for each in self._beyond_it_online(instance)]
        return f"{self.name} does not handle {', '.join(lacks)}" if lacks else self.declines(instance, objectives)

    def _beyond_it_online(self, future: Instance) -> Iterator[str]:
        yield from (FEATURES[name] for name in future.features if name in _NEED_THE_FUTURE)
        if future.rules.unbroken and future.forecast and future.forecast.scenario.is_uncertain:
            yield "operations that may not pause"
        if self.run_episode is None:
            yield from (FEATURES[name] for name in ("started", "release") if name not in self.handles)
            if future.operations > MAX_REPLANNED_OPERATIONS:
                yield f"over {MAX_REPLANNED_OPERATIONS:,} operations"


def handled(declared: object) -> tuple[str, ...]:
    """The names in a solver's `handles`."""
    known = (*FEATURES, *ALL_OBJECTIVES)
    names = [declared] if isinstance(declared, str) else declared
    if not isinstance(names, Collection):
        raise InputError(f'handles is "all" or a list of names, not {excerpt(declared)}')
    for name in names:
        if name not in (*known, "all"):
            raise unknown_name("feature or objective", name, known)
    return tuple(dict.fromkeys(each for name in names for each in (ALL_HANDLED if name == "all" else [name])))


@functools.cache
def installed() -> dict[str, importlib.metadata.EntryPoint]:
    """By name. Ours come last, so that another package cannot stand in for a built-in solver."""
    points = importlib.metadata.entry_points(group="fjsp_bench.solvers")
    by_name = {point.name: point for point in sorted(points, key=lambda point: point.value.startswith("fjsp_solvers"))}
    return dict(sorted(by_name.items()))


def second_engine() -> Contestant:
    """A solver that tries to beat its start schedule, or else to prove that makespan."""
    (point, *_) = importlib.metadata.entry_points(group="fjsp_bench.engines", name="second") or [None]
    if point is None:
        raise InputError("the second engine is not registered; install fjsp-bench again")
    return dataclasses.replace(enter(point.load()), name="confirm")


@functools.cache
def version_of(solver: str) -> str:
    """The packages behind an installed name or a `module:name`, with their versions. Empty for a loose file."""
    if point := installed().get(name_of(solver)) if ":" not in solver else None:
        packages = [point.dist.name] if point.dist else []
    else:
        module = solver.rpartition(":")[0]
        owners = {} if module.endswith(".py") else importlib.metadata.packages_distributions()
        packages = sorted(set(owners.get(module.partition(".")[0], ())))
    return ", ".join(f"{package} {importlib.metadata.version(package)}" for package in packages)


def is_built_in(name: str) -> bool:
    return name in installed() and installed()[name].value.startswith("fjsp_solvers")


def load(solver: SolverLike, folder: Path = Path()) -> Any:
    """The class, object or function behind an installed name, `module:name` or `file.py:name`."""
    if not isinstance(solver, str):
        return solver
    place, _, attribute = solver.rpartition(":")
    point = installed().get(solver) or installed().get(solver.lower())
    if not place and point is None:
        raise InputError(f"{unknown_name('solver', solver, installed())} Your own is file.py:function.")
    try:
        return point.load() if point else getattr(_import(place, folder), attribute)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load solver {solver}: {type(error).__name__}: {error}") from None


def _import(place: str, folder: Path) -> Any:
    path = (folder / place).absolute()
    home = str(path.parent if place.endswith(".py") else folder.absolute())
    if home not in sys.path:
        sys.path.append(home)
    if not place.endswith(".py"):
        return importlib.import_module(place)
    name = "fjsp_contestant_" + re.sub(r"\W", "_", os.fspath(path))
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, path)
        assert spec is not None and spec.loader is not None, "a .py file always has a loader"
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def name_of(solver: SolverLike) -> str:
    if isinstance(solver, str):
        return solver.lower() if solver not in installed() and solver.lower() in installed() else solver.split(":")[-1]
    return str(getattr(solver, "__name__", type(solver).__name__))


def parameter_names(loaded: Any) -> list[str]:
    if dataclasses.is_dataclass(loaded):
        return [field.name for field in dataclasses.fields(loaded) if field.init]
    if inspect.isclass(loaded):
        return list(inspect.signature(loaded).parameters)
    return [] if hasattr(loaded, "solve") or not callable(loaded) else list(inspect.signature(loaded).parameters)[3:]


def enter(solver: SolverLike, parameters: Mapping[str, Any] | None = None, folder: Path = Path()) -> Contestant:
    name, loaded, given = name_of(solver), load(solver, folder), dict(parameters or {})
    try:
        functions = {key: _function_named(given[key], folder) for key in functions_among(loaded, given)}
        configured = _configured(loaded, given | functions)
    except (TypeError, ValueError) as error:
        raise InputError(f"solver {name}: {error}") from None
    if dataclasses.is_dataclass(configured):
        given = {
            key: given[key] if key in functions else getattr(configured, key)
            for key in parameter_names(configured)
            # A place for code that is left empty is no setting, so stored runs from before it existed still match.
            if getattr(configured, key) is not None or key not in _may_be_code(configured)
        }
    members = {key: getattr(configured, key) for key in _OPTIONAL_MEMBERS if hasattr(configured, key)}
    members["handles"] = handled(getattr(configured, "handles", ()))
    if "prepare" not in members and (parts := _parts_behind(loaded)):
        members["prepare"] = parts.prepare
    if "prepare" in members:  # Compilers make millions of objects that last.
        members["prepare"] = collector_paused()(_with_its_arguments(members["prepare"]))
    return Contestant(name, getattr(configured, "solve", configured), given, **members)


@functools.cache
def packages_of_parts() -> dict[str, importlib.metadata.EntryPoint]:
    """Returns, by the name of each package that solvers can be built from, a class that prepares its parts."""
    return {point.name: point for point in importlib.metadata.entry_points(group="fjsp_bench.parts")}


def _parts_behind(solver: Any) -> Any:
    """Returns what prepares the parts that the solver's file imports, so that loading them is not on its clock."""
    names = getattr(solver, "__globals__", None) or getattr(inspect.getmodule(solver), "__dict__", {})
    code = [each for each in names.values() if isinstance(each, ModuleType | FunctionType | type)]
    used = {(getattr(each, "__module__", None) or each.__name__).partition(".")[0] for each in code}
    return next((point.load()() for name, point in packages_of_parts().items() if name in used), None)


def parts_as_contestants() -> list[Contestant]:
    """These can only prepare."""
    return [
        Contestant("parts", lambda *_: None, prepare=_with_its_arguments(point.load()().prepare))
        for point in packages_of_parts().values()
    ]


def functions_among(loaded: Any, given: Mapping[str, Any]) -> list[str]:
    """Returns the parameters that are given as `file.py:name` or `module:name`, and that may be code."""
    able = _may_be_code(loaded)
    return [key for key in able if isinstance(given.get(key), str) and re.fullmatch(r".+:\w+", given[key])]


def _may_be_code(loaded: Any) -> list[str]:
    fields = dataclasses.fields(loaded) if dataclasses.is_dataclass(loaded) else ()
    return [field.name for field in fields if field.metadata.get("may_be_code")]


def _function_named(text: str, folder: Path) -> Any:
    place, _, attribute = text.rpartition(":")
    try:
        return getattr(_import(place, folder), attribute)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {text}: {type(error).__name__}: {error}") from None


def _with_its_arguments(prepare: Callable[..., Any]) -> Prepare:
    """One without the argument `wait` is called only when the referee waits for it."""
    taken = inspect.signature(prepare).parameters.keys() & set(Preparation._fields)
    if not taken >= {"instance", "objectives"}:
        taken = set()

    def call(announce: Callable[[str], None], preparation: Preparation) -> Any:
        if preparation.wait or "wait" in taken:
            return prepare(announce, **{name: getattr(preparation, name) for name in taken})
        return None

    return call


def _configured(loaded: Any, given: dict[str, Any]) -> Any:
    for key in given:
        if key not in parameter_names(loaded):
            raise unknown_name("parameter", key, parameter_names(loaded))
    if dataclasses.is_dataclass(loaded):
        if isinstance(loaded, type):
            return loaded(**converted_parameters(loaded, given))
        return dataclasses.replace(loaded, **converted_parameters(type(loaded), given)) if given else loaded
    if inspect.isclass(loaded):
        loaded = loaded(**converted_parameters(loaded.__init__, given))
    elif given:
        function, loaded = loaded, functools.partial(loaded, **converted_parameters(loaded, given))
        for name in (*_OPTIONAL_MEMBERS, "handles"):
            if hasattr(function, name):
                setattr(loaded, name, getattr(function, name))
    try:
        inspect.signature(getattr(loaded, "solve", loaded)).bind(None, None, None)
    except TypeError:
        raise InputError("a solver is a function of (instance, budget, report), or has such a `solve`") from None
    return loaded
