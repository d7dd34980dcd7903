"""The CP-SAT model of a shop with rules: choices, precedences and objectives. Machines are in `ruled_machines`.

It counts in the unit that divides all times. A solution is only a plan, and is timed again; so a start here may be
earlier than the real one and an end later, which makes no objective better.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np

from ..kernels.clocks import FOREVER
from ..kernels.decoder import decode, new_timetable
from ..kernels.jit import Times
from ..kernels.paths import plan_by, work_after
from ..kernels.rule_bounds import Relaxation
from ..kernels.rules import (
    DUE,
    FLOW_TIME,
    JOB_RELEASE,
    LATE_JOBS,
    LINK,
    MAKESPAN,
    MAX_LOAD,
    MAX_TARDINESS,
    SETUP_TIME,
    STARTED,
    TARDINESS,
    TOTAL_LOAD,
    WAIT,
    WEIGHT,
    owners,
)
from ..kernels.shop import Plan, Shop, shortest_times
from .engine import TRUSTED_SUM
from .loading import cp_model
from .model import OutOfTime
from .ruled_machines import Machine

MAX_PARTS = 600_000
"""Variables and constraints. A larger model takes longer to build and load than it is worth."""


class TooLarge(OutOfTime):
    pass


class RuledModel:
    def __init__(
        self, shop: Shop, plan: Plan, caps: Sequence[int], floor: int, should_stop: Callable[[], bool]
    ) -> None:
        """The first objectives are at most `caps`, and the last of those is minimised. `plan` obeys the caps."""
        self.shop, self.rules, self.unit, self.model = shop, shop.rules, shop.rules.unit, cp_model.CpModel()
        self._should_stop, self._parts, self.goal = should_stop, 0, shop.rules.goal[: len(caps)].tolist()
        self.plan, self.table = Plan(plan.order.copy(), plan.option), new_timetable(shop)
        decode(shop, self.plan, self.table)
        self.relaxed, self.owner = Relaxation(shop), owners(shop).tolist()
        self.latest = self._latest_ends(dict(zip(self.goal, caps, strict=True)))
        self.is_trusted = (
            max(self.latest.max(), shop.option_time.sum(), self.rules.setups.max()) // self.unit <= TRUSTED_SUM
        )
        self.times = (shop.option_time // self.unit).tolist()
        self.chosen: list[Any] = []
        self.starts: list[Any] = []
        self.ends: list[Any] = []
        self._options = [range(*span) for span in pairwise(shop.option_first.tolist())]
        self.spend(5 * len(self.owner))
        for operation in range(shop.size):
            self._add_operation(operation)
        for operation in range(shop.size):
            self._keep_precedences(operation)
        by_machine = np.split(np.argsort(shop.option_machine, kind="stable"), shop.slot_first[1:-1])
        self._machines = [Machine(self, machine, own.tolist()) for machine, own in enumerate(by_machine) if len(own)]
        for stage, (objective, cap) in enumerate(zip(self.goal, caps, strict=True)):
            self.scale = 1 if objective == LATE_JOBS else self.unit
            low = -(-floor // self.scale) if stage + 1 == len(caps) else 0
            value = self.whole(low, cap // self.scale, self.table.objectives[stage] // self.scale)
            for part in self._parts_of(objective):
                self.model.add(part <= value)
        self.model.minimize(value)

    def spend(self, parts: int) -> None:
        self._parts += parts
        if self._parts > MAX_PARTS:
            raise TooLarge
        if self._should_stop():
            raise OutOfTime

    def whole(self, low: int, high: int, hint: int) -> Any:
        variable = self.model.new_int_var(int(low), int(high), "")
        self.model.add_hint(variable, int(min(high, max(low, hint))))
        return variable

    def boolean(self, hint: Any) -> Any:
        variable = self.model.new_bool_var("")
        self.model.add_hint(variable, int(bool(hint)))
        return variable

    def work(self, options: Sequence[int]) -> Any:
        return cp_model.LinearExpr.weighted_sum(
            [self.chosen[each] for each in options], [self.times[each] for each in options]
        )

    def plan_in(self, solution: Times) -> Plan:
        option = np.flatnonzero(solution[[literal.index for literal in self.chosen]]).astype(np.uint32)
        starts = (solution[[end.index for end in self.ends]] * self.unit) - self.shop.option_time[option]
        for machine in self._machines:
            machine.lower_to_clock(solution, starts)
        return plan_by(self.shop, 2 * starts + (self.shop.option_time[option] > 0), option)

    def _latest_ends(self, caps: dict[int, int]) -> Times:
        shop, (release, due, weight) = self.shop, self.rules.job.T
        latest, alone = np.full(len(due), min(self.rules.horizon, caps.get(MAKESPAN, FOREVER))), self.relaxed.job_ends
        if MAX_TARDINESS in caps:
            latest = np.minimum(latest, due + caps[MAX_TARDINESS])
        if caps.get(LATE_JOBS) == 0:
            latest = np.minimum(latest, due)
        for objective, origin in ((TARDINESS, due), (FLOW_TIME, release)):
            if objective in caps:
                spare = caps[objective] - weight @ np.maximum(0, alone - origin)
                allowed = np.maximum(alone, origin) + spare // np.maximum(1, weight)
                latest = np.where(weight > 0, np.minimum(latest, allowed), latest)
        return -work_after(shop, shortest_times(shop), -latest[shop.job])

    def _add_operation(self, operation: int) -> None:
        model, unit, options, relaxed = self.model, self.unit, self._options[operation], self.relaxed
        self.spend(0)
        self.chosen += [self.boolean(option == self.plan.option[operation]) for option in options]
        model.add_exactly_one(self.chosen[options.start :])
        latest = relaxed.ends[operation] if self.rules.operation[operation, STARTED] else self.latest[operation]
        times = sorted({self.times[option] for option in options})
        start = self.whole(
            relaxed.starts[operation] // unit, latest // unit - times[0], self.table.start[operation] // unit
        )
        end = self.whole(relaxed.ends[operation] // unit, latest // unit, self.table.end[operation] // unit)
        length: Any = times[0]
        if len(times) > 1:
            length = self.whole(times[0], times[-1], self.times[self.plan.option[operation]])
            model.add(length == self.work(options))
            for option in options:
                model.add(length == self.times[option]).only_enforce_if(self.chosen[option])
        model.add(start + length <= end if self.rules.has_calendars else start + length == end)
        self.starts.append(start)
        self.ends.append(end)

    def _keep_precedences(self, operation: int) -> None:
        rules, links = self.rules, self.rules.option[:, LINK]
        for before in rules.preds[rules.pred_first[operation] : rules.pred_first[operation + 1]].tolist():
            sources, targets = self._options[before], self._options[operation]
            lags = (
                rules.transport[np.ix_(links[sources], links[targets])] + rules.operation[operation, WAIT]
            ) // self.unit
            self.spend(1 + int((lags > lags.min()).sum()))
            self.model.add(self.ends[before] + int(lags.min()) <= self.starts[operation])
            for (source, target), lag in (
                zip(product(sources, targets), lags.ravel().tolist(), strict=True) if lags.max() > lags.min() else ()
            ):
                if lag > lags.min():
                    both = self.chosen[source], self.chosen[target]
                    self.model.add(self.ends[before] + lag <= self.starts[operation]).only_enforce_if(*both)

    def _parts_of(self, objective: int) -> list[Any]:
        """The objective is the largest of these."""
        rules, total = self.rules, cp_model.LinearExpr.sum
        lasts = [own.tolist() for own in np.split(rules.lasts, rules.last_first[1:-1])]
        dated = [job for job in range(len(lasts)) if rules.job[job, DUE] < FOREVER]
        if objective == MAKESPAN:
            return [self.ends[each] for each in rules.lasts.tolist()] + [each.busy_end() for each in self._machines]
        if objective in (MAX_LOAD, TOTAL_LOAD):
            loads = [self.work(machine.options) for machine in self._machines]
            return loads if objective == MAX_LOAD else [total(loads)]
        if objective == SETUP_TIME:
            return [total([machine.setups for machine in self._machines])]
        if objective == MAX_TARDINESS:
            return [self.ends[each] - int(rules.job[job, DUE]) // self.unit for job in dated for each in lasts[job]]
        terms = []
        for job in range(len(lasts)) if objective == FLOW_TIME else dated:
            origin = int(rules.job[job, JOB_RELEASE if objective == FLOW_TIME else DUE]) // self.unit
            late = max(0, self.table.end[lasts[job]].max() // self.unit - origin)
            most = max(0, self.latest[lasts[job]].max() // self.unit - origin)
            excess = self.boolean(late) if objective == LATE_JOBS else self.whole(0, most, late)
            for each in lasts[job]:
                if objective == LATE_JOBS:
                    self.model.add(self.ends[each] <= origin).only_enforce_if(~excess)
                else:
                    self.model.add(self.ends[each] <= origin + excess)
            terms.append(excess if objective == LATE_JOBS else int(rules.job[job, WEIGHT]) * excess)
        return [total(terms)]
