"""Exact times: whole numbers where possible, decimals otherwise, never floats."""

import numbers
from array import array
from datetime import datetime, timedelta
from decimal import ROUND_CEILING, Context, Decimal
from typing import TypeAlias

from ..errors import InputError, excerpt
from .limits import MAX_DECIMALS, MAX_NUMBER, MAX_NUMBER_DECIMALS

Time: TypeAlias = int | Decimal

# Wide enough that sums of the numbers `exact` admits are never rounded.
EXACT_ARITHMETIC = Context(prec=60)
SECONDS_IN = {"s": 1, "min": 60, "h": 3600, "d": 86400}
_DIGITS_OF_A_DOUBLE = range(15, 18)
"""A sum of doubles prints with so many digits if it is off. A number with more or fewer was meant as it stands."""
_DOUBLE_TOLERANCE, _DOUBLE_SHARE = Decimal("1e-9"), Decimal("1e-15")
_SINGLE_TOLERANCE, _MAX_SINGLE_TOLERANCE = Decimal("3e-7"), Decimal("1e-3")


def exact(value: object) -> Time:
    """A number as a time. A float counts as the decimal that it prints as, without its rounding error."""
    if type(value) is int and -MAX_NUMBER <= value <= MAX_NUMBER:
        return value
    number: Time
    is_single = False
    if type(value) is int or isinstance(value, Decimal):
        number = value
    elif isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{excerpt(value)} is not a number")
    elif isinstance(value, numbers.Integral):
        number = int(value)
    else:
        is_single = getattr(value, "itemsize", 8) < 8
        number = Decimal(str(value) if is_single else repr(float(value)))
    if isinstance(number, Decimal) and not number.is_finite():
        raise InputError(f"{excerpt(value)} is not a number")
    if not -MAX_NUMBER <= number <= MAX_NUMBER:
        raise InputError(f"a number is beyond the limit of {MAX_NUMBER:,}")
    if isinstance(number, int) or number == number.to_integral_value():
        return int(number)
    if is_single or len(number.as_tuple().digits) in _DIGITS_OF_A_DOUBLE:
        number = _without_rounding_error(number, is_single)
        if number == number.to_integral_value():
            return int(number)
    if decimals(number) > MAX_NUMBER_DECIMALS:
        raise InputError(f"{excerpt(value)} has more than the limit of {MAX_NUMBER_DECIMALS} decimals")
    return number.normalize(EXACT_ARITHMETIC)


def _without_rounding_error(number: Decimal, is_single: bool) -> Decimal:
    """Returns the number with the fewest decimals within the tolerance, if a shop can have such a time."""
    if not is_single and decimals(number) <= MAX_DECIMALS:
        return number
    was_single = is_single or array("f", [float(number)])[0] == float(number)
    tolerance = min(_SINGLE_TOLERANCE * abs(number), _MAX_SINGLE_TOLERANCE) if was_single else 0
    for places in range(MAX_DECIMALS + 1):
        rounded = number.quantize(Decimal(1).scaleb(-places), context=EXACT_ARITHMETIC)
        if abs(rounded - number) <= max(tolerance, _DOUBLE_TOLERANCE, _DOUBLE_SHARE * abs(number)):
            return rounded
    return number


def decimals(time: Time) -> int:
    return 0 if isinstance(time, int) else max(0, -int(time.as_tuple().exponent))


def from_ticks(ticks: Time, scale: int) -> Time:
    return ticks if scale == 1 else exact(EXACT_ARITHMETIC.divide(ticks, scale))


def show(time: Time) -> str:
    """A time in plain digits, without an exponent or trailing zeros."""
    return str(time) if isinstance(time, int) else f"{time.normalize(EXACT_ARITHMETIC):f}"


def moment_of(time: Time, unit: str, origin: datetime) -> datetime | None:
    """None beyond the years that a date can have."""
    try:
        return origin + timedelta(microseconds=round(time * SECONDS_IN[unit] * 10**6))
    except OverflowError:
        return None


def time_of(moment: datetime, unit: str, origin: datetime) -> Time:
    """To more decimals than a shop can have, so that a time that is not exact in this unit shows as such."""
    microseconds = Decimal((moment - origin) // timedelta(microseconds=1))
    return exact(EXACT_ARITHMETIC.divide(microseconds, SECONDS_IN[unit] * 10**6).quantize(Decimal("1e-12")))


def show_moment(moment: datetime) -> str:
    return moment.isoformat(" ", "auto" if moment.second or moment.microsecond else "minutes")


def precise_enough(time: Time) -> Time:
    """11:20 is no exact number of hours. A moment later starts nothing too early."""
    if decimals(time := exact(round(time, 12))) <= MAX_DECIMALS:
        return time
    return exact(Decimal(time).quantize(Decimal("0.001"), ROUND_CEILING))


def in_days_and_hours(time: Time, unit: str | None) -> str:
    """As `2 d 3 h 20 min`, to the minute unless it is shorter. Without a known unit, the number."""
    if unit not in SECONDS_IN or not time:
        return show(time)
    if (seconds := abs(Decimal(time)) * SECONDS_IN[unit]) < 60:
        return f"{show(exact(round(time * SECONDS_IN[unit], 1)))} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    parts = zip((*divmod(hours, 24), minutes), ("d", "h", "min"), strict=True)
    return "-" * (time < 0) + " ".join(f"{count} {name}" for count, name in parts if count)
