"""One run of a campaign, complete enough to be sent to another machine."""

import dataclasses
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ..formats.writing.shop_json import format_shop_json
from ..formats.writing.shops import format_fjsplib
from ..model.instance import Instance
from ..model.schedule import Schedule
from ..running.terms import Terms


def digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Entrant:
    """A solver with its parameters: a Python one in `use`, or a program in `command`."""

    name: str
    use: str = ""
    command: tuple[str, ...] = ()
    given: Mapping[str, Any] = field(default_factory=dict)
    parameters: Mapping[str, Any] = field(default_factory=dict)
    """What is given, and the defaults of the rest."""
    exact: bool = False
    bound_only: bool = False
    folder: Path | None = None
    """Where it runs. Without a folder, it runs among copies of `files`."""
    files: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    """The solver's own files, by their path from the campaign's folder."""
    version: str = ""
    """Of the installed packages that hold the solver."""
    handles: tuple[str, ...] = ()
    other_python: str = ""
    """The interpreter of the environment that has the solver, if that is not this one."""
    online: bool = False

    @cached_property
    def identity(self) -> str:
        code = {name: hashlib.sha256(content).hexdigest() for name, content in self.files.items()}
        given_json = ["shop-json"] * bool(self.command and self.handles)
        elsewhere = [self.other_python] * bool(self.other_python)
        return digest([self.use, self.command, dict(self.parameters), code, *given_json, *elsewhere])


@dataclass(frozen=True)
class Shop:
    """An instance with the text under which it is stored."""

    instance: Instance

    @cached_property
    def text(self) -> str:
        return format_shop_json(self.instance) if self.is_json else format_fjsplib(self.instance)

    @property
    def is_json(self) -> bool:
        return bool(self.instance.rules or self.instance.start)

    @cached_property
    def identity(self) -> str:
        """Unlike the fingerprint, this changes with the machines' numbers, on which a schedule depends."""
        return digest([self.text, self.instance.job_names, self.instance.machine_names])

    @cached_property
    def foreseen(self) -> list[Any]:
        """Holds what else a run on a scenario's future depends on."""
        if (forecast := self.instance.forecast) is None:
            return []
        scenario = forecast.scenario
        return [digest([Shop(forecast.planned).text, scenario.warm_up, scenario.repair_time, scenario.is_uncertain])]


class Submission(NamedTuple):
    """A schedule that was made elsewhere. Without a file, it stands for one that is missing."""

    file: str
    schedule: Schedule | None = None
    """Is feasible, and in ticks."""
    fault: str = ""
    seed: int | None = None
    seconds: float | None = None


@dataclass(frozen=True)
class Task:
    shop: Shop
    entrant: Entrant
    terms: Terms
    objection: str = ""
    """Why the solver cannot run on this shop, if so."""
    renumber: bool = False
    """The solver gets the jobs and machines in an order that is drawn from the seed."""
    submission: Submission | None = None
    """With one, nothing runs."""

    @cached_property
    def variant(self) -> str:
        """The same for runs that differ only in seed and instance."""
        terms = dataclasses.asdict(self.terms) | {"seed": None}
        return digest([self.entrant.identity, terms, *["renumber"] * self.renumber])

    @cached_property
    def key(self) -> str:
        """Anything that could change the result changes the key."""
        facts = [self.shop.instance.name, self.shop.identity, self.entrant.name, self.variant, self.terms.seed]
        facts += self.shop.foreseen
        return digest([*facts, self.entrant.version] if self.entrant.version else facts)

    def without_version(self) -> "Task":
        return dataclasses.replace(self, entrant=dataclasses.replace(self.entrant, version=""))
