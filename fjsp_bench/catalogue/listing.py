"""What the catalogue says of instances, as rows."""

from collections.abc import Iterable
from typing import Any

from .built_in import built_in
from .lookup import load_named
from .manifest import entries
from .names import family_of, select_names, usual_names

PUBLISHED = (
    "best_known",
    "best_known_source",
    "best_known_date",
    "lower_bound",
    "lower_bound_source",
    "lower_bound_date",
)
MARKS = ("collection", "objective", "best_known_standing", "lower_bound_standing")


def selected(selectors: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(name for selector in selectors for name in select_names(selector))) or usual_names()


def listed(selectors: Iterable[str]) -> list[dict[str, Any]]:
    rows = []
    for name in selected(selectors):
        if entry := entries().get(name):
            size = entry.jobs, entry.machines, entry.operations
        else:
            shop = load_named(name)
            size = len(shop.jobs), shop.machines, shop.operations
        row: dict[str, Any] = {"name": name, "family": family_of(name)}
        row |= zip(("jobs", "machines", "operations"), size, strict=True)
        row |= {key: getattr(entry, key, None) for key in PUBLISHED} | {"built_in": name in built_in()}
        rows.append(row | {key: getattr(entry, key, None) for key in MARKS})
    return rows
