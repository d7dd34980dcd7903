"""The shop as evidence: do a reading's records name its operations, on their machines, with their times?"""

from collections.abc import Sequence
from typing import Any

from ...model.instance import Instance
from ...model.times import EXACT_ARITHMETIC, Time


def may_last(shop: Instance, machine: int, time: Time, start: Time, end: Time) -> bool:
    """On a machine that closes, an operation may stay for longer than its time."""
    stay = EXACT_ARITHMETIC.subtract(end, start)
    return stay == time or (stay > time and machine in shop.rules.calendars)


def share_that_fits(shop: Instance, rows: Sequence[tuple[Any, ...]], at_most: int = 2000) -> float:
    """Of a sample that is spread over the rows. An operation counts once, however often it is named."""
    sample, fitting = rows[:: 1 + len(rows) // at_most], set()
    for job, step, machine, *times in sample:
        if 1 <= job <= len(shop.jobs) and 1 <= step <= len(shop.jobs[job - 1]):
            time = dict(shop.jobs[job - 1][step - 1]).get(machine)
            is_open = not times or times[1] is None
            if time is not None and (is_open or may_last(shop, machine, time, *times)):
                fitting.add((job, step))
    return len(fitting) / max(1, len(sample))
