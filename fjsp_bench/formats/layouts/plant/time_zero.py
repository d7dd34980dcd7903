"""Setting a plant's clock: its unit by all of its times, and its time 0 by its settings or its dates."""

from collections.abc import Sequence
from datetime import datetime

from ...cells.column import NOTHING, Column
from ...cells.document import Document
from ...cells.source import Source
from ..reading import Reading
from .clock import Clock
from .facts import DATED_FACTS, TIMED_FACTS
from .settings import Settings
from .sheets import PLACED, PlantSheet, of_kind


def clock_of(
    document: Document,
    reading: Reading,
    settings: Settings,
    sheets: Sequence[PlantSheet],
    columns: list[tuple[str, Column]],
) -> Clock:
    """`columns` are the routing's further ones, each with its role."""
    timed = [column for role, column in columns if role in TIMED_FACTS]
    timed += [column for sheet in sheets for role, column in sheet.columns.items() if role in (*TIMED_FACTS, "time")]
    clock = Clock(document.source, reading.instance, *settings.units(reading), timed)
    dated = [column for role, column in columns if role in DATED_FACTS] + settings.instants
    for sheet in of_kind(sheets, "orders", "downtime", *PLACED):
        dated += [column for role, column in sheet.columns.items() if role in (*DATED_FACTS, "from", "to")]
    clock.find_origin(settings.start, dated, has_shifts := bool(of_kind(sheets, "shifts")))
    if settings.start is None and clock.origin and document.options.release > 2:
        of_orders = [each for sheet in of_kind(sheets, "orders") for each in sheet.columns.items()]
        releases = [column for role, column in (*columns, *of_orders) if role == "release"]
        if not any(NOTHING.isdisjoint(column.values) for column in releases):
            _doubt(clock.origin, document.source, has_shifts)
    return clock


def _doubt(origin: datetime, source: Source, has_shifts: bool) -> None:
    """The earliest date is no start of the plan, unless every order waits for a date of its own."""
    remedy = "--start-date, or `start` in a sheet `settings`, says when it does"
    if has_shifts:
        error = source.error(f"it has dates and shifts, but does not say when the plan begins; {remedy}")
        raise error.settled_by(("--start-date", f"{origin:%Y-%m-%d}"))
    source.note(f"it does not say when the plan begins, so that is on its earliest date; {remedy}")
