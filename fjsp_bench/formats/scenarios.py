"""Reading a scenario's file, and the public job shops with uncertain times."""

import io
import math
import tomllib
from collections.abc import Callable, Mapping
from typing import Any

from ..errors import InputError, excerpt, unknown_name
from ..model import limits
from ..model.distributions import Distribution, distribution_of
from ..model.fields import FEATURES
from ..model.instance import Instance
from ..model.scenario import Scenario
from .cells.json_text import check_version
from .cells.source import Source

SCENARIO_FORMAT = 1
_OF_RANDOM_JOBS = ("machines", "operations", "flexibility", "times")
_KEYS = {
    "": ("format", "kind", "instance", "jobs", "weights", *_OF_RANDOM_JOBS, "arrivals", "noise", "breakdowns"),
    "arrivals": ("jobs", "warm_up", "load", "due_factor"),
    "noise": ("times",),
    "breakdowns": ("every", "last"),
}
_MAX_LOAD, _MAX_DUE_FACTOR = 10, 1000


def scenario_in(source: Source, load_shop: Callable[[str], Instance]) -> Scenario:
    """`load_shop` reads the shop that the key `instance` names."""
    try:
        content = tomllib.loads(source.text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise source.error(f"not valid TOML: {error}") from None
    if content.get("kind") != "scenario":
        raise source.error('a TOML file that stands for a shop needs the line kind = "scenario"')
    check_version(source, content.get("format", 1), SCENARIO_FORMAT)
    with source.blamed():
        given = _flattened(content)
        facts = _of_random_jobs(given) if "instance" not in given else _of_a_shop(given, load_shop)
        facts |= _of_arrivals(given, "arrivals" in content, facts.get("shop"))
        if "noise" in content:
            facts["noise"] = distribution_of("noise.times", _needed(given, "noise.times"), is_factor=True)
        for key in _KEYS["breakdowns"] if "breakdowns" in content else ():
            facts[f"breakdowns_{key}"] = distribution_of(name := f"breakdowns.{key}", _needed(given, name))
        _check_size(scenario := Scenario(name=source.stem, **facts))
    return scenario


def _flattened(content: Mapping[str, Any]) -> dict[str, Any]:
    given = {}
    for section, known in _KEYS.items():
        if not isinstance(table := content.get(section, {}) if section else content, dict):
            raise InputError(f"{section} must be a table such as [{section}]")
        for key, value in table.items():
            if key not in known:
                raise unknown_name(f"key of [{section}]" if section else "key", key, known)
            given[f"{section}.{key}".lstrip(".")] = value
    return given


def _needed(given: Mapping[str, Any], key: str) -> Any:
    if key not in given:
        raise InputError(f"{key} is missing")
    return given[key]


def _whole(key: str, value: Any, least: int, most: int) -> int:
    if type(value) is not int or not least <= value <= most:
        raise InputError(f"{key} must be a whole number from {least} to {most:,}, not {excerpt(value)}")
    return value


def _above_zero(key: str, value: Any, most: int) -> float:
    if type(value) not in (int, float) or not 0 < value <= most:
        raise InputError(f"{key} must be a number above 0 and up to {most:,}, not {excerpt(value)}")
    return float(value)


def _range(key: str, value: Any, most: int) -> tuple[int, int]:
    ends = value if isinstance(value, list) else [value, value]
    if len(ends) != 2:
        raise InputError(f"{key} is a whole number, or the least and the most, as in [4, 6]")
    return (least := _whole(key, ends[0], 1, most)), _whole(key, ends[1], least, most)


def _of_random_jobs(given: Mapping[str, Any]) -> dict[str, Any]:
    if "machines" not in given:
        raise InputError("a scenario needs an instance, or else machines, operations and times")
    machines = _whole("machines", given["machines"], 1, limits.MAX_MACHINES)
    return {
        "machines": machines,
        "operations": _range("operations", _needed(given, "operations"), limits.MAX_OPERATIONS),
        "flexibility": _range("flexibility", given.get("flexibility", 1), machines),
        "times": distribution_of("times", _needed(given, "times")),
    }


def _of_a_shop(given: Mapping[str, Any], load_shop: Callable[[str], Instance]) -> dict[str, Any]:
    for key in given.keys() & {*_OF_RANDOM_JOBS, "jobs"}:
        raise InputError(f"{key} is for random jobs, and cannot stand beside instance")
    if not isinstance(given["instance"], str):
        raise InputError(f"instance is a name or a path in quotes, not {excerpt(given['instance'])}")
    shop = load_shop(given["instance"])
    if shop.remarks.progress or {"started", "pins"} & set(shop.features):
        raise InputError(f"a scenario begins at time 0, and {shop.name} has progress, a time `now` or pins")
    return {"shop": shop, "machines": shop.machines, "jobs": len(shop.jobs)}


def _of_arrivals(given: Mapping[str, Any], has_arrivals: bool, shop: Instance | None) -> dict[str, Any]:
    if shop is not None and not has_arrivals:
        if "weights" in given:
            raise InputError("weights is for jobs that are drawn; an instance has its own")
        return {}
    if shop is not None and (shop.rules or shop.scale > 1000):
        rules = ", ".join(FEATURES[name] for name in shop.features) or "due dates, weights or over three decimals"
        raise InputError(
            f"[arrivals] draws copies of plain jobs, and {shop.name} has {rules}; give it releases instead"
        )
    if has_arrivals and "jobs" in given:
        raise InputError("with [arrivals], jobs belongs in that table")
    key = "arrivals.jobs" if has_arrivals else "jobs"
    jobs = _whole(key, _needed(given, key), 1, limits.MAX_SIMULATED_OPERATIONS)
    facts: dict[str, Any] = {
        "jobs": jobs,
        "warm_up": _whole("arrivals.warm_up", given.get("arrivals.warm_up", 0), 0, jobs - 1),
    }
    if has_arrivals:
        facts["load"] = _above_zero("arrivals.load", _needed(given, "arrivals.load"), _MAX_LOAD)
    if "arrivals.due_factor" in given:
        facts["due_factor"] = _above_zero("arrivals.due_factor", given["arrivals.due_factor"], _MAX_DUE_FACTOR)
    if "weights" in given:
        if not isinstance(given["weights"], list) or not given["weights"]:
            raise InputError("weights is a list of equally likely whole numbers, such as [1, 2, 2, 2, 4]")
        facts["weights"] = Distribution("values", tuple(_whole("weights", each, 1, 1000) for each in given["weights"]))
    return facts


def _check_size(scenario: Scenario) -> None:
    if not scenario.draws_jobs:
        return
    if scenario.shop is None:
        assert scenario.times is not None
        operations, choices, time = scenario.operations[1], scenario.flexibility[1], scenario.times.mean
    else:
        steps = [step for job in scenario.shop.jobs for step in job]
        operations, choices = max(map(len, scenario.shop.jobs)), max(map(len, steps))
        time = float(max(time for step in steps for _, time in step))
    rounds = operations if scenario.shop is None and choices > 1 else math.ceil(operations / scenario.machines)
    stretch = max(1, 1 / ((scenario.load or 1) * scenario.machines)) * (scenario.noise.mean if scenario.noise else 1)
    limits.check_counts(
        (scenario.jobs * operations * choices, limits.MAX_SIMULATED_OPERATIONS, "simulated machine alternatives"),
        (scenario.jobs * rounds * scenario.machines, limits.MAX_ROUTE_DRAWS, "draws of machines"),
        (int(min(1e30, scenario.jobs * operations * time * stretch)), limits.MAX_HORIZON // 1000, "units of time"),
    )


def random_times_in(name: str, content: bytes) -> Scenario:
    """Reads an archive of the collection `random-times`. A planned time is the mean of its triangular distribution."""
    import numpy as np

    with np.load(io.BytesIO(content), allow_pickle=False) as archive:
        machines, durations = archive["affectations"] + 1, archive["durations"]

    def shop_with(times: Any) -> Instance:
        routes = zip(machines.tolist(), times.tolist(), strict=True)
        return Instance([[{machine: time} for machine, time in zip(*job, strict=True)] for job in routes], name=name)

    planned = shop_with(durations[:, :, 1:].mean(axis=2, dtype=float).round(3))
    facts = {"jobs": len(planned.jobs), "machines": planned.machines}
    return Scenario(name=name, shop=planned, published_future=shop_with(durations[:, :, 0]), **facts)  # type: ignore[arg-type]
