"""The table of a paper: a row for each instance, and a group of columns for each solver."""

import math
from collections.abc import Sequence
from itertools import count
from typing import Any

from ..errors import unknown_name
from ..running.run import gap
from .conclusions import count_of
from .results import places_of, result_of
from .run_tables import INSTANCE, mean_of_all, self_reported_notes
from .scenario_tables import name_with_mark, with_hindsight
from .statistics import SIGNIFICANT, holm, rank_sum_test
from .summary import Summary
from .tables import Column, Table

MEASURES = {
    "best": Column("best_value", "best", ".10g"),
    "mean": Column("mean_value", "mean", ".1f"),
    "deviation": Column("deviation", "sd", ".1f"),
    "gap": Column("gap", "gap %", ".2f"),
    "time": Column("seconds_to_best", "time", ".2f"),
}
WORSE, BETTER, FAILED = "-", "+", "!"
_IN_BOLD = ("best", "mean", "gap")


def paper_table(summary: Summary, measures: Sequence[str] = ()) -> Table:
    """By default it has all measures, but with one run for each instance no best and no deviation."""
    for name in set(measures) - MEASURES.keys():
        raise unknown_name("measure", name, MEASURES)
    most_runs = max(map(len, summary.groups.values()))
    measures = list(dict.fromkeys(measures)) or [
        name for name in MEASURES if most_runs > 1 or name not in ("best", "deviation")
    ]
    solvers = summary.schedulers
    control = summary.control or next(iter(summary.mean_ranks), None)
    rows = [_row(summary, instance, measures, control) for instance in summary.by_instance]
    columns = [INSTANCE, Column("reference", "ref.", ".10g")]
    titles = {solver: name_with_mark(solver, with_hindsight(summary.runs)) for solver in solvers}
    columns += [
        Column(_key(solver, name), f"{titles[solver]} {MEASURES[name].title}", MEASURES[name].kind)
        for solver in solvers
        for name in measures
    ]
    return Table(
        columns,
        [*rows, _last_row(summary, rows, measures, control)],
        f"{summary.subject.capitalize()} by instance and solver",
        _notes(summary, measures, control, most_runs),
        groups=[(titles[solver], len(measures)) for solver in solvers],
    )


def _key(solver: str, measure: str) -> str:
    return f"{solver} {measure}"


def _marked_measure(measures: Sequence[str]) -> str:
    return next((name for name in ("mean", "gap") if name in measures), measures[0])


def _row(summary: Summary, instance: str, measures: Sequence[str], control: str | None) -> dict[str, Any]:
    figures = {solver: own for solver, own in summary.by_instance[instance].items() if solver in summary.schedulers}
    reference: Any = next(iter(summary.by_instance[instance].values()))["best_known"]
    if reference is None and math.isfinite(summary.references[instance]):
        reference = summary.references[instance]
    row: dict[str, Any] = {"instance": instance, "reference": reference}
    for solver, own in figures.items():
        value = own["mean_value"]
        share = 0.0 if value == reference == 0 else gap(value, reference)
        own = own | {"gap": None if share is None else 100 * share}
        row |= {_key(solver, name): own[MEASURES[name].key] for name in measures}
    results = summary.results_of.get(instance, {})
    marks = _marks_of_tests(summary, instance, control) if control in results else {}
    for solver in results.keys() & figures.keys():
        if results[solver].failed_share or results[solver].late_share:
            marks[solver] = marks.get(solver, "") + FAILED
    return _with_marks(row, marks, summary.schedulers, measures)


def _marks_of_tests(summary: Summary, instance: str, control: str | None) -> dict[str, str]:
    runs = {
        solver: [result_of([run]) for run in summary.groups[instance, solver]]
        for solver in summary.results_of[instance]
        if solver in summary.schedulers
    }
    ours, tests = runs.pop(control or ""), {}
    for solver, theirs in runs.items():
        places = places_of([*theirs, *ours])
        tests[solver] = rank_sum_test(places[: len(theirs)], places[len(theirs) :])
    adjusted = holm([p_value for p_value, _ in tests.values()])
    return {
        solver: BETTER if is_lower else WORSE
        for (solver, (_, is_lower)), p_value in zip(tests.items(), adjusted, strict=True)
        if p_value is not None and p_value < SIGNIFICANT
    }


def _last_row(
    summary: Summary, rows: Sequence[dict[str, Any]], measures: Sequence[str], control: str | None
) -> dict[str, Any]:
    shared = summary.shared(summary.schedulers)
    rows = [row for row in rows if row["instance"] in shared]
    last: dict[str, Any] = {"instance": "mean", "is_total": True}
    for solver in summary.schedulers:
        for name in set(measures) & {"mean", "gap", "time"}:
            last[_key(solver, name)] = mean_of_all([row.get(_key(solver, name)) for row in rows])
    marks = {
        other: WORSE if duel.winner == control else BETTER
        for duel in summary.duels
        if duel.is_significant and control in duel[:2]
        for other in set(duel[:2]) - {control}
    }
    return _with_marks(last, marks, summary.schedulers, measures)


def _with_marks(
    row: dict[str, Any], marks: dict[str, str], solvers: Sequence[str], measures: Sequence[str]
) -> dict[str, Any]:
    best = []
    for name in set(measures) & set(_IN_BOLD) if len(solvers) > 1 else ():
        values = {key: row[key] for solver in solvers if row.get(key := _key(solver, name)) is not None}
        best += [key for key, value in values.items() if value == min(values.values())]
    marked = {_key(solver, _marked_measure(measures)): mark for solver, mark in marks.items()}
    return row | {"best": best, "marks": marked}


def _notes(summary: Summary, measures: Sequence[str], control: str | None, most_runs: int) -> list[str]:
    notes = ["Ref.: the best published value, or without one the best that any run found."]
    notes += ["Gap: of the mean to ref."] * ("gap" in measures)
    notes += ["Time: mean seconds to a run's best schedule."] * ("time" in measures)
    notes += self_reported_notes(summary.runs)
    if len(shared := summary.shared(summary.schedulers)) < len(summary.by_instance):
        notes.append(f"The last row is over the {count_of(len(shared), 'instance')} that every solver ran.")
    if control and len(summary.schedulers) > 1:
        notes.append(
            f"Marks: significantly better ({BETTER}) or worse ({WORSE}) than {control} at 5% with Holm's correction, "
            "by the rank-sum test of the runs on an instance, and in the last row by the signed-rank test of the "
            "instances."
        )
        tests = len(summary.schedulers) - 1
        needed = next(runs for runs in count(1) if 2 * tests / math.comb(2 * runs, runs) < SIGNIFICANT)
        if most_runs < needed:
            notes.append(f"No instance can have a mark, as that takes {needed} runs of each solver.")
    if any(result.failed_share or result.late_share for own in summary.results_of.values() for result in own.values()):
        notes.append(f"A mark ({FAILED}) says that a run had no valid schedule in time, so that there is no mean.")
    return notes
