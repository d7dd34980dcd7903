"""One CP-SAT search, watched from the caller's thread so that the clock and Ctrl-C can end it."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from fjsp_bench import Budget

from ..compiling.jit import NEVER, Times
from ..runtime.threads import POLL_SECONDS
from .loading import cp_model, safe_workers

WORK_PER_ITERATION = 0.1
"""In CP-SAT's deterministic seconds."""
LEAST_WORK = 1e-4
"""What a search counts for at least, so that a budget of work ends any number of them."""
STRONG_PROPAGATION = {"use_strong_propagation_in_disjunctive": True}
TRUSTED_SUM = 2**29
"""The most that all times in a model add up to. From single times of about 2**31, CP-SAT 9.15 proves false optima."""


@dataclass(frozen=True)
class Effort:
    seconds: float
    should_stop: Callable[[], bool]
    workers: int = 1
    seed: int = 0
    work: float | None = None
    """A limit that does not depend on the clock. It takes one worker, as more would race."""
    on_poll: Callable[[], object] = lambda: None
    settings: dict[str, Any] = field(default_factory=dict)

    def seconds_left(self) -> Callable[[], float]:
        """A clock that counts this effort's seconds down from now."""
        deadline = time.monotonic() + self.seconds
        return lambda: deadline - time.monotonic()

    def is_over(self, clock: Callable[[], float]) -> Callable[[], bool]:
        return lambda: self.should_stop() or clock() <= 0

    def rest(self, clock: Callable[[], float], spent: float) -> "Effort":
        return replace(self, seconds=clock(), work=None if self.work is None else max(0.0, self.work - spent))

    def part(self, share: float) -> "Effort":
        return replace(self, seconds=share * self.seconds, work=None if self.work is None else share * self.work)


def without_lp(effort: Effort) -> Effort:
    """From four workers on, CP-SAT's own portfolio has a search without LP; below that it has only one with."""
    if effort.workers == 1 or effort.work is not None:
        return replace(effort, settings={"linearization_level": 0} | effort.settings)
    return replace(effort, settings={"subsolvers": ["no_lp"]} | effort.settings) if effort.workers < 4 else effort


def effort_within(
    budget: Budget, share: float, spent: float = 0.0, on_poll: Callable[[], object] = lambda: 0
) -> Effort:
    """A share of what is left of a budget, of which `spent` deterministic seconds are gone."""
    work = None if budget.iterations is None else share * max(0.0, budget.iterations * WORK_PER_ITERATION - spent)
    seconds = share * budget.remaining() if share else 0.0
    return Effort(seconds, budget.should_stop, budget.threads, budget.seed, work, on_poll)


class Answer(NamedTuple):
    bound: int
    """No solution has a lower objective. NEVER if there is no solution at all."""
    finished: bool
    work: float = 0.0


NOTHING_PROVEN = Answer(0, False)


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, on_solution: Callable[[Times], None]) -> None:
        super().__init__()
        self._on_solution = on_solution

    def on_solution_callback(self) -> None:
        self._on_solution(np.array(self.response_proto.solution, np.int64))


def search(
    model: cp_model.CpModel,
    effort: Effort,
    on_solution: Callable[[Times], None],
    on_bound: Callable[[int], None] | None = None,
) -> Answer:
    """Solve a model whose objective, if any, is minimised and never negative."""
    if effort.seconds <= 0 or effort.work == 0 or effort.should_stop():
        return NOTHING_PROVEN
    solver = cp_model.CpSolver()
    if on_bound is not None:
        solver.best_bound_callback = lambda bound: on_bound(_rounded_up(bound))
    parameters = solver.parameters
    parameters.max_time_in_seconds = effort.seconds
    parameters.num_workers = safe_workers(effort.workers) if effort.work is None else 1
    parameters.max_deterministic_time = math.inf if effort.work is None else effort.work
    parameters.random_seed = effort.seed
    parameters.catch_sigint_signal = False
    for name, value in effort.settings.items():
        if isinstance(value, list):
            getattr(parameters, name).extend(value)
        else:
            setattr(parameters, name, value)
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(solver.solve, model, _Listener(on_solution))
        try:
            while not wait([future], POLL_SECONDS).done and not effort.should_stop():
                effort.on_poll()
        finally:
            # A stop that comes before the search begins is lost, so it is repeated.
            while not future.done():
                solver.stop_search()
                wait([future], POLL_SECONDS / 4)
    status = future.result()
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {model.validate() or solver.solution_info()}")
    if status == cp_model.INFEASIBLE:
        return Answer(NEVER, True, solver.deterministic_time)
    return Answer(_proven_bound(model, solver), status == cp_model.OPTIMAL, solver.deterministic_time)


def _proven_bound(model: cp_model.CpModel, solver: cp_model.CpSolver) -> int:
    """From the response's integer. Its `best_objective_bound` is a scaled double, which can be a little too high."""
    if not model.has_objective() or not 0 < solver.best_objective_bound < math.inf:
        return 0  # A search that is stopped before it has a bound leaves both at their defaults.
    return max(0, int(solver.response_proto.inner_objective_lower_bound) + int(model.proto.objective.offset))


def _rounded_up(bound: float) -> int:
    """For a bound on the way, which comes only as a double."""
    return max(0, math.ceil(bound - 1e-3 - 1e-12 * abs(bound))) if math.isfinite(bound) else 0
