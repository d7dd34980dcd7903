"""A machine's working clock counts its open time only. On it, operations and setups have constant lengths."""

from typing import NamedTuple

import numpy as np

from ..compiling.jit import Times


class WorkingClock(NamedTuple):
    """The open stretches, as far as the model needs them."""

    begins: Times
    ends: Times
    worked: Times
    """The open time before each."""

    def worked_by(self, time: int) -> int:
        at = max(0, int(np.searchsorted(self.begins, time, "right")) - 1)
        return int(self.worked[at] + max(0, min(time, self.ends[at]) - self.begins[at]))

    def instant(self, worked: int) -> int:
        """When work goes on after this much of it."""
        at = np.searchsorted(self.worked, worked, "right") - 1
        return int(self.begins[at] + worked - self.worked[at])
