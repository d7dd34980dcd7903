"""Neighbours on a machine are a setup apart, on its working clock."""

from collections.abc import Iterator
from itertools import combinations, pairwise, permutations
from typing import Any

import numpy as np

from ...kernels.objectives import MAKESPAN, SETUP_TIME
from ...kernels.rules import COLUMN, FIRST_ROW, ROW
from ..loading import cp_model
from ..variables import Machine, Variables
from .loads import least_of
from .machines import kept_on

_MAX_TRIANGLES = 60


def allow_for_setups(variables: Variables) -> None:
    rules = variables.shop.rules
    for machine in variables.machines:
        if rules is not None and rules.option[machine.options[0], FIRST_ROW]:
            _Setups(variables, machine).add()


class _Setups:
    def __init__(self, variables: Variables, machine: Machine) -> None:
        self._variables, self._machine, self._rules = variables, machine, variables.shop.rules
        self._last_started = machine.started[-1] if machine.started else None
        self._free = machine.on_clock(variables.windows.free[machine.number])

    def add(self) -> None:
        variables, machine = self._variables, self._machine
        machine.setups = sum(map(self._setup, [None, *machine.started], machine.started))
        if not machine.open:
            return
        has_past = any(variables.owner[option] in variables.started for option in machine.starts)
        if SETUP_TIME not in variables.goal and variables.kept is None and not has_past and self._has_no_shortcuts():
            self._order_all_pairs()
            return
        setups = self._add_circuit()
        machine.setups += setups
        if MAKESPAN in variables.goal:  # No head counts, as a setup may run before its job arrives.
            busy = variables.work(machine.open) + setups + least_of(variables, machine, variables.tails)
            variables.model.add(busy <= variables.objectives[MAKESPAN])

    def _setup(self, before: int | None, option: int) -> int:
        rules = self._rules
        row = rules.option[option, FIRST_ROW] if before is None else rules.option[before, ROW]
        return int(rules.setups[row + rules.option[option, COLUMN]])

    def _keep_behind(self, before: int | None, option: int, *conditions: Any) -> None:
        """None stands for the machine's past. No setup of an open operation begins before now."""
        variables, machine = self._variables, self._machine
        setup, start = self._setup(self._last_started if before is None else before, option), machine.starts[option]
        if before is not None:
            variables.model.add(machine.ends[before] + setup <= start).only_enforce_if(*conditions)
        if before is None or variables.owner[before] in variables.started:
            free = 0 if variables.owner[option] in variables.started else self._free
            variables.model.add(free + setup <= start).only_enforce_if(*conditions)

    def _order_all_pairs(self) -> None:
        """Without shortcuts any two operations need their setup, and CP-SAT reasons far better on such pairs."""
        variables, options = self._variables, list(self._machine.starts)
        chosen, hinted = self._machine.used, {each: variables.hint.start[variables.owner[each]] for each in options}
        variables.checkpoint(2 * len(options) ** 2)
        for one, other in combinations(options, 2):
            variables.checkpoint()
            is_first = variables.boolean(hinted[one] < hinted[other])
            self._keep_behind(one, other, is_first, chosen[one], chosen[other])
            self._keep_behind(other, one, ~is_first, chosen[one], chosen[other])
        for option in options:
            self._keep_behind(None, option, chosen[option])

    def _add_circuit(self) -> Any:
        """Through the chosen options, from and to None. Returns the sum of its setups."""
        variables, options = self._variables, list(self._machine.starts)
        nodes = {option: node for node, option in enumerate([None, *options])}
        hinted = set(pairwise([None, *variables.in_hinted_order(options), None]))
        arcs = [(0, 0, variables.boolean((None, None) in hinted))]
        arcs += [(nodes[option], nodes[option], ~self._machine.used[option]) for option in options]
        setups = []
        for before, after in self._possible_neighbours():
            variables.checkpoint()
            arcs.append((nodes[before], nodes[after], follows := variables.boolean((before, after) in hinted)))
            if after is not None:
                self._keep_behind(before, after, follows)
                setups.append(self._setup(self._last_started if before is None else before, after) * follows)
        variables.model.add_circuit(arcs)
        return cp_model.LinearExpr.sum(setups)

    def _possible_neighbours(self) -> Iterator[tuple[int | None, int | None]]:
        """Any two, except that the options which a neighbourhood keeps follow each other in their order only."""
        kept = kept_on(self._variables, self._machine)
        free = sorted(set(self._machine.starts) - set(kept))
        self._variables.checkpoint(2 * len(free) ** 2)
        yield from permutations(free if kept else [None, *free], 2)
        for before, after in pairwise([None, *kept, None]) if kept else ():
            fitting = [each for each in free if self._may_follow(before, each) and self._may_follow(each, after)]
            self._variables.checkpoint(4 * len(fitting))
            yield before, after
            yield from ((before, each) for each in fitting)
            yield from ((each, after) for each in fitting)

    def _may_follow(self, before: int | None, after: int | None) -> bool:
        ranges = self._machine.ranges
        return before is None or after is None or ranges[before][0] + self._variables.times[before] <= ranges[after][1]

    def _has_no_shortcuts(self) -> bool:
        """Whether no operation between two others takes less time, with its setups, than their own setup."""
        lengths = self._variables.times
        longest_first = sorted(self._machine.open, key=lambda option: -lengths[option])
        shortest = list({int(self._rules.option[option, COLUMN]): option for option in longest_first}.values())
        if len(shortest) > _MAX_TRIANGLES:
            return False
        table = np.array(
            [[self._setup(before, each) for each in shortest] for before in (*shortest, self._last_started)]
        )
        through = table + np.array([lengths[option] for option in shortest])
        return bool((table[:, np.newaxis, :] <= through[:, :, np.newaxis] + table[np.newaxis, :-1, :]).all())
