"""Shops, schedules and results as DataFrames. Decimals become floats, and what is missing is NaN or None."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from pandas import DataFrame

from ..errors import InputError
from ..formats.writing.plant import plant_sheets
from ..formats.writing.schedules import for_a_table, schedule_content
from ..formats.writing.shops import routing_rows
from ..model.instance import Instance
from ..model.schedule import Schedule, ScheduledOperation
from ..notes import note
from ..running.confirmation import Confirmation
from ..running.fronts import Front
from ..running.run import Run, shop_behind
from ..validation.verdict import Verdict
from .chart import Chart
from .explanation import Explanation
from .report import FolderReport
from .run_tables import runs_table
from .tables import Table, keys_of, records_of
from .verdict_tables import findings_in

_FACTS = ("resources", "state", "basis", "fixed", "promised", "rest", "share_left", "interrupted_on")


def frame_of(thing: object, table: str | None = None) -> DataFrame:
    if isinstance(thing, Instance):
        return _of_shop(thing, table)
    if isinstance(thing, FolderReport):
        found = thing.table(table or "instances")
        return DataFrame() if found is None else _of_table(found)
    if table is not None:
        raise InputError("only a shop and a report have several tables")
    match thing:
        case Run():
            return _of_plan(shop_behind(thing), thing.schedule)
        case Schedule():
            return _of_plan(None, thing)
        case Chart():
            return _of_plan(thing.instance, thing.schedule)
        case Explanation():
            return _frame(
                {key: value for key, value in (row | row["parts"]).items() if key != "parts"} for row in thing.orders
            )
        case Verdict():
            return _frame(findings_in(thing), ["kind", "message"])
        case Confirmation():
            return _frame([{**thing.to_dict(), "value": thing.value, "best_found": thing.run.value}])
        case Front():
            return _frame(thing.rows(), ["makespan", "max_load", "total_load", "proven"])
        case list([Run(), *_]):
            return _of_table(runs_table(thing, for_people=False))
    assert isinstance(thing, list), thing
    return _frame(thing)


def _frame(rows: Iterable[Mapping[str, Any]], titles: Sequence[str] | None = None) -> DataFrame:
    plain = [{key: float(value) if isinstance(value, Decimal) else value for key, value in row.items()} for row in rows]
    return DataFrame(plain, columns=titles)


def _of_table(table: Table) -> DataFrame:
    return _frame(records_of(table), keys_of(table))


def _of_plan(shop: Instance | None, schedule: Schedule | None) -> DataFrame:
    """The columns of a schedule's CSV file: names and dates where the shop has them, then numbers."""
    records = list(map(for_a_table, schedule_content(shop, schedule, {})["operations"]))
    for_people = ("job_name", "operation_name", "machine_name", "starts_at", "ends_at")
    given = dict.fromkeys(title for record in records for title in record)
    facts = [title for title in _FACTS if title in given]
    return _frame(records, [*(title for title in for_people if title in given), *ScheduledOperation._fields, *facts])


def _of_shop(shop: Instance, sheet: str | None) -> DataFrame:
    """Without a sheet's name, the routing: a row for each machine of each step."""
    sheets = plant_sheets(shop) if sheet is not None or shop.rules else {}
    if sheet is not None and sheet not in sheets:
        raise InputError(f"this shop has no sheet {sheet!r}; it has {', '.join(sheets)}")
    if sheet is None and shop.rules:
        note(f"this is the routing alone; to_frame(NAME) gives each sheet of the whole plant: {', '.join(sheets)}")
    titles, *rows = routing_rows(shop)[1:] if sheet is None else sheets[sheet]
    return _frame((dict(zip(titles, row, strict=True)) for row in rows), titles)
