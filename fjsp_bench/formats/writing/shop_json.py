"""Our own JSON, which holds every rule."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...model.instance import Instance
from ...model.rules import Key
from ...model.times import Time
from ..conventions import SHOP_FORMAT
from .json_text import format_json


def name_in(names: Sequence[str], number: int) -> str:
    return names[number - 1] if names else str(number)


def names_of(shop: Instance, key: Key) -> tuple[str, str]:
    """The job's and the operation's."""
    return name_in(shop.job_names, key[0]), name_in(
        shop.operation_names[key[0] - 1] if shop.operation_names else (), key[1]
    )


def format_shop_json(shop: Instance) -> str:
    rules, machines = shop.rules, [name_in(shop.machine_names, number) for number in range(1, shop.machines + 1)]
    content = {
        "format": SHOP_FORMAT,
        "kind": "shop",
        "name": shop.name,
        "unit": shop.unit,
        "start": shop.start and shop.start.isoformat(),
        "now": rules.now or None,
        "machines": [_machine(shop, number, name) for number, name in enumerate(machines, 1)],
        "transport": _nested(
            {(machines[one - 1], machines[to - 1]): time for (one, to), time in rules.transport.items()}
        ),
        "jobs": [
            _stated(
                name=name_in(shop.job_names, job),
                **{fact: getattr(rules, fact).get(job) for fact in ("release", "due", "weight")},
                operations=[_operation(shop, (job, step), machines) for step in range(1, len(steps) + 1)],
            )
            for job, steps in enumerate(shop.jobs, 1)
        ],
    }
    return format_json(_stated(**content)) + "\n"


def _stated(**facts: Any) -> dict[str, Any]:
    return {key: value for key, value in facts.items() if value is not None}


def _nested(times: Mapping[tuple[str, str], Time]) -> dict[str, dict[str, Time]] | None:
    nested: dict[str, dict[str, Time]] = {}
    for (source, target), time in times.items():
        nested.setdefault(source, {})[target] = time
    return nested or None


def _machine(shop: Instance, number: int, name: str) -> dict[str, Any]:
    calendar = shop.rules.calendar(number)
    shifts = calendar.period and {"period": calendar.period, "open": calendar.open}
    return _stated(
        name=name, shifts=shifts, closed=calendar.closed or None, setups=_nested(shop.rules.setups.get(number, {}))
    )


def _operation(shop: Instance, key: Key, machines: list[str]) -> dict[str, Any]:
    rules, started = shop.rules, shop.rules.started.get(key)
    return _stated(
        name=names_of(shop, key)[1],
        times={machines[machine - 1]: time for machine, time in shop.choices(key)},
        family=rules.family.get(key),
        wait=rules.wait.get(key),
        pause=False if key in rules.unbroken else None,
        after=[names_of(shop, each) for each in rules.after[key]] if key in rules.after else None,
        started=started and {"machine": machines[started[0] - 1], "start": started[1]},
    )
