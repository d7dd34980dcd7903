"""Which instances a name, a family or a pattern selects."""

import hashlib
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TypeVar

from ..errors import InputError, unknown_name
from ..formats.cells.source import stem_of
from .built_in import PLANT, built_in
from .collections import COLLECTIONS, FJSPLIB
from .manifest import Entry, entries, named

HELD_OUT, TRAINING = "held-out", "training"
_Place = TypeVar("_Place", bound=Path | str)


def split_half(selector: str) -> tuple[str, str]:
    """Returns the half that a selector such as `held-out:hurink` begins with, if any, and the rest of it."""
    half, colon, rest = selector.partition(":")
    return (half.lower(), rest or "*") if colon and half.lower() in (HELD_OUT, TRAINING) else ("", selector)


def is_held_out(name: str) -> bool:
    """Says whether an instance is in the half on which no setting is to be chosen."""
    return bool(hashlib.sha256(name.encode(errors="replace")).digest()[0] % 2)


def in_half(half: str, name: str) -> bool:
    return not half or is_held_out(name) == (half == HELD_OUT)


def of_half(half: str, places: list[_Place], selector: str) -> list[_Place]:
    """A file counts by its name without the ending, as its instance does."""
    kept = [place for place in places if in_half(half, place if isinstance(place, str) else stem_of(place.name))]
    if not kept:
        raise InputError(f"{selector} selects nothing, as all those instances are in the other half")
    return kept


def usual_names() -> list[str]:
    """The built-in instances and FJSPLib's."""
    return [name for name in built_in() if name not in entries(FJSPLIB)] + list(entries(FJSPLIB))


def family_of(name: str) -> str:
    return (
        entry.family
        if (entry := entries(FJSPLIB).get(name) or named(name))
        else "plants"
        if name == PLANT
        else "examples"
    )


def matching_names(selector: str) -> list[str]:
    """Among the usual names. `hurink` covers `hurink-edata` and its sisters."""
    wanted = selector.lower()
    if wanted in built_in() or ((entry := named(wanted)) and entry.collection == FJSPLIB):
        return [wanted]
    return [
        name
        for name in usual_names()
        if fnmatchcase(name, wanted) or wanted in (family_of(name), *family_of(name).split("-"))
    ]


def names_in_collections(selector: str) -> list[str]:
    """Among all collections, or with `collection:` in front among some."""
    collection, _, wanted = selector.lower().rpartition(":")
    if not collection and (entry := named(wanted)):
        return [entry.name]
    within = [name for name in COLLECTIONS if fnmatchcase(name, collection or "*")]
    return [entry.name for entry in entries().values() if entry.collection in within and _fits(entry, wanted or "*")]


def _fits(entry: Entry, wanted: str) -> bool:
    # JSPLib calls Taillard's `ta01js`; its files and lists are searched by those names too.
    known_as = entry.name, entry.name.removeprefix(f"{entry.collection}-")
    is_alias = entry.family == "taillard" and wanted == f"{entry.name}js"
    return is_alias or wanted in (entry.family, entry.collection) or any(fnmatchcase(name, wanted) for name in known_as)


def select_names(selector: str) -> list[str]:
    """The other collections come last, so that they change nothing that selects among the usual names."""
    half, rest = split_half(selector)
    if half:
        return of_half(half, select_names(rest), selector)
    if selector and (names := matching_names(selector) or names_in_collections(selector)):
        return names
    known = [*built_in(), *entries(), *COLLECTIONS, *dict.fromkeys(entry.family for entry in entries().values())]
    hint = unknown_name("instance", selector, known)
    raise InputError(f"{hint} No such file either; `fjsp-bench instances` lists the names.")
