"""The solver that plans again as things happen."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import Any, ClassVar

from fjsp_bench import Budget, Checked, InputError, Instance, Report, parameter


@dataclass(frozen=True)
class Replan(Checked):
    """On a scenario, another solver plans what is known whenever something happens. On a shop, it plans once."""

    solver: Any = parameter("memetic", "an installed solver's name, or file.py:function", may_be_code=True)
    every: float = parameter(0.0, "decide only at multiples of this time; 0 decides at each event", between=(0, 1e9))

    online: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        inner = self.solver
        if isinstance(inner, str):
            known = {point.name: point for point in entry_points(group="fjsp_bench.solvers") if point.name != "replan"}
            if inner not in known:
                raise InputError(
                    f"solver must be one of {', '.join(sorted(known))}, or file.py:function; not {inner!r}"
                )
            inner = known[inner].load()
        inner = inner() if isinstance(inner, type) else inner
        if getattr(inner, "bound_only", False) or not callable(getattr(inner, "solve", inner)):
            raise InputError(f"{self.solver} gives no schedules")
        members = {"handles": getattr(inner, "handles", ()), "accepts_start": getattr(inner, "accepts_start", False)}
        vars(self).update(members, replans_every=self.every, _inner=inner)

    def prepare(self, announce: Callable[[str], None], instance: Instance | None, objectives: tuple[str, ...]) -> None:
        """The present takes many shapes, so our own solvers get ready for any."""
        if prepare := getattr(vars(self)["_inner"], "prepare", None):
            prepare(announce)

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Any:
        inner = vars(self)["_inner"]
        return getattr(inner, "solve", inner)(instance, budget, report)
