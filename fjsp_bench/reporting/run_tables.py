"""Runs as tables, and what a reader should be told about them."""

import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from ..catalogue.manifest import published, reference_for
from ..model.schedule import OBJECTIVES, ranking
from ..model.times import show
from ..running.run import NOT_APPLICABLE, STEADY_FIGURES, Run, gap, is_self_reported
from ..running.timeliness import without_late_improvements
from ..validation.verdict import Verdict
from .conclusions import in_words, on_runs, optimum_for
from .results import by_instance_and_solver, counted, schedulers_in
from .scenario_tables import hindsight_marked
from .tables import Column, Table

INSTANCE, SOLVER = Column("instance", "instance", "text"), Column("solver", "solver", "text")
OBJECTIVE_COLUMNS = (Column("makespan", "makespan"), Column("max_load", "max load"), Column("total_load", "total load"))
BOUND = Column("lower_bound", "bound")
GAPS = (Column("gap_to_bound", "gap", ".2%"), Column("gap_to_best_known", "to known", ".2%"))
TO_BEST = Column("seconds_to_best", "best at s", ".2f")
PROOF = Column("proof", "proof", "text")
_SPREAD_ANSWER = (
    "solver",
    "best_value",
    "best_makespan",
    "mean_value",
    "mean_makespan",
    "gap_to_bound",
    "proofs",
    "failures",
    "seconds_to_best",
)
GRADES = {
    "certificate": "with a checked certificate",
    "second_engine": "confirmed by a second engine",
    "single_engine": "on one engine's word",
}
_RUN_COLUMNS = (
    INSTANCE,
    SOLVER,
    Column("seed", "seed"),
    Column("status", "status", "text"),
    Column("proven", "proven", "text"),
    *OBJECTIVE_COLUMNS,
    BOUND,
    *GAPS,
    TO_BEST,
    Column("seconds", "s", ".2f"),
    Column("feasible", "feasible", "text"),
    Column("active", "active", "text"),
)
_SPREAD_COLUMNS = (
    INSTANCE,
    SOLVER,
    Column("runs", "runs"),
    Column("best_value", "best"),
    Column("mean_value", "mean", ".2f"),
    Column("deviation", "st. dev.", ".2f"),
    Column("worst_value", "worst"),
    BOUND,
    Column("best_known", "known"),
    Column("gap_to_bound", "mean gap", ".2%"),
    Column("gap_to_best_known", "to known", ".2%"),
    Column("proofs", "proofs"),
    TO_BEST,
    Column("failures", "failures", "text"),
)


def runs_table(runs: Sequence[Run], for_people: bool = True) -> Table:
    """People get short words, and no column of seeds that are all the same."""
    columns = list(_RUN_COLUMNS)
    ranked = dict.fromkeys(name for run in runs for name in (*ranking(run.minimised), "makespan"))
    at = columns.index(OBJECTIVE_COLUMNS[0])
    columns[at : at + len(OBJECTIVES)] = [Column(name, name.replace("_", " ")) for name in ranked]
    if not for_people:
        columns += [
            Column(key, key) for key in ("best_known", "bound_source", "own_bound", "threads", "failure", "bound_check")
        ]
        columns += [Column("scope", "scope")] * any(run.scope for run in runs)
        columns += [Column("late", "late")] * any(run.late for run in runs)
    elif len({run.seed for run in runs}) == 1:
        columns.remove(Column("seed", "seed"))
    if any(run.scenario for run in runs):
        columns += [
            Column("online", "online", "text"),
            *(Column(key, key.replace("_", " "), ".3f") for key in STEADY_FIGURES),
        ]
    rows = [{column.key: getattr(run, column.key) for column in columns} for run in runs]
    for row, run in zip(rows, runs, strict=True):
        row["proven"] = _proven_in_short(run.proven) if for_people else " ".join(run.proven)
        if run.status in ("unknown", "infeasible", "no_schedule", NOT_APPLICABLE):
            row["feasible"] = row["active"] = None
        if is_self_reported(run) and not run.seconds:
            row["seconds"] = None
        row["proof"] = _proof_in_short(run)
    asked = dict.fromkeys(name for run in runs for name in run.minimised)
    answer: list[str | Column] = ["solver", *asked, "gap_to_bound", PROOF, Column("seconds", "time s", ".2f")]
    notes = [*terms_notes(runs), *self_reported_notes(runs), *bound_notes(runs)]
    if any(run.scenario for run in runs):
        answer += ["mean_flow_time"]
    table = Table(columns, rows, "", notes, answer, ("status", "proven"), on_runs(runs) if runs else "")
    return hindsight_marked(table, runs)


def _proof_in_short(run: Run) -> str:
    """Or what kept the run from one."""
    if run.failure or run.status == NOT_APPLICABLE:
        return run.failure.replace("_", " ").upper() or "not applicable"
    proof = run.status if run.status in ("optimal", "infeasible") else _proven_in_short(run.proven)
    return f"{proof}, LATE".removeprefix("-, ") if run.late else proof


def _proven_in_short(proven: tuple[str, ...]) -> str:
    in_words = {OBJECTIVES[:2]: "first two", OBJECTIVES: "all three"}
    return in_words.get(proven) or (
        f"first {len(proven)}" if len(proven) > 1 else "".join(proven).replace("_", " ") or "-"
    )


def subject_of(runs: Iterable[Run]) -> str:
    """What bounds, gaps and statistics are about."""
    firsts = {run.minimised[0] for run in runs}
    return firsts.pop().replace("_", " ") if len(firsts) == 1 else "first objective"


def spread_columns(runs: Iterable[Run]) -> list[Column]:
    """The keys say `makespan` only if that is what they hold."""
    if subject_of(runs) == "makespan":
        return [column._replace(key=column.key.replace("_value", "_makespan")) for column in _SPREAD_COLUMNS]
    return [*_SPREAD_COLUMNS[:2], Column("objective", "objective", "text"), *_SPREAD_COLUMNS[2:]]


def spread_answer(runs: Iterable[Run]) -> list[str]:
    return [key for key in _SPREAD_ANSWER if key != "failures" or failures(runs)]


def terms_notes(runs: Iterable[Run]) -> list[str]:
    notes = []
    for seconds, iterations, threads, objective in dict.fromkeys(
        (run.time_limit, run.iterations, run.threads, run.minimised) for run in runs
    ):
        budget = " or ".join(
            f"{amount:g} {unit}" for amount, unit in ((seconds, "s"), (iterations, "iterations")) if amount
        )
        aim = ", then ".join(objective).replace("_", " ")
        notes.append(f"Each run: at most {budget} on {threads} thread{'s' * (threads > 1)}, minimising {aim}.")
    return notes


def failure_notes(runs: Sequence[Run]) -> list[str]:
    scheduling = set(schedulers_in(runs))
    expected = [run for run in runs if run.solver in scheduling and run.status != NOT_APPLICABLE]
    told = "A solver has no mean where one of its runs gave no valid schedule within the limit."
    return [told] * (len(counted(expected)) < len(expected))


def self_reporting(runs: Iterable[Run]) -> list[str]:
    return list(dict.fromkeys(run.solver for run in runs if is_self_reported(run)))


def self_reported_notes(runs: Iterable[Run]) -> list[str]:
    solvers = self_reporting(runs)
    return [f"The runs of {in_words(solvers)} took place elsewhere, and their times are self-reported."] * bool(solvers)


def bound_notes(runs: Iterable[Run]) -> list[str]:
    notes = []
    for run in {(run.instance, run.fingerprint): run for run in runs if run.status != NOT_APPLICABLE}.values():
        facts = [] if run.lower_bound is None else [f"bound {show(run.lower_bound)} proven by {run.bound_source}"]
        if run.bound_check:
            facts[0] += f", {GRADES[run.bound_check]}"
        if run.scope:
            facts.append(f"all {run.scope}")
        elif run.best_known is not None and (entry := published(run.fingerprint, run.minimised[0])):
            facts.append(f"best known {entry.best_known} ({entry.origin_of('best_known')})")
        notes += [f"{run.instance}: {'; '.join(facts)}."] if facts else []
    return notes


def mean(values: Iterable[Any]) -> float | None:
    known = [float(value) for value in values if value is not None]
    return statistics.fmean(known) if known else None


def mean_of_all(values: Sequence[Any]) -> float | None:
    """Returns None if a value is missing, as leaving it out could help."""
    return None if None in values else mean(values)


def fault_of(run: Run) -> str:
    return run.failure or ("interrupted" if run.interrupted else "late" if run.late else "")


def failures(runs: Iterable[Run]) -> str | None:
    kinds = Counter("not applicable" if run.status == NOT_APPLICABLE else fault_of(run) for run in runs)
    return ", ".join(f"{kinds[kind]} {kind}" for kind in sorted(kinds) if kind) or None


def spread_row(runs: Sequence[Run]) -> dict[str, Any]:
    """One solver's runs on one instance, summed up. There is no mean unless each gave a valid schedule in time."""
    on_time, first = counted(runs), runs[0]
    whole = on_time if len(on_time) == len(runs) else []
    values = [run.value or 0 for run in whole]
    best = min((run.value or 0 for run in on_time), default=None)
    spread = {"best": best, "mean": mean(values), "worst": max(values, default=None)}
    return {
        "instance": first.instance,
        "solver": first.solver,
        "runs": len(runs),
        "objective": first.minimised[0],
        **{f"{key}_{name}": value for key, value in spread.items() for name in ("value", first.minimised[0])},
        "deviation": statistics.stdev(map(float, values)) if len(values) > 1 else None,
        "lower_bound": first.lower_bound,
        "best_known": first.best_known,
        "gap_to_bound": mean(gap(value, first.lower_bound) for value in values),
        "gap_to_best_known": mean(gap(value, first.best_known) for value in values),
        "gap_to_optimum": mean(gap(run.value, optimum_for(run)) for run in whole),
        "proofs": sum(bool(run.proven) and "overrun_seconds" not in run.details for run in on_time),
        "seconds_to_best": mean_of_all([run.seconds_to_best for run in whole]),
        "failures": failures(runs),
    }


def spread_table(runs: Sequence[Run]) -> Table:
    runs = list(map(without_late_improvements, runs))
    table = Table(
        spread_columns(runs),
        list(map(spread_row, by_instance_and_solver(runs).values())),
        f"{subject_of(runs).capitalize()} over the seeds",
        [*failure_notes(runs), *self_reported_notes(runs)],
        answer=spread_answer(runs),
        conclusion=on_runs(runs),
    )
    return hindsight_marked(table, runs)


def record_remark(fingerprint: str, result: Run | Verdict) -> str:
    entry = reference_for(fingerprint)
    value = getattr(result, entry.objective) if entry and result.feasible else None
    if entry is None or value is None or value >= entry.best_known:
        return ""
    beats = f"{entry.objective} {show(value)} is better than the {entry.best_known} ({entry.origin_of('best_known')})"
    if entry.best_known_standing:
        return f"{beats}; that is no record"
    if value >= entry.to_beat:
        return f"{beats}; that is no record, as {entry.claimed} has been claimed"
    return f"{beats} that is the best in {entry.edition}; keep this schedule"


def remarks(runs: Sequence[Run]) -> list[str]:
    """Faults, records, and bounds that the published data contradicts."""
    lines = []
    for run in runs:
        who = f"{run.solver} on {run.instance} (seed {run.seed})"
        entry = published(run.fingerprint, run.minimised[0])
        # A line for each of the hundreds of weak references that a campaign beats would hide the others.
        record = "" if entry and entry.best_known_standing and len(runs) > 1 else record_remark(run.fingerprint, run)
        lines += [f"{who}: {text}" for text in (*run.problems, record) if text]
        if entry and run.own_bound is not None and run.best_known is not None and run.own_bound > run.best_known:
            lines.append(
                f"{who}: its bound {show(run.own_bound)} is above the best known {entry.objective} {run.best_known} "
                f"of {entry.edition}; one of the two is wrong"
            )
    return lines
