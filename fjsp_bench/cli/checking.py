"""The commands whose answer is yes or no."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from .. import api
from ..formats.options import ReadOptions
from ..notes import note
from ..reporting.run_tables import record_remark
from ..reporting.tables import Column, Table
from ..running.cross_check import below_published_bound
from ..validation.machine_orders import CyclicOrders
from . import flags
from .app import VERDICT_IS_NO
from .flags import Style
from .printing import emit, table_of

_FINDINGS = (Column("kind", "kind", "text"), Column("message", "finding", "text"))
_SHIFTS_LISTED = 10


def validate(
    schedule: flags.ScheduleFile,
    *,
    instance: flags.ItsInstance = None,
    require_active: Annotated[
        bool, Option("--require-active", help="Fail if an operation could start earlier.")
    ] = False,
    style: flags.Format = Style.table,
    options: ReadOptions,
) -> int:
    """Judge a schedule: every violation, and its real objectives."""
    try:
        shop, claimed = api.paired(schedule, instance, options)
        verdict = api.verdict_on(shop, claimed)
    except CyclicOrders as cycle:
        shop, verdict = cycle.instance, cycle.verdict
    content: dict[str, Any] = {"instance": shop.name, **verdict.to_dict()}
    summary = {key: value for key, value in content.items() if not isinstance(value, list)}
    if not shop.rules:
        summary.pop("flow_time", None)
    if verdict.certified_bound is None and style is not Style.csv:
        del summary["certified_bound"], summary["proven_optimal"]
    shifts = verdict.left_shifts if require_active or style is Style.csv else verdict.left_shifts[:_SHIFTS_LISTED]
    findings = content["violations"] + [{"kind": "not_active", "message": shift} for shift in shifts]
    unlisted = len(verdict.left_shifts) - len(shifts)
    if style is Style.csv:
        tables = [table_of([summary | finding for finding in findings or [{"kind": None, "message": None}]])]
    else:
        notes = [f"{unlisted} more could move; --require-active lists them all."] if unlisted else []
        tables = [table_of([summary]), *([Table(_FINDINGS, findings, notes=notes)] if findings else [])]
    emit(style, tables, lambda: content)
    contradiction = below_published_bound(shop.fingerprint, verdict)
    for remark in filter(None, [record_remark(shop.fingerprint, verdict), contradiction]):
        note(remark)
    return VERDICT_IS_NO if contradiction or not (verdict.active if require_active else verdict.feasible) else 0


def regress(
    baseline: Annotated[Path, Argument(help="The baseline, a JSON file.")],
    *,
    update: Annotated[bool, Option("--update", help="Record today's results; creates a missing baseline.")] = False,
    style: flags.Format = Style.table,
) -> int:
    """Fail if a solver got worse or wrong."""
    from ..running.regression import check_baseline

    rows = check_baseline(baseline, update)
    passed = all(row["passed"] for row in rows)
    emit(style, [table_of(rows)], lambda: {"passed": passed, "cases": rows})
    if update:
        note(f"{baseline} is updated" if passed else f"{baseline} is unchanged: a wrong result is never recorded")
    return 0 if passed else VERDICT_IS_NO
