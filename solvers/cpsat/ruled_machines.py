"""One machine in the CP-SAT model of a shop with rules.

Its operations keep apart on its working clock, where pauses do not exist and setups have constant lengths.
"""

from itertools import combinations, pairwise, permutations
from typing import TYPE_CHECKING, Any

import numpy as np

from ..kernels.clocks import BEGIN, END, WORKED, open_stretches
from ..kernels.jit import Times
from ..kernels.rules import CLOCK, COLUMN, FIRST_ROW, MAKESPAN, ROW, SETUP_TIME, STARTED, UNBROKEN
from .loading import cp_model

if TYPE_CHECKING:
    from .ruled_model import RuledModel

_MAX_STRETCHES = 100_000
_MAX_TRIANGLES = 60


class Machine:
    def __init__(self, whole: "RuledModel", machine: int, options: list[int]) -> None:
        self._whole, self._model, self.options, rules = whole, whole.model, options, whole.rules
        until = int(whole.latest[[whole.owner[option] for option in options]].max())
        stretches = open_stretches(rules.clocks, int(rules.option[options[0], CLOCK]), until, _MAX_STRETCHES)
        whole.spend(10**9 if stretches is None else 0)
        assert stretches is not None
        self._begins, self._ends, self._worked = (stretches[:, column] // whole.unit for column in (BEGIN, END, WORKED))
        self._has_clock, self._free = (
            bool(rules.option[options[0], CLOCK]),
            int(whole.relaxed.free[machine]) // whole.unit,
        )
        running = sorted(
            (each for each in options if self._is_hinted(each)), key=lambda each: whole.table.start[whole.owner[each]]
        )
        started = [each for each in running if rules.operation[whole.owner[each], STARTED]]
        self._open = sorted(set(options) - set(started))
        self._clock = {option: self._clock_start(option) for option in self._open}
        self._model.add_no_overlap(
            self._model.new_optional_fixed_size_interval_var(start, whole.times[option], whole.chosen[option], "")
            for option, start in self._clock.items()
        )
        self._last_started = started[-1] if started else None
        self._open_setups: Any = 0
        if rules.option[options[0], FIRST_ROW] and self._open:
            self._open_setups = self._add_setups(running[len(started) :])
        self.setups = self._open_setups + sum(map(self._setup, [None, *started], started))

    def _is_hinted(self, option: int) -> bool:
        return bool(self._whole.plan.option[self._whole.owner[option]] == option)

    def _worked_by(self, time: int) -> int:
        at = max(0, int(np.searchsorted(self._begins, time, "right")) - 1)
        return int(self._worked[at] + max(0, min(time, self._ends[at]) - self._begins[at]))

    def _hinted_clock(self, option: int) -> int:
        return self._worked_by(self._whole.table.start[self._whole.owner[option]] // self._whole.unit)

    def _clock_start(self, option: int) -> Any:
        """Each option needs a variable of its own: see `ScheduleModel._start_on`."""
        whole, model, operation, time = self._whole, self._model, self._whole.owner[option], self._whole.times[option]
        chosen, earliest = whole.chosen[option], int(whole.relaxed.option_starts[option]) // whole.unit
        low, high = self._worked_by(earliest), self._worked_by(whole.latest[operation] // whole.unit) - time
        if high < low:
            model.add(chosen == 0)
        start = whole.whole(low, high := max(low, high), self._hinted_clock(option))
        if not self._has_clock:
            model.add(start == whole.starts[operation]).only_enforce_if(chosen)
            return start
        model.add(whole.starts[operation] >= earliest).only_enforce_if(chosen)
        hint = min(high, max(low, self._hinted_clock(option)))
        self._link(start, (low, high, hint), chosen, whole.starts[operation], is_end=False)
        self._link(start + time, (low + time, high + time, hint + time), chosen, whole.ends[operation], is_end=True)
        if time and whole.rules.operation[operation, UNBROKEN]:
            last = np.minimum(high, self._worked + self._ends - self._begins - time)
            fitting = [
                span
                for span in zip(np.maximum(low, self._worked).tolist(), last.tolist(), strict=True)
                if span[0] <= span[1]
            ]
            model.add_linear_expression_in_domain(start, cp_model.Domain.from_intervals(fitting)).only_enforce_if(
                chosen
            )
        return start

    def _link(self, clock: Any, values: tuple[int, int, int], chosen: Any, wall: Any, is_end: bool) -> None:
        """A start is no later, and an end no earlier, than its instant on the clock. Each pause has a literal."""
        (low, high, hint), model, pauses = values, self._model, (self._begins - self._worked).tolist()
        first, last = (np.searchsorted(self._worked, (low, high), "left" if is_end else "right") - 1).tolist()
        self._whole.spend(5 * (last - first))
        lost = pauses[first] if first >= 0 else 0
        model.add(wall >= clock + lost if is_end else wall <= clock + pauses[last]).only_enforce_if(chosen)
        previous = None
        for at in range(first + 1, last + 1):
            threshold = int(self._worked[at]) + is_end
            is_past = self._whole.boolean(hint >= threshold)
            model.add(clock >= threshold).only_enforce_if(is_past)
            model.add(clock < threshold).only_enforce_if(~is_past)
            if is_end:
                model.add(wall >= clock + pauses[at]).only_enforce_if(is_past, chosen)
            else:
                model.add(wall <= clock + pauses[at - 1]).only_enforce_if(~is_past, chosen)
            if previous is not None:
                model.add_implication(is_past, previous)
            previous = is_past

    def _setup(self, before: int | None, option: int) -> int:
        rules = self._whole.rules
        row = rules.option[option, FIRST_ROW] if before is None else rules.option[before, ROW]
        return int(rules.setups[row + rules.option[option, COLUMN]] // self._whole.unit)

    def _add_setups(self, running: list[int]) -> Any:
        """Returns their sum, or 0 where that is not known. `running` is the order in the hint."""
        whole, model, clock, chosen = self._whole, self._model, self._clock, self._whole.chosen
        whole.spend(2 * len(clock) ** 2)
        ready = {option: self._worked_by(self._free) + self._setup(self._last_started, option) for option in clock}

        def keeps_behind(before: int, option: int) -> Any:
            return model.add(clock[before] + whole.times[before] + self._setup(before, option) <= clock[option])

        if SETUP_TIME not in whole.goal and self._has_no_shortcuts():
            # Then any two operations need their setup, neighbours or not, and CP-SAT reasons far better on such pairs.
            for one, other in combinations(clock, 2):
                whole.spend(0)
                is_first = whole.boolean(self._hinted_clock(one) < self._hinted_clock(other))
                keeps_behind(one, other).only_enforce_if(is_first, chosen[one], chosen[other])
                keeps_behind(other, one).only_enforce_if(~is_first, chosen[one], chosen[other])
            for option in clock:
                model.add(clock[option] >= ready[option]).only_enforce_if(chosen[option])
            return 0
        nodes, hinted = (
            {option: node for node, option in enumerate([None, *clock])},
            set(pairwise([None, *running, None])),
        )
        arcs = [
            (0, 0, whole.boolean(not running)),
            *((nodes[option], nodes[option], ~chosen[option]) for option in clock),
        ]
        setups = []
        for before, after in permutations(nodes, 2):
            whole.spend(0)
            arcs.append((nodes[before], nodes[after], follows := whole.boolean((before, after) in hinted)))
            if after is not None:
                apart = model.add(clock[after] >= ready[after]) if before is None else keeps_behind(before, after)
                apart.only_enforce_if(follows)
                setups.append(self._setup(self._last_started if before is None else before, after) * follows)
        model.add_circuit(arcs)
        return cp_model.LinearExpr.sum(setups)

    def _has_no_shortcuts(self) -> bool:
        """Whether no operation between two others takes less time, with its setups, than their own setup."""
        kinds = {
            int(self._whole.rules.option[option, COLUMN]): option
            for option in sorted(self._open, key=lambda option: -self._whole.times[option])
        }
        if len(kinds) > _MAX_TRIANGLES:
            return False
        table = np.array(
            [
                [self._setup(before, option) for option in kinds.values()]
                for before in (*kinds.values(), self._last_started)
            ]
        )
        times = np.array([self._whole.times[option] for option in kinds.values()])
        return bool((table[:, np.newaxis, :] <= (table + times)[:, :, np.newaxis] + table[np.newaxis, :-1, :]).all())

    def busy_end(self) -> Any:
        """At most the makespan: its load with the least time before and after. Also if it stays unused."""
        whole = self._whole
        if not self._open or MAKESPAN not in whole.goal:
            return 0
        operations = [whole.owner[option] for option in self._open]
        head, tail = (int(own[operations].min()) // whole.unit for own in (whole.relaxed.starts, whole.relaxed.tails))
        # A setup may run before the head has passed.
        return whole.work(self._open) + tail + (head if isinstance(self._open_setups, int) else self._open_setups)

    def lower_to_clock(self, solution: Times, starts: Times) -> None:
        """Make each start no later than its instant on the clock, so that starts tell the machine's order."""
        for option, start in self._clock.items():
            if solution[self._whole.chosen[option].index]:
                at, operation = (
                    np.searchsorted(self._worked, solution[start.index], "right") - 1,
                    self._whole.owner[option],
                )
                instant = (self._begins[at] + solution[start.index] - self._worked[at]) * self._whole.unit
                starts[operation] = min(starts[operation], instant)
