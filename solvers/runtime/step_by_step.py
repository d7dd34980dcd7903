"""Taking the floor's schedule as it is, as online rules, published ones and the environment do."""

import numpy as np

from fjsp_bench import Instance, Schedule

from ..kernels.floor import FIRST_MACHINE, Floor
from ..kernels.shop import Shop

FLOOR_FEATURES = ("precedence", "release", "wait", "transport", "calendars", "setups", "overtime", "not_before")
"""The rules that placing each operation behind the others is enough to obey."""


def beyond_the_floor(instance: Instance) -> str:
    """Returns the names of the instance's other rules."""
    names = [f'"{name}"' for name in instance.features if name not in FLOOR_FEATURES]
    return f"the rule{'s' if len(names) > 1 else ''} {', '.join(names)}" if names else ""


def schedule_on(shop: Shop, floor: Floor, part: int = 0, jobs: range | None = None) -> Schedule:
    """Returns the schedule of one part, which has these jobs, in ticks."""
    jobs = jobs or range(len(shop.job_first) - 1)
    own = np.arange(shop.job_first[jobs.start], shop.job_first[jobs.stop], dtype=np.int64)
    job, machine = shop.job[own].astype(np.int64), shop.option_machine[floor.option[own]]
    numbers = job - jobs.start + 1, own - shop.job_first[job] + 1, machine - floor.part[part, FIRST_MACHINE] + 1
    return Schedule(zip(*(column.tolist() for column in (*numbers, floor.start[own], floor.end[own])), strict=True))
