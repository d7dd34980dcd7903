"""Could an operation of a feasible schedule start earlier?"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from decimal import localcontext
from typing import NamedTuple

from ..model.times import EXACT_ARITHMETIC, Time
from .feasibility import Inspection, Visit


class LeftShift(NamedTuple):
    visit: Visit
    start: Time
    keeps_order: bool
    """True if it passes no other operation, so that the schedule is not even semi-active."""


def left_shifts(found: Inspection) -> list[LeftShift]:
    with localcontext(EXACT_ARITHMETIC):
        return sorted(shift for timeline in found.timelines.values() for shift in _on_machine(found, timeline))


def _on_machine(found: Inspection, timeline: list[Visit]) -> Iterator[LeftShift]:
    starts = [visit.start for visit in timeline]
    # (-length, start, end) of the idle gaps so far that no later gap is as long as; so the longest comes first.
    gaps: list[tuple[Time, Time, Time]] = []
    previous_end: Time = 0
    free_since: Time = 0
    for position, visit in enumerate(timeline):
        # Operations of length 0 at one instant have no order among them: any may count as the first.
        if position == 0 or visit[:2] != timeline[position - 1][:2]:
            free_since = previous_end
        predecessor = found.visits.get((visit.job, visit.operation - 1))
        ready = 0 if predecessor is None else predecessor.end
        length = visit.end - visit.start
        if max(ready, free_since) < visit.start:
            yield LeftShift(visit, max(ready, free_since), True)
        elif length == 0:
            earlier = bisect_left(starts, ready)
            start = max(ready, timeline[earlier - 1].end) if earlier else ready
            if start < visit.start:
                yield LeftShift(visit, start, False)
        elif long_enough := bisect_right(gaps, -length, key=lambda gap: gap[0]):
            _, gap_start, gap_end = gaps[long_enough - 1]
            if ready + length <= gap_end:
                yield LeftShift(visit, max(ready, gap_start), False)
        while gaps and -gaps[-1][0] <= visit.start - previous_end:
            gaps.pop()
        gaps.append((previous_end - visit.start, previous_end, visit.start))
        previous_end = visit.end
