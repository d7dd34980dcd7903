"""Compiling or loading a solver's kernels before the clock starts."""

from collections.abc import Callable

from fjsp_bench import Budget, Calendar, Instance, Rules, Solver

from .jit import announcing_compilation
from .rules import is_flexible
from .shop import needs_rules

_TINY_SHOP = [[{1: 3, 2: 4}, {2: 2}, {1: 4}], [{2: 5, 1: 6}, {1: 2, 2: 3}], [{1: 4}, {2: 3, 1: 1}, {2: 2}]]
_OBJECTIVES = ("makespan", "max_load", "total_load")
_warm: set[object] = set()


def warm_up(
    solver: Solver, announce: Callable[[str], None], instance: Instance | None = None, objectives: tuple[str, ...] = ()
) -> None:
    """Run a solver briefly on a tiny shop of the same kind, once per process. So only what it needs is compiled."""
    if instance is None or not needs_rules(instance, objectives):
        kind, objectives = None, _OBJECTIVES
    else:
        kind = objectives[0], "calendars" in instance.features, "setups" in instance.features, is_flexible(instance)
    if (type(solver), kind) not in _warm:
        with announcing_compilation(announce):
            shop = Instance(_TINY_SHOP) if kind is None else _with_rules(*kind[1:])
            solver.solve(shop, Budget(iterations=2, objectives=objectives), lambda _: None)
        _warm.add((type(solver), kind))


def _with_rules(has_calendars: bool, has_setups: bool, has_choice: bool) -> Instance:
    rules = Rules(
        release={1: 1},
        due={1: 9, 2: 9},
        calendars={1: Calendar(9, [(0, 7)])} if has_calendars else {},
        family={(1, 1): "a"},
        setups={1: {("", "a"): int(has_setups)}},
    )
    return Instance(_TINY_SHOP if has_choice else [[{1: 3}, {2: 2}], [{2: 5}, {1: 2}], [{1: 4}]], rules=rules)
