"""The `validate` command."""

import dataclasses
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from typer import Argument, Option

from ..api.judging import verdict_on
from ..errors import InputError
from ..formats.layouts.draft import Draft
from ..formats.options import ReadOptions
from ..model.instance import Instance
from ..model.schedule import Schedule
from ..notes import note
from ..plans.pairing import files_in, pair_written, read_drafts, shop_suggested_by
from ..reporting.conclusions import count_of
from ..reporting.run_tables import record_remark
from ..reporting.tables import Table, table_of
from ..reporting.verdict_tables import findings_in, summary_of, verdict_tables
from ..running.cross_check import below_published_bound
from ..validation.machine_orders import CyclicOrders
from ..validation.verdict import Verdict
from . import flags
from .app import BAD_INPUT, VERDICT_IS_NO
from .flags import Style
from .printing import emit


class _Judged(NamedTuple):
    shop: Instance
    schedule: Schedule | None
    verdict: Verdict

    def passes(self, require_active: bool) -> bool:
        """Also says what the tables cannot."""
        fingerprint, verdict = self.shop.fingerprint, self.verdict
        contradiction = below_published_bound(fingerprint, verdict)
        for remark in filter(None, [record_remark(fingerprint, verdict), contradiction]):
            note(f"{self.shop.name}: {remark}")
        if require_active and verdict.active is None:
            note("under longest waits and blocking, --require-active asks only that the schedule is feasible")
        return verdict.feasible and not contradiction and not (require_active and verdict.active is False)


def validate(
    schedules: Annotated[list[Path], Argument(metavar="SCHEDULE...", help="Schedules, or folders of them.")],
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
        from ..reporting.chart import check_picture_path

        check_picture_path(gantt)
    drafts = [each for path in schedules for each in _drafts_in(path, options)]
    if len(drafts) > 1:
        if gantt:
            raise InputError(f"--gantt draws one schedule, and there are {len(drafts)}")
        return _on_many(drafts, instance, require_active, style)
    judged = _judged(drafts[0][1], instance)
    _print_one(judged, require_active, style)
    if gantt:
        _draw(judged, gantt)
    return 0 if judged.passes(require_active) else VERDICT_IS_NO


def _drafts_in(path: Path, options: ReadOptions) -> Iterator[tuple[str, Draft | InputError]]:
    """A folder is one schedule if its files are the sheets of one, and otherwise it holds many."""
    try:
        drafts = read_drafts(path, options)
        if not path.is_dir() or drafts[0].entries or len(files_in(path)) < 2:
            yield from ((f"{path}, entry {at}" if drafts[1:] else str(path), own) for at, own in enumerate(drafts, 1))
            return
    except InputError as error:
        if not (path.is_dir() and files_in(path)):
            yield str(path), error
            return
    for file in files_in(path):
        yield from _drafts_in(file, options)


def _judged(draft: Draft | InputError, instance: str | None, is_one_of_many: bool = False) -> _Judged:
    if isinstance(draft, InputError):
        raise draft
    try:
        shop, schedule = pair_written(draft, instance or (shop_suggested_by(draft) if is_one_of_many else None))
    except CyclicOrders as cycle:
        return _Judged(cycle.instance, None, cycle.verdict)
    return _Judged(shop, schedule, verdict_on(shop, schedule))


def _print_one(judged: _Judged, require_active: bool, style: Style) -> None:
    shop, _, verdict = judged
    summary = {"instance": shop.name} | summary_of(verdict, bool(shop.rules))
    if style is Style.csv:
        tables = [
            table_of([summary | finding for finding in findings_in(verdict) or [{"kind": None, "message": None}]])
        ]
    else:
        tables = verdict_tables(verdict, summary, require_active)
    emit(style, tables, lambda: {"instance": shop.name, **verdict.to_dict()})


def _draw(judged: _Judged, path: Path) -> None:
    from ..reporting.chart import Chart

    if judged.schedule is None:
        note("machine orders with a cycle have no times, so nothing is drawn")
    else:
        Chart(judged.shop, judged.schedule).write(path)
        note(f"wrote {path}")


def _on_many(
    drafts: Sequence[tuple[str, Draft | InputError]], instance: str | None, require_active: bool, style: Style
) -> int:
    """A file that cannot be read keeps no other from its verdict."""
    rows: list[dict[str, Any]] = []
    contents: list[dict[str, Any]] = []
    for name, draft in drafts:
        try:
            judged = _judged(draft, instance, is_one_of_many=True)
        except InputError as error:
            note(f"error: {error}")
            rows.append({"file": name, "passed": False, "finding": str(error)})
            contents.append({"file": name, "passed": False, "feasible": None, "error": str(error)})
            continue
        facts = {"file": name, "instance": judged.shop.name, "passed": judged.passes(require_active)}
        findings = [each.message for each in judged.verdict.violations] or judged.verdict.left_shifts[:require_active]
        rows.append(
            facts | summary_of(judged.verdict, bool(judged.shop.rules)) | {"finding": next(iter(findings), None)}
        )
        contents.append(facts | judged.verdict.to_dict())
    passed, unread = sum(row["passed"] for row in rows), sum("error" in content for content in contents)
    conclusion = f"{passed} of {count_of(len(rows), 'schedule')} passed" + f"; {unread} could not be read" * bool(
        unread
    )
    emit(
        style, [_table_of_many(rows, f"{conclusion}.")], lambda: {"passed": passed == len(rows), "schedules": contents}
    )
    return BAD_INPUT if unread else VERDICT_IS_NO if passed < len(rows) else 0


def _table_of_many(rows: Sequence[dict[str, Any]], conclusion: str) -> Table:
    keys = dict.fromkeys(["file", "instance", *(key for row in rows for key in row if key != "finding"), "finding"])
    answer = ["file", "instance", "feasible", "makespan", *["finding"] * any(row["finding"] for row in rows)]
    table = table_of(
        [{key: row.get(key) for key in keys} for row in rows], answer=[key for key in answer if key in keys]
    )
    return dataclasses.replace(table, conclusion=conclusion)
