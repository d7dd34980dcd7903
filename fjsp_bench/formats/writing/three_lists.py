"""Writing schedules as the FJSSP-W competition takes them, with machines and workers that count from 0."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...model.instance import Instance
from ...model.schedule import Schedule
from ...model.times import Time, show
from ..conventions import THREE_LISTS
from .delimited import format_delimited
from .files import suffix_of, write_whole
from .json_text import format_json


def entry_of(shop: Instance, schedule: Schedule, makespan: Time | None, evaluations: Any = None) -> dict[str, Any]:
    operations = sorted(schedule.operations)
    if [entry[:2] for entry in operations] != list(shop.steps()):
        raise InputError(f"three lists need each operation of {shop.name} exactly once")
    crews = [schedule.resources.get(entry[:2], ()) for entry in operations]
    if set(map(len, crews)) not in ({0}, {1}):
        raise InputError(f"three lists cannot hold this schedule of {shop.name}: each operation needs just one worker")
    lists = (
        [entry.start for entry in operations],
        [entry.machine - 1 for entry in operations],
        [worker - 1 for crew in crews for worker in crew],
    )
    facts = {"Instance": shop.name, "Fitness": makespan, "FunctionEvaluations": evaluations}
    return facts | dict(zip(THREE_LISTS, lists, strict=True))


def write_three_lists(path: Path, entries: Iterable[dict[str, Any]]) -> None:
    is_json, entries = suffix_of(path, (".csv", ".json")) == ".json", list(entries)
    if not entries:
        raise InputError(f"there is no valid schedule to write to {path}")
    rows = [
        [f"[{','.join(map(show, value))}]" if key in THREE_LISTS else value for key, value in entry.items()]
        for entry in entries
    ]
    write_whole(path, format_json(entries) + "\n" if is_json else format_delimited([entries[0], *rows], ";"))
