"""The instances that ship with the package."""

import functools
from importlib import resources
from importlib.resources.abc import Traversable


@functools.cache
def built_in() -> dict[str, Traversable]:
    files = sorted(resources.files("fjsp_instances").iterdir(), key=lambda file: file.name)
    return {file.name.removesuffix(".fjs"): file for file in files if file.name.endswith(".fjs")}
