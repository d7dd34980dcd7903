"""The plans that no other plan so far dominates."""

import threading
from typing import TypeAlias, cast

from fjsp_bench import Schedule

from ..compiling.jit import Times
from ..kernels.decoder import Solution, timed
from ..kernels.shop import Plan, Shop
from .incumbent import schedule_of

Point: TypeAlias = tuple[int, int, int]


def _covers(one: Point, other: Point) -> bool:
    return one[0] <= other[0] and one[1] <= other[1] and one[2] <= other[2]


class Archive:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self._solutions: dict[Point, Solution] = {}
        self._lock = threading.Lock()

    def points(self) -> list[Point]:
        return list(self._solutions)

    def would_take(self, point: Point) -> bool:
        return not any(_covers(kept, point) for kept in self._solutions)

    def offer(self, plan: Plan, start: Times | None = None) -> None:
        solution = timed(self.shop, plan, start)
        with self._lock:
            if self.would_take(point := cast(Point, solution.objectives)):
                others = {kept: each for kept, each in self._solutions.items() if not _covers(point, kept)}
                self._solutions = others | {point: solution}

    def schedules(self) -> dict[Point, Schedule]:
        return {point: schedule_of(self.shop, self._solutions[point]) for point in sorted(self._solutions)}
