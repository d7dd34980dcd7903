"""From a scenario's draws to ordinary shops: the one that was planned, and the one that comes about."""

import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import islice

from ..errors import InputError
from .calendar import ALWAYS_OPEN, with_closed
from .draws import Draws, Numbers, breakdowns, drawn, noise_factors
from .instance import Instance, changed, check_size, with_remarks
from .rules import Rules
from .scenario import TICKS, Scenario
from .soundness import horizon
from .times import Time, from_ticks


def planned_of(scenario: Scenario, seed: int) -> Instance:
    if scenario.shop is not None and not scenario.draws_jobs:
        return scenario.shop
    draws = _drawn_within_limits(scenario, seed)
    return _shop_of(scenario, seed, draws, draws.planned, [])


def future_of(scenario: Scenario, seed: int) -> Instance:
    if scenario.published_future is not None:
        return changed(scenario.published_future, name=scenario.name)
    if scenario.shop is None or scenario.draws_jobs:
        draws = _drawn_within_limits(scenario, seed)
        return _shop_of(scenario, seed, draws, draws.real, draws.downtime)
    try:
        future = changed(scenario.shop, name=_name_of(scenario, seed))
        if scenario.noise:
            future = with_factors(future, noise_factors(scenario.noise, seed, future.operations).tolist())
        if scenario.breakdowns_last:
            downtime = breakdowns(scenario, seed, 0, int(horizon(future) * TICKS))
            future = changed(future, rules=_with_downtime(future.rules, downtime))
    except InputError as error:
        raise InputError(f"in the future of {scenario.name} with seed {seed}, {error}") from None
    return with_remarks(future, scenario.shop.remarks)


def with_factors(shop: Instance, factors: Sequence[float]) -> Instance:
    """Returns the shop with each operation's times multiplied by its factor."""
    factor_of = dict(zip(shop.steps(), factors, strict=True))
    jobs = [
        [{machine: scaled(time, factor_of[job, at]) for machine, time in step} for at, step in enumerate(steps, 1)]
        for job, steps in enumerate(shop.jobs, 1)
    ]
    worker_times = {
        key: {
            machine: {worker: scaled(time, factor_of[key]) for worker, time in own.items()}
            for machine, own in table.items()
        }
        for key, table in shop.rules.worker_times.items()
    }
    return changed(shop, jobs=jobs, rules=dataclasses.replace(shop.rules, worker_times=worker_times))


def scaled(time: Time, factor: float) -> Time:
    return time if factor == 1 else from_ticks(round(float(time * TICKS) * factor), TICKS)


def _name_of(scenario: Scenario, seed: int) -> str:
    return f"{scenario.name} (seed {seed})"


def _drawn_within_limits(scenario: Scenario, seed: int) -> Draws:
    draws = drawn(scenario, seed)
    try:
        check_size(len(draws.choices), scenario.machines, len(draws.machine))
    except InputError as error:
        raise InputError(f"{scenario.name}: {error}; only fjsp_solvers.simulate takes a larger scenario") from None
    return draws


def _in_units(ticks: Numbers) -> Iterator[Time]:
    return (Decimal(each) / TICKS if each % TICKS else each // TICKS for each in ticks.tolist())


def _shop_of(scenario: Scenario, seed: int, draws: Draws, times: Numbers, downtime: Iterable[Numbers]) -> Instance:
    pairs = zip((draws.machine + 1).tolist(), _in_units(times), strict=True)
    steps = (dict(islice(pairs, count)) for count in draws.choices.tolist())
    rules = Rules(
        release=dict(enumerate(_in_units(draws.release), 1)),
        due={} if draws.due is None else dict(enumerate(_in_units(draws.due), 1)),
        weight=dict(enumerate(draws.weight.tolist(), 1)),
    )
    return Instance(
        [list(islice(steps, count)) for count in draws.operations.tolist()],
        scenario.machines,
        name=_name_of(scenario, seed),
        machine_names=scenario.shop.machine_names if scenario.shop else (),
        rules=_with_downtime(rules, downtime),
    )


def _with_downtime(rules: Rules, downtime: Iterable[Numbers]) -> Rules:
    calendars = dict(rules.calendars)
    for machine, spans in enumerate(downtime, 1):
        usual = calendars.get(machine, ALWAYS_OPEN)
        stops = zip(_in_units(spans[:, 0]), _in_units(spans[:, 1]), strict=True)
        calendars[machine] = with_closed(usual, [*usual.closed, *stops])
    return dataclasses.replace(rules, calendars=calendars)
