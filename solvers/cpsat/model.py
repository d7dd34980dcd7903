"""The CP-SAT model: a choice of machine for each operation, and on top of it a start time."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ..kernels.decoder import decode, new_timetable
from ..kernels.grain import grain_of
from ..kernels.jit import NEVER, Indices, Times
from ..kernels.paths import work_around
from ..kernels.shop import Plan, Shop, machine_count, shortest_times
from .engine import TRUSTED_SUM, Answer, Effort, search
from .loading import cp_model

_OPERATIONS_PER_CHECK = 500


class OutOfTime(Exception):
    """The budget ended while a model was being built."""


class AssignmentModel:
    """Machines and their loads, with no sequencing. Each objective lies between its floor and its cap.

    Floors, caps and answers are in real times. Inside, `shop` is coarse if the real times are too large for CP-SAT.
    """

    def __init__(self, shop: Shop, floors: Sequence[int], caps: Sequence[int], should_stop: Callable[[], bool]) -> None:
        self.real_shop, self.real_caps, self.grain = shop, caps, grain_of(shop, caps[0], TRUSTED_SUM)
        self.shop = shop = self.grain.shop
        self.model, self._should_stop = cp_model.CpModel(), should_stop
        highest = max(self.grain.cap(caps[0]), int(shop.option_time.sum()))
        self.caps = [min(highest, self.grain.cap(cap)) for cap in caps]
        self.objectives = [
            self.model.new_int_var(floor // self.grain.unit, cap, "")
            for floor, cap in zip(floors, self.caps, strict=True)
        ]
        self.times: list[int] = shop.option_time.tolist()
        self.options_of = [range(*span) for span in pairwise(shop.option_first.tolist())]
        self.options_on: list[list[int]] = [[] for _ in range(machine_count(shop))]
        for option, machine in enumerate(shop.option_machine.tolist()):
            self.options_on[machine].append(option)
        self.owner: list[int] = np.repeat(np.arange(shop.size), np.diff(shop.option_first)).tolist()
        self.heads, self.tails = (work.tolist() for work in work_around(shop, shortest_times(shop)))
        self.chosen: list[cp_model.IntVar] = []
        self._select_one_machine()
        self._limit_loads()

    def checkpoint(self, count: int = 0) -> None:
        if count % _OPERATIONS_PER_CHECK == 0 and self._should_stop():
            raise OutOfTime

    def search(
        self, effort: Effort, on_solution: Callable[[Times], None], on_bound: Callable[[int], None] | None = None
    ) -> Answer:
        answer = search(self.model, effort, on_solution, on_bound and (lambda bound: on_bound(self.grain.bound(bound))))
        return answer if answer.bound == NEVER else answer._replace(bound=self.grain.bound(answer.bound))

    def work(self, options: Sequence[int]) -> Any:
        """The time taken by those of these options that are chosen."""
        chosen, times = [self.chosen[option] for option in options], [self.times[option] for option in options]
        return cp_model.LinearExpr.weighted_sum(chosen, times)

    def options_in(self, solution: Times) -> Indices:
        first = self.chosen[0].index
        return np.flatnonzero(solution[first : first + len(self.chosen)]).astype(np.uint32)

    def allow_only(self, options: Indices) -> None:
        others = np.setdiff1d(np.arange(len(self.chosen)), options)
        self.model.add_bool_and(~self.chosen[option] for option in others.tolist())

    def _select_one_machine(self) -> None:
        for operation, options in enumerate(self.options_of):
            self.checkpoint(operation)
            literals = [self.model.new_bool_var("") for _ in options]
            self.model.add_exactly_one(literals)
            self.chosen += literals

    def _limit_loads(self) -> None:
        """The textbook model lacks these, and without them its bound does not see how full the machines are."""
        makespan, max_load, total_load = self.objectives
        for options in filter(None, self.options_on):
            self.checkpoint()
            load, operations = self.work(options), [self.owner[option] for option in options]
            self.model.add(load <= max_load)
            idle = min(self.heads[each] for each in operations) + min(self.tails[each] for each in operations)
            # An unused machine obeys this too: `idle` is at most one job's work around one operation.
            if idle:
                self.model.add(load + idle <= makespan)
        self.model.add(max_load <= makespan)
        self.model.add(self.work(range(len(self.times))) <= total_load)


class ScheduleModel(AssignmentModel):
    """The whole problem: an optional interval for each machine alternative."""

    def __init__(self, shop: Shop, floors: Sequence[int], caps: Sequence[int], should_stop: Callable[[], bool]) -> None:
        super().__init__(shop, floors, caps, should_stop)
        self._windows = [
            (head, max(head, self.caps[0] - tail - self.times[options[0]]))
            for head, tail, options in zip(self.heads, self.tails, self.options_of, strict=True)
        ]
        self.starts = [self.model.new_int_var(*window, "") for window in self._windows]
        self._durations: dict[int, cp_model.IntVar] = {}
        self._option_starts: dict[int, cp_model.IntVar] = {}
        self._keep_job_order()
        self._run_one_at_a_time()

    def hint(self, plan: Plan) -> None:
        table = new_timetable(self.shop)
        decode(self.shop, Plan(plan.order.copy(), plan.option), table)
        values = np.zeros(len(self.model.proto.variables), np.int64)
        values[[objective.index for objective in self.objectives]] = table.objectives
        values[self.chosen[0].index + plan.option] = 1
        values[self.starts[0].index + np.arange(self.shop.size)] = table.start[:-1]
        for operation, duration in self._durations.items():
            values[duration.index] = self.times[plan.option[operation]]
        for option, start in self._option_starts.items():
            values[start.index] = table.start[self.owner[option]]
        self.model.proto.solution_hint.vars.extend(range(len(values)))
        self.model.proto.solution_hint.values.extend(values.tolist())

    def plan_in(self, solution: Times) -> Plan:
        option, first = self.options_in(solution), self.starts[0].index
        order = np.lexsort((self.shop.option_time[option], solution[first : first + self.shop.size]))
        return Plan(order.astype(np.uint32), option)

    def precedes(self, earlier: int, later: int) -> cp_model.IntVar:
        """A literal that, if true, puts one option's end before another's start."""
        literal, end = self.model.new_bool_var(""), self.starts[self.owner[earlier]] + self.times[earlier]
        self.model.add(end <= self.starts[self.owner[later]]).only_enforce_if(literal)
        return literal

    def _keep_job_order(self) -> None:
        for operation, successor in enumerate(self.shop.job_succ[:-1].tolist()):
            self.checkpoint(operation)
            limit = self.objectives[0] if successor == self.shop.size else self.starts[successor]
            self.model.add(self.starts[operation] + self._duration(operation) <= limit)

    def _duration(self, operation: int) -> Any:
        options = self.options_of[operation]
        times = sorted({self.times[option] for option in options})
        if len(times) == 1:
            return times[0]
        duration = self._durations[operation] = self.model.new_int_var_from_domain(
            cp_model.Domain.from_values(times), ""
        )
        self.model.add(duration == self.work(options))
        for option in options:
            self.model.add(duration == self.times[option]).only_enforce_if(self.chosen[option])
        return duration

    def _run_one_at_a_time(self) -> None:
        for options in filter(None, self.options_on):
            intervals = []
            for count, option in enumerate(options):
                self.checkpoint(count)
                start, time, chosen = self._start_on(option), self.times[option], self.chosen[option]
                intervals.append(self.model.new_optional_fixed_size_interval_var(start, time, chosen, ""))
            self.model.add_no_overlap(intervals)

    def _start_on(self, option: int) -> cp_model.IntVar:
        """Each alternative needs a start variable of its own.

        With one variable shared by an operation's optional intervals, OR-Tools 9.15 proves false optima: 515 for
        fattahi15, whose optimum is 514, with about one seed in twenty.
        """
        operation = self.owner[option]
        if len(self.options_of[operation]) == 1:
            return self.starts[operation]
        start = self._option_starts[option] = self.model.new_int_var(*self._windows[operation], "")
        self.model.add(start == self.starts[operation]).only_enforce_if(self.chosen[option])
        return start
