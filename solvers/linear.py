"""A mixed-integer model for HiGHS, built row by row.

Solve it only in a child process: `highspy` and OR-Tools each bring a HiGHS library, and the two clash in one process.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np


class Result(NamedTuple):
    bound: float
    """Infinite if there is no solution."""
    values: list[float] | None = None


class LinearModel:
    """Variables are known by their position."""

    def __init__(self) -> None:
        self._ranges: list[tuple[float, float]] = []
        self._is_whole: list[bool] = []
        self.start: dict[int, float] = {}
        """A solution to begin from, if any. Variables that it leaves out are 0."""
        self._sides: list[tuple[float, float]] = []
        self._row_starts = [0]
        self._columns: list[int] = []
        self._factors: list[float] = []

    def variable(self, low: float, high: float, is_whole: bool = False) -> int:
        self._ranges.append((low, high))
        self._is_whole.append(is_whole)
        return len(self._ranges) - 1

    def binary(self) -> int:
        return self.variable(0, 1, is_whole=True)

    def add(self, factors: Mapping[int, float], low: float = -math.inf, high: float = math.inf) -> None:
        self._columns += factors
        self._factors += factors.values()
        self._row_starts.append(len(self._columns))
        self._sides.append((low, high))

    def solve(
        self, objective: int | None, on_progress: Callable[[Result], None] | None = None, **options: Any
    ) -> Result:
        """Minimise one variable. `on_progress` gets each better solution, and each higher bound."""
        import highspy

        highs = highspy.Highs()
        # By default HiGHS calls anything within 0.01% of its bound optimal.
        for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, **options}.items():
            highs.setOptionValue(name, value)
        count, ranges, sides = len(self._ranges), np.array(self._ranges, float).T, np.array(self._sides, float).T
        highs.addVars(count, *ranges.copy())
        highs.changeColsIntegrality(count, np.arange(count), np.array(self._is_whole, np.uint8))
        rows = np.array(self._row_starts[:-1]), np.array(self._columns), np.array(self._factors, float)
        highs.addRows(len(self._sides), *sides.copy(), len(self._columns), *rows)
        if objective is not None:
            highs.changeColCost(objective, 1)
        if self.start:
            highs.setSolution(count, np.arange(count), np.array([self.start.get(at, 0) for at in range(count)], float))
        if on_progress is not None:
            _subscribe(highs, on_progress)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return Result(math.inf)
        info = highs.getInfo()
        has_solution = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        return Result(_finite(info.mip_dual_bound), list(highs.getSolution().col_value) if has_solution else None)


def _finite(bound: float) -> float:
    return bound if math.isfinite(bound) else 0.0


def _subscribe(highs: Any, on_progress: Callable[[Result], None]) -> None:
    highest = 0.0

    def on_bound(event: Any) -> None:
        nonlocal highest
        if (bound := _finite(event.data_out.mip_dual_bound)) >= highest + 1:
            on_progress(Result(highest := bound))

    highs.cbMipInterrupt.subscribe(on_bound)
    highs.cbMipImprovingSolution.subscribe(lambda event: on_progress(Result(0, list(event.data_out.mip_solution))))
