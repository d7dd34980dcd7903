"""Shops as JSON: FJSPLib's (operations and precedences) and SchedulingLab's (nested jobs). Machines count from 0."""

from collections.abc import Iterable
from typing import Any

from ..errors import InputError, excerpt
from ..model.instance import Instance, check_size
from ..model.schedule import whole
from ..model.times import Time, exact, show
from .fjsplib import RawJob, build_instance
from .headers import find_roles, refusal
from .json_text import format_json, parse_json
from .text import Source


def parse_shop_json(source: Source) -> Instance:
    content = parse_json(source)
    records = content.get("operations") if isinstance(content, dict) else content
    first = records[0] if isinstance(records, list) and records else None
    has_starts = isinstance(first, dict) and "start" in find_roles(list(first))
    if has_starts or (isinstance(content, dict) and content.keys() & {"machine_orders", "schedule", "status"}):
        raise source.holds_schedule()
    wanted = source.options.input_format
    if not isinstance(content, dict) or not any(isinstance(content.get(key), list) for key in ("jobs", "operations")):
        raise source.error('an instance in JSON has a list of "jobs", or lists of "operations" and "precedences"')
    _refuse_extras(content, ("precedences",) if "operations" in content else ())
    if wanted == "fjsplib-json" or (wanted is None and "operations" in content):
        return build_instance(source, _chained_jobs(source, content), None, usual_base=0)
    machines = None if content.get("machines") is None else whole(content["machines"])
    return build_instance(source, _nested_jobs(source, content), machines, usual_base=0)


def _refuse_extras(record: dict[str, Any], expected: Iterable[str]) -> None:
    for key in record.keys() - set(expected):
        if record[key] and refusal(key):
            raise InputError(refusal(key))


def _listed(value: Any, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{what} must be a list, not {excerpt(value)}")
    return value


def _fields(record: Any, keys: tuple[str, ...], optional: str = "") -> list[Any]:
    try:
        values = list(map(record.__getitem__, keys))
    except (AttributeError, KeyError, TypeError):
        raise InputError(f"{excerpt(record)} needs the keys {', '.join(keys)}") from None
    if len(record) > len(keys) + (optional in record):
        _refuse_extras(record, keys)
    return values


def _add_alternative(times: dict[int, Time], machine: Any, time: Any) -> None:
    machine, time = whole(machine), exact(time)
    if machine < 0 or time < 0:
        raise InputError(f"the {'time' if time < 0 else 'machine'} {show(time if time < 0 else machine)} is negative")
    if times.setdefault(machine, time) != time:
        raise InputError(f"machine {machine} has two different times, {show(times[machine])} and {show(time)}")


def _nested_jobs(source: Source, content: dict[str, Any]) -> list[RawJob]:
    listed = _listed(content.get("jobs"), '"jobs"')
    check_size(sum(len(job) for job in listed if isinstance(job, list)))
    jobs: list[RawJob] = []
    try:
        for job in listed:
            jobs.append([])
            for operation in _listed(job, "a job"):
                jobs[-1].append({})
                for alternative in _listed(operation, "an operation"):
                    _add_alternative(jobs[-1][-1], *_fields(alternative, ("machine", "processing")))
    except InputError as error:
        raise source.error(str(error), f"job {len(jobs)}, operation {max(1, len(jobs[-1]))}") from None
    return jobs


def _chained_jobs(source: Source, content: dict[str, Any]) -> list[RawJob]:
    operations: dict[int, dict[int, Time]] = {}
    for position, record in enumerate(_listed(content.get("operations"), '"operations"'), 1):
        try:
            operation, machine, time = _fields(record, ("operation", "machine", "duration"), "option")
            _add_alternative(operations.setdefault(whole(operation), {}), machine, time)
        except InputError as error:
            raise source.error(str(error), f'entry {position} of "operations"') from None
    check_size(len(operations))
    successor: dict[int, int] = {}
    predecessor: dict[int, int] = {}
    for position, record in enumerate(_listed(content.get("precedences"), '"precedences"'), 1):
        try:
            before, after = map(whole, _fields(record, ("before", "after"), "job"))
            if before not in operations or after not in operations:
                raise InputError(f"operation {after if before in operations else before} has no machine")
            if successor.setdefault(before, after) != after or predecessor.setdefault(after, before) != before:
                raise InputError("this is a precedence graph (assembly); only jobs that are chains are supported")
        except InputError as error:
            raise source.error(str(error), f'entry {position} of "precedences"') from None
    jobs = []
    for operation in sorted(operations.keys() - predecessor.keys()):
        jobs.append([operations[operation]])
        while operation in successor:
            operation = successor[operation]
            jobs[-1].append(operations[operation])
    if sum(map(len, jobs)) < len(operations):
        raise source.error("the precedences form a cycle")
    return jobs


def format_fjsplib_json(instance: Instance) -> str:
    operations, precedences, index = [], [], 0
    for job, steps in enumerate(instance.jobs):
        for position, step in enumerate(steps):
            for option, (machine, time) in enumerate(step):
                operations.append({"operation": index, "option": option, "machine": machine - 1, "duration": time})
            if position:
                precedences.append({"before": index - 1, "after": index, "job": job})
            index += 1
    content = {"instance": instance.name, "format": "fajsp", "operations": operations, "precedences": precedences}
    return format_json(content) + "\n"


def format_schedulinglab_json(instance: Instance) -> str:
    jobs = [
        [[{"machine": machine - 1, "processing": time} for machine, time in step] for step in job]
        for job in instance.jobs
    ]
    return format_json({"machines": instance.machines, "jobs": jobs}) + "\n"
