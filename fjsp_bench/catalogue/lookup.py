"""From what a user types (a path, a name, a family or a pattern) to instances."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Union

from ..errors import InputError, excerpt
from ..formats.cells.document import TABLE_SUFFIXES
from ..formats.cells.source import Source
from ..formats.choice.shops import inquire, parse_instance, read_shop
from ..formats.layouts.reading import Reading
from ..formats.layouts.shops.fjsplib import parse_fjsplib
from ..formats.options import ReadOptions
from ..model.instance import Instance, changed
from ..model.limits import MAX_OPERATIONS
from ..model.rules import Rules
from ..model.scenario import Scenario, shop_at
from ..notes import note
from ..presented import is_frame
from .built_in import PLANT, built_in, plant_sources
from .collections import COLLECTIONS, FJSPLIB, RANDOM_TIMES
from .manifest import Entry, learn, named
from .names import matching_names, names_in_collections, of_half, select_names, split_half, usual_names

if TYPE_CHECKING:
    from pandas import DataFrame

InstanceLike: TypeAlias = Union[Instance, Scenario, str, os.PathLike[str], "DataFrame", dict[str, "DataFrame"]]
_BY_NAME = "FJSPLIB text, by its name"


def load_named(name: str) -> Instance:
    return _read_named(name).instance


def _read_named(name: str) -> Reading:
    if name == PLANT:
        plant = parse_instance(Source(name, b""), plant_sources())
        return Reading("routing", "the built-in plant", plant, unit=plant.unit)
    if name in built_in() or (entry := named(name)) is None:
        return Reading("fjsplib", _BY_NAME, _as_fjsplib(name, built_in()[name].read_bytes()))
    from .download import fetch

    if entry.operations > MAX_OPERATIONS:
        raise InputError(f"{name} has {entry.operations:,} operations, and the limit is {MAX_OPERATIONS:,}")
    shop = shop_in(entry, fetch(entry))
    if not entry.fingerprint:
        learn(entry, shop.fingerprint)
    about = _BY_NAME if entry.collection == FJSPLIB else f"a file of {entry.collection}, by its name"
    return Reading(COLLECTIONS[entry.collection].layout, about, shop)


def _as_fjsplib(name: str, content: bytes) -> Instance:
    return parse_fjsplib(Source(name, content, ReadOptions(machine_base=1)))


def shop_in(entry: Entry, content: bytes) -> Instance:
    if entry.collection == FJSPLIB:
        return _as_fjsplib(entry.name, content)
    if entry.collection == RANDOM_TIMES:
        from ..formats.scenarios import random_times_in

        return random_times_in(entry.name, content).future()
    collection = COLLECTIONS[entry.collection]
    options = ReadOptions(input_format=collection.layout, machine_base=collection.machine_base)
    shop = parse_instance(Source(entry.name, content, options))
    vars(shop)["name"] = entry.name
    steps = list(shop.steps())
    if entry.operators:
        rules = Rules(capacity={1: entry.operators}, needs=dict.fromkeys(steps, ((1,),)))
        return changed(shop, rules=rules, resource_names=["operators"])
    if entry.collection == "blocking":
        return changed(shop, rules=Rules(blocking={key for key in steps if key[1] < len(shop.jobs[key[0] - 1])}))
    if entry.collection == "no-wait":
        return changed(shop, rules=Rules(max_wait={key: 0 for key in steps if key[1] > 1}))
    return changed(shop, rules=_due_dates(shop, entry.due_percent)) if entry.due_percent else shop


def _due_dates(shop: Instance, percent: int) -> Rules:
    """The first fifth of the jobs weigh 4, the last fifth 1 and the rest 2."""
    count, jobs = len(shop.jobs), dict(enumerate(shop.jobs, 1))
    due = {number: percent * sum(step[0][1] for step in job) // 100 for number, job in jobs.items()}
    weight = {number: 4 if number <= count // 5 else 1 if number > count - count // 5 else 2 for number in jobs}
    return Rules(due=due, weight=weight)


def locate(selector: str | os.PathLike[str], folder: Path = Path()) -> list[Path | str]:
    """The files (as paths) or the names that a selector stands for. An existing file wins over a name."""
    text = os.fspath(selector)
    path = folder / os.path.expanduser(text)
    if os.path.exists(path) and (not os.path.isdir(path) or (text == PLANT and any(path.glob("*.csv")))):
        return [path]
    half, rest = split_half(text)
    if half:
        return of_half(half, locate(rest, folder) if rest != "*" else list(usual_names()), text)
    if isinstance(selector, str) and (names := matching_names(text)):
        return list(names)
    if files := [folder / found for found in sorted(glob.glob(text, root_dir=folder)) if (folder / found).is_file()]:
        return list(files)
    if os.path.isdir(path) and any(file.suffix.lower() in TABLE_SUFFIXES for file in path.iterdir()):
        return [path]
    if isinstance(selector, str) and text and (names := names_in_collections(text)):
        return list(names)
    if os.path.isdir(path):
        raise InputError(
            f"{path} is a folder without CSV files or workbooks; name its files, for example {path / '*.fjs'}"
        )
    if not isinstance(selector, str) or path.suffix or os.sep in text:
        raise InputError(f"{path}: no such file")
    return list(select_names(text))


def load_all(
    selectors: Iterable[InstanceLike], options: ReadOptions, folder: Path = Path()
) -> list[Instance | Scenario]:
    places: list[Instance | Scenario | Path | str] = []
    for selector in selectors:
        if isinstance(selector, str | os.PathLike):
            places += [place for place in locate(selector, folder) if place not in places]
        else:
            places.append(load_problem(selector, options))
    return [place if isinstance(place, Instance | Scenario) else _load(place, options) for place in places]


def load_problem(selector: InstanceLike, options: ReadOptions, folder: Path = Path()) -> Instance | Scenario:
    if isinstance(selector, Instance | Scenario):
        return selector
    if isinstance(selector, str | os.PathLike):
        return _load(_only_place(selector, folder), options)
    if not is_frame(selector):
        raise InputError(f"an instance is a name, a path, a DataFrame or a dict of DataFrames, not {excerpt(selector)}")
    return _load(selector, options)


def load_one(selector: InstanceLike, options: ReadOptions, folder: Path = Path(), seed: int = 0) -> Instance:
    """A scenario gives its future for this seed."""
    return shop_at(load_problem(selector, options, folder), seed)


def load_explained(selector: str, options: ReadOptions, saved_at: Path | None = None, seed: int = 0) -> Reading:
    """With how its file was understood. That is saved as a reading file, even if questions are open."""
    place = _only_place(selector, Path())
    if saved_at and (not isinstance(place, Path) or _is_scenario(place)):
        raise InputError(f"{selector} is no shop's file of yours, so there is no reading to save")
    if not isinstance(place, Path):
        return _read_named(place)
    if _is_scenario(place):
        return Reading("scenario", f"a scenario, in its future for seed {seed}", load_one(place, options, seed=seed))
    inquiry = inquire(place, options)
    if saved_at:
        from ..formats.saving import save_reading

        save_reading(saved_at, inquiry)
    return inquiry.settled()


def file_behind(selector: InstanceLike, folder: Path) -> Path | Any | None:
    """A path or DataFrames. None for a name, or a shop that is already read."""
    if not isinstance(selector, str | os.PathLike):
        return selector if is_frame(selector) else None
    return place if isinstance(place := _only_place(selector, folder), Path) else None


def _only_place(selector: str | os.PathLike[str], folder: Path) -> Path | str:
    places = locate(selector, folder)
    if len(places) > 1:
        raise InputError(f"{selector} selects {len(places)} instances, and one is needed, such as {places[0]}")
    return places[0]


def _is_scenario(place: object) -> bool:
    return isinstance(place, Path) and place.suffix.lower() == ".toml"


def _scenario_at(path: Path, options: ReadOptions) -> Scenario:
    from ..formats.scenarios import scenario_in

    def load_shop(selector: str) -> Instance:
        place = _only_place(selector, path.parent)
        if _is_scenario(place) or not isinstance(shop := _load(place, options), Instance):
            raise InputError(f"instance must be a shop, and {selector} is a scenario")
        return shop

    return scenario_in(Source.open(path), load_shop)


def _load(place: Path | str | Any, options: ReadOptions) -> Instance | Scenario:
    if isinstance(place, str):
        return shop.forecast.scenario if (shop := load_named(place)).forecast else shop
    if _is_scenario(place):
        return _scenario_at(place, options)
    if (reading := read_shop(place, options)).is_worth_saying:
        note(f"{place if isinstance(place, Path) else 'DataFrame'}: {reading}")
    return reading.instance
