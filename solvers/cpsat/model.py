"""The one CP-SAT model. A shop without rules is the case in which no rule's function adds anything."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from ..compiling.jit import NEVER, Indices, Times
from ..kernels.objectives import COUNTS, MAKESPAN
from ..kernels.paths import plan_by
from ..kernels.shop import Plan
from .constraints.calendars import work_in_open_time
from .constraints.deadlines import meet_deadlines
from .constraints.holds import hold_machines, limit_waits, share_resources
from .constraints.loads import limit_loads
from .constraints.machines import keep_order, run_one_at_a_time
from .constraints.precedence import allow_for_transport, keep_precedences
from .constraints.setups import allow_for_setups
from .engine import STRONG_PROPAGATION, TRUSTED_SUM, Answer, Effort, search
from .loading import cp_model
from .objectives import define_objectives
from .variables import Variables

CONSTRAINTS: dict[Callable[[Variables], None], tuple[str, ...]] = {
    keep_precedences: ("precedence", "wait"),
    allow_for_transport: ("transport",),
    run_one_at_a_time: (),
    hold_machines: ("blocking",),
    share_resources: ("resources", "posts"),
    limit_waits: ("max_wait",),
    keep_order: (),
    work_in_open_time: ("calendars", "overtime"),
    meet_deadlines: ("deadlines", "pins"),
    allow_for_setups: ("setups",),
}
"""Each with the features that it states."""
IN_THE_WINDOWS = ("release", "started", "not_before")
"""The features that only narrow the variables' ranges."""
_LONG_TIME = 10_000
"""In ticks. On longer times, CP-SAT's usual propagation can push two starts apart a few ticks at a time, for long."""


class AssignmentModel(Variables):
    """Machines and their loads, with no sequencing."""

    def __init__(self, *given: Any, **named: Any) -> None:
        super().__init__(*given, **named)
        self._minimised = MAKESPAN
        limit_loads(self)

    @property
    def is_trusted(self) -> bool:
        """If not, only its solutions count. A shop without rules is always scaled until it is."""
        shop = self.shop
        if shop.rules is None:
            return True
        return bool(max(self.windows.latest_end.max(), shop.option_time.sum(), shop.rules.setups.max()) <= TRUSTED_SUM)

    def minimise(self, stage: int) -> None:
        self._minimised = self.goal[stage]
        self.model.minimize(self.objectives[self._minimised])

    def search(
        self, effort: Effort, on_solution: Callable[[Times], None], on_bound: Callable[[int], None] | None = None
    ) -> Answer:
        def in_real_times(bound: int) -> int:
            if not self.is_trusted:
                return 0
            return bound if bound == NEVER or self._minimised in COUNTS else self.scaling.bound(bound)

        answer = search(self.model, effort, on_solution, on_bound and (lambda bound: on_bound(in_real_times(bound))))
        return answer._replace(bound=in_real_times(answer.bound))

    def options_in(self, values: Times) -> Indices:
        first = next(iter(self.chosen.values())).index
        return np.fromiter(self.chosen, np.uint32)[values[first : first + len(self.chosen)] > 0]


class ScheduleModel(AssignmentModel):
    """The whole problem: an optional interval for each machine alternative, and every rule."""

    def __init__(self, *given: Any, **named: Any) -> None:
        super().__init__(*given, **named)
        self.add_times()
        for constrain in CONSTRAINTS:
            constrain(self)
        define_objectives(self)
        self._start_places = [start.index for start in self.starts]

    def search(
        self, effort: Effort, on_solution: Callable[[Times], None], on_bound: Callable[[int], None] | None = None
    ) -> Answer:
        if self.shop.option_time.mean() > _LONG_TIME:
            effort = dataclasses.replace(effort, settings=STRONG_PROPAGATION | effort.settings)
        return super().search(effort, on_solution, on_bound)

    def plan_in(self, values: Times) -> tuple[Plan, Times]:
        """And its start times, which are real unless times were rounded."""
        option, start = self.options_in(values), values[self._start_places]
        for machine in self.machines:
            if machine.clock is not None and not self.has_holds:
                for each, on_clock in machine.starts.items():
                    if option[operation := self.owner[each]] == each:
                        # An operation of length 0 may lie in closed time, before its instant on the clock.
                        latest = values[self.ends[operation].index] - self.times[each]
                        start[operation] = min(latest, machine.clock.instant(values[on_clock.index]))
        takes_time = self.shop.option_time[option] > 0
        return plan_by(self.shop, 2 * start + takes_time, option), start * self.scaling.unit

    def precedes(self, earlier: int, later: int) -> cp_model.IntVar:
        """A literal that, if true, puts one option's end before another's start."""
        literal, end = self.model.new_bool_var(""), self.starts[self.owner[earlier]] + self.times[earlier]
        self.model.add(end <= self.starts[self.owner[later]]).only_enforce_if(literal)
        return literal
