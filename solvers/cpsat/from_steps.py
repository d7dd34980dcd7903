"""A small model for `confirm`. It is built from the second engines' steps, and not from the arrays of the solvers."""

import dataclasses

from ..compiling.jit import NEVER, Times
from ..confirmation.steps import Rows, Step, by_machine, fitting
from .engine import STRONG_PROPAGATION, TRUSTED_SUM, Effort, search, without_lp
from .loading import cp_model

_LEAN_SEARCH = {"use_sat_inprocessing": False, "use_precedences_in_disjunctive_constraint": False}
"""Beside strong propagation, these two cost a refutation more time than they save."""
_FEW_CHOICES = 2
"""Machines per operation. Below this, strong propagation refutes sooner."""


def is_trusted(steps: list[Step]) -> bool:
    return sum(sum(step.times.values()) for step in steps) <= TRUSTED_SUM


def refute_or_find(steps: list[Step], makespan: int, effort: Effort) -> tuple[bool, Rows | None]:
    """Returns whether no schedule ends by the makespan, and any that was found to do so."""
    steps, model = fitting(steps, makespan), cp_model.CpModel()
    if not all(step.times for step in steps):
        return True, None
    runs_on = [{machine: model.new_bool_var("") for machine in step.times} for step in steps]
    windows = [(step.before, makespan - step.after - min(step.times.values())) for step in steps]
    starts, ends = [model.new_int_var(*window, "") for window in windows], []
    for step, chosen, start in zip(steps, runs_on, starts, strict=True):
        model.add_exactly_one(chosen.values())
        length = model.new_int_var_from_domain(cp_model.Domain.from_values(sorted({*step.times.values()})), "")
        for machine, time in step.times.items():
            model.add(length == time).only_enforce_if(chosen[machine])
        ends.append(start + length)
        model.add(ends[-1] <= makespan - step.after)
    for step, start in zip(steps, starts, strict=True):
        for earlier in step.needs:
            model.add(ends[earlier] <= start)
    for machine, candidates in by_machine(steps).items():
        intervals = []
        for at in candidates:
            # OR-Tools 9.15 proves false optima if an operation's optional intervals share one start.
            own = starts[at] if len(runs_on[at]) == 1 else model.new_int_var(*windows[at], "")
            chosen_here, time = runs_on[at][machine], steps[at].times[machine]
            model.add(own == starts[at]).only_enforce_if(chosen_here)
            intervals.append(model.new_optional_fixed_size_interval_var(own, time, chosen_here, ""))
        model.add_no_overlap(intervals)
    if sum(map(len, runs_on)) < _FEW_CHOICES * len(steps):
        effort = dataclasses.replace(effort, settings=STRONG_PROPAGATION | _LEAN_SEARCH)
    found: list[Times] = []
    is_refuted = search(model, without_lp(effort), found.append).bound == NEVER
    if not found:
        return is_refuted, None
    machines = [next(machine for machine, own in chosen.items() if found[0][own.index]) for chosen in runs_on]
    placed = zip(steps, machines, starts, strict=True)
    return False, [(step.job, step.operation, machine, int(found[0][start.index])) for step, machine, start in placed]
