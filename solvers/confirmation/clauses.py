"""`makespan <= C` as clauses for a SAT solver, with a variable for each "starts by time t".

That order encoding grows with the horizon. A long one is counted in a coarser unit, with times rounded down, so a
refutation still holds. A solution is timed again exactly; if it is too long, a clause rules out its longest path.
"""

import math
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, count, groupby, pairwise
from typing import Literal, NamedTuple

from fjsp_bench import Instance

from .sat import SatSolver, solvers
from .steps import Rows, Step, by_machine, fitting, steps_of

_MAX_PAIRS = 150_000
"""Of steps that can meet on a machine. With more, the unit would be too coarse to refute anything."""
_MAX_CLAUSES = 12_000_000
_MAX_POINTS_PER_STEP = 200
"""Times the number of steps. A small shop has few paths to rule out, so a short horizon serves it sooner."""
_TRUE = 1


class _Clock(NamedTuple):
    """A time from `low` to `high`. The variable `first + i` says that it is at most `low + i`."""

    low: int
    high: int
    first: int

    def at_most(self, time: int) -> int:
        return -_TRUE if time < self.low else _TRUE if time >= self.high else self.first + time - self.low

    def later_by(self, time: int) -> "_Clock":
        return _Clock(self.low + time, self.high + time, self.first)


def _pair_count(steps: list[Step]) -> int:
    meetings = sum(math.comb(len(own), 2) for own in by_machine(steps).values())
    return min(meetings, math.comb(len(steps), 2))


def schedule_within(instance: Instance, makespan: int) -> Rows | Literal["too large"] | None:
    """A schedule that ends by `makespan`, or None if there is none. It may take very long."""
    exact = steps_of(instance)
    if (pairs := _pair_count(exact)) > _MAX_PAIRS:
        return "too large"
    divisor = math.gcd(*(time for step in exact for time in step.times.values())) or 1
    points = min(_MAX_CLAUSES // (pairs + 4 * len(exact)), _MAX_POINTS_PER_STEP * len(exact))
    unit = divisor * (makespan // divisor // max(1, points) + 1)
    coarse = fitting(steps_of(instance, unit), makespan // unit)
    if not all(step.times for step in coarse):
        return None
    for solver in solvers():
        formula = _Formula(solver, coarse, makespan // unit)
        for true in solver.solutions(formula.decisions()):
            if true is None:
                return None
            if rows := formula.timed(true, exact, makespan):
                return rows
    raise AssertionError("the last solver goes on until it has an answer")


class _Formula:
    def __init__(self, solver: SatSolver, steps: list[Step], makespan: int) -> None:
        self._add = solver.add_clause
        self._variables = count(_TRUE + 1)
        self._add([_TRUE])
        self._runs_on = [{machine: next(self._variables) for machine in step.times} for step in steps]
        self._precedes: dict[tuple[int, int], int] = {}
        self._starts, self._ends = zip(*map(self._place, steps, self._runs_on, [makespan] * len(steps)), strict=True)
        for later, step in enumerate(steps):
            for earlier in step.needs:
                self._not_after(self._ends[earlier], self._starts[later], _TRUE)
        unchained = {step.job for at, step in enumerate(steps) if step.operation > 1 and at - 1 not in step.needs}
        for machine, candidates in by_machine(steps).items():
            for one, other in combinations(candidates, 2):
                if steps[one].job != steps[other].job or steps[one].job in unchained:
                    apart = [-self._runs_on[one][machine], -self._runs_on[other][machine]]
                    self._add([*apart, self._order(one, other), self._order(other, one)])

    def _new_clock(self, low: int, high: int) -> _Clock:
        clock = _Clock(low, high, next(self._variables))
        self._variables = count(clock.first + high - low)
        for variable in range(clock.first, clock.first + high - low - 1):
            self._add([-variable, variable + 1])
        return clock

    def _place(self, step: Step, runs_on: dict[int, int], makespan: int) -> tuple[_Clock, _Clock]:
        """A step runs on one machine, and its end is its start plus at least its time there."""
        self._add(list(runs_on.values()))
        for one, other in combinations(runs_on.values(), 2):
            self._add([-one, -other])
        shortest = min(step.times.values())
        start = self._new_clock(step.before, makespan - step.after - shortest)
        if max(step.times.values()) == shortest:
            return start, start.later_by(shortest)
        end = self._new_clock(start.low + shortest, start.high + shortest)
        self._not_after(start.later_by(shortest), end, _TRUE)
        for machine, time in step.times.items():
            if time > shortest:
                self._not_after(start.later_by(time), end, runs_on[machine])
        return start, end

    def _not_after(self, early: _Clock, late: _Clock, condition: int) -> None:
        add, unless = self._add, -condition
        low, high = max(early.low, late.low), min(early.high, late.high)
        if early.low > late.low:
            add([unless, -late.at_most(early.low - 1)])
        if early.high > late.high:
            add([unless, early.at_most(late.high)])
        from_early, from_late = early.first - early.low, late.first - late.low
        for time in range(low, high):
            add([unless, -from_late - time, from_early + time])

    def _order(self, earlier: int, later: int) -> int:
        if (earlier, later) not in self._precedes:
            self._precedes[earlier, later] = variable = next(self._variables)
            self._not_after(self._ends[earlier], self._starts[later], variable)
            if (later, earlier) in self._precedes:
                self._add([-variable, -self._precedes[later, earlier]])
        return self._precedes[earlier, later]

    def decisions(self) -> list[int]:
        """The variables that choose machines and orders."""
        return [*(variable for own in self._runs_on for variable in own.values()), *self._precedes.values()]

    def timed(self, true: set[int], exact: list[Step], makespan: int) -> Rows | None:
        """The solver's solution with exact times. If it has none that fit, a new clause rules it out."""
        machines = [next(on for on, variable in runs_on.items() if variable in true) for runs_on in self._runs_on]
        waits_for = {at: list(step.needs) for at, step in enumerate(exact)}
        for (earlier, later), variable in self._precedes.items():
            if variable in true and machines[earlier] == machines[later]:
                waits_for[later].append(earlier)
        try:
            order = list(TopologicalSorter(waits_for).static_order())
        except CycleError as error:  # Steps of length 0 can wait for each other.
            self._forbid(true, self._chosen_orders(pairwise(error.args[1]), exact))
            return None
        starts, ends = [0] * len(exact), [0] * len(exact)
        for at in order:
            starts[at] = max((ends[earlier] for earlier in waits_for[at]), default=0)
            ends[at] = starts[at] + exact[at].times[machines[at]]
        if max(ends) <= makespan:
            return [(step.job, step.operation, machines[at], starts[at]) for at, step in enumerate(exact)]
        path = [ends.index(max(ends))]
        while starts[path[0]]:
            path.insert(0, max(waits_for[path[0]], key=ends.__getitem__))
        self._forbid(true, self._causes_of(path, machines, exact))
        return None

    def _causes_of(self, path: list[int], machines: list[int], steps: list[Step]) -> list[int]:
        """The order inside a block does not change the path's length, so only its two ends are held in place."""
        arcs = set()
        for _, group in groupby(path, machines.__getitem__):
            first, *_, last = block = [*group] * 2
            arcs |= {(first, at) for at in block if first != path[0]} | {(at, last) for at in block if last != path[-1]}
        return [*self._chosen_orders(sorted(arcs), steps), *(self._runs_on[at][machines[at]] for at in path)]

    def _chosen_orders(self, arcs: Iterable[tuple[int, int]], steps: list[Step]) -> list[int]:
        """Their variables. An arc that the shop itself has is no choice, whatever the solver made of its variable."""
        return [self._precedes[arc] for arc in arcs if arc in self._precedes and arc[0] not in steps[arc[1]].needs]

    def _forbid(self, true: set[int], causes: list[int]) -> None:
        if not true.issuperset(causes):
            raise RuntimeError("a clause would not rule out the solution that it is for; please report this instance")
        self._add([-variable for variable in causes])
