"""A verdict as tables."""

import dataclasses
from typing import Any

from ..model.schedule import ALL_OBJECTIVES
from ..validation.verdict import Verdict
from .conclusions import on_verdict
from .tables import Column, Table, table_of

FINDINGS = (Column("kind", "kind", "text"), Column("message", "finding", "text"))
_SHIFTS_LISTED = 10


def summary_of(verdict: Verdict, has_rules: bool = True) -> dict[str, Any]:
    summary = {key: value for key, value in verdict.to_dict().items() if not isinstance(value, list)}
    return {key: value for key, value in summary.items() if has_rules or key != "flow_time"}


def findings_in(verdict: Verdict, all_shifts: bool = True) -> list[dict[str, Any]]:
    shifts = verdict.left_shifts if all_shifts else verdict.left_shifts[:_SHIFTS_LISTED]
    violations = [{"kind": found.kind, "message": found.message} for found in verdict.violations]
    return violations + [{"kind": "not_active", "message": shift} for shift in shifts]


def verdict_tables(verdict: Verdict, summary: dict[str, Any], all_shifts: bool = False) -> list[Table]:
    if verdict.certified_bound is None:
        summary = {key: value for key, value in summary.items() if not key.startswith(("certified", "proven"))}
    findings = findings_in(verdict, all_shifts)
    unlisted = len(verdict.violations) + len(verdict.left_shifts) - len(findings)
    notes = [f"{unlisted} more could move; --require-active lists them all."] if unlisted else []
    objectives = ("makespan", "tardiness", "late_jobs") if verdict.tardiness is not None else ALL_OBJECTIVES[:3]
    overview = table_of([summary], answer=("feasible", *objectives, "active"))
    overview = dataclasses.replace(overview, implied=["beats_best_known"] * (verdict.best_known is None))
    *firsts, last = [overview, *[Table(FINDINGS, findings, notes=notes)] * bool(findings)]
    return [*firsts, dataclasses.replace(last, conclusion=on_verdict(verdict))]
