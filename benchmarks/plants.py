"""Random machine shops, loaded to about 90%, with workers in two shifts, fixtures, changeovers and due dates."""

import random
from typing import Any

_MACHINES = {"Saw": 2, "Lathe": 3, "Mill": 3, "Drill": 1, "Grinder": 1, "Bench": 2, "Gauge": 1}
"""In each hall."""
_MINUTES = {
    "Saw": (20, 70),
    "Lathe": (60, 260),
    "Mill": (60, 240),
    "Drill": (15, 70),
    "Grinder": (30, 130),
    "Bench": (40, 200),
    "Gauge": (10, 50),
}
_ROUTES = (
    "Saw Lathe Mill Gauge",
    "Saw Lathe Grinder Gauge",
    "Saw Mill Drill Bench",
    "Lathe Mill Drill Grinder Gauge",
    "Saw Lathe Drill",
    "Mill Mill Bench Gauge",
)
_SKILLS = ("Saw Lathe Drill", "Lathe Mill Grinder", "Mill Drill Gauge", "Saw Bench Gauge", "Lathe Mill Bench")
_SHIFTS = {"Early": ((360, 840), _SKILLS), "Late": ((840, 1320), _SKILLS[:4])}
"""Each with its minutes of the day, and the skills of its workers."""
_FAMILIES = ("steel", "brass", "alloy", "cast")
_DAY, _OPENS, _CLOSES = 1440, 360, 1320
_ORDERS_PER_DAY, _FIXTURES = 9, 2
"""In each hall."""


def plant(seed: int, orders: int, halls: int, with_posts: bool = False) -> dict[str, Any]:
    """Returns the content of a file in `shop-json`. Each hall has its own machines, workers and fixtures.

    With posts, the early and the late worker of one number hand their work over.
    """
    chance, machines = random.Random(seed), list[dict[str, Any]]()
    for kind, count in _MACHINES.items():
        table = {one: {to: chance.randrange(10, 65, 5) for to in _FAMILIES if to != one} for one in _FAMILIES}
        for number in range(1, count * halls + 1):
            machine = {"name": f"{kind} {number}", "shifts": _on_weekdays(_OPENS, _CLOSES)}
            machines.append(machine | {"setups": table} if kind in ("Lathe", "Mill") else machine)
    resources: list[dict[str, Any]] = [
        {"name": name, "shifts": _on_weekdays(*span)} | ({"post": name.split()[1]} if with_posts else {})
        for hall in range(halls)
        for name, span, _ in _workers(hall)
    ]
    resources += [{"name": f"Fixture {number}"} for number in range(1, _FIXTURES * halls + 1)]
    jobs = [_order(chance, number, orders / halls / _ORDERS_PER_DAY, halls) for number in range(1, orders + 1)]
    return {"format": 2 + with_posts, "kind": "shop", "machines": machines, "resources": resources, "jobs": jobs}


def _on_weekdays(begin: int, end: int) -> dict[str, Any]:
    return {"period": 7 * _DAY, "open": [[day * _DAY + begin, day * _DAY + end] for day in range(5)]}


def _workers(hall: int) -> list[tuple[str, tuple[int, int], list[str]]]:
    return [
        (f"{shift} {hall + 1}.{number}", span, skills.split())
        for shift, (span, staff) in _SHIFTS.items()
        for number, skills in enumerate(staff, 1)
    ]


def _order(chance: random.Random, number: int, working_days: float, halls: int) -> dict[str, Any]:
    family, route = chance.choice(_FAMILIES), chance.choice(_ROUTES).split()
    operations = [
        {"name": f"{at} {kind}", "family": family} | _step(chance, kind, halls) for at, kind in enumerate(route, 1)
    ]
    first = int(chance.random() * working_days / 3)
    last = first + int(chance.random() * working_days * 0.6)
    release, due = ((day // 5 * 7 + day % 5) * _DAY for day in (first, last))
    weight = chance.choice((1, 1, 2, 4))
    return {
        "name": f"Order {number}",
        "release": release,
        "due": due + _CLOSES,
        "weight": weight,
        "operations": operations,
    }


def _step(chance: random.Random, kind: str, halls: int) -> dict[str, Any]:
    minutes, hall, count = chance.randint(*_MINUTES[kind]), chance.randrange(halls), _MACHINES[kind]
    machines = [f"{kind} {hall * count + number}" for number in range(1, count + 1)]
    able = chance.sample(machines, chance.randint(min(2, count), count))
    times = {name: round(minutes * chance.uniform(1, 1.3)) for name in able}
    needs = [[name for name, _, skills in _workers(hall) if kind in skills]]
    if chance.random() < 0.4 and kind == "Mill":
        needs.append([f"Fixture {_FIXTURES * hall + chance.randrange(_FIXTURES) + 1}"])
    return {"times": times, "needs": needs}
