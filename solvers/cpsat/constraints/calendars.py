"""Shifts and closed times: each working clock is tied to the wall clock."""

from collections import defaultdict
from typing import Any

import numpy as np

from ...kernels.option_clocks import clocks_of
from ...kernels.rules import STARTER_CLOCK, UNBROKEN
from ..loading import cp_model
from ..readings import Reading, reading_of, tie
from ..variables import Variables
from ..working_clock import WorkingClock


def work_in_open_time(variables: Variables) -> None:
    if variables.has_holds:
        _work_while_the_crew_is_there(variables)
        return
    for machine in variables.machines:
        if machine.clock is not None:
            for option, start in machine.starts.items():
                operation, time, chosen = variables.owner[option], variables.times[option], variables.chosen[option]
                earliest = int(variables.windows.option_start[option])
                variables.model.add(variables.starts[operation] >= earliest).only_enforce_if(chosen)
                low, high = machine.ranges[option]
                hint = min(high, max(low, machine.on_clock(variables.hint.start[operation])))
                reading = Reading(machine.clock, start, low, high, hint)
                tie(variables, reading, chosen, no_later=variables.starts[operation])
                reading = Reading(machine.clock, start + time, low + time, high + time, hint + time, is_end=True)
                tie(variables, reading, chosen, no_earlier=variables.ends[operation])
                if time and variables.shop.rules.operation[operation, UNBROKEN]:
                    fitting = _unbroken_starts(machine.clock, low, high, time)
                    variables.model.add_linear_expression_in_domain(start, fitting).only_enforce_if(chosen)


def _work_while_the_crew_is_there(variables: Variables) -> None:
    """An operation's start and end are exactly those on the clock of its machine and crew."""
    rules, model = variables.shop.rules, variables.model
    for operation, options in enumerate(variables.options_of if rules.has_calendars else ()):
        start, end, length = variables.starts[operation], variables.ends[operation], variables.lengths[operation]
        by_clock = defaultdict(list)
        for option in options:
            by_clock[clocks_of(rules, option) if variables.times[option] else ()].append(option)
        for clocks, own in by_clock.items():
            chosen, clock = variables.any_of(own), variables.clock_for(clocks, [operation])
            if clock is None or rules.operation[operation, UNBROKEN]:
                model.add(start + length == end).only_enforce_if(chosen)
            if clock is not None:
                begins = reading_of(variables, clock, operation, variables.hint.start[operation])
                ends = reading_of(variables, clock, operation, variables.hint.end[operation])._replace(is_end=True)
                model.add(begins.value + length == ends.value).only_enforce_if(chosen)
                tie(variables, begins, chosen, no_earlier=start, no_later=start)
                tie(variables, ends, chosen, no_earlier=end, no_later=end)
        for option in options:
            if variables.times[option] and (
                starter := variables.clock_for((int(rules.option[option, STARTER_CLOCK]),), [operation])
            ):
                variables.checkpoint(len(starter.begins))
                is_there = cp_model.Domain.from_intervals(np.column_stack([starter.begins, starter.ends - 1]).tolist())
                model.add_linear_expression_in_domain(start, is_there).only_enforce_if(variables.chosen[option])


def _unbroken_starts(clock: WorkingClock, low: int, high: int, time: int) -> Any:
    firsts, lasts = np.maximum(low, clock.worked), np.minimum(high, clock.worked + clock.ends - clock.begins - time)
    return cp_model.Domain.from_intervals(np.column_stack([firsts, lasts])[firsts <= lasts].tolist())
