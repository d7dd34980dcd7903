"""A flexible job shop. An `Instance` that exists is valid."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from ..errors import InputError, excerpt, unknown_name
from ..presented import Presented
from . import crews, limits, soundness
from .fields import FEATURES, FIELDS
from .fingerprint import fingerprint_of
from .objectives import DECLARED, WEIGHTED_SUMS, Total
from .remarks import NO_REMARKS, Remarks
from .rules import NO_RULES, Crew, Key, Rules
from .times import SECONDS_IN, Time, decimals, exact, moment_of, show, show_moment

if TYPE_CHECKING:
    from .scenario import Forecast

Operation: TypeAlias = tuple[tuple[int, Time], ...]
"""The (machine, time) alternatives of one operation, by rising machine number."""
_ARGUMENTS = (
    *("jobs", "machines", "rules", "unit", "start"),
    *("name", "job_names", "machine_names", "operation_names", "resource_names"),
)


@dataclass(frozen=True, init=False, repr=False)
class Instance(Presented):
    """Jobs, each a chain of operations, each of which runs on one of its eligible machines.

    Give an operation as `{machine: time}` or as such pairs. Machines count from 1. `rules` add what real shops have.
    """

    jobs: tuple[tuple[Operation, ...], ...]
    machines: int
    name: str = field(compare=False)
    job_names: tuple[str, ...] = field(compare=False)
    machine_names: tuple[str, ...] = field(compare=False)
    operation_names: tuple[tuple[str, ...], ...] = field(compare=False)
    scale: int
    """Ticks per unit of time: the least power of ten that makes every time whole."""
    rules: Rules = field(default=NO_RULES, hash=False)
    unit: str | None = field(default=None, compare=False)
    start: datetime | None = field(default=None, compare=False)
    """The local date and time of time 0."""
    remarks: Remarks = field(default=NO_REMARKS, compare=False)
    resource_names: tuple[str, ...] = field(default=(), compare=False)
    forecast: "Forecast | None" = field(default=None, compare=False)
    """Says which scenario and seed it is the future of."""
    scaled_by: tuple[int, int] = field(default=(1, 1), compare=False)
    """Holds the factors by which `in_ticks` has multiplied its times and its weights."""

    def __init__(
        self,
        jobs: Iterable[Iterable[Mapping[int, Any] | Iterable[tuple[int, Any]]]],
        machines: int | None = None,
        *,
        name: str = "shop",
        job_names: Iterable[str] = (),
        machine_names: Iterable[str] = (),
        operation_names: Iterable[Iterable[str]] = (),
        rules: Rules = NO_RULES,
        unit: str | None = None,
        start: datetime | None = None,
        resource_names: Iterable[str] = (),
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
            unit=unit,
            start=start,
            resource_names=_checked_names("resource", called := tuple(resource_names), len(called)),
        )
        for odd in [each for each in self.resource_names if ";" in each][:1]:
            raise InputError(f"the resource {excerpt(odd)} has a ; in its name, which in a table separates two")
        if start is not None and unit not in SECONDS_IN:
            raise InputError(f"dates need a unit of time: {unknown_name('unit', unit, SECONDS_IN)}")
        vars(self)["rules"] = soundness.tidied(self, rules) if rules else NO_RULES
        vars(self)["scale"] = _scale(operations, times := self.rules.times())
        if self.rules:
            crews.check_crews(self)
            soundness.check_feasible(self)
            if max(self.rules.weight.values(), default=1) * _weight_scale(self) > limits.MAX_WEIGHT:
                raise InputError(f"a weight is over the limit of {limits.MAX_WEIGHT:,} of the weights' last decimal")
            _check_horizon(
                max(soundness.horizon(self), max(times), -min(times)),
                self.scale,
                "and the rules' ",
            )

    def __repr__(self) -> str:
        return f"<Instance {self.name}: {len(self.jobs)} jobs, {self.machines} machines, {self.operations} operations>"

    @cached_property
    def operations(self) -> int:
        return sum(map(len, self.jobs))

    @cached_property
    def resources(self) -> int:
        """How many workers and tools it has."""
        rules = self.rules
        named = rules.capacity, rules.resource_calendars, rules.post, *rules.planned_crew.values()
        return len(self.resource_names) or max(crews.in_use(rules).union([0], *named))

    @property
    def flexibility(self) -> float:
        """The mean number of eligible machines per operation."""
        return sum(len(operation) for job in self.jobs for operation in job) / self.operations

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the problem, whatever the machines' numbers and names. The order of the jobs counts."""
        return fingerprint_of(self)

    @cached_property
    def effective_rules(self) -> Rules:
        """Without what no schedule can feel, such as the setups of a family that a machine never runs."""
        return soundness.effective(self) if self.rules else NO_RULES

    @cached_property
    def features(self) -> tuple[str, ...]:
        """Which kinds of rule decide whether a schedule is feasible, beyond chains of operations."""
        used = {of.feature for of in FIELDS if getattr(self.effective_rules, of.name)}
        calendars = *self.effective_rules.calendars.values(), *self.effective_rules.resource_calendars.values()
        used |= {"overtime" for own in calendars if own.overtime}
        return tuple(name for name in FEATURES if name in used)

    def replace(self, **changes: Any) -> "Instance":
        """Returns a checked copy in which these arguments of `Instance`, or these fields of its rules, are changed."""
        of_rules = {of.name: changes.pop(of.name) for of in FIELDS if of.name in changes}
        for key in changes.keys() - set(_ARGUMENTS):
            raise unknown_name("part of a shop", key, [*_ARGUMENTS, *(of.name for of in FIELDS)])
        changes["rules"] = replace(changes.get("rules", self.rules), **of_rules)
        if "jobs" not in changes:
            return with_remarks(changed(self, **changes), self.remarks)
        jobs = [list(job) for job in changes["jobs"]]
        if list(map(len, jobs)) != list(map(len, self.jobs)):  # The old names are then for other operations.
            changes = {"operation_names": (), "job_names": self.job_names * (len(jobs) == len(self.jobs))} | changes
        return changed(self, **changes | {"jobs": jobs})

    def in_ticks(self) -> "Instance":
        """Returns the same shop with whole times and whole weights, as solvers get it."""
        return in_ticks(self)

    def steps(self) -> Iterator[Key]:
        """Each operation as (job, operation)."""
        return ((job, step) for job, steps in enumerate(self.jobs, 1) for step in range(1, len(steps) + 1))

    def choices(self, key: Key) -> Operation:
        """Empty for an operation that the shop does not have."""
        job, step = key
        return self.jobs[job - 1][step - 1] if 0 < job <= len(self.jobs) and 0 < step <= len(self.jobs[job - 1]) else ()

    def time_of(self, key: Key, machine: int, crew: Crew = ()) -> Time:
        """The open time that an operation takes. It is 0 on a machine that cannot run it."""
        workers = self.rules.workers(key, machine)
        return workers[crew[0]] if crew and crew[0] in workers else dict(self.choices(key)).get(machine, 0)

    def when(self, time: Time) -> str:
        """As a date and time if the shop has dates."""
        moment = self.start and moment_of(time, self.unit or "", self.start)
        return show_moment(moment) if moment else show(time)

    def label(self, key: Key) -> str:
        steps = self.operation_names[key[0] - 1] if 1 <= key[0] <= len(self.operation_names) else ()
        return f"{label('job', key[0], self.job_names)}, {label('operation', key[1], steps)}"


def changed(instance: Instance, **changes: Any) -> Instance:
    return Instance(**{key: getattr(instance, key) for key in _ARGUMENTS} | changes)


def with_remarks(instance: Instance, remarks: Remarks) -> Instance:
    vars(instance)["remarks"] = remarks
    return instance


def in_ticks(instance: Instance, least_scale: int = 1) -> Instance:
    """The same shop with whole times and whole weights, as solvers get it."""
    scale, weight_scale = max(instance.scale, least_scale), _weight_scale(instance)
    if scale == weight_scale == 1:
        return instance
    jobs = [[{machine: time * scale for machine, time in step} for step in job] for job in instance.jobs]
    rules = instance.rules.with_times(lambda time: time * scale)
    weights = {job: rules.weight.get(job, 1) * weight_scale for job in range(1, len(jobs) + 1)}
    ticks = changed(instance, jobs=jobs, rules=replace(rules, weight=weights), unit=None, start=None)
    vars(ticks)["scaled_by"] = scale, weight_scale
    return ticks


def scale_of(objective: str, instance: Instance) -> int:
    """The objective's value in ticks, for each of the shop's own units. A count is the same in any unit."""
    if DECLARED[objective].total is Total.COUNT:
        return 1
    return instance.scale * (_weight_scale(instance) if objective in WEIGHTED_SUMS else 1)


def _weight_scale(instance: Instance) -> int:
    scale: int = 10 ** max(map(decimals, instance.rules.weight.values()), default=0)
    return scale


def label(kind: str, number: int, names: tuple[str, ...]) -> str:
    """'job 2', or 'job 2 (Gear)' where the shop has names."""
    return f"{kind} {number} ({names[number - 1]})" if 1 <= number <= len(names) else f"{kind} {number}"


def check_size(operations: int = 0, machines: int = 0, alternatives: int = 0) -> None:
    limits.check_counts(
        (operations, limits.MAX_OPERATIONS, "operations"),
        (machines, limits.MAX_MACHINES, "machines"),
        (alternatives, limits.MAX_ALTERNATIVES, "machine alternatives"),
    )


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


def _scale(operations: list[Operation], of_rules: set[Time]) -> int:
    places = max(map(decimals, {time for operation in operations for _, time in operation} | of_rules))
    if places > limits.MAX_DECIMALS:
        raise InputError(f"a time has {places} decimals; the limit is {limits.MAX_DECIMALS}, and none is rounded")
    scale: int = 10**places
    _check_horizon(sum(max([time for _, time in operation]) for operation in operations), scale)
    return scale


def _check_horizon(horizon: Time, scale: int, also: str = "") -> None:
    if horizon * scale > limits.MAX_HORIZON:
        raise InputError(
            f"the operations' longest times {also}add up to more than the limit of {limits.MAX_HORIZON // scale:,}; "
            "use a coarser unit of time"
        )
