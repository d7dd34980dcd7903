"""Random shops."""

import dataclasses
import random
from collections.abc import Callable, Collection
from typing import Any

from ..errors import InputError, unknown_name
from .calendar import Calendar
from .instance import Instance, changed, check_size
from .rules import Key, Rules

RANDOM_FEATURES = ("due", "release", "precedence", "wait", "transport", "calendars", "setups")
FURTHER_FEATURES = ("workers", "worker_times", "tools", "max_wait", "blocking")
"""`all` keeps its meaning, and so leaves these out."""


def generate(
    jobs: int,
    machines: int,
    operations: tuple[int, int],
    flexibility: float,
    times: tuple[int, int],
    seed: int,
    features: Collection[str] = (),
) -> Instance:
    """`operations` per job and `times` are inclusive ranges; `flexibility` is the mean choice of machines."""
    if min(jobs, machines, operations[0]) < 1 or operations[0] > operations[1] or not 0 <= times[0] <= times[1]:
        raise InputError("jobs, machines and operations must be at least 1, times at least 0, and ranges must rise")
    if not 1 <= flexibility <= machines:
        raise InputError(f"flexibility must be between 1 and the {machines} machines, not {flexibility:g}")
    check_size(jobs * operations[1], machines, int(jobs * operations[1] * flexibility))
    # Only `random()` is promised to give the same numbers in every version of Python.
    chance = random.Random(seed).random
    pool = list(range(1, machines + 1))

    def between(low: int, high: int) -> int:
        return low + int(chance() * (high - low + 1))

    def operation() -> dict[int, int]:
        count = min(machines, int(flexibility + chance()))
        for at in range(count):
            other = between(at, machines - 1)
            pool[at], pool[other] = pool[other], pool[at]
        return {machine: between(*times) for machine in pool[:count]}

    shop = [[operation() for _ in range(between(*operations))] for _ in range(jobs)]
    plain = Instance(shop, machines, name=f"random-{jobs}x{machines}-{seed}")
    known = (*RANDOM_FEATURES, *FURTHER_FEATURES, "all")
    for name in set(features) - {*known}:
        raise unknown_name("feature", name, known)
    if not features:
        return plain
    ruled = changed(plain, rules=_rules(plain, {*features, *RANDOM_FEATURES * ("all" in features)}, between))
    return _with_further(ruled, features, between) if {*features} & {*FURTHER_FEATURES} else ruled


def _with_further(shop: Instance, features: Collection[str], between: Callable[[int, int], int]) -> Instance:
    """Four workers to five machines. Five can run each machine, and where machines have shifts, so have they."""
    steps, rules, names = list(shop.steps()), dict[str, Any](), list[str]()
    mean = max(1, sum(int(shop.choices(key)[0][1]) for key in steps) // len(steps))
    needs: dict[Key, list[tuple[int, ...]]] = {key: [] for key in steps}
    if "workers" in features or "worker_times" in features:
        count = max(1, 4 * shop.machines // 5)
        names += (f"worker {number}" for number in range(1, count + 1))

        def able(machine: int) -> tuple[int, ...]:
            return tuple(sorted({1 + (machine * count // shop.machines + at) % count for at in range(5)}))

        if "worker_times" in features:
            rules["worker_times"] = {
                key: {
                    machine: {
                        worker: time + between(0, int(time) // 3) * (at > 0) for at, worker in enumerate(able(machine))
                    }
                    for machine, time in shop.choices(key)
                }
                for key in steps
            }
        else:
            needs = {key: [able(shop.choices(key)[0][0])] for key in steps}
        if day := next((own.period for own in shop.rules.calendars.values() if own.period), None):
            hours = [(6 * day // 24, 14 * day // 24), (14 * day // 24, 22 * day // 24), (6 * day // 24, 22 * day // 24)]
            rules["resource_calendars"] = {worker: Calendar(day, [hours[worker % 3]]) for worker in range(1, count + 1)}
            rules["unbroken"] = ()
    if "tools" in features:
        tools = range(len(names) + 1, len(names) + 2 + shop.machines // 5)
        names += (f"tool {number}" for number in range(1, len(tools) + 1))
        rules["capacity"] = {tool: between(1, 3) for tool in tools}
        for key in steps:
            needs[key] += [(between(tools[0], tools[-1]),)] * (not between(0, 3))
    inner = [key for key in steps if key[1] > 1 and key not in shop.rules.after]
    if "max_wait" in features:
        lag = max(shop.rules.transport.values(), default=0)
        some = [key for key in inner if not between(0, 3)]
        rules["max_wait"] = {key: shop.rules.wait.get(key, 0) + lag + between(0, mean) for key in some}
    if "blocking" in features:
        machines = {key: {machine for machine, _ in shop.choices(key)} for key in steps}
        pairs = [((job, step - 1), (job, step)) for job, step in inner if not between(0, 3)]
        rules["blocking"] = {key for key, following in pairs if machines[key].isdisjoint(machines[following])}
    return changed(shop, rules=dataclasses.replace(shop.rules, needs=needs, **rules), resource_names=names)  # type: ignore[arg-type]


def _rules(shop: Instance, features: Collection[str], between: Callable[[int, int], int]) -> Rules:
    """In proportion to the mean time. Jobs arrive in the first half of a busy shop's horizon, and many will be late."""
    jobs, machines, steps = range(1, len(shop.jobs) + 1), range(1, shop.machines + 1), list(shop.steps())
    work = [0, *(sum(int(sum(time for _, time in step)) // len(step) for step in job) for job in shop.jobs)]
    mean, rules = max(1, sum(work) // shop.operations), dict[str, Any]()
    horizon = max(*work, sum(work) // shop.machines) * (2 + ("calendars" in features) + ("setups" in features)) // 2
    if "workers" in features or "worker_times" in features:  # They are fewer than the machines, and in shorter shifts.
        horizon = horizon * (6 if "calendars" in features else 5) // 4
    release = {job: between(0, horizon // 2) * ("release" in features) for job in jobs}
    if "due" in features:
        rules["due"] = {job: release[job] + 3 * work[job] // 2 + between(0, horizon // 3) for job in jobs}
        rules["weight"] = {job: 2 ** between(0, 2) for job in jobs}
    if "precedence" in features:
        # One job in five is an assembly: its last step also needs a job that arrives a little earlier.
        order, ends = sorted(jobs, key=release.__getitem__), {job: (job, len(shop.jobs[job - 1])) for job in jobs}
        parts = {ends[order[at]]: ends[order[at - 1]] for at in range(1, len(order), 5)}
        rules["after"] = {key: (*Rules().predecessors(key), part) for key, part in parts.items()}
    if "wait" in features:
        rules["wait"] = {key: between(1, mean) for key in steps if key[1] > 1 and not between(0, 9)}
    if "transport" in features:
        rules["transport"] = {(one, to): between(0, 1 + mean // 3) for one in machines for to in machines if one != to}
    if "calendars" in features:
        stops = {machine: between(0, horizon) for machine in machines}
        shifts = {machine: [(6 * mean, 22 * mean) if machine % 3 else (0, 24 * mean)] for machine in machines}
        rules["calendars"] = {
            on: Calendar(24 * mean, shifts[on], [(at, at + between(1, 4 * mean))]) for on, at in stops.items()
        }
        short = [key for key in steps if max(time for _, time in shop.choices(key)) <= 16 * mean]
        rules["unbroken"] = {key for key in short if not between(0, 9)}
    if "setups" in features:
        if any(not time for key in steps for _, time in shop.choices(key)):
            raise InputError("with setups, times must be at least 1")
        names = [f"F{number}" for number in range(1, 1 + min(10, 2 + len(jobs) // 5))]
        of_job = {job: names[between(0, len(names) - 1)] for job in jobs}
        rules["family"] = {key: of_job[key[0]] for key in steps}
        pairs = [(before, after) for before in ("", *names) for after in names if before != after]
        rules["setups"] = {machine: {pair: between(1 + mean // 5, 1 + mean) for pair in pairs} for machine in machines}
    return Rules(release=release, **rules)
