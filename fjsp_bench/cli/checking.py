"""The `validate` command."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..api.judging import paired, verdict_on
from ..formats.options import ReadOptions
from ..notes import note
from ..reporting.run_tables import record_remark
from ..reporting.tables import table_of
from ..reporting.verdict_tables import findings_in, summary_of, verdict_tables
from ..running.cross_check import below_published_bound
from ..validation.machine_orders import CyclicOrders
from . import flags
from .app import VERDICT_IS_NO
from .flags import Style
from .printing import emit


def validate(
    schedule: flags.ScheduleFile,
    *,
    instance: flags.ItsInstance = None,
    require_active: Annotated[
        bool, Option("--require-active", help="Fail if an operation could start earlier.")
    ] = False,
    gantt: Annotated[Path | None, Option(help="Draw it, with its violations: .html, .svg, .png or .pdf.")] = None,
    style: flags.Format = Style.table,
    options: ReadOptions,
) -> int:
    if gantt:
        from ..reporting.chart import Chart, check_picture_path

        check_picture_path(gantt)
    try:
        shop, claimed = paired(schedule, instance, options)
        verdict = verdict_on(shop, claimed)
    except CyclicOrders as cycle:
        shop, claimed, verdict = cycle.instance, None, cycle.verdict
    summary = {"instance": shop.name} | summary_of(verdict, bool(shop.rules))
    if style is Style.csv:
        tables = [
            table_of([summary | finding for finding in findings_in(verdict) or [{"kind": None, "message": None}]])
        ]
    else:
        tables = verdict_tables(verdict, summary, require_active)
    emit(style, tables, lambda: {"instance": shop.name, **verdict.to_dict()})
    contradiction = below_published_bound(shop.fingerprint, verdict)
    for remark in filter(None, [record_remark(shop.fingerprint, verdict), contradiction]):
        note(remark)
    if gantt and claimed is not None:
        Chart(shop, claimed).write(gantt)
    if gantt:
        note("machine orders with a cycle have no times, so nothing is drawn" if claimed is None else f"wrote {gantt}")
    if require_active and verdict.active is None:
        note("under longest waits and blocking, --require-active asks only that the schedule is feasible")
    return VERDICT_IS_NO if contradiction or not verdict.feasible or (require_active and verdict.active is False) else 0
