"""The ways in which people lay out a shop or a schedule: one module each, in `shops/` and `schedules/`.

A layout's module has a `RANK` and a function `read(document)`. That gives nothing if the file shows no evidence of the
layout, and raises if it does but is faulty. Layouts of a later rank, which have only bare numbers to go by, are asked
only if none of an earlier rank knew the file. A new module is found by being there.
"""

import functools
import importlib
import pkgutil
from typing import Any

TITLED, BARE = range(2)


@functools.cache
def layouts_of(kind: str) -> list[Any]:
    package = importlib.import_module(f"{__name__}.{kind}")
    return [
        importlib.import_module(f"{package.__name__}.{each.name}") for each in pkgutil.iter_modules(package.__path__)
    ]
