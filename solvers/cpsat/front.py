"""The exact trade-off front, box by box.

A box caps the makespan and the maximum load. Its least total load, then maximum load, then makespan is a point of the
front; any other point in the box has a lower makespan or a lower maximum load, which gives two smaller boxes.
"""

import dataclasses
from collections import deque
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from fjsp_bench import Budget

from ..compiling.jit import NEVER, Indices
from ..kernels.construction import plan_for
from ..kernels.objectives import MAKESPAN, MAX_LOAD, TOTAL_LOAD
from ..runtime.archive import Archive, Point
from .engine import LEAST_WORK, Answer, Effort, effort_within, without_lp
from .limits import least_values, loosest_caps
from .model import AssignmentModel, ScheduleModel
from .refutation import close_in
from .stages import WrongProof, choose_machines
from .variables import OutOfTime, Restriction

Box: TypeAlias = tuple[int, int]
_RELAXATION_SHARE = 0.1
_FIRST_SHARE = 0.1
"""Of the budget that is left, for one objective in one box. A box that needs more goes to the back of the queue."""


class _Unsettled(Exception):
    pass


class FrontSearch:
    def __init__(self, archive: Archive, budget: Budget) -> None:
        self._archive, self._shop, self._budget = archive, archive.shop, budget
        self._generator = np.random.default_rng(budget.seed)
        self._settled: dict[Box, Point | None] = {}
        self._spent = 0.0

    @property
    def proven(self) -> set[Point]:
        return {point for point in self._settled.values() if point}

    def run(self) -> bool:
        """True if the archive now holds the whole front."""
        widest = loosest_caps(self._shop)[0]
        boxes = deque([((widest, widest), _FIRST_SHARE)])
        while boxes and not self._is_over():
            box, share = boxes.popleft()
            if box in self._settled:
                continue
            try:
                point = self._settled[box] = self._best_in(box, share if boxes else 1.0)
            except (_Unsettled, OutOfTime):
                boxes.append((box, min(1.0, 3 * share)))
                continue
            if point:
                shorter, lighter = point[MAKESPAN] - 1, point[MAX_LOAD] - 1
                boxes += [((shorter, min(shorter, box[1])), _FIRST_SHARE), ((box[0], lighter), _FIRST_SHARE)]
        if any(self._least_in((*box, NEVER)) != point for box, point in self._settled.items()):
            raise WrongProof("CP-SAT ruled out a known schedule; please report this instance")
        return not boxes

    def _is_over(self) -> bool:
        work = effort_within(self._budget, 1.0, self._spent).work
        return self._budget.should_stop() or (work is not None and work < 1e-3)

    def _least_in(self, caps: tuple[int, ...] | list[int]) -> Point | None:
        inside = (point for point in self._archive.points() if all(map(int.__le__, point, caps)))
        return min(inside, key=lambda point: point[::-1], default=None)

    def _best_in(self, box: Box, share: float) -> Point | None:
        for larger, point in self._settled.items():
            if all(map(int.__le__, box, larger)) and (point is None or all(map(int.__le__, point, box))):
                return point
        caps = [*box, loosest_caps(self._shop)[TOTAL_LOAD]]
        if min(box) < least_values(self._shop)[MAKESPAN]:
            return None
        for stage in (TOTAL_LOAD, MAX_LOAD, MAKESPAN):
            least = self._minimise(stage, caps, share)
            if least is None:
                return None
            caps[stage] = least
        return caps[0], caps[1], caps[2]

    def _minimise(self, stage: int, caps: list[int], share: float) -> int | None:
        """The least value of one objective under the caps; None if no schedule obeys them."""
        floors = least_values(self._shop)

        def reached() -> int:
            inside = [point[stage] for point in self._archive.points() if all(map(int.__le__, point, caps))]
            return min(inside, default=caps[stage] + 1)

        def below_best() -> list[int]:
            return [*caps[:stage], reached() - 1, *caps[stage + 1 :]]

        if floors[stage] < reached():
            bound, option = self._relax(stage, floors, below_best(), share)
            floors[stage] = max(floors[stage], bound)
            if option is not None and floors[stage] < reached():
                self._sequence(stage, floors, below_best, _RELAXATION_SHARE * share, option)
        if floors[stage] < reached() and self._sequence(stage, floors, below_best, share, None).bound < reached():
            raise _Unsettled
        return reached() if reached() <= caps[stage] else None

    def _effort(self, share: float) -> Effort:
        return effort_within(self._budget, share, self._spent)

    def _relax(self, stage: int, floors: list[int], caps: list[int], share: float) -> tuple[int, Indices | None]:
        problem = AssignmentModel(self._shop, floors, caps, self._budget.should_stop)
        effort = dataclasses.replace(self._effort(_RELAXATION_SHARE * share), workers=1)
        answer, option = choose_machines(problem, stage, effort)
        self._spent += answer.work
        if option is not None:
            self._archive.offer(plan_for(self._shop, option, self._generator))
        return answer.bound, option

    def _sequence(
        self, stage: int, floors: list[int], below_best: Callable[[], list[int]], share: float, option: Indices | None
    ) -> Answer:
        restriction = None if option is None else Restriction(option)
        problem = ScheduleModel(self._shop, floors, below_best(), self._budget.should_stop, restriction=restriction)
        problem.minimise(stage)
        effort = self._effort(share) if stage == TOTAL_LOAD and option is None else without_lp(self._effort(share))
        answer = problem.search(effort, lambda solution: self._archive.offer(*problem.plan_in(solution)))
        self._spent += max(answer.work, LEAST_WORK)
        if option is None and answer.finished and answer.bound != NEVER and problem.scaling.slack:
            answer = close_in(self._shop, stage, below_best, self._effort(share), self._archive.offer)
            self._spent += answer.work
        return answer
