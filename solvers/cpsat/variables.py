"""The model's variables. All of them count in the scaled shop's unit; floors, caps and answers are in real times."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import Indices, times
from ..kernels.decoder import Solution, timed
from ..kernels.objectives import COUNTS
from ..kernels.option_clocks import common_stretches
from ..kernels.rules import CLOCK, STARTED
from ..kernels.scaling import scaling_of
from ..kernels.shop import Shop, goal_of, has_holds, machine_count, new_plan, owners
from .engine import TRUSTED_SUM
from .loading import cp_model
from .windows import windows_of
from .working_clock import WorkingClock

MAX_PARTS = 600_000
"""Variables and constraints that rules may add. A larger model takes longer to build and load than it is worth."""
_PARTS_PER_OPTION = 5
_MAX_STRETCHES = 100_000


class OutOfTime(Exception):
    """The budget ended while a model was being built."""


class TooLarge(OutOfTime):
    pass


class Restriction(NamedTuple):
    """What makes a model a neighbourhood. It then proves nothing about the whole shop."""

    options: Indices
    """The only ones that may be chosen."""
    kept: NDArray[np.bool_] | None = None
    """The operations that keep their order on their machines, as in the hint."""
    reach: int = 0
    """How far in time those may move."""


@dataclass
class Machine:
    number: int
    options: list[int]
    started: list[int]
    """The options of its started operations, in their order."""
    open: list[int]
    """The others. Under holds it has them all, as the end of a started operation is not known."""
    used: dict[int, Any] = field(default_factory=dict)
    """For the shortest option of each operation that may come to it, whether that operation does."""
    clock: WorkingClock | None = None
    """None if it never closes. Its working clock is then the wall clock."""
    starts: dict[int, Any] = field(default_factory=dict)
    """On the working clock, for each option of `used` that is open."""
    ends: dict[int, Any] = field(default_factory=dict)
    """When each of those frees it."""
    ranges: dict[int, tuple[int, int]] = field(default_factory=dict)
    """The least and greatest starts."""
    setups: Any = 0
    """Their sum. It is complete only where setups are an objective."""

    def on_clock(self, time: int) -> int:
        return int(time) if self.clock is None else self.clock.worked_by(time)


class Variables:
    """The leading objectives of the shop's goal, each between its floor and its cap, and a literal for each option."""

    def __init__(
        self,
        shop: Shop,
        floors: Sequence[int],
        caps: Sequence[int],
        should_stop: Callable[[], bool],
        hint: Solution | None = None,
        restriction: Restriction | None = None,
    ) -> None:
        self.real_shop, self.real_caps, self.scaling = shop, caps, scaling_of(shop, caps[0], TRUSTED_SUM)
        self.shop = shop = self.scaling.shop
        self.has_holds = has_holds(shop)
        self.model, self._should_stop, self._parts = cp_model.CpModel(), should_stop, 0
        self.goal = goal_of(shop)[: len(caps)]
        self.caps = list(map(self._scaled_cap, self.goal, caps))
        self.windows = windows_of(shop, dict(zip(self.goal, self.caps, strict=True)))
        self._take_hint(hint)
        self.kept = None if restriction is None else restriction.kept
        if restriction is not None and restriction.kept is not None:
            self.windows = self.windows.near(shop, self.hint, restriction.kept, restriction.reach // self.scaling.unit)
        self.times: list[int] = shop.option_time.tolist()
        self.owner: list[int] = owners(shop).tolist()
        self.heads: list[int] = self.windows.start.tolist()
        self.tails: list[int] = self.windows.tail.tolist()
        self.objectives = {
            objective: self.integer(floor // self.unit_of(objective), cap, hinted)
            for objective, floor, cap, hinted in zip(self.goal, floors, self.caps, self.hint.objectives, strict=False)
        }
        self._add_choices(range(len(self.times)) if restriction is None else sorted(restriction.options.tolist()))
        self.starts: list[Any] = []
        self.ends: list[Any] = []
        """Where machines close, a start may be earlier than the real one and an end later. That helps no objective.

        Under holds it would help, so there they are exact.
        """
        self.lengths: list[Any] = []

    def unit_of(self, objective: int) -> int:
        return 1 if objective in COUNTS else self.scaling.unit

    def checkpoint(self, parts: int = 0) -> None:
        """Count the parts that a rule is about to add, and give up if the model or its building gets too long."""
        self._parts += parts
        if self._parts > MAX_PARTS:
            raise TooLarge
        if self._should_stop():
            raise OutOfTime

    def integer(self, low: int, high: int, hint: int) -> Any:
        return self._hinted(self.model.new_int_var(int(low), int(high), ""), min(high, max(low, hint)))

    def boolean(self, hint: Any) -> Any:
        return self._hinted(self.model.new_bool_var(""), bool(hint))

    def work(self, options: Sequence[int]) -> Any:
        """The time taken by those of these options that are chosen."""
        chosen, lengths = [self.chosen[option] for option in options], [self.times[option] for option in options]
        return cp_model.LinearExpr.weighted_sum(chosen, lengths)

    def any_of(self, options: Sequence[int]) -> Any:
        """A literal for whether one of these options of one operation is chosen."""
        if len(options) == 1:
            return self.chosen[options[0]]
        literal = self.boolean(self.hint.plan.option[self.owner[options[0]]] in options)
        self.model.add_exactly_one([~literal, *map(self.chosen.__getitem__, options)])
        return literal

    def clock_for(self, clocks: tuple[int, ...], operations: Sequence[int]) -> WorkingClock | None:
        """Returns when these clocks are all open, as far as the operations can run, or None if they always are."""
        if not any(clocks):
            return None
        until = int(np.maximum(self.windows.latest_end, self.windows.end)[operations].max())
        if (stretches := common_stretches(self.shop.rules, clocks, until, _MAX_STRETCHES)) is None:
            raise TooLarge
        return WorkingClock(*stretches.T)

    def in_hinted_order(self, options: Iterable[int]) -> list[int]:
        """Those of a machine's options that the hint runs."""
        machine, hinted = self.shop.option_machine, self.hint.plan.option
        running = [option for option in options if machine[hinted[self.owner[option]]] == machine[option]]
        return sorted(running, key=lambda option: self._hinted_rank[self.owner[option]])

    def add_times(self) -> None:
        """A start and an end for each operation, and on each of its machines a start on the working clock."""
        for operation in range(self.shop.size):
            self.checkpoint()
            self._add_start_and_end(operation)
        for machine in self.machines:
            for _, options in groupby(machine.options, self.owner.__getitem__):
                own = list(options)
                machine.used[own[0]] = self.any_of(own)
            if self.has_holds:
                continue
            clock = 0 if self.shop.rules is None else int(self.shop.rules.option[machine.options[0], CLOCK])
            machine.clock = self.clock_for((clock,), [self.owner[option] for option in machine.options])
            for option in machine.open:
                self.checkpoint()
                machine.starts[option] = self._start_on(machine, option)
                machine.ends[option] = machine.starts[option] + self.times[option]

    def _scaled_cap(self, objective: int, cap: int) -> int:
        if self.shop.rules is not None:
            return cap // self.unit_of(objective)
        return min(self.scaling.cap(cap), max(self.scaling.cap(self.real_caps[0]), int(self.shop.option_time.sum())))

    def _take_hint(self, hint: Solution | None) -> None:
        self._has_hint, nothing = hint is not None, times(self.shop.size)
        if hint is None:
            self.hint = Solution((0,) * len(self.goal), new_plan(self.shop), nothing, nothing)
        else:
            is_real = self.scaling.unit == 1 and not self.scaling.slack
            self.hint = hint if is_real else timed(self.shop, hint.plan, hint.start // self.scaling.unit)
        self._hinted_rank = np.argsort(self.hint.plan.order).tolist()

    def _hinted(self, variable: Any, value: int) -> Any:
        if self._has_hint:
            self.model.add_hint(variable, int(value))
        return variable

    def _add_choices(self, allowed: Sequence[int]) -> None:
        shop, hinted, machine_of = self.shop, self.hint.plan.option.tolist(), self.shop.option_machine.tolist()
        self.checkpoint(0 if shop.rules is None else _PARTS_PER_OPTION * len(allowed))
        self.chosen: dict[int, Any] = {}
        self.options_of: list[list[int]] = [[] for _ in range(shop.size)]
        self.options_on: list[list[int]] = [[] for _ in range(machine_count(shop))]
        for operation, options in groupby(allowed, self.owner.__getitem__):
            self.checkpoint()
            for option in options:
                self.chosen[option] = self.boolean(option == hinted[operation])
                self.options_of[operation].append(option)
                self.options_on[machine_of[option]].append(option)
            self.model.add_exactly_one([self.chosen[option] for option in self.options_of[operation]])
        self.started = set() if shop.rules is None else set(np.flatnonzero(shop.rules.operation[:, STARTED]).tolist())
        self.machines = [self._machine(number, options) for number, options in enumerate(self.options_on) if options]

    def _machine(self, number: int, options: list[int]) -> Machine:
        if self.has_holds:
            return Machine(number, options, [], options)
        started = [option for option in options if self.owner[option] in self.started]
        started.sort(key=lambda option: self.heads[self.owner[option]])
        return Machine(number, options, started, [each for each in options if self.owner[each] not in self.started])

    def _add_start_and_end(self, operation: int) -> None:
        model, options, head = self.model, self.options_of[operation], self.heads[operation]
        lengths, latest = sorted({self.times[option] for option in options}), int(self.windows.latest_end[operation])
        latest_start = head if operation in self.started else max(head, latest - lengths[0])
        start = self.integer(head, latest_start, self.hint.start[operation])
        length: Any = lengths[0]
        if len(lengths) > 1:
            length = model.new_int_var_from_domain(cp_model.Domain.from_values(lengths), "")
            self._hinted(length, self.times[self.hint.plan.option[operation]])
            model.add(length == self.work(options))
            for option in options:
                model.add(length == self.times[option]).only_enforce_if(self.chosen[option])
        end = start + length
        if self.has_holds or (self.shop.rules is not None and self.shop.rules.has_calendars):
            earliest = self.windows.end[operation]
            end = self.integer(earliest, max(earliest, latest), self.hint.end[operation])
            model.add(start + length <= end if self.shop.rules.has_calendars else start + length == end)
        self.lengths.append(length)
        self.starts.append(start)
        self.ends.append(end)

    def _start_on(self, machine: Machine, option: int) -> Any:
        """Each alternative needs a start variable of its own.

        With one variable shared by an operation's optional intervals, OR-Tools 9.15 proves false optima: 515 for
        fattahi15, whose optimum is 514, with about one seed in twenty.
        """
        operation = self.owner[option]
        low = machine.on_clock(self.windows.option_start[option])
        high = machine.on_clock(self.windows.latest_end[operation]) - self.times[option]
        if high < low:
            self.model.add(self.chosen[option] == 0)
        machine.ranges[option] = low, max(low, high)
        if machine.clock is None and len(self.options_of[operation]) == 1:
            if low > self.heads[operation]:  # A restriction has taken away the machine on which it could start first.
                self.model.add(self.starts[operation] >= low)
            return self.starts[operation]
        start = self.integer(*machine.ranges[option], machine.on_clock(self.hint.start[operation]))
        if machine.clock is None:
            self.model.add(start == self.starts[operation]).only_enforce_if(self.chosen[option])
        return start
