"""A scenario's random numbers. Each kind has a stream of its own, so that adding noise changes no arrival."""

from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .distributions import Distribution
from .instance import Instance
from .limits import MAX_STRETCHES, check_counts
from .scenario import TICKS, Scenario

Numbers: TypeAlias = NDArray[np.int64]
_BREAKDOWNS_AT_ONCE = 256


class _Stream(IntEnum):
    JOBS = 0
    ROUTES = 1
    CHOICES = 2
    FURTHER_MACHINES = 3
    TIMES = 4
    ARRIVALS = 5
    WEIGHTS = 6
    NOISE = 7
    TIMES_UP = 8
    TIMES_DOWN = 9


class Draws(NamedTuple):
    """One future as arrays, job by job and operation by operation. Times are in thousandths; machines count from 0."""

    operations: Numbers
    """Is the count for each job, and `choices` the count of machines for each operation."""
    choices: Numbers
    machine: Numbers
    planned: Numbers
    real: Numbers
    release: Numbers
    due: Numbers | None
    weight: Numbers
    downtime: list[Numbers]
    """Has for each machine a row with the begin and the end of each breakdown."""


def _generator(seed: int, stream: _Stream, machine: int = 0) -> np.random.Generator:
    return np.random.default_rng([seed, stream, machine])


def _rounded(times: NDArray[Any]) -> Numbers:
    return np.asarray(np.maximum(1, np.rint(times * TICKS)), np.int64)


def _counts(generator: np.random.Generator, ends: tuple[int, int], count: int) -> Numbers:
    return np.full(count, ends[0]) if ends[0] == ends[1] else generator.integers(ends[0], ends[1] + 1, count)


def _firsts(counts: Numbers) -> Numbers:
    return np.cumsum(counts) - counts


def drawn(scenario: Scenario, seed: int) -> Draws:
    operations, choices, machine, planned = (_copies if scenario.shop else _random_jobs)(scenario, seed)
    mean_times = planned if len(choices) == len(planned) else np.add.reduceat(planned, _firsts(choices)) / choices
    work = np.add.reduceat(mean_times, _firsts(operations))
    release = np.zeros(scenario.jobs, np.int64)
    if scenario.load is not None:
        pause = _mean_work(scenario) / (scenario.load * scenario.machines)
        release = np.cumsum(_rounded(_generator(seed, _Stream.ARRIVALS).exponential(pause, scenario.jobs)))
    due = None if scenario.due_factor is None else release + np.rint(scenario.due_factor * work).astype(np.int64)
    weight = np.ones(scenario.jobs, np.int64)
    if scenario.weights:
        weight = scenario.weights.draw(_generator(seed, _Stream.WEIGHTS), scenario.jobs).astype(np.int64)
    real = planned
    if scenario.noise:
        real = np.rint(planned * np.repeat(noise_factors(scenario.noise, seed, len(choices)), choices)).astype(np.int64)
    downtime = []
    if scenario.breakdowns_last:
        downtime = breakdowns(scenario, seed, release[-1], np.maximum.reduceat(real, _firsts(choices)).sum())
    return Draws(operations, choices, machine, planned, real, release, due, weight, downtime)


def noise_factors(noise: Distribution, seed: int, operations: int) -> NDArray[np.float64]:
    """An operation has one factor for all of its machines."""
    return noise.draw(_generator(seed, _Stream.NOISE), operations)


def breakdowns(scenario: Scenario, seed: int, last_release: int, work: int) -> list[Numbers]:
    """They go on for as long as all the work would take after the last release, one operation at a time."""
    every, last = scenario.breakdowns_every, scenario.breakdowns_last
    assert every is not None and last is not None, "only a scenario with breakdowns draws them"
    cycle = every.mean + last.mean
    horizon = last_release + work * cycle / every.mean
    check_counts((int(scenario.machines * horizon / (TICKS * cycle)), MAX_STRETCHES, "breakdowns"))
    downtime = []
    for machine in range(scenario.machines):
        up, down = (_generator(seed, stream, machine) for stream in (_Stream.TIMES_UP, _Stream.TIMES_DOWN))
        instants = np.zeros(1, np.int64)
        while instants[-1] < horizon:
            count = max(_BREAKDOWNS_AT_ONCE, len(instants))
            lengths = _rounded(np.column_stack([every.draw(up, count), last.draw(down, count)]).ravel())
            instants = np.concatenate([instants, instants[-1] + np.cumsum(lengths)])
        spans = instants[1:].reshape(-1, 2)
        downtime.append(spans[spans[:, 0] < horizon])
    return downtime


def _mean_work(scenario: Scenario) -> float:
    if scenario.shop is None:
        assert scenario.times is not None
        return scenario.times.mean * sum(scenario.operations) / 2
    steps = [step for job in scenario.shop.jobs for step in job]
    return sum(float(sum(time for _, time in step)) / len(step) for step in steps) / len(scenario.shop.jobs)


def _random_jobs(scenario: Scenario, seed: int) -> tuple[Numbers, Numbers, Numbers, Numbers]:
    assert scenario.times is not None
    machines = scenario.machines
    operations = _counts(_generator(seed, _Stream.JOBS), scenario.operations, scenario.jobs)
    # A job with more operations than there are machines visits all of them, and then all of them again.
    rounds = -(-scenario.operations[1] // machines)
    visits = _generator(seed, _Stream.ROUTES).permuted(
        np.tile(np.arange(machines), (scenario.jobs * rounds, 1)), axis=1
    )
    machine = visits.reshape(scenario.jobs, -1)[np.arange(rounds * machines) < operations[:, np.newaxis]]
    choices = _counts(_generator(seed, _Stream.CHOICES), scenario.flexibility, len(machine))
    if scenario.flexibility[1] > 1:
        steps = np.tile(np.arange(machines), (len(machine), 1))
        _generator(seed, _Stream.FURTHER_MACHINES).permuted(steps[:, 1:], axis=1, out=steps[:, 1:])
        is_able = np.zeros(steps.shape, bool)
        np.put_along_axis(
            is_able, (steps + machine[:, np.newaxis]) % machines, np.arange(machines) < choices[:, np.newaxis], 1
        )
        machine = np.nonzero(is_able)[1]
    return operations, choices, machine, _rounded(scenario.times.draw(_generator(seed, _Stream.TIMES), len(machine)))


def _copies(scenario: Scenario, seed: int) -> tuple[Numbers, Numbers, Numbers, Numbers]:
    assert scenario.shop is not None
    models = [_as_arrays(scenario.shop, job) for job in range(len(scenario.shop.jobs))]
    chosen = _generator(seed, _Stream.JOBS).integers(0, len(models), scenario.jobs).tolist()
    operations, choices, machine, planned = (np.concatenate([models[job][at] for job in chosen]) for at in range(4))
    return operations, choices, machine, planned


def _as_arrays(shop: Instance, job: int) -> list[Numbers]:
    steps = shop.jobs[job]
    pairs = [(machine - 1, round(time * TICKS)) for step in steps for machine, time in step]
    return [np.array([len(steps)]), np.array(list(map(len, steps))), *np.array(pairs).T]
