"""How runs improve over time."""

from collections.abc import Sequence
from typing import Any

from ..running.run import Run
from .results import has_valid_schedule
from .run_tables import INSTANCE, SOLVER
from .tables import Column, Table


def counted_trace(run: Run) -> Sequence[Sequence[Any]]:
    """A run that lied or was late counts as one that never had a schedule."""
    return run.trace if has_valid_schedule(run) and not run.late else ()


def has_times(run: Run) -> bool:
    """A result from elsewhere may not say how long it took."""
    return bool(run.trace) or run.value is None


def primal_integral(trace: Sequence[Sequence[Any]], reference: float, horizon: float) -> float:
    """Returns Berthold's measure, in seconds: the area under (value - reference) / value, which is 1 at first."""
    area, since, gap = 0.0, 0.0, 1.0
    for seconds, value, *_ in trace:
        if seconds >= horizon:
            break
        area += gap * (seconds - since)
        since, gap = seconds, (float(value) - reference) / float(value) if value else 0.0
    return area + gap * (horizon - since)


def traces_table(runs: Sequence[Run]) -> Table:
    columns = [INSTANCE, SOLVER, Column("seed", "seed"), Column("seconds", "seconds", ".4f"), Column("value", "value")]
    rows = []
    for run in runs:
        facts = {"instance": run.instance, "solver": run.solver, "seed": run.seed, "counts": bool(counted_trace(run))}
        values: list[Any] = [None, *(point[1] for point in run.trace)]
        rows += [
            facts | {"seconds": point[0], "value": point[1]}
            for point, before in zip(run.trace, values, strict=False)
            if point[1] != before
        ]
    return Table([*columns, Column("counts", "counts", "text")], rows, "Each improvement of the first objective")
