"""What is known about each public instance without its file."""

import csv
import functools
import re
from contextlib import suppress
from importlib import resources
from typing import Any, NamedTuple

from ..errors import InputError
from ..folders import cache_folder
from .collections import COLLECTIONS, EDITION, FJSPLIB

CLAIM, WEAK = "claim", "weak"
STANDINGS = {CLAIM: "a claim that nothing published backs", WEAK: "a weak reference"}
_FILES = ("catalogue.csv", "collections.csv")
_NUMBERS = ("jobs", "machines", "operations", "lower_bound", "best_known", "due_percent", "operators", "claimed")


class Entry(NamedTuple):
    name: str
    family: str
    path: str
    sha256: str
    fingerprint: str
    """Empty if it is known only once the file has been loaded."""
    jobs: int
    machines: int
    operations: int
    best_known: int
    best_known_source: str
    best_known_date: str | None = None
    lower_bound: int | None = None
    lower_bound_source: str | None = None
    lower_bound_date: str | None = None
    collection: str = FJSPLIB
    best_known_standing: str | None = None
    lower_bound_standing: str | None = None
    """One of `STANDINGS`, for a value that is not to be relied on. Beating it is no record."""
    due_percent: int | None = None
    """Of a job's total time, where the due dates are not in the file."""
    operators: int | None = None
    """How many operations may run at once."""
    claimed: int | None = None
    """A value below the best known, whose schedule is not public. A record must beat it too."""

    @property
    def objective(self) -> str:
        return COLLECTIONS[self.collection].objective

    @property
    def to_beat(self) -> int:
        """For a record."""
        return min(self.best_known, self.claimed or self.best_known)

    @property
    def edition(self) -> str:
        return EDITION if self.collection == FJSPLIB else f"the catalogue's list for {self.collection}"

    def origin_of(self, key: str) -> str:
        """Of `best_known` or `lower_bound`."""
        standing = STANDINGS.get(getattr(self, f"{key}_standing"))
        source = getattr(self, f"{key}_source") or "no source is known"
        return ", ".join(filter(None, [source, getattr(self, f"{key}_date"), standing]))


@functools.cache
def _text(file: str) -> str:
    """From the header on."""
    return re.sub(r"\A(#.*\n)*", "", resources.files("fjsp_instances").joinpath(file).read_text("utf-8"))


def _parsed(file: str, lines: list[str]) -> list[Entry]:
    titles, entries = _text(file)[: _text(file).index("\n")].split(","), []
    for row in csv.DictReader(lines, titles):
        given: dict[str, Any] = {key: int(cell) if key in _NUMBERS else cell for key, cell in row.items() if cell}
        given.setdefault("fingerprint", "")
        entries.append(Entry(**given))
    return entries


@functools.cache
def entries(collection: str | None = None) -> dict[str, Entry]:
    files = _FILES[:1] if collection == FJSPLIB else _FILES
    found = (entry for file in files for entry in _parsed(file, _text(file).splitlines()[1:]))
    return {entry.name: entry for entry in found if collection in (None, entry.collection)}


@functools.cache
def _holding(cell: str) -> list[Entry]:
    """Most commands need one row, and finding it takes far less time than parsing all."""
    found = []
    for file in _FILES:
        text, at = _text(file), 0
        while (at := text.find(cell, at) + 1) > 0:
            found += _parsed(file, [text[text.rfind("\n", 0, at) + 1 : text.index("\n", at)]])
    return found


def named(name: str) -> Entry | None:
    return next(iter(_holding(f"\n{name},")), None) if re.fullmatch(r"[\w.-]+", name) and name != "name" else None


_learnt: dict[str, Entry] = {}


def learn(entry: Entry, fingerprint: str) -> None:
    """Keep the fingerprint of a file whose checksum was right, for this process and for later ones."""
    from ..formats.writing.files import write_whole

    _learnt[fingerprint] = entry
    with suppress(InputError):
        write_whole(cache_folder() / "fingerprints" / fingerprint, entry.sha256.encode())


def reference_for(fingerprint: str) -> Entry | None:
    """Of the entries for one problem, the first with the best value."""
    return min(of_problem(fingerprint), key=lambda entry: entry.best_known, default=None)


def published(fingerprint: str, objective: str = "makespan") -> Entry | None:
    """The reference, if its values are of this objective."""
    entry = reference_for(fingerprint)
    return entry if entry and entry.objective == objective else None


def of_problem(fingerprint: str) -> list[Entry]:
    if not re.fullmatch("[0-9a-f]{32}", fingerprint):
        return []
    if found := _holding(f",{fingerprint},"):
        return found
    if fingerprint in _learnt:
        return [_learnt[fingerprint]]
    with suppress(OSError, ValueError):
        checksum = (cache_folder() / "fingerprints" / fingerprint).read_text("ascii")
        return [entry for entry in entries().values() if entry.sha256 == checksum and not entry.fingerprint]
    return []


def best_known(fingerprint: str, objective: str = "makespan") -> int | None:
    entry = published(fingerprint, objective)
    return entry.best_known if entry else None


def published_optimum(fingerprint: str, objective: str) -> int | None:
    """The best known value, if a published bound meets it and neither is a mere claim."""
    for entry in of_problem(fingerprint):
        is_reliable = not (entry.best_known_standing == CLAIM or entry.lower_bound_standing)
        if entry.objective == objective and entry.lower_bound == entry.best_known and is_reliable:
            return entry.best_known
    return None
