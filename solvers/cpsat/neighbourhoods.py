"""Neighbourhood search: free some operations, keep the order of the rest, and let CP-SAT solve what is left.

It works on the whole model, so it obeys every rule that the model has, in a shop of any size.
"""

import dataclasses
from contextlib import suppress

import numpy as np

from ..compiling.jit import Times
from ..kernels.decoder import Solution
from ..kernels.shop import Shop, has_holds, owners
from ..runtime.incumbent import Incumbent
from .engine import NOTHING_PROVEN, Effort, without_lp
from .limits import caps_at, least_values
from .model import ScheduleModel
from .variables import OutOfTime, Restriction

_FIRST_SIZE, _LEAST_SIZE, _GROWTH = 20, 4, 1.15
_LEAST_SECONDS, _SECONDS_PER_OPERATION = 0.15, 5e-4
_LIGHT_PRESOLVE = {"cp_model_probing_level": 0, "symmetry_level": 0, "max_presolve_iterations": 1}
_LEAST_WORK = 0.01
_MOST_CREWS = 30
"""With workers an operation may have hundreds of options, and only its shortest are tried."""
_LEAST_REACH = 2
"""In the longest stays of an operation."""


def time_window(shop: Shop, best: Solution, size: int, generator: np.random.Generator) -> Times:
    """Operations that start one after another."""
    first = generator.integers(-size // 2, shop.size - size // 2)
    return np.argsort(best.start, kind="stable")[max(0, first) :][:size]


def some_machines(shop: Shop, best: Solution, size: int, generator: np.random.Generator) -> Times:
    """Those of two or three machines, around one time."""
    machine = shop.option_machine[best.plan.option]
    is_on = np.isin(machine, generator.choice(machine, generator.integers(2, 4)))
    return np.lexsort((np.abs(best.start - generator.choice(best.start[is_on])), ~is_on))[:size]


def some_jobs(shop: Shop, best: Solution, size: int, generator: np.random.Generator) -> Times:
    """Whole jobs, as far as the size allows."""
    return np.argsort(generator.permutation(len(shop.job_first) - 1)[shop.job], kind="stable")[:size]


NEIGHBOURHOODS = (time_window, some_machines, some_jobs)


def restriction_to(shop: Shop, best: Solution, free: Times) -> Restriction:
    """Operations may move by about the share of the schedule that is free, which keeps the model small."""
    kept = np.ones(shop.size, bool)
    kept[free] = False
    is_short = np.arange(len(shop.option_time)) - shop.option_first[owners(shop)] < _MOST_CREWS
    is_allowed = ~kept[owners(shop)] & (is_short | (not has_holds(shop)))
    options = np.union1d(best.plan.option, np.flatnonzero(is_allowed)).astype(np.uint32)
    reach = max(_LEAST_REACH * int((best.end - best.start).max()), int(best.end.max()) * len(free) // shop.size)
    return Restriction(options, kept, reach)


class NeighbourhoodSearch:
    """One thread's. Each kind of neighbourhood grows while CP-SAT solves it in time, and shrinks while it does not."""

    def __init__(self, incumbent: Incumbent, stage: int, floor: int, generator: np.random.Generator) -> None:
        self._incumbent, self._stage, self._floor, self._generator = incumbent, stage, floor, generator
        self._sizes = dict.fromkeys(NEIGHBOURHOODS, float(_FIRST_SIZE))
        self.solved, self.spent = 0, 0.0

    def run(self, effort: Effort) -> None:
        """Until the effort is spent, or the best schedule is at the floor."""
        shop, clock = self._incumbent.shop, effort.seconds_left()
        allowed = _LEAST_SECONDS + _SECONDS_PER_OPERATION * shop.size
        while self._incumbent.objectives[self._stage] > self._floor and not effort.is_over(clock)():
            rest = effort.rest(clock, self.spent)
            if rest.work == 0:
                break
            if rest.work is None:
                self._solve_one(dataclasses.replace(rest, seconds=min(rest.seconds, allowed)))
            else:
                self._solve_one(dataclasses.replace(rest, work=min(rest.work, allowed / 10)))

    def _solve_one(self, effort: Effort) -> None:
        incumbent, stage, generator = self._incumbent, self._stage, self._generator
        shop, best, kind = incumbent.shop, incumbent.best, NEIGHBOURHOODS[generator.integers(len(NEIGHBOURHOODS))]
        restriction = restriction_to(shop, best, kind(shop, best, int(self._sizes[kind]), generator))
        floors, caps, answer = least_values(shop), caps_at(shop, best.objectives, stage), NOTHING_PROVEN
        floors[stage] = max(floors[stage], self._floor)
        with suppress(OutOfTime):
            problem = ScheduleModel(shop, floors, caps, effort.should_stop, best, restriction)
            problem.minimise(stage)
            effort = dataclasses.replace(
                effort, workers=1, seed=int(generator.integers(2**31)), settings=_LIGHT_PRESOLVE
            )
            answer = problem.search(without_lp(effort), lambda values: incumbent.offer(*problem.plan_in(values)))
        size = self._sizes[kind] * (_GROWTH if answer.finished else 1 / _GROWTH)
        self._sizes[kind] = min(shop.size, max(_LEAST_SIZE, size))
        self.solved += 1
        self.spent += max(answer.work, _LEAST_WORK)
