"""The load bound: choose machines only, so that every job and every machine fits in the makespan."""

import dataclasses
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ..cpsat.engine import Effort
from ..cpsat.limits import caps_at, least_values, limits_for
from ..cpsat.model import AssignmentModel
from ..cpsat.stages import choose_machines
from ..cpsat.variables import OutOfTime
from ..kernels.construction import plan_for
from ..kernels.objectives import MAKESPAN
from .lower_bound import LowerBound, lift_while_refuted

END_CANDIDATES = 12


class LoadModel(AssignmentModel):
    def fit_jobs(self) -> None:
        for first, last in pairwise(self.shop.job_first.tolist()):
            options = range(self.shop.option_first[first], self.shop.option_first[last])
            self.model.add(self.work(options) <= self.objectives[MAKESPAN])

    def choose_ends(self) -> None:
        """A machine waits for the head of its first operation, and its last has a tail; both must be its own."""
        for options in filter(None, self.options_on):
            self.checkpoint()
            unused = self.unused(options)
            idle = sum(self._wait_at_end(options, waits, unused) for waits in (self.heads, self.tails))
            self.model.add(self.work(options) + idle <= self.objectives[MAKESPAN])

    def unused(self, options: list[int]) -> Any:
        literal = self.model.new_bool_var("")
        self.model.add_bool_and(~self.chosen[option] for option in options).only_enforce_if(literal)
        return literal

    def _wait_at_end(self, options: list[int], waits: Sequence[int], unused: Any) -> Any:
        """Only the shortest waits are told apart; the next shortest stands for all others."""
        ranked = sorted(options, key=lambda option: waits[self.owner[option]])[: END_CANDIDATES + 1]
        picks = {option: self.model.new_bool_var("") for option in ranked}
        self.model.add_exactly_one([unused, *picks.values()])
        for option in ranked[:END_CANDIDATES]:
            self.model.add(picks[option] <= self.chosen[option])
        return sum(waits[self.owner[option]] * pick for option, pick in picks.items())


def lift_by_loads(lower: LowerBound, effort: Effort, with_ends: bool) -> None:
    """Lift the bound as far as the effort proves, and suggest the best choice of machines found."""
    shop, clock = lower.plain_shop, effort.seconds_left()
    floors, caps = [lower.value, *least_values(shop)[1:]], caps_at(shop, [lower.incumbent.value], MAKESPAN)
    method = "machine loads, with first and last operations" if with_ends else "machine loads"
    try:
        problem = LoadModel(shop, floors, caps, effort.is_over(clock))
        problem.fit_jobs()
        if with_ends:
            problem.choose_ends()
    except OutOfTime:
        return
    # Only at the higher level does the LP see which operations may be first and last.
    effort = dataclasses.replace(effort, seconds=clock(), settings={"linearization_level": 2 if with_ends else 1})
    answer, option = choose_machines(problem, MAKESPAN, effort, lambda bound: lower.lift(bound, method))
    lower.lift(answer.bound, method)
    if option is not None:
        lower.suggest(plan_for(lower.incumbent.shop, option, np.random.default_rng(effort.seed)))


def refute_loads(lower: LowerBound, effort: Effort, near: float) -> None:
    """Refutes one makespan at a time, if the gap is within this share. On full machines that beats minimising."""
    shop = lower.plain_shop

    def relax(makespan: int, should_stop: Callable[[], bool]) -> LoadModel:
        return LoadModel(shop, *limits_for(shop, makespan), should_stop)

    if lower.gap <= near * lower.value:
        lift_while_refuted(lower, effort, "machine loads", relax)
