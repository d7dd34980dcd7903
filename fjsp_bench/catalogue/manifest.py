"""What is known about each of FJSPLib's instances without its file."""

import csv
import functools
from importlib import resources
from typing import NamedTuple

from ..model.instance import Instance

COMMIT = "79f0edc1a2e95ed0e3cc105e79a6d03910a6d091"
EDITION = f"FJSPLib at commit {COMMIT[:7]} and values published up to December 2026"


class Entry(NamedTuple):
    name: str
    family: str
    path: str
    sha256: str
    fingerprint: str
    jobs: int
    machines: int
    operations: int
    lower_bound: int
    lower_bound_source: str
    lower_bound_date: str
    best_known: int
    best_known_source: str
    best_known_date: str


@functools.cache
def entries() -> dict[str, Entry]:
    lines = resources.files("fjsp_instances").joinpath("catalogue.csv").read_text("utf-8").splitlines()
    kinds = Entry.__annotations__
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return {row["name"]: Entry(**{key: kinds[key](value) for key, value in row.items()}) for row in rows}


@functools.cache
def _by_fingerprint() -> dict[str, Entry]:
    return {entry.fingerprint: entry for entry in sorted(entries().values(), key=lambda entry: -entry.best_known)}


def published(fingerprint: str) -> Entry | None:
    return _by_fingerprint().get(fingerprint)


def best_known(instance: Instance) -> int | None:
    entry = published(instance.fingerprint)
    return entry.best_known if entry else None
