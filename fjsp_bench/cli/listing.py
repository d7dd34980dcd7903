"""The commands that say what there is."""

import dataclasses
import inspect
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..catalogue.built_in import built_in
from ..catalogue.collections import COLLECTIONS, EDITION, FJSPLIB
from ..catalogue.listing import MARKS, PUBLISHED, listed, selected
from ..catalogue.lookup import load_explained
from ..catalogue.manifest import STANDINGS, entries, of_problem, reference_for
from ..errors import InputError
from ..formats.options import ReadOptions
from ..reporting.tables import table_of
from ..running.progress import Progress
from ..running.registry import handled, installed, load, parameter_names
from . import flags
from .flags import Style
from .printing import emit

Selectors = Annotated[
    list[str] | None,
    Argument(
        metavar="[NAME]...", help="Names, families, collections or patterns, such as jsplib:ta4*; default FJSPLib."
    ),
]


SavedReading = Annotated[
    Path | None, Option(help="Write the answers so far to this file, with the open questions as lines to fill in.")
]


def info(
    instance: flags.OneInstance,
    *,
    save_reading: SavedReading = None,
    style: flags.Format = Style.table,
    options: ReadOptions,
) -> None:
    shop = (reading := load_explained(instance, options, save_reading)).instance
    same = (each for each in of_problem(shop.fingerprint) if each.name == shop.name)
    entry = next(same, None) or reference_for(shop.fingerprint)
    content = {
        "instance": shop.name,
        "jobs": len(shop.jobs),
        "machines": shop.machines,
        **({"resources": shop.resources} if shop.resources else {}),
        "operations": shop.operations,
        "flexibility": round(shop.flexibility, 4),
        "fingerprint": shop.fingerprint,
        "catalogue_name": entry and entry.name,
        **{key: getattr(entry, key, None) for key in (*PUBLISHED, *MARKS)},
        "credit": entry and "{0.credit}; licence: {0.licence}".format(COLLECTIONS[entry.collection]),
    }
    facts = [{"fact": key.replace("_", " "), "value": value} for key, value in content.items() if value is not None]
    features = [*shop.features, *["due"] * bool(shop.rules.due)]
    facts += [{"fact": "features", "value": ", ".join(features)}] * bool(features)
    names = {"features": features, "job_names": shop.job_names, "machine_names": shop.machine_names}
    names |= {"resource_names": shop.resource_names} if shop.resources else {}
    table = table_of([content]) if style is Style.csv else table_of(facts, reading.in_lines())
    emit(style, [table], lambda: content | names | {"reading": reading.to_dict()})


def instances(selectors: Selectors = None, *, style: flags.Format = Style.table) -> None:
    rows = listed(selectors or ())
    shown = {row["collection"] for row in rows}
    collections = {name: each._asdict() | {"instances": len(entries(name))} for name, each in COLLECTIONS.items()}
    notes = [f"Bounds: {EDITION}."] * (FJSPLIB in shown)
    notes += [f"{name}: {each.credit}." for name, each in COLLECTIONS.items() if name in shown - {FJSPLIB}]
    marks = {row[key] for row in rows for key in MARKS[2:]}
    notes += [f"{mark}: {words}; beating it is no record." for mark, words in STANDINGS.items() if mark in marks]
    if not selectors:
        others = ", ".join(f"{name} ({each['instances']})" for name, each in collections.items() if name != FJSPLIB)
        notes.append(f"More by their collection's name, or all with '*:*': {others}.")
    keys = list(rows[0])
    if style not in (Style.csv, Style.json):
        keys = [*keys[:5], "lower_bound", *PUBLISHED[:3], "built_in", *MARKS]
    keys = [key for key in keys if key not in MARKS or shown - {FJSPLIB, None}]
    answer = (
        "name",
        "jobs",
        "machines",
        "operations",
        "lower_bound",
        "best_known",
        *["best_known_standing"] * any(marks),
    )
    table = table_of([{key: row[key] for key in keys} for row in rows], notes, answer)
    emit(style, [table], lambda: {"edition": EDITION, "instances": rows, "collections": collections})


def solvers(
    name: Annotated[str | None, Argument(help="A solver whose parameters to list.")] = None,
    *,
    style: flags.Format = Style.table,
) -> None:
    described = [_describe(name, load(name))] if name else [_describe_if_it_loads(each) for each in installed()]
    rows = [{key: solver[key] for key in ("name", "exact", "about")} for solver in described]
    table = table_of(rows, ["`fjsp-bench solvers NAME` lists a solver's parameters."] * (not name))
    if name and described[0]["parameters"]:
        table = table_of(described[0]["parameters"], [described[0]["about"]])
    emit(style, [table], lambda: {"solvers": described})


def _describe_if_it_loads(name: str) -> dict[str, Any]:
    try:
        return _describe(name, load(name))
    except InputError as error:
        return {"name": name, "exact": None, "about": str(error), "parameters": []}


def _describe(name: str, solver: Any) -> dict[str, Any]:
    fields = {field.name: field for field in dataclasses.fields(solver)} if dataclasses.is_dataclass(solver) else {}
    parameters = []
    for key in parameter_names(solver):
        facts = fields[key].metadata if key in fields else {}
        values = ", ".join(facts.get("one_of") or ()) or " to ".join(f"{end:g}" for end in facts.get("between") or ())
        default = getattr(solver, key, None)
        shown = default if isinstance(default, int | float | str | None) else repr(default)
        parameters.append({"name": key, "default": shown, "values": values or None, "about": facts.get("about", "")})
    about = (inspect.getdoc(solver) or "").partition("\n")[0]
    return {
        "name": name,
        "exact": bool(getattr(solver, "exact", False)),
        "handles": handled(getattr(solver, "handles", ())),
        "about": about,
        "parameters": parameters,
    }


def fetch(selectors: Selectors = None, *, style: flags.Format = Style.table) -> None:
    from ..catalogue import download

    names = selected(selectors or ())
    rows = []
    with Progress(True).line("fetching", len(names)) as update:
        for name in names:
            if name not in built_in():
                download.fetch(entries()[name], must_cache=True)
            path = "built in" if name in built_in() else str(download.cached_path(entries()[name]))
            rows.append({"name": name, "path": path})
            update(name, 1)
    emit(style, [table_of(rows)], lambda: {"instances": rows})
