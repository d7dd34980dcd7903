"""Compiling or loading a solver's kernels before the clock starts."""

from collections.abc import Callable

from fjsp_bench import Budget, Calendar, Instance, Rules, Solver

from .jit import announcing_compilation
from .shop import needs_rules

_TINY_SHOP = [[{1: 3, 2: 4}, {2: 2}, {1: 4}], [{2: 5, 1: 6}, {1: 2, 2: 3}], [{1: 4}, {2: 3, 1: 1}, {2: 2}]]
_OBJECTIVES = ("makespan", "max_load", "total_load")
_warm: set[object] = set()


def warm_up(
    solver: Solver, announce: Callable[[str], None], instance: Instance | None = None, objectives: tuple[str, ...] = ()
) -> None:
    """Run a solver briefly on a tiny shop of the same kind, once per process. So only what it needs is compiled."""
    rules, kind = Rules(), None
    if instance is not None and needs_rules(instance, objectives):
        calendars = {1: Calendar(9, [(0, 7)])} if "calendars" in instance.features else {}
        rules, kind = (
            Rules(release={1: 1}, due={1: 9, 2: 9, 3: 9}, calendars=calendars),
            (objectives[0], bool(calendars)),
        )
        objectives = (objectives[0], "flow_time" if objectives[0] != "flow_time" else "tardiness")
    if (type(solver), kind) not in _warm:
        budget = Budget(iterations=2, objectives=objectives if kind else _OBJECTIVES)
        with announcing_compilation(announce):
            solver.solve(Instance(_TINY_SHOP, rules=rules), budget, lambda _: None)
        _warm.add((type(solver), kind))
