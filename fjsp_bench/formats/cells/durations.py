"""Lengths of time as people write them (`90`, `1:30`, `1.5 h`), brought to one unit without rounding."""

import re
from collections.abc import Collection, Sequence
from decimal import Decimal
from fractions import Fraction

from ...errors import InputError, excerpt
from ...model.limits import MAX_DECIMALS
from ...model.times import EXACT_ARITHMETIC, SECONDS_IN, Time, decimals, exact
from ..vocabulary import unit_named
from .column import Column
from .source import LocatedError

_CLOCK = re.compile(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]{1,6})?))?\Z")
_AMOUNT = re.compile(r"([0-9][0-9.,]{0,30}) ?([^\W\d]{1,10})\.? ?")
_RANGE = re.compile(r"[0-9.,]{1,9} ?[-~\u2013] ?[0-9.,]{1,9} ?[^\W\d]{0,10}\Z")
_FLOAT_ERROR = Fraction(1, 10**13)
"""A spreadsheet keeps 15 digits, so this near to a short decimal is that decimal."""

_Amount = tuple[Time, str | None]


def read_durations(
    columns: Sequence[Column], blanks: Collection[str] = ()
) -> tuple[list[list[Time | None]], str | None]:
    """Each column's times, with None for the `blanks`; and their unit, if the file or the user names one."""
    amounts = [{cell: _amount(column, cell) for cell in column.values if cell not in blanks} for column in columns]
    named = {unit for own in amounts for _, unit in own.values() if unit}
    unit = min(named, key=SECONDS_IN.__getitem__, default=None)
    if len(named) > 1 or any(_names_its_unit(cell) for own in amounts for cell in own):
        _refuse_plain_numbers(columns, amounts)
    finer = [each for each in reversed(SECONDS_IN) if unit and SECONDS_IN[each] <= SECONDS_IN[unit]]
    for candidate in (unit, *finer[1:]):
        times = [
            {cell: _in_unit(amount, unit, candidate, column) for cell, amount in own.items()}
            for column, own in zip(columns, amounts, strict=True)
        ]
        if not any(None in own.values() for own in times):
            return [list(map(own.get, column.cells)) for column, own in zip(columns, times, strict=True)], candidate
    column, cell = next(
        (each, cell) for each, own in zip(columns, times, strict=True) for cell in own if own[cell] is None
    )
    message = f"the time {cell} has more than the limit of {MAX_DECIMALS} decimals, and none is rounded unasked"
    if unit:
        raise column.error_at(cell, f"{message}; --round 2 rounds all times").settled_by(("--round", "2"))
    advice = ("--unit", "h"), ("--unit", "min"), ("--round", "2")
    raise column.error_at(cell, f"{message}; --unit h says that it is in hours, and moves to a finer unit").settled_by(
        *advice
    )


def _names_its_unit(cell: str) -> bool:
    return ":" in cell or cell[-1:].isalpha()


def _refuse_plain_numbers(columns: Sequence[Column], amounts: list[dict[str, _Amount]]) -> None:
    for column, own in zip(columns, amounts, strict=True):
        for cell, (time, unit) in own.items():
            if time and not unit:
                message = f"{cell} has no unit, although other times have one; --unit says which"
                raise column.error_at(cell, message).settled_by(("--unit", "min"), ("--unit", "h"))


def _amount(column: Column, cell: str) -> _Amount:
    unit = column.unit or column.sheet.source.options.unit
    if cell.isdigit() and cell.isascii() and len(cell) < 16:
        return int(cell), unit
    if _RANGE.match(cell):
        raise column.error_at(cell, f"{excerpt(cell)} is a range of times, and an operation has one time on a machine")
    try:
        if clock := _CLOCK.match(cell):
            minutes = 60 * int(clock[1]) + int(clock[2])
            seconds = Decimal(clock[3] or 0)
            return (exact(60 * minutes + seconds), "s") if seconds else (minutes, "min")
        parts = [(number, unit_named(word)) for number, word in _AMOUNT.findall(cell)] if cell[-1:].isalpha() else []
        if parts and not _AMOUNT.sub("", cell) and all(own for _, own in parts):
            unit = parts[-1][1]
            seconds = sum(Decimal(column.number(number)) * SECONDS_IN[own or ""] for number, own in parts)  # type: ignore[assignment]
            return exact(seconds / SECONDS_IN[unit or ""]), unit
        if (time := column.number(cell)) < 0:
            raise column.error_at(cell, f"the time {cell} is negative")
    except InputError as error:
        raise error if isinstance(error, LocatedError) else column.fault_in(cell, error) from None
    return time, unit


def _in_unit(amount: _Amount, usual: str | None, wanted: str | None, column: Column) -> Time | None:
    """None if it is no short decimal there."""
    time, unit = amount[0], amount[1] or usual
    if unit and wanted and unit != wanted:
        time = exact(EXACT_ARITHMETIC.multiply(time, SECONDS_IN[unit] // SECONDS_IN[wanted]))
    if isinstance(time, int):
        return time
    if (places := column.sheet.source.options.round) is not None:
        return exact(time.quantize(Decimal(1).scaleb(-places), "ROUND_HALF_UP", EXACT_ARITHMETIC))
    if decimals(time) <= MAX_DECIMALS:
        return time
    short = time.quantize(Decimal(1).scaleb(-MAX_DECIMALS), context=EXACT_ARITHMETIC)
    return exact(short) if abs(Fraction(short) - Fraction(time)) <= _FLOAT_ERROR * Fraction(time) else None
