"""From what a user types (a path, a name, a family or a pattern) to instances."""

import glob
import os
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path

from ..errors import InputError, unknown_name
from ..formats.cells.source import Source
from ..formats.choice.shops import parse_instance, read_shop
from ..formats.layouts.reading import Reading
from ..formats.layouts.shops.fjsplib import parse_fjsplib
from ..formats.options import ReadOptions
from ..model.instance import Instance
from ..notes import note
from .built_in import PLANT, built_in, plant_sources
from .manifest import entries

InstanceLike = Instance | str | os.PathLike[str]


def all_names() -> list[str]:
    return [name for name in built_in() if name not in entries()] + list(entries())


def family_of(name: str) -> str:
    return entries()[name].family if name in entries() else "plants" if name == PLANT else "examples"


def matching_names(selector: str) -> list[str]:
    """The instances of a name, a family or a pattern. `hurink` covers `hurink-edata` and its sisters."""
    wanted = selector.lower()
    if wanted in entries() or wanted in built_in():
        return [wanted]
    return [
        name
        for name in all_names()
        if fnmatchcase(name, wanted) or wanted in (family_of(name), *family_of(name).split("-"))
    ]


def select_names(selector: str) -> list[str]:
    if names := matching_names(selector):
        return names
    hint = unknown_name("instance", selector, [*all_names(), *dict.fromkeys(map(family_of, all_names()))])
    raise InputError(f"{hint} No such file either; `fjsp-bench instances` lists the names.")


def load_named(name: str) -> Instance:
    if name == PLANT:
        return parse_instance(Source(name, b""), plant_sources())
    if name in built_in():
        content = built_in()[name].read_bytes()
    else:
        from .download import fetch

        content = fetch(entries()[name])
    return parse_fjsplib(Source(name, content, ReadOptions(machine_base=1)))


def locate(selector: str | os.PathLike[str], folder: Path = Path()) -> list[Path | str]:
    """The files (as paths) or the names that a selector stands for. An existing file wins over a name."""
    text = os.fspath(selector)
    path = folder / os.path.expanduser(text)
    if os.path.exists(path) and (not os.path.isdir(path) or (text == PLANT and any(path.glob("*.csv")))):
        return [path]
    if isinstance(selector, str) and (names := matching_names(text)):
        return list(names)
    if files := [folder / found for found in sorted(glob.glob(text, root_dir=folder)) if (folder / found).is_file()]:
        return list(files)
    if os.path.isdir(path):
        if any(file.suffix.lower() in (".csv", ".tsv") for file in path.iterdir()):
            return [path]
        raise InputError(f"{path} is a folder without CSV files; name its files, for example {path / '*.fjs'}")
    if not isinstance(selector, str) or path.suffix or os.sep in text:
        raise InputError(f"{path}: no such file")
    return list(select_names(text))


def load_all(selectors: Iterable[InstanceLike], options: ReadOptions, folder: Path = Path()) -> list[Instance]:
    places: list[Instance | Path | str] = []
    for selector in selectors:
        places += (
            [selector] if isinstance(selector, Instance) else [p for p in locate(selector, folder) if p not in places]
        )
    return [place if isinstance(place, Instance) else _load(place, options) for place in places]


def load_one(selector: InstanceLike, options: ReadOptions, folder: Path = Path()) -> Instance:
    return selector if isinstance(selector, Instance) else _load(_only_place(selector, folder), options)


def load_explained(selector: str, options: ReadOptions) -> Reading:
    """With how its file was understood."""
    if isinstance(place := _only_place(selector, Path()), Path):
        return read_shop(place, options)
    shop = load_named(place)
    return Reading(
        *(("routing", "the built-in plant") if place == PLANT else ("fjsplib", "FJSPLIB text, by its name")),
        shop,
        unit=shop.unit,
    )


def _only_place(selector: str | os.PathLike[str], folder: Path) -> Path | str:
    places = locate(selector, folder)
    if len(places) > 1:
        raise InputError(f"{selector} selects {len(places)} instances, and one is needed, such as {places[0]}")
    return places[0]


def _load(place: Path | str, options: ReadOptions) -> Instance:
    if isinstance(place, str):
        return load_named(place)
    if (reading := read_shop(place, options)).is_worth_saying:
        note(f"{place}: {reading}")
    return reading.instance
