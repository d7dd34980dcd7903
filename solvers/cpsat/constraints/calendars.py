"""Shifts and closed times: each working clock is tied to the wall clock."""

from typing import Any, NamedTuple

import numpy as np

from ...kernels.rules import UNBROKEN
from ..loading import cp_model
from ..variables import Variables
from ..working_clock import WorkingClock


def work_in_open_time(variables: Variables) -> None:
    for machine in variables.machines:
        if machine.clock is not None:
            for option, start in machine.starts.items():
                operation, time, chosen = variables.owner[option], variables.times[option], variables.chosen[option]
                earliest = int(variables.windows.option_start[option])
                variables.model.add(variables.starts[operation] >= earliest).only_enforce_if(chosen)
                low, high = machine.ranges[option]
                hint = min(high, max(low, machine.on_clock(variables.hint.start[operation])))
                _tie(
                    variables,
                    machine.clock,
                    chosen,
                    _Reading(start, low, high, hint),
                    variables.starts[operation],
                    False,
                )
                end = _Reading(start + time, low + time, high + time, hint + time)
                _tie(variables, machine.clock, chosen, end, variables.ends[operation], True)
                if time and variables.shop.rules.operation[operation, UNBROKEN]:
                    fitting = _unbroken_starts(machine.clock, low, high, time)
                    variables.model.add_linear_expression_in_domain(start, fitting).only_enforce_if(chosen)


class _Reading(NamedTuple):
    """Of a working clock."""

    value: Any
    low: int
    high: int
    hint: int


def _tie(variables: Variables, clock: WorkingClock, chosen: Any, reading: _Reading, wall: Any, is_end: bool) -> None:
    """A start is no later, and an end no earlier, than its instant on the clock. Each pause has a literal."""
    (value, low, high, hint), model = reading, variables.model
    first, last = (np.searchsorted(clock.worked, (low, high), "left" if is_end else "right") - 1).tolist()
    variables.checkpoint(5 * (last - first))

    def paused(stretch: int) -> int:
        return int(clock.begins[stretch] - clock.worked[stretch]) if stretch >= 0 else 0

    model.add(wall >= value + paused(first) if is_end else wall <= value + paused(last)).only_enforce_if(chosen)
    previous = None
    for at in range(first + 1, last + 1):
        threshold = int(clock.worked[at]) + is_end
        is_past = variables.boolean(hint >= threshold)
        model.add(value >= threshold).only_enforce_if(is_past)
        model.add(value < threshold).only_enforce_if(~is_past)
        if is_end:
            model.add(wall >= value + paused(at)).only_enforce_if(is_past, chosen)
        else:
            model.add(wall <= value + paused(at - 1)).only_enforce_if(~is_past, chosen)
        if previous is not None:
            model.add_implication(is_past, previous)
        previous = is_past


def _unbroken_starts(clock: WorkingClock, low: int, high: int, time: int) -> Any:
    firsts, lasts = np.maximum(low, clock.worked), np.minimum(high, clock.worked + clock.ends - clock.begins - time)
    return cp_model.Domain.from_intervals(np.column_stack([firsts, lasts])[firsts <= lasts].tolist())
