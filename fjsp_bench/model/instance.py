"""A flexible job shop. An `Instance` that exists is valid."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

from ..errors import InputError, excerpt
from . import limits
from .times import Time, decimals, exact, show

Operation: TypeAlias = tuple[tuple[int, Time], ...]
"""The (machine, time) alternatives of one operation, by rising machine number."""


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """Jobs, each a chain of operations, each of which runs on one of its eligible machines.

    Give an operation as `{machine: time}` or as such pairs. Machines count from 1.
    """

    jobs: tuple[tuple[Operation, ...], ...]
    machines: int
    name: str = field(compare=False)
    job_names: tuple[str, ...] = field(compare=False)
    machine_names: tuple[str, ...] = field(compare=False)
    operation_names: tuple[tuple[str, ...], ...] = field(compare=False)
    scale: int
    """Ticks per unit of time: the least power of ten that makes every time whole."""

    def __init__(
        self,
        jobs: Iterable[Iterable[Mapping[int, Any] | Iterable[tuple[int, Any]]]],
        machines: int | None = None,
        *,
        name: str = "shop",
        job_names: Iterable[str] = (),
        machine_names: Iterable[str] = (),
        operation_names: Iterable[Iterable[str]] = (),
    ) -> None:
        checked = tuple(_checked_job(number, job) for number, job in enumerate(jobs, 1))
        operations = [operation for job in checked for operation in job]
        if not checked:
            raise InputError("the shop has no jobs")
        highest = max(operation[-1][0] for operation in operations)
        machines = highest if machines is None else machines
        if highest > machines:
            raise InputError(f"machine {highest} is used, but the shop has {machines} machines")
        check_size(len(operations), machines, sum(map(len, operations)))
        steps = tuple(tuple(map(str, names)) for names in operation_names)
        if steps and [len(set(names)) for names in steps] != [len(job) for job in checked]:
            raise InputError("every operation of a job needs a name of its own, or none has one")
        vars(self).update(
            jobs=checked,
            machines=machines,
            name=name,
            job_names=_checked_names("job", job_names, len(checked)),
            machine_names=_checked_names("machine", machine_names, machines),
            operation_names=steps,
            scale=_scale(operations),
        )

    def __repr__(self) -> str:
        return f"<Instance {self.name}: {len(self.jobs)} jobs, {self.machines} machines, {self.operations} operations>"

    @cached_property
    def operations(self) -> int:
        return sum(map(len, self.jobs))

    @property
    def flexibility(self) -> float:
        """The mean number of eligible machines per operation."""
        return sum(len(operation) for job in self.jobs for operation in job) / self.operations

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the problem, whatever the machines' numbers and names. The order of the jobs counts."""
        columns = defaultdict(list)
        for index, operation in enumerate(operation for job in self.jobs for operation in job):
            for machine, time in operation:
                columns[machine].append(f"{index}:{time if self.scale == 1 else show(time)}")
        lines = [" ".join(str(len(job)) for job in self.jobs), *sorted(map(" ".join, columns.values()))]
        return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:32]


def in_ticks(instance: Instance) -> Instance:
    """The same shop with whole times, as solvers get it."""
    if instance.scale == 1:
        return instance
    jobs = [[{machine: time * instance.scale for machine, time in step} for step in job] for job in instance.jobs]
    return Instance(
        jobs, instance.machines, name=instance.name, job_names=instance.job_names, machine_names=instance.machine_names
    )


def label(kind: str, number: int, names: tuple[str, ...]) -> str:
    """'job 2', or 'job 2 (Gear)' where the shop has names."""
    return f"{kind} {number} ({names[number - 1]})" if 1 <= number <= len(names) else f"{kind} {number}"


def check_size(operations: int = 0, machines: int = 0, alternatives: int = 0) -> None:
    for count, limit, what in (
        (operations, limits.MAX_OPERATIONS, "operations"),
        (machines, limits.MAX_MACHINES, "machines"),
        (alternatives, limits.MAX_ALTERNATIVES, "machine alternatives"),
    ):
        if count > limit:
            raise InputError(f"the shop is over the limit of {limit:,} {what}")


def _checked_job(number: int, job: Iterable[Any]) -> tuple[Operation, ...]:
    operations: list[Operation] = []
    try:
        for alternatives in job:
            operations.append(checked_operation(alternatives))
    except (TypeError, ValueError) as error:
        raise InputError(f"job {number}, operation {len(operations) + 1}: {error}") from None
    if not operations:
        raise InputError(f"job {number} has no operations")
    return tuple(operations)


def checked_operation(alternatives: Mapping[int, Any] | Iterable[tuple[int, Any]]) -> Operation:
    times: dict[int, Time] = {}
    is_mapping = type(alternatives) is dict or isinstance(alternatives, Mapping)
    for machine, time in alternatives.items() if is_mapping else alternatives:  # type: ignore[union-attr,misc]
        if type(machine) is not int or type(time) is not int or time > limits.MAX_HORIZON:
            machine, time = _whole_machine(machine), exact(time)
        if machine < 1:
            raise InputError(f"machine {machine} does not exist: machines count from 1")
        if time < 0:
            raise InputError(f"the time {show(time)} is negative")
        if times.setdefault(machine, time) != time:
            raise InputError(f"one machine has two different times, {show(times[machine])} and {show(time)}")
    if not times:
        raise InputError("no machine can run this operation")
    return tuple(sorted(times.items()))


def _whole_machine(machine: object) -> int:
    number = exact(machine)
    if not isinstance(number, int):
        raise InputError(f"{excerpt(machine)} is not a machine number")
    return number


def _checked_names(kind: str, given: Iterable[str], count: int) -> tuple[str, ...]:
    names = tuple(map(str, given))
    if names and (len(names) != count or len(set(names)) != count or not all(names)):
        raise InputError(f"the shop needs {count} different {kind} names, or none")
    return names


def _scale(operations: list[Operation]) -> int:
    places = max(map(decimals, {time for operation in operations for _, time in operation}))
    if places > limits.MAX_DECIMALS:
        raise InputError(f"a time has {places} decimals; the limit is {limits.MAX_DECIMALS}, and none is rounded")
    scale: int = 10**places
    if sum(max([time for _, time in operation]) for operation in operations) * scale > limits.MAX_HORIZON:
        raise InputError(
            f"the operations' longest times add up to more than the limit of {limits.MAX_HORIZON // scale:,}; "
            "use a coarser unit of time"
        )
    return scale
