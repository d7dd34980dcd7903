"""What the layouts share whose machines are numbers, counted from 0 or 1."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from ...errors import InputError
from ...model.instance import Instance, check_size
from ...model.rules import NO_RULES, Rules
from ...model.schedule import whole
from ...model.times import Time, exact, show
from ..cells.source import Source
from ..cells.tokens import Tokens

RawJob: TypeAlias = list[dict[int, Time]]


def read_header(tokens: Tokens) -> tuple[int, int]:
    if not tokens.words:
        raise tokens.source.error("found no header line with the numbers of jobs and machines")
    jobs, machines = tokens.whole(0, "the number of jobs"), tokens.whole(1, "the number of machines")
    if jobs == 0 or machines == 0:
        raise tokens.error(0, "a shop needs at least one job and one machine")
    try:
        check_size(jobs, machines)
    except InputError as error:
        raise tokens.error(0, str(error)) from None
    return jobs, machines


def numbered_shop(
    source: Source, jobs: Sequence[RawJob], machines: int | None, usual_base: int = 1, rules: Rules = NO_RULES
) -> Instance:
    """An instance from jobs whose machines count from 0 or 1; `usual_base` where the numbers allow both."""
    used = {machine for job in jobs for operation in job for machine in operation}
    base = source.options.machine_base
    if base is None:
        base = 0 if 0 in used else 1 if machines in used else usual_base
        if base == 0:
            source.note("its machines count from 0; messages and schedules count them from 1")
    if base == 0:
        jobs = [[{machine + 1: time for machine, time in operation.items()} for operation in job] for job in jobs]
    with source.blamed():
        return Instance(jobs, machines, name=source.stem, rules=rules)


def add_alternative(times: dict[int, Time], machine: Any, time: Any) -> None:
    machine, time = whole(machine), exact(time)
    if machine < 0 or time < 0:
        raise InputError(f"the {'time' if time < 0 else 'machine'} {show(time if time < 0 else machine)} is negative")
    if times.setdefault(machine, time) != time:
        raise InputError(f"machine {machine} has two different times, {show(times[machine])} and {show(time)}")


def is_arc_list(tokens: Tokens) -> bool:
    """`operations arcs machines`, then a line of two numbers for each arc, and a line for each operation."""
    header = tokens.line(0)
    if len(header) != 3 or not all(word.isdecimal() and len(word) < 9 for word in header):
        return False
    arcs = int(header[1])
    if not int(header[0]) or len(tokens.line_starts) != 1 + arcs + int(header[0]):
        return False
    return all(len(tokens.line(index)) == 2 for index in range(1, arcs + 1)) and len(tokens.line(arcs + 1)) > 2


def share_like_fjsplib(tokens: Tokens) -> float:
    """Of the first lines, those on which the counts of operations and of machines add up to the line's length."""
    lines = [tokens.line(index) for index in range(1, min(len(tokens.line_starts), 50))]
    return sum(map(_counts_add_up, lines)) / len(lines) if lines else 1.0


def _counts_add_up(words: list[str]) -> bool:
    at = operations = 1
    while at < len(words) and words[at].isdecimal() and len(words[at]) < 6 and int(words[at]):
        at, operations = at + 1 + 2 * int(words[at]), operations + 1
    return at == len(words) and words[0] == str(operations - 1)
