"""A real shop's rules and objectives as flat arrays."""

from typing import NamedTuple

from ..compiling.jit import Indices, Times
from .clocks import Clocks

OBJECTIVES = (
    "makespan",
    "max_load",
    "total_load",
    "tardiness",
    "max_tardiness",
    "late_jobs",
    "flow_time",
    "setup_time",
    "changes",
)
MAKESPAN, MAX_LOAD, TOTAL_LOAD, TARDINESS, MAX_TARDINESS, LATE_JOBS, FLOW_TIME, SETUP_TIME, CHANGES = range(9)
COUNTS = (LATE_JOBS, CHANGES)
"""The objectives that are the same in any unit of time."""
MISSED = 2**56
"""A plan that misses deadlines has this, plus the time by which it does, as the value of every objective."""
INFEASIBLE = 2 * MISSED
"""As a bound, it says that every plan misses one."""
RELEASE, WAIT, STARTED, UNBROKEN, IS_LAST, FAMILY, TURN, DEADLINE, OLD_OPTION, OLD_RANK = range(10)
CLOCK, LINK, ROW, FIRST_ROW, COLUMN = range(5)
JOB_RELEASE, DUE, WEIGHT = range(3)
MAX_WAIT, BLOCKS, LATEST_START, GROUP_FIRST, GROUP_LAST = range(5)
CAPACITY, PROFILE_FIRST = range(2)
HOLDS = ("resources", "max_wait", "blocking")
"""The features under which an order on each machine does not give the times."""
HANDLED = (
    *("precedence", "release", "wait", "transport", "calendars", "setups", "started"),
    *("overtime", "not_before", "deadlines", "pins", *HOLDS, *OBJECTIVES),
)
"""What the kernels and the CP-SAT model know, as a solver's `handles`."""


class Holds(NamedTuple):
    """What operations hold beside their machine for their own time: resources, and each other's times."""

    operation: Times
    """MAX_WAIT and LATEST_START (FOREVER without one) and BLOCKS. Its group is members[GROUP_FIRST:GROUP_LAST]."""
    members: Indices
    """A group's operations are tied by longest waits or blocking, and so must be placed together."""
    crew: Indices
    """For each option, its resources from 1, and then zeros."""
    clock: Indices
    """For each option, that on which its machine and all of its crew are open."""
    resource: Times
    """CAPACITY, and PROFILE_FIRST, where its steps begin in a table of all profiles. Row 0 is for no resource."""


class Rules(NamedTuple):
    """Facts stand in the columns of a few tables, since a kernel pays for each array that it is passed."""

    pred_first: Indices
    preds: Indices
    succ_first: Indices
    succs: Indices
    operation: Times
    """RELEASE (for one that has started, its start), WAIT, STARTED, UNBROKEN, FAMILY; IS_LAST if no other of its job
    waits for it; TURN, its place in an order that obeys all precedences and begins with the started ones.

    DEADLINE is FOREVER without one; a pin is a RELEASE, a DEADLINE and one option. OLD_RANK is the place in the old
    plan, from 1, or 0; OLD_OPTION is its option there, or -1."""
    with_deadline: Indices
    option: Indices
    """Its machine's CLOCK and LINK. The setup from option a to b is `setups[ROW of a + COLUMN of b]`."""
    job: Times
    """JOB_RELEASE, DUE (FOREVER without one), WEIGHT."""
    last_first: Indices
    lasts: Indices
    """Each job's last operations."""
    first_free: Indices
    """Each machine's first slot after its started operations."""
    transport: Times
    """From link to link."""
    setups: Times
    clocks: Clocks
    holds: Holds
    """Empty unless it `has_holds`. An option is then a machine with a crew, and a pin has one for each crew."""
    goal: Indices
    """The objectives that rank plans, in order."""
    now: int
    horizon: int
    """No semi-active schedule ends later."""
    unit: int
    """Divides every time, and the starts of some best schedule."""
    has_lags: bool
    has_setups: bool
    has_calendars: bool
    has_holds: bool
    has_all_options: bool
    """False if a rule has taken a machine from an operation, or if the shop has a time `now`."""
