"""What a policy sees."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjsp_bench import InputError

from ..kernels.observing import JOB_FEATURES, LINKS, MACHINE_FEATURES, OPERATION_FEATURES, PAIR_FEATURES, Single

FEATURES = {
    "operations": OPERATION_FEATURES,
    "jobs": JOB_FEATURES,
    "machines": MACHINE_FEATURES,
    "pairs": PAIR_FEATURES,
    "links": LINKS,
}
COUNTS = ("known", "placed", "machines", "open", "operations_left", "queue_length", "weight")
"""The features that are no times."""


class View(NamedTuple):
    """Arrays whose first index is the shop. They count from 0, have times in the shop's unit, and never change."""

    mask: NDArray[np.bool_]
    """Says for [shop, job, machine] whether that action is allowed."""
    operations: Single
    """Is indexed by [shop, operation, feature], with the operations job by job. `jobs` and `machines` are alike."""
    jobs: Single
    machines: Single
    pairs: Single
    """Is indexed by [shop, job, machine, feature], for the job's next operation on that machine."""
    times: Single
    """Has the planned time for [shop, operation, machine], and 0 where the machine cannot run the operation."""
    links: NDArray[np.int32]
    """Has the arcs of the graph, as [shop, operation, link], with -1 for none."""
    pair_operation: NDArray[np.int32]
    """Has the operation that [shop, job, machine] stands for, or -1."""
    now: NDArray[np.float64]
    random: np.random.Generator
    """Is seeded by `reset`, for a policy that draws its actions."""

    @property
    def names(self) -> dict[str, tuple[str, ...]]:
        """Has the names of each table's features, in order."""
        return FEATURES

    def feature(self, table: str, name: str) -> NDArray[Any]:
        """Returns one feature, as in `view.feature("jobs", "work_left")`."""
        if name not in FEATURES.get(table, ()):
            known = "; ".join(f"{table} has {', '.join(names)}" for table, names in FEATURES.items())
            raise InputError(f"there is no feature {name!r} of {table!r}: {known}")
        return np.asarray(getattr(self, table)[..., FEATURES[table].index(name)])
