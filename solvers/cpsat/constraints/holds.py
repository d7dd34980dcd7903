"""Resources, longest waits and blocking. Under these, every interval lies on the wall clock.

An operation has one interval for each machine and one for each resource that it may take, and none for a pair of them.
"""

from collections import Counter, defaultdict
from itertools import groupby
from typing import Any, NamedTuple

from ...kernels.clocks import FOREVER
from ...kernels.rules import BLOCKS, CAPACITY, CLOCK, FIRST_ROW, LATEST_START, MAX_WAIT
from ...kernels.shop import predecessors
from ..readings import reading_of, tie
from ..variables import Machine, Variables


class _End(NamedTuple):
    """Of an interval."""

    value: Any
    latest: int
    hint: int


def limit_waits(variables: Variables) -> None:
    for operation, ties in enumerate(variables.shop.rules.operation.tolist() if variables.has_holds else ()):
        if ties[LATEST_START] < FOREVER:
            variables.model.add(variables.starts[operation] <= ties[LATEST_START])
        for before in predecessors(variables.shop, operation) if ties[MAX_WAIT] < FOREVER else ():
            variables.model.add(variables.starts[operation] <= variables.ends[before] + ties[MAX_WAIT])


def hold_machines(variables: Variables) -> None:
    if not variables.has_holds:
        return
    leaves = [_leave(variables, operation) for operation in range(variables.shop.size)]
    for machine in variables.machines:
        intervals = []
        for operation, options in groupby(machine.options, variables.owner.__getitem__):
            own = list(options)
            intervals.append(_interval(variables, own, machine.used[own[0]], leaves[operation]))
        variables.model.add_no_overlap(intervals)
        _put_on_its_clock(variables, machine, leaves)
        started = [variables.owner[each] for each in machine.used if variables.owner[each] in variables.started]
        variables.checkpoint(len(started) * len(machine.used))
        for option, is_used in machine.used.items():
            for before in () if variables.owner[option] in variables.started else started:
                variables.model.add(
                    variables.ends[before] <= variables.starts[variables.owner[option]]
                ).only_enforce_if(is_used)


def share_resources(variables: Variables) -> None:
    """An operation of length 0 holds nothing."""
    if not variables.has_holds:
        return
    rules, holders = variables.shop.rules, defaultdict[int, list[tuple[Any, int]]](list)
    for operation, options in enumerate(variables.options_of):
        takers = defaultdict(list)
        for option in options:
            for taken in Counter(filter(None, rules.crew[option].tolist())).items() if variables.times[option] else ():
                takers[taken].append(option)
        for (resource, count), own in takers.items():
            interval = _interval(variables, own, variables.any_of(own), _own_end(variables, operation))
            holders[resource].append((interval, count))
    for resource, held in holders.items():
        intervals, counts = zip(*held, strict=True)
        if (capacity := int(rules.resource[resource, CAPACITY])) == 1:
            variables.model.add_no_overlap(intervals)
        else:
            variables.model.add_cumulative(intervals, counts, capacity)


def _own_end(variables: Variables, operation: int) -> _End:
    latest = max(variables.windows.latest_end[operation], variables.windows.end[operation])
    return _End(variables.ends[operation], int(latest), int(variables.hint.end[operation]))


def _leave(variables: Variables, operation: int) -> _End:
    """When it frees its machine."""
    rules = variables.shop.rules
    if not rules.operation[operation, BLOCKS]:
        return _own_end(variables, operation)
    successors = rules.succs[rules.succ_first[operation] : rules.succ_first[operation + 1]].tolist()
    latest = max(_own_end(variables, each).latest for each in successors)
    hint = int(variables.hint.start[successors].max())
    if len(successors) == 1:
        return _End(variables.starts[successors[0]], latest, hint)
    leave = variables.integer(variables.heads[operation], latest, hint)
    variables.model.add_max_equality(leave, [variables.starts[each] for each in successors])
    return _End(leave, latest, hint)


def _interval(variables: Variables, options: list[int], is_used: Any, end: _End) -> Any:
    """An optional one has variables of its own, for the reason given at `Variables._start_on`."""
    model, operation = variables.model, variables.owner[options[0]]
    start, head, hint = variables.starts[operation], variables.heads[operation], int(variables.hint.start[operation])
    shortest, longest = variables.times[options[0]], variables.times[options[-1]]
    is_exact = end.value is variables.ends[operation] and not variables.shop.rules.has_calendars
    longest, latest = longest if is_exact else max(shortest, end.latest - head), max(end.latest, head + shortest)
    variables.checkpoint(5)
    size = shortest if shortest == longest else variables.integer(shortest, longest, end.hint - hint)
    if len(options) == len(variables.options_of[operation]):
        return model.new_interval_var(start, size, end.value, "")
    own_start = variables.integer(head, latest - shortest, hint)
    own_end = own_start + shortest if shortest == longest else variables.integer(head + shortest, latest, end.hint)
    model.add(own_start == start).only_enforce_if(is_used)
    model.add(own_end == end.value).only_enforce_if(is_used)
    return model.new_optional_interval_var(own_start, size, own_end, is_used, "")


def _put_on_its_clock(variables: Variables, machine: Machine, leaves: list[_End]) -> None:
    """Only setups need its working clock, as they go on without any crew."""
    facts = variables.shop.rules.option[machine.options[0]]
    if facts[FIRST_ROW]:
        machine.clock = variables.clock_for((int(facts[CLOCK]),), range(variables.shop.size))
    for option, is_used in machine.used.items():
        operation = variables.owner[option]
        start, leave = variables.starts[operation], leaves[operation]
        machine.ranges[option] = machine.on_clock(variables.heads[operation]), machine.on_clock(leave.latest)
        if machine.clock is None:
            machine.starts[option], machine.ends[option] = start, leave.value
            continue
        begins = reading_of(variables, machine.clock, operation, variables.hint.start[operation])
        ends = reading_of(variables, machine.clock, operation, leave.hint, leave.latest)
        if operation in variables.started and not variables.times[option]:  # It may stand in closed time.
            variables.model.add(begins.value == begins.low)
        else:
            tie(variables, begins, is_used, no_earlier=start)
        tie(variables, ends, is_used, no_later=leave.value)
        machine.starts[option], machine.ends[option] = begins.value, ends.value
