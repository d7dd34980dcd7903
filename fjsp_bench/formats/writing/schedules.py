"""Writing a schedule as JSON, CSV, TSV or xlsx."""

import json
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from ...model.instance import Instance
from ...model.remarks import OUTSIDE
from ...model.revision import pieces_of
from ...model.schedule import SCHEDULE_FORMAT, Schedule, ScheduledOperation
from ...model.subcontracting import times_outside
from ...model.times import Time, moment_of, show
from ..conventions import FURTHER_TITLES, check_value
from .files import check_writable, suffix_of, write_whole
from .json_text import format_json
from .plan import Rows, plan_sheets
from .shop_json import name_in
from .tables import TABLE_SUFFIXES, format_table
from .workbook import format_workbook

_SUFFIXES = (".json", *TABLE_SUFFIXES)
_MAX_SPANS = 200
_MAX_LETTERS = 32_000
"""A cell of a workbook holds no more."""


def check_schedule_path(path: Path) -> None:
    suffix_of(path, _SUFFIXES)
    check_writable(path)


def schedule_content(instance: Instance | None, schedule: Schedule | None, header: Mapping[str, Any]) -> dict[str, Any]:
    """A schedule file's content: the header's keys, then the operations with their names where the shop has any."""
    content: dict[str, Any] = {"format": SCHEDULE_FORMAT}
    if instance is not None:
        content |= {"instance": instance.name, "fingerprint": instance.fingerprint}
        content |= {"read": instance.remarks.answers} if instance.remarks.answers else {}
        if instance.start:
            content |= {"unit": instance.unit, "time_zero": instance.start.isoformat()}
    content |= {key: value for key, value in header.items() if key not in content and key != "operations"}
    operations = schedule.records() if schedule else []
    if schedule and schedule.standing:
        content["now"] = schedule.standing.now
    for record in operations if instance is not None and instance.resource_names else ():
        if instance and "resources" in record:
            record["resource_names"] = [name_in(instance.resource_names, each) for each in record["resources"]]
    if instance is not None and (
        instance.rules.calendars or instance.rules.resource_calendars or instance.rules.pinned
    ):
        operations = [record | _by_the_rules(instance, record, content.get("now", 0)) for record in operations]
    if instance is not None and (instance.job_names or instance.machine_names or instance.operation_names):
        operations = [record | _names(instance, record) for record in operations]
    for record in operations if instance is not None and instance.machine_names else ():
        for title in record.keys() & {"interrupted_on", "changeover_on"}:
            record[title] = name_in(instance.machine_names if instance else (), record[title])
    if instance is not None and schedule and instance.remarks.quantity:
        pieces = pieces_of(instance, schedule.standing.histories if schedule.standing else {})
        for record in (each for each in operations if each["job"] in instance.remarks.quantity):
            record["pieces"] = pieces.get((record["job"], record["operation"]))
    outside = _outside_records(instance, schedule) if instance is not None and schedule else []
    if instance is not None and instance.start:
        for record in (*operations, *outside):
            times = {f"{key}s_at": record[key] for key in ("start", "end") if record[key] is not None}
            record |= {key: moment_of(time, instance.unit or "", instance.start) for key, time in times.items()}
    content.pop("outside", None)
    return content | ({"outside": outside} if outside else {}) | {"operations": operations}


def _outside_records(instance: Instance, schedule: Schedule) -> list[dict[str, Any]]:
    return [
        {
            "job": each.before[0],
            "before_operation": each.before[1],
            "job_name": name_in(instance.job_names, each.before[0]),
            "operation_name": each.step.name,
            "machine_name": OUTSIDE,
            "start": each.sent,
            "end": each.back,
            **({"state": each.state} if schedule.standing else {}),
            **({"basis": "reported" if each.is_reported else "assumed"} if each.state != "planned" else {}),
        }
        for each in times_outside(instance, schedule)
    ]


def _by_the_rules(instance: Instance, record: dict[str, Any], now: Time) -> dict[str, Any]:
    """When it is at work, if it pauses. A later calendar cannot tell what the plan had left to do."""
    facts: dict[str, Any] = {}
    if record.get("state") == "planned" and (record["job"], record["operation"]) in instance.rules.pinned:
        facts["state"] = "pinned"
    if record.get("state") != "done" and record["end"] is not None:
        start = max(now, record["start"])
        calendar = instance.rules.at_work(
            record["machine"], tuple(record.get("resources", ())), (record["job"], record["operation"])
        )
        spans = list(islice(calendar.open_between(start, record["end"]), _MAX_SPANS + 1))
        facts |= {"at_work": spans} if 0 < len(spans) <= _MAX_SPANS and spans != [(start, record["end"])] else {}
    return facts


def for_a_table(record: dict[str, Any]) -> dict[str, Any]:
    """Its resources by name, in one cell."""
    if "resources" not in record:
        return record
    return record | {"resources": "; ".join(map(str, record.get("resource_names", record["resources"])))}


def _names(instance: Instance, record: dict[str, Any]) -> dict[str, str | None]:
    steps = instance.operation_names[record["job"] - 1 : record["job"]]
    known = {"job": instance.job_names, "machine": instance.machine_names}
    if instance.operation_names:
        known["operation"] = steps[0] if steps else ("",)
    return {
        f"{kind}_name": names[record[kind] - 1] if 1 <= record[kind] <= len(names) else None
        for kind, names in known.items()
        if names
    }


def write_schedule(
    path: Path,
    instance: Instance | None,
    schedule: Schedule,
    header: Mapping[str, Any],
    instance_file: Path | None = None,
    explanation: Callable[[], Rows] = list,
    until: Time | None = None,
) -> None:
    """`explanation` makes a workbook's sheet of that name. Its work lists end with what begins before `until`."""
    suffix = suffix_of(path, _SUFFIXES)
    header = {key: value for key, value in header.items() if key != "instance_file"}
    if instance_file is not None:
        with suppress(ValueError):  # On Windows, no relative path leads to another drive.
            header["instance_file"] = Path(os.path.relpath(instance_file.resolve(), path.resolve().parent)).as_posix()
    content = schedule_content(instance, schedule, header)
    numbers = list(ScheduledOperation._fields)
    for record in content["operations"] if instance is not None and instance.start else ():
        record["check"] = check_value(map(record.get, numbers))
    if suffix == ".json":
        write_whole(path, format_json(content) + "\n")
        return
    operations = list(map(for_a_table, content["operations"]))
    origin: dict[str, Any] = {"schedule_format": SCHEDULE_FORMAT} | dict(schedule.claims)
    origin |= {
        key: content[key]
        for key in ("instance", "fingerprint", "instance_file", "unit", "time_zero", "now", "start_late")
        if key in content
    }
    if content.get("objective", "makespan") not in ("lexicographic", "makespan"):
        origin["objective"] = content["objective"]
    if (
        isinstance(content.get("read"), Mapping)
        and len(answers := json.dumps(content["read"], ensure_ascii=False)) <= _MAX_LETTERS
    ):
        origin["read"] = answers
    if content.get("scenario"):
        origin["seed"] = content["seed"]
    if content.get("proven"):
        origin["proven"] = ",".join(content["proven"])
    for_people = ("job_name", "operation_name", "machine_name", "starts_at", "ends_at")
    titles = [title for title in for_people if operations and title in operations[0]] + numbers
    titles += ["resources"] * bool(schedule.resources)
    if "outside" in content and {"operation_name", "machine_name"} <= {*titles}:
        operations += content["outside"]
        operations.sort(key=lambda each: (each["job"], each.get("operation") or each["before_operation"] - 0.5))
    further = [title for title in FURTHER_TITLES if any(title in record for record in operations)]
    for record in operations:
        record |= (
            {"at_work": " ".join(f"{show(begin)}-{show(end)}" for begin, end in record["at_work"])}
            if "at_work" in record
            else {}
        )
        record |= {"fixed": "yes"} if "fixed" in record else {}
    # The origin stands in further columns of the first row, so that any CSV reader still sees a plain table.
    rows = [[*map(record.get, titles), *[None] * len(origin), *map(record.get, further)] for record in operations]
    if rows:
        rows[0][len(titles) : len(titles) + len(origin)] = origin.values()
    rows.insert(0, [*titles, *origin, *further])
    if suffix == ".xlsx" and instance is not None and (instance.rules or instance.job_names):
        sheets = {"schedule": rows} | plan_sheets(instance, schedule, until)
        if len(sheets) > 1 and (explained := explanation()):
            sheets["explanation"] = explained
        write_whole(path, format_workbook(sheets, paged_by_first_column="work lists"))
    else:
        write_whole(path, format_table(rows, suffix, "schedule"))
