"""What the runs on a scenario's futures amount to, and the mark of a solver that knew those futures."""

import dataclasses
import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..running.run import NOT_APPLICABLE, STEADY_FIGURES, Run
from .conclusions import in_words
from .results import counted
from .tables import Column, Table

HINDSIGHT = "hindsight"
_FIGURES = {"value": ".2f", "mean_flow_time": ".2f", "mean_tardiness": ".2f", "share_late": ".1%"}
_ByFuture = Mapping[str, Sequence[Run]]


def with_hindsight(runs: Iterable[Run]) -> list[str]:
    return list(dict.fromkeys(run.solver for run in runs if run.online is False))


def hindsight_notes(runs: Iterable[Run]) -> list[str]:
    solvers = with_hindsight(runs)
    return [f"With hindsight, {in_words(solvers)} knew each future from its start."] * bool(solvers)


def hindsight_marked(table: Table, runs: Iterable[Run]) -> Table:
    if not (solvers := set(with_hindsight(runs))):
        return table
    rows = []
    for row in table.rows:
        marks = {key: HINDSIGHT for key in ("solver", "against") if row.get(key) in solvers}
        rows.append({**row, "marks": {**row.get("marks", {}), **marks}} if marks else row)
    return dataclasses.replace(table, rows=rows)


def name_with_mark(solver: str, hindsight: Sequence[str]) -> str:
    return f"{solver} ({HINDSIGHT})" if solver in hindsight else solver


def margin_of(values: Sequence[float]) -> float | None:
    """Returns half the width of the 95% confidence interval of their mean, by Student's distribution."""
    from scipy.special import stdtrit

    if len(values) < 2:
        return None
    return float(stdtrit(len(values) - 1, 0.975)) * statistics.stdev(values) / math.sqrt(len(values))


def scenarios_table(runs: Sequence[Run], control: str | None = None) -> Table:
    """Has a row for each scenario and solver. Differences are taken on each future, and so are paired by seed."""
    groups: dict[str, dict[str, dict[str, list[Run]]]] = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    for run in runs:
        if run.scenario and run.status != NOT_APPLICABLE and (run.value is not None or run.failure):
            groups[run.scenario][run.solver][run.instance].append(run)
    rows = [row for scenario, solvers in groups.items() for row in _rows(scenario, solvers, control)]
    columns = [Column("scenario", "scenario", "text"), Column("solver", "solver", "text"), Column("futures", "futures")]
    for key, kind in _FIGURES.items():
        columns += [Column(key, key.replace("_", " "), kind), Column(f"{key}_margin", "+-", kind)]
    columns.append(Column("against", "against", "text"))
    for key in ("value", "mean_flow_time", "mean_tardiness"):
        title = f"{key.removeprefix('mean_').replace('_', ' ')} less that"
        columns += [Column(f"{key}_difference", title, ".2f"), Column(f"{key}_difference_margin", "+-", ".2f")]
    columns.append(Column("above_hindsight", "above hindsight", ".2%"))
    notes = [
        "Means over the futures, each with half the width of its 95% confidence interval. Value: the first objective, "
        "over all jobs. The other figures leave out the jobs of the warm-up.",
        "A difference is taken on each future, against the named solver. Above hindsight: how far the value is above "
        "the best that a solver with hindsight found, or else the published one.",
    ]
    answer = ("scenario", "solver", "value", "value_margin", "mean_flow_time", "mean_flow_time_margin")
    return hindsight_marked(Table(columns, rows, "Scenarios", notes, (*answer, "above_hindsight")), runs)


def _by_future(futures: _ByFuture, key: str) -> dict[str, float]:
    """Returns nothing if a run had no valid schedule in time, as leaving that one out could help."""
    if any(len(counted(own)) < len(own) or getattr(own[0], key) is None for own in futures.values()):
        return {}
    return {name: statistics.fmean(float(getattr(run, key)) for run in own) for name, own in futures.items()}


def _with_margin(key: str, values: Sequence[float]) -> dict[str, float | None]:
    return {key: statistics.fmean(values) if values else None, f"{key}_margin": margin_of(values)}


def _rows(scenario: str, solvers: Mapping[str, _ByFuture], control: str | None) -> Iterable[dict[str, Any]]:
    figures = {
        solver: {key: _by_future(own, key) for key in ("value", *STEADY_FIGURES)} for solver, own in solvers.items()
    }
    every = [run for futures in solvers.values() for own in futures.values() for run in own]
    if control is None or control not in solvers:
        hindsight = with_hindsight(every)
        means = {name: statistics.fmean(own["value"].values() or [math.inf]) for name, own in figures.items()}
        control = min(solvers, key=lambda name: (name in hindsight, means[name]))
    known = {run.instance: float(run.best_known) for run in every if run.best_known is not None}
    for run in counted(run for run in every if not run.online):
        known[run.instance] = min(float(run.value or 0), known.get(run.instance, math.inf))
    for solver, own in figures.items():
        row: dict[str, Any] = {
            "scenario": scenario,
            "solver": solver,
            "futures": len(solvers[solver]),
            "against": control,
        }
        for key, values in own.items():
            theirs = figures[control][key]
            differences = [value - theirs[name] for name, value in values.items() if name in theirs]
            row |= _with_margin(key, list(values.values())) | _with_margin(f"{key}_difference", differences)
        shared = own["value"].keys() & known.keys()
        least = sum(map(known.__getitem__, shared))
        yield row | {"above_hindsight": sum(map(own["value"].__getitem__, shared)) / least - 1 if least else None}
