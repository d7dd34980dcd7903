"""A campaign file, checked in full and expanded to its tasks before anything runs."""

import dataclasses
import itertools
import math
import os
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ..catalogue.lookup import load_all
from ..errors import InputError, excerpt, unknown_name
from ..formats.cells.json_text import check_version
from ..formats.cells.source import Source
from ..formats.options import read_options
from ..model.instance import Instance
from ..model.scenario import Scenario, seed_of, shops_for
from ..notes import note
from ..running.referee import check_sums, plain
from ..running.registry import Contestant, enter, functions_among, installed, load, name_of, version_of
from ..running.terms import agree_terms
from .other_python import described
from .programs import check_command, program_entrant
from .submissions import by_seed, checksum_of, submissions_in
from .task import Entrant, Shop, Task

CAMPAIGN_FORMAT = 1
_TERMS = ("time_limit", "iterations", "threads", "objective")
_SHARED_KEYS = ("instances", "seeds", *_TERMS)
_TOP_KEYS = ("format", "title", "solvers", "solver", "read", "renumber", "tune", *_SHARED_KEYS)
SOLVER_KEYS = ("use", "command", "files", "parameters", "handles", "other_python", *_SHARED_KEYS)
_MAX_RUNS = 1_000_000


@dataclasses.dataclass(frozen=True)
class Campaign:
    title: str
    tasks: list[Task]
    has_own_title: bool = False


def content_of(path: Path) -> tuple[Source, dict[str, Any]]:
    source = Source.open(path)
    try:
        content = tomllib.loads(source.text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise source.error(f"not valid TOML: {error}") from None
    check_version(source, content.get("format", 1), CAMPAIGN_FORMAT)
    return source, content


def read_campaign(path: Path) -> Campaign:
    source, content = content_of(path)
    with source.blamed():
        return campaign_in(content, path.absolute().parent, path.stem)


def campaign_in(content: Mapping[str, Any], folder: Path, title: str) -> Campaign:
    """Paths count from `folder`."""
    for key in content.keys() - set(_TOP_KEYS):
        raise unknown_name("key", key, _TOP_KEYS)
    tasks = list(itertools.islice(_Expansion(dict(content), folder).tasks(), _MAX_RUNS + 1))
    if len(tasks) > _MAX_RUNS:
        raise InputError(f"the campaign is over the limit of {_MAX_RUNS:,} runs")
    # Seed by seed and instance by instance, so that a campaign cut short still compares like with like.
    first_seen = {name: at for at, name in enumerate(dict.fromkeys(task.shop.instance.name for task in tasks))}
    tasks.sort(key=lambda task: (task.terms.seed, first_seen[task.shop.instance.name]))
    return Campaign(str(content.get("title", title)), tasks, "title" in content)


def list_of(kind: type, key: str, value: Any) -> list[Any]:
    values = list(value) if isinstance(value, list | tuple | range) else [value]
    if not values or any(type(each) is not kind for each in values):
        what = "whole numbers" if kind is int else "texts in quotes"
        raise InputError(f"{key} must be a list of {what}" + ("" if value is None else f", not {excerpt(value)}"))
    return values


def table_of(key: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{key} must be a table such as [{key}], not {excerpt(value)}")
    return value


class _Expansion:
    def __init__(self, content: dict[str, Any], folder: Path) -> None:
        self._content, self._folder = content, folder
        self._options = read_options(table_of("read", content.get("read", {})), folder)
        self._renumber = content.get("renumber", False)
        if not isinstance(self._renumber, bool):
            raise InputError(f"renumber is true or false, not {excerpt(self._renumber)}")
        self._problems: dict[tuple[str, ...], list[Instance | Scenario]] = {}
        self._shops: dict[tuple[tuple[str, ...], tuple[int, ...]], list[Shop]] = {}
        self._identities: dict[str, str] = {}

    def tasks(self) -> Iterator[Task]:
        tables = table_of("solver", self._content.get("solver", {}))
        names = list_of(str, "solvers", self._content.get("solvers", list(tables) or None))
        if unused := [name for name in tables if name not in names]:
            note(f"not listed in solvers, so not run: {', '.join(unused)}")
        shared = {key: value for key, value in self._content.items() if key in _SHARED_KEYS}
        seen: set[tuple[str, str, int]] = set()
        for name in dict.fromkeys(names):
            if name not in tables and ":" not in name and name_of(name) not in installed():
                raise unknown_name("solver", name, [*tables, *installed()])
            own = table_of(f"solver.{name}", tables.get(name, {}))
            # For any other solver, `results` is the name of a parameter.
            if "results" in own and own.keys().isdisjoint(("use", "command")) and name_of(name) not in installed():
                tasks = self._of_results(name, shared | own, "seeds" in own)
            else:
                tasks = self._of_solver(name, shared | own, name in tables)
            for task in tasks:
                if (label := (task.shop.instance.name, task.entrant.name, task.terms.seed)) in seen:
                    raise InputError(f"two solvers are called {task.entrant.name}")
                seen.add(label)
                yield task

    def _of_solver(self, name: str, table: dict[str, Any], has_table: bool) -> Iterator[Task]:
        settings = {key: value for key, value in table.items() if key in _TERMS or key not in SOLVER_KEYS}
        axes = {key: values for key, values in settings.items() if isinstance(values, list)}
        if not 0 < math.prod(map(len, axes.values())) <= _MAX_RUNS:
            raise InputError(f"solver {name}: a grid needs from 1 to {_MAX_RUNS:,} combinations")
        seeds = list(dict.fromkeys(list_of(int, "seeds", table.get("seeds", [0]))))
        shops = self._selected(table, seeds)
        for point in itertools.product(*axes.values()):
            varied = dict(zip(axes, point, strict=True))
            given: dict[str, Any] = {"threads": 1, **settings, **varied}
            terms = agree_terms(**{key: given.pop(key) for key in _TERMS if key in given})
            label = name if has_table else name_of(name)
            if varied:
                label += f"[{','.join(f'{key}={value}' for key, value in varied.items())}]"
            entrant, contestant = self._entrant(
                label, name, table, given | table_of("parameters", table.get("parameters", {}))
            )
            if entrant.command:
                check_command(entrant, terms)
            for shop in shops:
                check_sums(shop.instance, terms.objectives)
            objections = [contestant.objection(shop.instance, terms.objectives) for shop in shops]
            for seed in seeds:
                seeded = dataclasses.replace(terms, seed=seed)
                for shop, objection in zip(shops, objections, strict=True):
                    if seed_of(shop.instance) in (None, seed):
                        yield Task(shop, entrant, seeded, objection, self._renumber)

    def _of_results(self, name: str, table: dict[str, Any], has_own_seeds: bool) -> Iterator[Task]:
        for key in table.keys() - {"results", *_SHARED_KEYS}:
            raise unknown_name("key", key, ("results", *_SHARED_KEYS))
        (place,) = list_of(str, "results", [table["results"]])
        given: dict[str, Any] = {"threads": 1, **table}
        terms = agree_terms(**{key: given[key] for key in _TERMS if key in given})
        seeds = list(dict.fromkeys(list_of(int, "seeds", table.get("seeds", [0]))))
        shops = self._selected(table, seeds)
        for shop in shops:
            check_sums(shop.instance, terms.objectives)
        found = submissions_in(self._folder / place, [shop.instance for shop in shops], self._options)
        if len(counts := {len(found[shop.instance.name]) for shop in shops}) > 1:
            note(f"{name} has from {min(counts)} to {max(counts)} schedules per instance; one with none has failed")
        entrant = Entrant(name, "results", parameters={"checksum": checksum_of(self._folder / place)})
        for shop in shops:
            own_seeds = [seed for seed in seeds if seed_of(shop.instance) in (None, seed)]
            for seed, submission in by_seed(found[shop.instance.name], own_seeds, has_own_seeds).items():
                yield Task(shop, entrant, dataclasses.replace(terms, seed=seed), submission=submission)

    def _entrant(
        self, label: str, name: str, table: Mapping[str, Any], given: dict[str, Any]
    ) -> tuple[Entrant, Contestant]:
        extra = list_of(str, "files", table["files"]) if "files" in table else []
        if missing := [file for file in extra if not os.path.isfile(self._folder / file)]:
            raise InputError(f"solver {name}: no such file: {missing[0]}")
        if "command" in table:
            if "other_python" in table:
                raise InputError(f"solver {name}: other_python is for an installed solver, not for a command")
            if "use" in table or not isinstance(table["command"], list):
                raise InputError(f'solver {name}: command is a list such as ["./solver", "{{instance}}"], without use')
            command = list_of(str, "command", table["command"])
            files = self._contents([*extra, *command])
            return program_entrant(label, command, given, table.get("handles", ()), self._folder, files)
        if "handles" in table:
            raise InputError(f"solver {name}: handles is for a command; a Python solver has it as an attribute")
        (use,) = list_of(str, "use", [table.get("use", name)])
        if "other_python" in table:
            (python,) = list_of(str, "other_python", [table["other_python"]])
            python = os.path.abspath(self._folder / python)  # Following its link would leave the environment.
            guest = described(Entrant(label, use, (), given, folder=self._folder, other_python=python))
            return guest, Contestant(label, lambda *_: None, handles=guest.handles)
        if "use" not in table and ":" not in use and name_of(use) not in installed():
            hint = f" {unknown_name('key', next(iter(given)), SOLVER_KEYS)}" if given else ""
            raise InputError(f"solver {name} needs a key use, command or results.{hint}")
        contestant = enter(use, given, self._folder)
        code = [use, *map(given.__getitem__, functions_among(load(use, self._folder), given))]
        places = [text.rpartition(":")[0] for text in code]
        files = self._contents(
            [*extra, *(file for place in places for file in (place, place.replace(".", "/") + ".py"))]
        )
        parameters = plain(contestant.parameters)
        facts = contestant.exact, contestant.bound_only
        handles = tuple(contestant.handles)
        entrant = Entrant(label, use, (), given, parameters, *facts, self._folder, files, version_of(use), handles)
        return dataclasses.replace(entrant, online=contestant.online), contestant

    def _contents(self, words: list[str]) -> dict[str, bytes]:
        """The files that these words name. They are part of a solver's identity, and travel to a cluster."""
        try:
            return {word: (self._folder / word).read_bytes() for word in words if os.path.isfile(self._folder / word)}
        except OSError as error:
            raise InputError(f"cannot read {error.filename}: {error.strerror}") from None

    def _selected(self, table: Mapping[str, Any], seeds: list[int]) -> list[Shop]:
        """A scenario gives a shop for each seed."""
        if (selectors := tuple(list_of(str, "instances", table.get("instances")))) not in self._problems:
            self._problems[selectors] = load_all(selectors, self._options, self._folder)
        if (key := (selectors, tuple(seeds))) not in self._shops:
            shops = [Shop(each) for problem in self._problems[selectors] for each in shops_for(problem, seeds)]
            repeated = [name for name, count in Counter(shop.instance.name for shop in shops).items() if count > 1]
            for shop in shops:
                name = shop.instance.name
                if name in repeated or self._identities.setdefault(name, shop.identity) != shop.identity:
                    raise InputError(f"two instances are called {name}; rename a file")
            self._shops[key] = shops
        return self._shops[key]
