"""Our own JSON, which holds every rule."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...model.fields import Kind, RuleField, Scope, fields_of
from ...model.instance import Instance
from ...model.rules import Key
from ...model.times import Time
from ..conventions import SHOP_FORMAT
from .json_text import format_json


def name_in(names: Sequence[str], number: int) -> str:
    return names[number - 1] if 0 < number <= len(names) else str(number)


def names_of(shop: Instance, key: Key) -> tuple[str, str]:
    """The job's and the operation's."""
    return name_in(shop.job_names, key[0]), name_in(
        shop.operation_names[key[0] - 1] if shop.operation_names else (), key[1]
    )


def format_shop_json(shop: Instance) -> str:
    machines = [name_in(shop.machine_names, number) for number in range(1, shop.machines + 1)]
    resources = [name_in(shop.resource_names, number) for number in range(1, shop.resources + 1)]
    entries = {scope: [(of, shop.rules.entries(of)) for of in fields_of(scope)] for scope in Scope}

    def facts(scope: Scope, key: Any) -> dict[str, Any]:
        stated: dict[str, Any] = {}
        for of, own in entries[scope]:
            if key in own:
                stated |= _as_json(shop, of, own[key])
        return stated

    def operation(key: Key) -> dict[str, Any]:
        times = {
            machines[machine - 1]: {resources[each - 1]: own for each, own in shop.rules.workers(key, machine).items()}
            or time
            for machine, time in shop.choices(key)
        }
        return {"name": names_of(shop, key)[1], "times": times, **facts(Scope.OPERATION, key)}

    content = {
        "format": format_needed(shop),
        "kind": "shop",
        "name": shop.name,
        "unit": shop.unit,
        "start": shop.start and shop.start.isoformat(),
        **facts(Scope.SHOP, None),
        "machines": [{"name": name, **facts(Scope.MACHINE, number)} for number, name in enumerate(machines, 1)],
        "resources": [{"name": name, **facts(Scope.RESOURCE, at)} for at, name in enumerate(resources, 1)] or None,
        **{
            of.key: _nested({(machines[one - 1], machines[to - 1]): time for (one, to), time in own.items()})
            for of, own in entries[Scope.PAIR]
        },
        "jobs": [
            {
                "name": name_in(shop.job_names, job),
                **facts(Scope.JOB, job),
                "operations": [operation((job, step)) for step in range(1, len(steps) + 1)],
            }
            for job, steps in enumerate(shop.jobs, 1)
        ],
    }
    return format_json(_stated(**content)) + "\n"


def _as_json(shop: Instance, of: RuleField, value: Any) -> dict[str, Any]:
    match of.kind:
        case Kind.CALENDAR:
            shifts = value.period and {"period": value.period, "open": value.open}
            return _stated(shifts=shifts, closed=value.closed or None, overtime=value.overtime or None)
        case Kind.OPERATIONS:
            value = [names_of(shop, each) for each in value]
        case Kind.PLACE:
            value = {"machine": name_in(shop.machine_names, value[0]), "start": value[1]}
        case Kind.NEEDS:
            value = [[name_in(shop.resource_names, each) for each in need] for need in value]
        case Kind.CREW:
            value = [name_in(shop.resource_names, each) for each in value]
        case Kind.WORKER_TIMES:
            return {}
        case Kind.LENGTHS:
            value = _nested(value)
    return {of.key: value}


def _stated(**facts: Any) -> dict[str, Any]:
    return {key: value for key, value in facts.items() if value is not None}


def _nested(times: Mapping[tuple[str, str], Time]) -> dict[str, dict[str, Time]] | None:
    nested: dict[str, dict[str, Time]] = {}
    for (source, target), time in times.items():
        nested.setdefault(source, {})[target] = time
    return nested or None


def format_needed(shop: Instance) -> int:
    rules = shop.rules
    if rules.post or rules.planned_crew:
        return SHOP_FORMAT
    has_overtime = any(own.overtime for own in rules.calendars.values())
    is_later = rules.deadline or rules.step_deadline or rules.not_before or rules.pinned or rules.planned
    return 2 if is_later or has_overtime or shop.resources or rules.max_wait or rules.blocking else 1
