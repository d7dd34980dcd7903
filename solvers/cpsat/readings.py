"""Variables on a working clock, and their ties to the wall clock."""

from typing import Any, NamedTuple

import numpy as np

from .variables import Variables
from .working_clock import WorkingClock


class Reading(NamedTuple):
    clock: WorkingClock
    value: Any
    low: int
    high: int
    hint: int
    is_end: bool = False
    """At a pause, its instant is then the pause's begin, and otherwise that at which work resumes."""


def reading_of(variables: Variables, clock: WorkingClock, operation: int, hinted: int, latest: int = 0) -> Reading:
    """A new variable for some time within an operation's window, or up to `latest`."""
    windows = variables.windows
    low = clock.worked_by(windows.start[operation])
    high = max(low, clock.worked_by(max(latest, windows.latest_end[operation], windows.end[operation])))
    hint = min(high, max(low, clock.worked_by(hinted)))
    return Reading(clock, variables.integer(low, high, hint), low, high, hint)


def tie(variables: Variables, reading: Reading, chosen: Any, no_earlier: Any = None, no_later: Any = None) -> None:
    """If `chosen`, these times are no earlier and no later than the reading's instant. Each pause has a literal."""
    (clock, value, low, high, hint, is_end), model = reading, variables.model
    first, last = (np.searchsorted(clock.worked, (low, high), "left" if is_end else "right") - 1).tolist()
    variables.checkpoint(5 * (last - first))

    def paused(stretch: int) -> int:
        return int(clock.begins[stretch] - clock.worked[stretch]) if stretch >= 0 else 0

    if no_earlier is not None:
        model.add(no_earlier >= value + paused(first)).only_enforce_if(chosen)
    if no_later is not None:
        model.add(no_later <= value + paused(last)).only_enforce_if(chosen)
    previous = None
    for at in range(first + 1, last + 1):
        threshold = int(clock.worked[at]) + is_end
        is_past = variables.boolean(hint >= threshold)
        model.add(value >= threshold).only_enforce_if(is_past)
        model.add(value < threshold).only_enforce_if(~is_past)
        if no_earlier is not None:
            model.add(no_earlier >= value + paused(at)).only_enforce_if(is_past, chosen)
        if no_later is not None:
            model.add(no_later <= value + paused(at - 1)).only_enforce_if(~is_past, chosen)
        if previous is not None:
            model.add_implication(is_past, previous)
        previous = is_past
