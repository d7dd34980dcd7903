"""Instants and lengths of time as a user gives them to a command or a function."""

import re
from datetime import datetime
from decimal import Decimal, InvalidOperation

from ..errors import InputError, excerpt
from ..formats.vocabulary import unit_named
from ..model.instance import Instance
from ..model.soundness import checked_length
from ..model.times import EXACT_ARITHMETIC, SECONDS_IN, Time, precise_enough, time_of


def length(given: object, shop: Instance, name: str) -> Time:
    """From a number in the shop's unit, or a text such as `2d`. `name` is what the user calls it."""
    parts = re.fullmatch(r"\s*(\d{1,15}(?:\.\d{1,9})?)\s*([^\W\d]*)\s*", str(given))
    if not parts or (parts[2] and not unit_named(parts[2])):
        raise InputError(f"{name} takes a length of time, such as 90, 8h or 2d, not {excerpt(str(given))}")
    if not (unit := unit_named(parts[2])):
        return precise_enough(Decimal(parts[1]))
    if shop.unit not in SECONDS_IN:
        raise InputError(f"{shop.name} names no unit of time, so {name} takes a plain number")
    return precise_enough(EXACT_ARITHMETIC.divide(Decimal(parts[1]) * SECONDS_IN[unit], SECONDS_IN[shop.unit]))


def instant(given: object, shop: Instance, name: str) -> Time:
    """From a number or a date, or the text of either. `name` is what the user calls it."""
    text = str(given)
    try:
        return checked_length("time", Decimal(text))
    except InvalidOperation:
        pass
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"{name} takes a number, or a date such as 2027-01-04T09:30, not {excerpt(text)}") from None
    if shop.start is None or moment.tzinfo:
        raise InputError(
            f"{name} has a time zone, and dates are local"
            if shop.start
            else f"{shop.name} has no dates, so {name} takes a number"
        )
    if moment < shop.start:
        raise InputError(f"{name} is before the shop's time 0, which is {shop.when(0)}; --start-date sets that")
    return precise_enough(time_of(moment, shop.unit or "", shop.start))


def end_of_day(given: object, shop: Instance, name: str) -> Time:
    """As `instant`, but a date without a time is that day's end."""
    is_day = re.fullmatch(r"\d{4}-\d\d-\d\d", str(given).strip())
    return instant(f"{given}T23:59:59.999999" if is_day else given, shop, name)
