"""A plant's lengths of time and dates, brought to one unit and one origin without rounding."""

import dataclasses
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from decimal import Decimal

from ....errors import excerpt
from ....model.instance import Instance
from ....model.limits import MAX_DECIMALS
from ....model.times import EXACT_ARITHMETIC, SECONDS_IN, Time, decimals, exact, time_of
from ...cells.column import NOTHING, Column
from ...cells.dates import has_dates, has_time_of_day, read_dates, zone_in, zone_question
from ...cells.day_numbers import day_number_question
from ...cells.durations import read_durations
from ...cells.source import Source

_UNITS = ("--unit", "min"), ("--unit", "h")
_LONG_JOB = 4400
"""Beside a job of this length, an instant such as 46391 is hardly a date."""


class Clock:
    """It counts in seconds if any unit is known, and else in the file's own numbers."""

    def __init__(
        self, source: Source, routing: Instance, routing_unit: str | None, usual: str | None, columns: Sequence[Column]
    ) -> None:
        """`usual` is the unit of the routing's plain numbers, which others share. `columns` are all that hold times."""
        self._source, stated = source, {column.unit for column in columns if column.unit}
        if routing_unit is None and len(stated) == 1:
            routing_unit = usual = min(stated)
        self.routing_unit, self._usual = routing_unit, usual
        self._units = {routing_unit} if routing_unit else set()
        self.origin: datetime | None = None
        self._routing = routing

    def _has_long_jobs(self) -> bool:
        lengths = (sum(min(time for _, time in step) for step in job) for job in self._routing.jobs)
        return self.routing_unit != "s" and max(lengths) >= _LONG_JOB

    def needs_unit(self, column: Column, what: str) -> None:
        if self.routing_unit is None:
            raise column.error(
                None, f"{excerpt(column.title)} has {what}, and the operations' times name no unit; --unit says which"
            ).settled_by(*_UNITS)

    def of_routing(self, time: Time) -> Time:
        return time * SECONDS_IN[self.routing_unit] if self.routing_unit else time

    def lengths(self, column: Column) -> list[Time | None]:
        (times,), unit = read_durations([column], NOTHING)
        if unit and any(times):
            self.needs_unit(column, f"times in {unit}")
        elif self.routing_unit and not self._usual and any(times):
            raise column.error(
                None, f"{excerpt(column.title)} names no unit, although others do; --unit says which"
            ).settled_by(*_UNITS)
        if not (unit := unit or self._usual) or not self.routing_unit:
            return times
        self._units.add(unit)
        return [time and time * SECONDS_IN[unit] for time in times]

    def find_origin(self, given: datetime | None, columns: Iterable[Column], has_shifts: bool) -> None:
        """By default, the midnight before the earliest date."""
        dated = [column for column in columns if has_dates(column)]
        for column in dated:
            self.needs_unit(column, "dates")
        if given and self.routing_unit is None:
            raise self._source.error("a start date needs the unit of the times; --unit says which").settled_by(*_UNITS)
        earliest = min((date for column in dated for date in _dates(column) if date), default=None)
        if self._source.options.time_zone is None:
            _refuse_two_clocks(dated, has_local_times=has_shifts or given is not None)
        self.origin = given or (earliest and earliest.replace(hour=0, minute=0, second=0, microsecond=0))

    def instants(self, column: Column, is_days_end: Callable[[int], bool] = lambda row: False) -> list[Time | None]:
        """`is_days_end` says for which rows a date without a time of day stands for that day's end."""
        question = day_number_question(column)
        if question and (self.origin or "dat" in column.title.casefold() or not self._has_long_jobs()):
            raise question
        if not has_dates(column):
            for cell in column.values:
                if cell not in NOTHING and not cell.lstrip("+-.,")[:1].isdigit():
                    message = f"{excerpt(cell)} is neither a date nor a number, under {excerpt(column.title)}"
                    raise column.error_at(cell, message).settled_by(column.ignored)
            return self.lengths(column)
        if self.origin is None:
            raise column.error(
                None, f"{excerpt(column.title)} has dates, so the plan needs a start; --start-date gives it"
            )
        return [
            time_of(date, "s", self.origin) + SECONDS_IN["d"] * (not has_time_of_day(cell) and is_days_end(row))
            if date
            else None
            for row, (cell, date) in enumerate(zip(column.cells, _dates(column), strict=True))
        ]

    def unit_for(self, times: Iterable[Time]) -> tuple[str | None, Callable[[Time], Time]]:
        """The finest unit that is named, or a finer one if these times need it; and the way to it."""
        if self.routing_unit is None:
            return None, exact
        places, different = self._source.options.round, set(times)
        finest = min(map(SECONDS_IN.__getitem__, self._units))
        for unit, seconds in reversed(SECONDS_IN.items()):

            def converted(time: Time, seconds: int = seconds) -> Time:
                value = EXACT_ARITHMETIC.divide(time, seconds)
                return exact(
                    value.quantize(
                        Decimal(1).scaleb(-(12 if places is None else places)), "ROUND_HALF_UP", EXACT_ARITHMETIC
                    )
                )

            if seconds <= finest and (
                unit == "s" or all(decimals(converted(time)) <= MAX_DECIMALS for time in different)
            ):
                break
        return unit, converted


def _refuse_two_clocks(dated: Sequence[Column], has_local_times: bool) -> None:
    """Times that are all in UTC have one clock."""
    zoned = [(column, cell) for column in dated for cell in column.filled if zone_in(cell)]
    if zoned and (has_local_times or len(zoned) < sum(len(column.filled) for column in dated)):
        raise zone_question(*zoned[0])
    if zoned:
        zoned[0][0].sheet.source.note("its dates are in UTC, and so are the plan's; --time-zone converts them")


def _dates(column: Column) -> list[datetime | None]:
    return read_dates(dataclasses.replace(column, cells=["" if cell in NOTHING else cell for cell in column.cells]))
