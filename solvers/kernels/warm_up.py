"""Compiling or loading a solver's kernels before the clock starts."""

from collections.abc import Callable

from fjsp_bench import Budget, Instance, Solver

from .jit import announcing_compilation

_TINY_SHOP = [[{1: 3, 2: 4}, {2: 2}, {1: 4}], [{2: 5, 1: 6}, {1: 2, 2: 3}], [{1: 4}, {2: 3, 1: 1}, {2: 2}]]
_OBJECTIVES = ("makespan", "max_load", "total_load")
_warm: set[type] = set()


def warm_up(solver: Solver, announce: Callable[[str], None]) -> None:
    """Run a solver briefly on a tiny shop, once per process and kind of solver."""
    if type(solver) not in _warm:
        with announcing_compilation(announce):
            solver.solve(Instance(_TINY_SHOP), Budget(iterations=2, objectives=_OBJECTIVES), lambda _: None)
        _warm.add(type(solver))
