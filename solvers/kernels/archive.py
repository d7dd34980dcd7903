"""The plans that no other plan so far dominates."""

import threading
from typing import TypeAlias

from fjsp_bench import Schedule

from .decoder import decode, new_timetable
from .incumbent import schedule_of
from .shop import Plan, Shop

Point: TypeAlias = tuple[int, int, int]


def _covers(one: Point, other: Point) -> bool:
    return one[0] <= other[0] and one[1] <= other[1] and one[2] <= other[2]


class Archive:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self._plans: dict[Point, Plan] = {}
        self._table, self._lock = new_timetable(shop), threading.Lock()

    def points(self) -> list[Point]:
        return list(self._plans)

    def would_take(self, point: Point) -> bool:
        return not any(_covers(kept, point) for kept in self._plans)

    def offer(self, plan: Plan) -> None:
        with self._lock:
            own = Plan(plan.order.copy(), plan.option.copy())
            decode(self.shop, own, self._table)
            if self.would_take(point := tuple(self._table.objectives.tolist())):
                self._plans = {kept: each for kept, each in self._plans.items() if not _covers(point, kept)} | {
                    point: own
                }

    def schedules(self) -> dict[Point, Schedule]:
        return {point: schedule_of(self.shop, plan) for point, plan in sorted(self._plans.items())}
