"""A plan as it applies to a shop that may have changed since. Operations are matched by name."""

import dataclasses
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from ..errors import excerpt
from ..formats.cells.labels import meant_among, tidy
from ..formats.layouts.draft import Draft, Entries
from ..formats.layouts.matching import matched
from ..model.instance import Instance
from ..model.rules import Key
from ..model.times import SECONDS_IN, Time, moment_of, time_of
from .pairing import match_schedule


class Carried(NamedTuple):
    places: dict[Key, tuple[int, Time]]
    """The machine is 0 if the shop no longer has it."""
    fixed: set[Key]
    dropped: list[str]
    """The operations that the shop no longer has."""


def carried_over(draft: Draft, shop: Instance) -> Carried:
    entries, carried = draft.entries, Carried({}, set(), [])
    if entries and entries.starts and entries.names and draft.origin("fingerprint") != shop.fingerprint:
        rows = list(_by_names(draft, entries, shop))
    elif entries and entries.starts:
        rows = list(_by_labels(draft, entries, shop))
    else:
        rows = [
            (at, entry[:2], entry.machine, entry.start)
            for at, entry in enumerate(match_schedule(draft, shop).operations)
        ]
    for at, key, machine, start in rows:
        if not shop.choices(key):
            carried.dropped.append(_called(entries, at) if entries and entries.starts else shop.label(key))
        elif carried.places.setdefault(key, (machine, start)) != (machine, start):
            raise draft.source.error(f"{shop.label(key)} is in it twice")
        elif entries and entries.fixed and entries.fixed[at]:
            carried.fixed.add(key)
    if not carried.places:
        raise draft.source.error(
            f"none of its operations is one of {shop.name}, such as "
            f"{excerpt(carried.dropped[0] if carried.dropped else '')}"
        )
    return carried


def _called(entries: Entries, at: int) -> str:
    steps = entries.names.get("operation") or entries.operations
    return ", ".join(own[at] for own in (entries.names.get("job", entries.jobs), steps) if own)


def _numbers(names: Sequence[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names, 1)}


def _number(known: dict[str, int], name: str | None, label: str) -> int:
    """By name where both sides have one; 0 if there is none such."""
    if not known or name is None:
        return int(name or label) if (name or label).isdecimal() else 0
    return known.get(name) or known.get(meant_among(known, tidy(name)), 0)


def _by_names(draft: Draft, entries: Entries, shop: Instance) -> Iterator[tuple[int, Key, int, Time]]:
    """One of our own files. Its time 0 and its unit may be others than the shop's now."""
    jobs, machines = _numbers(shop.job_names), _numbers(shop.machine_names)
    steps, unit = dict(enumerate(map(_numbers, shop.operation_names), 1)), draft.origin("unit")
    try:
        origin = datetime.fromisoformat(draft.origin("time_zero")).replace(tzinfo=None) if unit in SECONDS_IN else None
    except ValueError:
        raise draft.source.error(f"its time_zero {excerpt(draft.origin('time_zero'))} is no date") from None
    for at, (job_label, step, machine, start) in enumerate(
        zip(entries.jobs, entries.operations or (), entries.machines or (), entries.starts or (), strict=False)
    ):
        name = {role: own[at] for role, own in entries.names.items()}
        job = _number(jobs, name.get("job"), job_label)
        if shop.start and origin and (moment := moment_of(start, unit, origin)):
            start = time_of(moment, shop.unit or "", shop.start)
        yield (
            at,
            (job, _number(steps.get(job, {}), name.get("operation"), step)),
            _number(machines, name.get("machine"), machine),
            start,
        )


def _by_labels(draft: Draft, entries: Entries, shop: Instance) -> Iterator[tuple[int, Key, int, Time]]:
    """Anyone's table. If its jobs go by names, those that the shop lacks are left out before it is matched."""
    names = set(shop.job_names)
    kept = [at for at, job in enumerate(entries.jobs) if meant_among(names, job) in names]
    if not kept or len(kept) == len(entries.jobs) or entries.counts_from_one:
        rows, kept = next(iter(draft.candidates(shop))).rows, list(range(len(entries.jobs)))
    else:
        lists = {key: getattr(entries, key) for key in ("jobs", "operations", "machines", "starts", "ends")}
        fewer: dict[str, Any] = {key: own and [own[at] for at in kept] for key, own in lists.items()}
        rows = next(
            matched(
                dataclasses.replace(entries, **fewer),
                shop,
            )
        ).rows
    yield from ((at, row[:2], row[2], row[3]) for at, row in zip(kept, rows, strict=True))
    yield from ((at, (0, 0), 0, 0) for at in sorted(set(range(len(entries.jobs))) - set(kept)))
