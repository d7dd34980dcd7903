"""A schedule as someone claims it. Only the validator says whether it is real."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from ..errors import InputError, excerpt, unknown_name
from ..presented import Presented
from .limits import MAX_NUMBER
from .objectives import DECLARED
from .rules import Crew, Key
from .standing import Standing
from .times import Time, exact, show

SCHEDULE_FORMAT = 1
"""The version of the schedule files that we write."""


class Objectives(NamedTuple):
    """Tuples compare in the order in which the objectives are minimised."""

    makespan: Time
    max_load: Time
    total_load: Time


OBJECTIVES: tuple[str, ...] = Objectives._fields
ALL_OBJECTIVES = tuple(DECLARED)


Score: TypeAlias = tuple[Time, ...]
"""The values of the objectives that rank a run's schedules."""


@cache
def objectives_in(text: str) -> tuple[str, ...]:
    """`lexicographic`, or names with commas, to be minimised in that order."""
    if text == "lexicographic":
        return OBJECTIVES
    names = tuple(name.strip().lower().replace("-", "_") for name in text.split(","))
    for name in names:
        if name not in ALL_OBJECTIVES:
            raise unknown_name("objective", name, ("lexicographic", *ALL_OBJECTIVES)[len(names) > 1 :])
    if len(set(names)) < len(names):
        raise InputError(f"{excerpt(text)} names an objective twice")
    return names


def ranking(minimised: tuple[str, ...]) -> tuple[str, ...]:
    """What tells the better of two schedules. Of two with one makespan, the loads do, asked for or not."""
    return OBJECTIVES if minimised == OBJECTIVES[: len(minimised)] else minimised


def describe_objectives(objectives: tuple[Time, ...]) -> str:
    return f"({', '.join(map(show, objectives))})"


class ScheduledOperation(NamedTuple):
    """Job, operation and machine count from 1. Without an end, the machine's processing time gives it."""

    job: int
    operation: int
    machine: int
    start: Time
    end: Time | None = None


_as_entry: Callable[[Any], ScheduledOperation] = partial(tuple.__new__, ScheduledOperation)
"""Several times faster than the class's own constructor."""


@dataclass(frozen=True, init=False)
class Schedule(Presented):
    """Operations as `(job, operation, machine, start[, end])` tuples, or as mappings with those keys.

    `claims` holds the objective values that the schedule's author states, and `certificate` an argument for a lower
    bound; the validator checks both. `resources` has the workers and tools of each (job, operation) that holds any:
    the worker whose time it takes, then one for each need. A mapping may give its own under that key.
    """

    operations: tuple[ScheduledOperation, ...]
    claims: Mapping[str, Time]
    certificate: Any = field(repr=False)
    standing: Standing | None = field(default=None, repr=False)
    """For a plan with a past. It is judged from then on."""
    resources: Mapping[Key, Crew] = field(default_factory=dict, repr=False)

    def __init__(
        self,
        operations: Iterable[Any],
        claims: Mapping[str, Any] | None = None,
        *,
        certificate: Any = None,
        standing: Standing | None = None,
        resources: Mapping[Key, Iterable[int]] | None = None,
    ) -> None:
        for name in claims or {}:
            if name not in ALL_OBJECTIVES:
                raise unknown_name("objective", name, ALL_OBJECTIVES)
        rows = list(operations)
        entries, crews = tuple(map(_checked, rows)), dict[Key, Any](resources or {})
        if not set(map(type, rows)) <= {tuple, ScheduledOperation}:
            stated = (row.get("resources") if isinstance(row, Mapping) else None for row in rows)
            crews = {entry[:2]: own for entry, own in zip(entries, stated, strict=True) if _are_numbers(own)} | crews
        vars(self).update(
            operations=entries,
            resources={key: crew for key, given in crews.items() if (crew := _checked_crew(given))},
            claims={name: exact(value) for name, value in (claims or {}).items()},
            certificate=certificate,
            standing=standing,
        )

    def records(self) -> list[dict[str, Any]]:
        """The operations as a schedule's file has them."""
        records = [entry._asdict() for entry in self.operations]
        for entry, record in zip(self.operations, records, strict=True) if self.resources or self.standing else ():
            record |= {"resources": list(self.resources[entry[:2]])} if entry[:2] in self.resources else {}
            record |= self.standing.facts_of(entry[:2]) if self.standing else {}
        return records


def _checked(row: Any) -> ScheduledOperation:
    try:
        if not isinstance(row, tuple) and isinstance(row, Mapping):
            row = (row["job"], row["operation"], row["machine"], row["start"], row.get("end"))
        entry = _as_entry(row) if type(row) is tuple and len(row) == 5 else ScheduledOperation(*row)
    except (KeyError, TypeError):
        raise InputError(f"{excerpt(row)} needs job, operation, machine, start and optionally end") from None
    job, operation, machine, start, end = entry
    if int is type(job) is type(operation) is type(machine) is type(start) is type(end) and abs(start) <= MAX_NUMBER:
        return entry
    job, operation, machine = (whole(value) for value in (job, operation, machine))
    return ScheduledOperation(job, operation, machine, exact(start), None if end is None else exact(end))


def _are_numbers(given: Any) -> bool:
    """Anything else that a mapping has under `resources` is its author's own."""
    return isinstance(given, Iterable) and not isinstance(given, str) and all(isinstance(each, Real) for each in given)


def _checked_crew(given: Any) -> Crew:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"an operation's resources are a list of numbers, not {excerpt(given)}")
    return tuple(map(whole, given))


def whole(value: object) -> int:
    if type(value) is int and -MAX_NUMBER <= value <= MAX_NUMBER:
        return value
    number = exact(value)
    if not isinstance(number, int):
        raise InputError(f"{excerpt(value)} is not a whole number")
    return number


def ends_of(schedule: Schedule) -> dict[int, Time]:
    """Returns the end of each job, in a schedule that states its operations' ends."""
    ends: dict[int, Time] = {}
    for entry in schedule.operations:
        end = entry.end or 0
        if end >= ends.get(entry.job, end):
            ends[entry.job] = end
    return ends
