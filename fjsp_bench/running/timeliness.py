"""How late after its time limit a schedule may come, and what remains of a run that came later."""

import dataclasses
import math
from typing import TYPE_CHECKING, Any

from ..model.schedule import ALL_OBJECTIVES, ranking

if TYPE_CHECKING:
    from .run import Run

OVERRUN_SECONDS = 1.0
"""A run that is compared with no other may improve for this long after its limit. A campaign stops a run then."""
_GRACE_SHARE, _LEAST_GRACE_SECONDS = 0.02, 0.05
GRACE = (
    f"{_GRACE_SHARE:.0%} or {_LEAST_GRACE_SECONDS * 1000:g} ms, whichever is more, but at most {OVERRUN_SECONDS:g} s"
)


def deadline(time_limit: float | None) -> float:
    """Returns the last second at which a schedule counts in a comparison."""
    if time_limit is None:
        return math.inf
    return time_limit + min(OVERRUN_SECONDS, max(_LEAST_GRACE_SECONDS, _GRACE_SHARE * time_limit))


def without_late_improvements(run: "Run") -> "Run":
    """Returns the run as it stood at its deadline, or at its first schedule if that came later.

    Earlier releases stored improvements that came up to a second late, so a stored run may have some.
    """
    last_second = deadline(run.time_limit)
    if len(run.trace) < 2 or run.trace[-1][0] <= last_second:
        return run
    trace = (run.trace[0], *(point for point in run.trace[1:] if point[0] <= last_second))
    values: dict[str, Any] = dict.fromkeys(ALL_OBJECTIVES)
    values |= dict(zip(ranking(run.minimised), trace[-1][1:], strict=True))
    return dataclasses.replace(
        run,
        trace=trace,
        seconds_to_best=trace[-1][0],
        schedule=None,
        proven=(),
        status="feasible" if run.status == "optimal" else run.status,
        details={**run.details, "late_improvements": len(run.trace) - len(trace)},
        **values,
    )
