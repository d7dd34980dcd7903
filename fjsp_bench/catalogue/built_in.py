"""The instances that ship with the package."""

import functools
from importlib import resources
from importlib.resources.abc import Traversable

from ..formats.cells.source import Source

PLANT = "plant"
_PLANT_SHEETS = (
    "orders",
    "routings",
    "machines",
    "resources",
    "shifts",
    "overtime",
    "holidays",
    "downtime",
    "changeovers",
    "transport",
    "components",
    "progress",
    "settings",
)


@functools.cache
def built_in() -> dict[str, Traversable]:
    files = sorted(resources.files("fjsp_instances").iterdir(), key=lambda file: file.name)
    return {file.name.removesuffix(".fjs"): file for file in files if file.name.endswith(".fjs") or file.name == PLANT}


def plant_sources() -> list[Source]:
    """The example plant, which is also the template."""
    return [Source(f"{name}.csv", (built_in()[PLANT] / f"{name}.csv").read_bytes()) for name in _PLANT_SHEETS]
