"""A real shop's rules as flat arrays."""

from typing import NamedTuple

from ..compiling.jit import Indices, Times
from .clocks import Clocks

MISSED = 2**56
"""A plan that misses deadlines or ties has this, plus the time by which it does, as the value of every objective."""
INFEASIBLE = 2 * MISSED
"""As a bound, it says that every plan misses one."""
RELEASE, WAIT, STARTED, UNBROKEN, IS_LAST, DEADLINE, LATEST_START, MAX_WAIT, BLOCKS = range(9)
IS_TIED, GROUP_FIRST, GROUP_LAST, FAMILY, TURN, OLD_OPTION, OLD_RANK = range(9, 16)
OPERATION_COLUMNS = 16
CLOCK, JOINT_CLOCK, STARTER_CLOCK, LINK, ROW, FIRST_ROW, COLUMN, IS_OLD, TEAM_CLOCKS = range(9)
JOB_RELEASE, DUE, WEIGHT = range(3)
CAPACITY, OWN_CLOCK, POST_CLOCK, HOLDERS, PROFILE_FIRST, COPY_FIRST = range(6)
RESOURCE_COLUMNS = 6
TIES = ("max_wait", "blocking")
"""The features by which an operation's start can hold back work that comes before it."""
HANDLED_FEATURES = (
    *("precedence", "release", "wait", "transport", "calendars", "setups", "started"),
    *("overtime", "not_before", "deadlines", "pins", "resources", "posts", *TIES),
)
"""The features that the kernels and the CP-SAT model know."""


class Rules(NamedTuple):
    """Facts stand in the columns of a few tables, since a kernel pays for each array that it is passed."""

    pred_first: Indices
    preds: Indices
    succ_first: Indices
    succs: Indices
    operation: Times
    """The table has a row for each operation.

    RELEASE is the start of one that has STARTED. IS_LAST says that no other of its job waits for it. TURN is its place
    in an order that obeys all precedences and begins with the started ones.

    DEADLINE, LATEST_START and MAX_WAIT are FOREVER where there is none. A pin is a RELEASE, a LATEST_START and a
    single machine. IS_TIED says that it BLOCKS, or that a successor has a longest wait. The operations that
    ties bind to it are members[GROUP_FIRST:GROUP_LAST].

    OLD_RANK is its place in the old plan, from 1, or 0. OLD_OPTION is an option that IS_OLD, or -1."""
    with_deadline: Indices
    """The operations that a plan can make too late."""
    tied: Indices
    """The operations that are tied, each after its successors."""
    members: Indices
    option: Indices
    """The table has a row for each option, with its machine's CLOCK and LINK, and the JOINT_CLOCK of machine and crew.

    Work goes on while the joint clock is open. Where only some of a team take the option's time, one of them must
    begin it, and their STARTER_CLOCK says when they can. IS_OLD says that machine and crew are those of the old plan.
    If `joint_from` is above 0, the columns from TEAM_CLOCKS on have a clock for each place in the crew.

    The setup from option a to b is `setups[ROW of a + COLUMN of b]`."""
    crew: Indices
    """All resources that each option holds, counted from 1, and then zeros. Without resources it has no columns."""
    starters: Indices
    """In a shop with posts: for each option and each place in its crew, those who can begin it, and then zeros."""
    resource: Times
    """The table has a row for no resource, one for each resource, and one that ends the last resource's ranges.

    A resource stands at most HOLDERS times in the crews of one plan. Its steps in the decoder's profiles begin at
    PROFILE_FIRST, and its sequences in the graph at COPY_FIRST. POST_CLOCK is open while anyone of its post is.
    """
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
    goal: Indices
    """The objectives that rank plans, in order."""
    now: int
    horizon: int
    """No semi-active schedule ends later."""
    unit: int
    """Divides every time, and the starts of some best schedule."""
    joint_from: int
    """The joint clocks are right from this time on. Before it, the clocks of machine and crew must each be read."""
    has_lags: bool
    has_setups: bool
    has_calendars: bool
    has_all_options: bool
    """False if a rule has taken a machine from an operation, or if the shop has a time `now`."""
