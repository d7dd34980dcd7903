"""The tables of a report."""

import json
import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from ..catalogue.collections import EDITION
from ..catalogue.manifest import published
from ..errors import unknown_name
from ..running.run import NOT_APPLICABLE, Run, gap
from ..running.timeliness import without_late_improvements
from .duels import duels_of
from .results import (
    Result,
    by_instance_and_solver,
    counted,
    places_of,
    results_by_instance,
    schedulers_in,
    shared_results,
)
from .run_tables import (
    GAPS,
    INSTANCE,
    SOLVER,
    TO_BEST,
    failure_notes,
    failures,
    fault_of,
    mean,
    self_reported_notes,
    spread_answer,
    spread_columns,
    spread_row,
    subject_of,
    terms_notes,
)
from .statistics import MIN_DIFFERING_INSTANCES, MIN_FRIEDMAN_INSTANCES, friedman
from .tables import Column, Table
from .traces import counted_trace, has_times, primal_integral

_INTEGRAL = Column("primal_integral", "integral s", ".3f")
_TRUE_GAP = Column("gap_to_optimum", "true gap", ".2%")
_FAILURES = Column("failures", "failures", "text")
_GROUP_COLUMNS = (
    SOLVER,
    Column("instances", "instances"),
    Column("runs", "runs"),
    Column("best_gap_to_best_known", "best to known", ".2%"),
    GAPS[1]._replace(title="mean to known"),
    Column("gap_deviation", "st. dev.", ".2%"),
    GAPS[0]._replace(title="mean gap"),
    Column("certified_gap", "own gap", ".2%"),
    Column("bound_share", "own bound", ".2%"),
    Column("proven_instances", "proven"),
    Column("at_best_known", "at known"),
    TO_BEST,
    _INTEGRAL,
    _FAILURES,
    _TRUE_GAP,
    Column("median_gap_to_best_known", "median to known", ".2%"),
)
_PAIR_COLUMNS = (
    SOLVER,
    Column("against", "against", "text"),
    *(Column(key, key) for key in ("wins", "ties", "losses")),
    Column("p_value", "p", ".3g"),
    Column("holm_p_value", "Holm p", ".3g"),
    Column("remark", "remark", "text"),
    _FAILURES,
    Column("effect_size", "effect size", ".2f"),
    Column("advantage", "advantage", ".2%"),
    Column("advantage_from", "from", ".2%"),
    Column("advantage_to", "to", ".2%"),
    Column("confidence", "confidence", ".1%"),
)
_GROUP_ANSWER = ("solver", "instances", "gap_to_best_known", "gap_to_bound", "proven_instances", "failures")
_GROUP_NOTES = (
    f"Means over instances. Known: the best in {EDITION}, or in the collection's list. "
    "Gap: to the best bound that any run proved.",
    "Own gap: to the run's own bound. Own bound: as a share of the published bound. Proven, at known: instances.",
    "True gap: to the published optimum, on the instances that have one.",
)


class Summary:
    def __init__(
        self,
        runs: Sequence[Run],
        environments: Iterable[str] = (),
        versions: Mapping[str, str] | None = None,
        control: str | None = None,
    ) -> None:
        """With a `control`, only that solver is tested against the others."""
        self.versions, self.control, runs = versions or {}, control, list(map(without_late_improvements, runs))
        self.runs, self.environments = runs, list(dict.fromkeys(environments))
        self.subject = subject_of(runs)
        self.solvers, self.schedulers = list(dict.fromkeys(run.solver for run in runs)), schedulers_in(runs)
        if control is not None and control not in self.schedulers:
            raise unknown_name("solver", control, self.schedulers)
        self.groups = by_instance_and_solver(runs)
        self.references: dict[str, float] = {}
        self._horizons: dict[str, float] = defaultdict(float)
        for run in runs:
            known = [float(value) for value in (run.value, run.best_known) if value is not None]
            self.references[run.instance] = min([self.references.get(run.instance, math.inf), *known])
            self._horizons[run.instance] = max(self._horizons[run.instance], run.seconds)
        self.rows = [self._row(group) for group in self.groups.values()]
        self.by_instance: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
        for row in self.rows:
            self.by_instance[row["instance"]][row["solver"]] = row
        for rows in self.by_instance.values():
            _mark_best(list(rows.values()), ("best_value", "mean_value", "best_makespan", "mean_makespan"))
        self.results_of = results_by_instance(runs)
        self.duels = duels_of(self.results_of, self.schedulers, control)
        places = list(map(places_of, self.shared(self.schedulers).values())) if len(self.schedulers) > 1 else []
        ranks, self._friedman_p_value = friedman(places) if places else ([], None)
        self.mean_ranks = {solver: rank for rank, solver in sorted(zip(ranks, self.schedulers, strict=False))}

    def shared(self, solvers: Sequence[str]) -> dict[str, list[Result]]:
        return shared_results(self.results_of, solvers)

    def tables(self) -> dict[str, Table]:
        columns = [*spread_columns(self.runs)[:-1], Column("own_bound", "own bound"), _INTEGRAL, _FAILURES, _TRUE_GAP]
        tables = {
            "instances": Table(
                columns,
                self.rows,
                f"{self.subject.capitalize()} by instance",
                self._method_notes(),
                spread_answer(self.runs),
            ),
            "families": self._families(),
            "solvers": Table(_GROUP_COLUMNS, self._grouped(self.rows), "All instances", _GROUP_NOTES, _GROUP_ANSWER),
            "pairs": self._pairs(),
            "ranks": self._ranks(),
            "failures": self._failures(),
        }
        return {name: table for name, table in tables.items() if table.rows or name in ("pairs", "ranks")}

    def _row(self, runs: list[Run]) -> dict[str, Any]:
        first, row = runs[0], spread_row(runs)
        entry = published(first.fingerprint, first.minimised[0]) if first.best_known else None
        honest = [run for run in runs if run.own_bound is not None and not run.failure]
        has_fault = any(map(fault_of, runs))
        bounding = [] if has_fault else honest
        reference, horizon = self.references[first.instance], first.time_limit or self._horizons[first.instance]
        is_in_contest = first.solver in self.schedulers and first.status != NOT_APPLICABLE
        timed = runs if is_in_contest and all(map(has_times, runs)) else []
        return row | {
            "family": entry.family if entry else "other",
            "own_bound": max((run.own_bound or 0 for run in honest), default=None),
            "bound_share": mean(float(run.own_bound or 0) / entry.lower_bound for run in bounding)
            if entry and entry.lower_bound
            else None,
            "certified_gap": mean(gap(run.value, run.own_bound) for run in bounding),
            "best_gap_to_best_known": gap(row["best_value"], first.best_known),
            "gap_deviation": row["deviation"] / reference if row["deviation"] is not None and reference else None,
            "primal_integral": mean(primal_integral(counted_trace(run), reference, horizon) for run in timed),
            "has_fault": has_fault,
            "has_failed": is_in_contest and len(counted(runs)) < len(runs),
        }

    def _grouped(self, rows: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
        grouped = []
        for solver in self.solvers:
            if own := [row for row in rows if row["solver"] == solver]:
                known = [row["best_gap_to_best_known"] for row in own if row["best_gap_to_best_known"] is not None]
                counts = {
                    "instances": len(own),
                    "runs": sum(row["runs"] for row in own),
                    "proven_instances": sum(row["proofs"] > 0 for row in own),
                    "at_best_known": sum(value <= 0 for value in known) if known else None,
                    "failures": failures(run for row in own for run in self.groups[row["instance"], solver]),
                    "median_gap_to_best_known": _median_gap(own),
                }
                keys = [key for key, _, kind in _GROUP_COLUMNS if "." in kind and key not in counts]
                averaged = {key: _mean_over_instances(own, key) for key in keys}
                grouped.append({"solver": solver} | counts | averaged)
        if len({row["instances"] for row in grouped}) == 1:
            _mark_best(grouped, ("best_gap_to_best_known", "gap_to_best_known", "gap_to_bound"))
        return grouped

    def _families(self) -> Table:
        rows = [
            {"family": family} | row
            for family in dict.fromkeys(row["family"] for row in self.rows)
            for row in self._grouped([row for row in self.rows if row["family"] == family])
        ]
        return Table([Column("family", "family", "text"), *_GROUP_COLUMNS], rows, "By family", answer=_GROUP_ANSWER)

    def _failures_of(self, *solvers: str) -> str | None:
        return failures(run for run in self._failed if run.solver in solvers)

    @cached_property
    def _failed(self) -> list[Run]:
        return [run for run in self.runs if fault_of(run)]

    def _pairs(self) -> Table:
        rows = [duel._asdict() | {"failures": self._failures_of(*duel[:2])} for duel in self.duels]
        method = (
            f"By mean {self.subject}; more runs without a valid schedule in time are a loss. Wilcoxon signed-rank test "
            f"on relative differences, two-sided; it needs {MIN_DIFFERING_INSTANCES} instances that differ.",
            "Advantage: how much lower the solver typically is where the two differ, with its confidence interval.",
        )
        return Table(
            _PAIR_COLUMNS,
            rows,
            "Pairs",
            method if rows else ["No two solvers ran the same instance."],
            ("solver", "against", "wins", "ties", "losses", "holm_p_value", "advantage"),
        )

    def _ranks(self) -> Table:
        columns = [SOLVER, Column("mean_rank", "mean rank", ".2f"), Column("p_value", "Friedman p", ".3g"), _FAILURES]
        if not self.mean_ranks:
            return Table(
                columns, [], "Friedman ranks", ["Ranks need two solvers or more, and an instance that all ran."]
            )
        p_value = self._friedman_p_value
        rows = [
            {"solver": solver, "mean_rank": rank, "p_value": p_value, "failures": self._failures_of(solver)}
            for solver, rank in self.mean_ranks.items()
        ]
        _mark_best(rows, ("mean_rank",))
        notes = [f"Over the {len(self.shared(self.schedulers))} instances that every solver ran."]
        if p_value is None:
            notes.append(
                f"Too few for a test: it needs three solvers, {MIN_FRIEDMAN_INSTANCES} instances and a difference."
            )
        return Table(columns, rows, "Friedman ranks", notes)

    def _failures(self) -> Table:
        rows = [
            {key: getattr(run, key) for key in ("instance", "solver", "seed")}
            | {"failure": fault_of(run), "problem": "; ".join([*run.problems, *_on_lateness(run)])[:300]}
            | {"stderr": run.stderr.strip().rpartition("\n")[2][-200:]}
            for run in self._failed
        ]
        texts = (Column("failure", "failure", "text"), Column("problem", "problem", "text"))
        return Table(
            [INSTANCE, SOLVER, Column("seed", "seed"), *texts, Column("stderr", "end of stderr", "text")],
            rows,
            "Failures",
        )

    def _method_notes(self) -> list[str]:
        by_terms = defaultdict(list)
        for (_, solver), runs in self.groups.items():
            by_terms[terms_notes(runs[:1])[0]].append(solver)
        notes = [
            terms if len(by_terms) == 1 else terms.replace("Each run", ", ".join(dict.fromkeys(solvers)), 1)
            for terms, solvers in by_terms.items()
        ]
        notes += [*failure_notes(self.runs), *self_reported_notes(self.runs)]
        for where in map(json.loads, self.environments):
            versions = ", ".join(f"{name} {version}" for name, version in where["versions"].items())
            notes.append(
                "{processor}, {cores} cores, {memory_gib} GiB, {system}; ".format(**where["hardware"]) + versions + "."
            )
        if self.versions:
            notes.append("; ".join(f"{solver} is from {version}" for solver, version in self.versions.items()) + ".")
        return notes


def _mean_over_instances(rows: Sequence[dict[str, Any]], key: str) -> float | None:
    """An instance may lack a figure for all solvers, and is then left out. One that lacks it by a failure is not."""
    cause = "has_fault" if key in ("bound_share", "certified_gap") else "has_failed"
    is_lost = any(row[key] is None and row[cause] for row in rows)
    return None if is_lost else mean(row[key] for row in rows)


def _median_gap(rows: Sequence[dict[str, Any]]) -> float | None:
    gaps = [math.inf if row["has_failed"] else row["gap_to_best_known"] for row in rows if row["best_known"]]
    gaps = [each for each in gaps if each is not None]
    return median if gaps and math.isfinite(median := statistics.median(gaps)) else None


def _on_lateness(run: Run) -> list[str]:
    return [f"its first schedule came after {run.trace[0][0]:g} s, of {run.time_limit:g} s"] if run.late else []


def _mark_best(rows: Sequence[dict[str, Any]], keys: Sequence[str]) -> None:
    for key in keys if len(rows) > 1 else ():
        lowest = min((row[key] for row in rows if row.get(key) is not None), default=None)
        for row in rows:
            if lowest is not None and row.get(key) == lowest:
                row.setdefault("best", []).append(key)
