"""The open time of an option's machine and crew together, for the models and bounds that list it in advance."""

import numpy as np

from ..compiling.jit import Times
from .building_clocks import kinds_of
from .clocks import BEGIN, END, FOREVER, open_stretches
from .rules import CLOCK, JOINT_CLOCK, TEAM_CLOCKS, Rules


def clocks_of(rules: Rules, option: int) -> tuple[int, ...]:
    """Returns the clocks that must all be open for an option to be at work. One that never closes is left out."""
    return tuple(sorted(set(rules.option[option, _clock_columns(rules)].tolist()) - {0}))


def clock_kinds(rules: Rules) -> tuple[Times, Times]:
    """Numbers the options by their clocks. Returns each option's number, and an option with each number."""
    return kinds_of(rules.option[:, column] for column in _clock_columns(rules))


def _clock_columns(rules: Rules) -> list[int]:
    return [CLOCK, *range(TEAM_CLOCKS, rules.option.shape[1])] if rules.joint_from else [JOINT_CLOCK]


def common_stretches(rules: Rules, clocks: tuple[int, ...], until: int, at_most: int) -> Times | None:
    """Returns the stretches in which all of these clocks are open, as `open_stretches` does for one."""
    if len(clocks) < 2:
        return open_stretches(rules.clocks, max(clocks, default=0), until, at_most)
    reach = max(1, until)
    while True:
        lists = [open_stretches(rules.clocks, clock, reach, at_most) for clock in clocks]
        if len(known := [own for own in lists if own is not None]) < len(lists):
            return None
        # All k clocks are open from the (i + k - 1)-th begin up to the i-th end, if that comes later.
        begins, ends = (np.sort(np.concatenate([own[:, side] for own in known])) for side in (BEGIN, END))
        begins, ends = begins[len(clocks) - 1 :], ends[: 1 - len(clocks)]
        begins, ends = begins[begins < ends], ends[begins < ends]
        if len(begins) and (begins[-1] > until or ends[-1] == FOREVER):
            lengths = ends - begins
            return np.column_stack([begins, ends, np.cumsum(lengths) - lengths])
        reach *= 2
