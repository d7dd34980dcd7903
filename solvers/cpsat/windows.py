"""Between which times each operation runs, in any schedule that obeys the caps on the objectives."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import NEVER, Times, times
from ..kernels.decoder import Solution
from ..kernels.earliest import Earliest
from ..kernels.objectives import DECLARED, MAKESPAN, Total
from ..kernels.paths import work_after, work_around
from ..kernels.rules import DEADLINE, STARTED
from ..kernels.shop import Shop, has_holds, machine_count, owners, shortest_times


class Windows(NamedTuple):
    start: Times
    """The earliest of each operation."""
    option_start: Times
    end: Times
    """The earliest."""
    latest_end: Times
    tail: Times
    """The least time from its end to the makespan."""
    free: Times
    """When each machine has done with its started operations."""

    def near(self, shop: Shop, solution: Solution, kept: NDArray[np.bool_], reach: int) -> "Windows":
        """Kept operations stay within reach of their times in a solution, and free ones within thrice that.

        Those that end before any free one can start stay put.
        """
        is_past = solution.end < solution.start[~kept].min(initial=NEVER) - 3 * reach
        slack = np.where(is_past, 0, np.where(kept, reach, 3 * reach))
        start, latest_end = (
            np.maximum(self.start, solution.start - slack),
            np.minimum(self.latest_end, solution.end + slack),
        )
        option_start = np.maximum(self.option_start, start[owners(shop)])
        return self._replace(start=start, option_start=option_start, latest_end=latest_end)


def windows_of(shop: Shop, caps: dict[int, int]) -> Windows:
    """`caps` are by objective."""
    shortest = shortest_times(shop)
    if shop.rules is None:
        heads, tails = work_around(shop, shortest)
        free = times(machine_count(shop))
        return Windows(heads, heads[owners(shop)], heads + shortest, caps[MAKESPAN] - tails, tails, free)
    earliest = Earliest(shop)
    job_ends = _latest_job_ends(shop, earliest.job_ends, caps)
    latest_end = -work_after(shop, shortest, -np.minimum(job_ends[shop.job], shop.rules.operation[:, DEADLINE]))
    if not has_holds(shop):
        latest_end = np.where(shop.rules.operation[:, STARTED], earliest.ends, latest_end)
    return Windows(earliest.starts, earliest.option_starts, earliest.ends, latest_end, earliest.tails, earliest.free)


def _latest_job_ends(shop: Shop, alone: Times, caps: dict[int, int]) -> Times:
    """Returns when each job must end to obey the caps. `alone` is when it would end with the shop to itself."""
    jobs, latest = shop.rules.job, np.full(len(alone), shop.rules.horizon)
    for objective, cap in ((DECLARED[each], cap) for each, cap in caps.items() if DECLARED[each].is_about_jobs):
        origin, weight = objective.origins(jobs), objective.weights(jobs)
        if objective.total is Total.WEIGHTED_SUM:
            allowed = np.maximum(alone, origin) + (cap - objective.value_of(jobs, alone)) // np.maximum(1, weight)
            latest = np.where(weight > 0, np.minimum(latest, allowed), latest)
        elif objective.total is Total.LARGEST or cap == 0:
            latest = np.minimum(latest, origin + cap)
    return latest
