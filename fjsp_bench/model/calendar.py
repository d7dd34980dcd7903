"""When a machine is open. Its *working clock* counts open time only."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, chain
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

from ..errors import InputError, excerpt
from .limits import MAX_DECIMALS, MAX_STRETCHES, check_counts
from .times import EXACT_ARITHMETIC, Time, exact, show

Span: TypeAlias = tuple[Time, Time]
"""From, up to but not including."""
_MAX_JOINT_STRETCHES = 50_000


class _Early(NamedTuple):
    """A calendar up to its last closed time or overtime."""

    spans: list[Span]
    before: list[Time]
    """The open time before each span, and after the last."""
    in_shifts: Time
    """What the shifts alone would have given."""


@dataclass(frozen=True, init=False)
class Calendar:
    """Open at t if `t mod period` lies in one of `open` (always, without a period), or t in one of `overtime`.

    It is never open in one of `closed`. The spans are kept in order, with those that touch joined. The period is
    the shortest that says the same, and of overtime only what lies outside the shifts is kept.
    """

    period: Time | None
    open: tuple[Span, ...]
    closed: tuple[Span, ...]
    overtime: tuple[Span, ...] = ()

    def __init__(
        self, period: Any = None, open: Iterable[Any] = (), closed: Iterable[Any] = (), overtime: Iterable[Any] = ()
    ) -> None:
        shifts = joined(map(_span, open))
        period = None if period is None else exact(period)
        if (period is None and shifts) or (period is not None and period <= 0):
            raise InputError("shifts need a period above 0")
        if period is not None:
            if shifts and not 0 <= shifts[0][0] < shifts[-1][1] <= period:
                raise InputError(f"shifts must lie within their period, from 0 to {show(period)}; split a night shift")
            period, shifts = (None, ()) if shifts == ((0, period),) else _shortest_period(period, shifts)
        stops, extra = (joined((max(0, begin), end) for begin, end in map(_span, own)) for own in (closed, overtime))
        if extra and period is not None and not shifts:
            raise InputError("overtime needs shifts that repeat, or the machine would close for good")
        if extra and period is not None:
            check_counts(
                (len(shifts) * int(extra[-1][1] // period), MAX_STRETCHES, "open stretches up to its overtime")
            )
            usual = Calendar(period, shifts)
            extra = tuple(part for span in extra for part in without([span], list(usual.open_between(*span))))
        vars(self).update(period=period, open=shifts, closed=stops, overtime=() if period is None else extra)

    def __bool__(self) -> bool:
        """False if it is always open."""
        return self.period is not None or bool(self.closed)

    def worked(self, time: Time) -> Time:
        """The open time before an instant."""
        if time >= self.settled:
            return self._early.before[-1] + self._in_shifts(time) - self._early.in_shifts
        spans, before, _ = self._early
        at = bisect_right(spans, time, key=itemgetter(0))
        return before[at] - (max(0, spans[at - 1][1] - time) if at else 0)

    def instant(self, worked: Time, *, resuming: bool) -> Time:
        """When this much open time has passed: the first such instant, or the one at which work resumes."""
        find, (spans, before, in_shifts) = bisect_right if resuming else bisect_left, self._early
        if not (worked or resuming):
            return 0
        if (at := find(before, worked) - 1) < len(spans):
            return spans[at][0] + worked - before[at]
        in_shifts += worked - before[-1]
        if self.period is None:
            return in_shifts
        periods, rest = divmod(in_shifts, self._before[-1])
        if not (rest or resuming):
            periods, rest = periods - 1, self._before[-1]
        at = find(self._before, rest) - 1
        return periods * self.period + self.open[at][0] + rest - self._before[at]

    def after(self, start: Time, time: Time) -> Time:
        """The first instant by which `time` of open time has passed since `start`."""
        if not (time and self and self.holds(time, unbroken=False)):
            return start + time
        return self.instant(self.worked(start) + time, resuming=False)

    def earliest(self, ready: Time, time: Time, unbroken: bool) -> Time:
        """The first start from `ready` for an operation that the calendar `holds`."""
        if not (time and self):
            return ready
        start = self._opening(ready)
        while unbroken and (until := self.open_until(start)) is not None and until < start + time:
            start = self._opening(until)
        return start

    def _opening(self, time: Time) -> Time:
        return self.instant(self.worked(time), resuming=True) if self.period or self.closed else time

    def holds(self, time: Time, unbroken: bool) -> bool:
        """Whether an operation finds room, however late it is ready."""
        if self.period is None or not time:
            return True
        return time <= self._longest_shift if unbroken else bool(self.open)

    def open_until(self, time: Time) -> Time | None:
        """The end of the stretch that is open at this instant; None if it has none."""
        if time < self.settled and (spans := self._early.spans):
            time = spans[bisect_right(spans, time, key=itemgetter(0)) - 1][1]
            if time < self.settled:
                return time
        if self.period is None:
            return None
        within = time % self.period
        begin, end = self.open[bisect_right(self.open, within, key=itemgetter(0)) - 1]
        if not begin <= within < end:
            return time
        runs_on = end == self.period and self.open[0][0] == 0
        return time - within + end + (self.open[0][1] if runs_on else 0)

    def open_between(self, first: Time, last: Time) -> Iterator[Span]:
        """The open stretches, cut to this span."""
        time: Time | None = max(0, first)
        while time is not None and (self.open or self.period is None) and (opens := self._opening(time)) < last:
            time = self.open_until(opens)
            yield opens, last if time is None else min(time, last)

    def closed_until(self, last: Time) -> Iterator[Span]:
        """The closed spans from time 0 up to `last`."""
        time: Time = 0
        for opens, closes in chain(self.open_between(0, last), [(last, last)]):
            if opens > time:
                yield time, opens
            time = closes

    def longest_stay(self, time: Time, unbroken: bool) -> Time:
        """At most this long from any instant after the last closed span until an operation has had its time."""
        if self.period is None or not self.open:
            return time
        return (time // self._before[-1] + 1 + unbroken) * self.period

    @property
    def stretches(self) -> int:
        """About how many open stretches there are until the shifts alone go on."""
        periods = int(self.settled // self.period) if self.period else 0
        return len(self.closed) + len(self.overtime) + len(self.open) * (periods + 3)

    @cached_property
    def settled(self) -> Time:
        """From then on, the shifts alone count."""
        return max([0, *(spans[-1][1] for spans in (self.closed, self.overtime) if spans)])

    @cached_property
    def shifts(self) -> "Calendar":
        """This is the calendar without its closed times and overtime."""
        return Calendar(self.period, self.open) if self.settled else self

    @cached_property
    def _before(self) -> list[Time]:
        return list(accumulate((end - begin for begin, end in self.open), initial=0))

    @cached_property
    def _longest_shift(self) -> Time:
        lengths = [end - begin for begin, end in self.open]
        wraps = len(lengths) > 1 and self.open[0][0] == 0 and self.open[-1][1] == self.period
        return max([0, *lengths, lengths[0] + lengths[-1] if wraps else 0])

    @cached_property
    def _early(self) -> "_Early":
        period, settled = self.period or self.settled or 1, self.settled
        shifts = self.open if self.period else [(0, period)]
        repeated = (
            (at * period + begin, min(settled, at * period + end))
            for at in range(int(settled // period) + 1 if shifts else 0)
            for begin, end in shifts
        )
        spans = without(joined(chain(repeated, self.overtime)), self.closed)
        return _Early(
            spans, list(accumulate((end - begin for begin, end in spans), initial=0)), self._in_shifts(settled)
        )

    def _in_shifts(self, time: Time) -> Time:
        if self.period is None:
            return time
        periods, rest = divmod(time, self.period)
        at = bisect_right(self.open, rest, key=lambda shift: shift[0])
        return periods * self._before[-1] + self._before[at] - (max(0, self.open[at - 1][1] - rest) if at else 0)


def _span(given: Any) -> Span:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise InputError(f"{excerpt(given)} is no pair of from and to")
    begin, end = map(exact, given)
    if end < begin:
        raise InputError(f"the span from {show(begin)} to {show(end)} ends before it begins")
    return begin, end


def with_closed(calendar: Calendar, closed: Iterable[Span]) -> Calendar:
    """Returns the calendar with these closed times in place of its own."""
    return Calendar(calendar.period, calendar.open, closed, calendar.overtime)


def length_of(spans: Iterable[Span]) -> Time:
    return sum(max(0, end - begin) for begin, end in spans)


def overlaps(span: Span, others: Iterable[Span], since: Time = 0) -> bool:
    """Says whether the span shares any time with one of the others, from an instant on."""
    return any(max(span[0], begin, since) < min(span[1], end) for begin, end in others)


def joined(spans: Iterable[Span]) -> tuple[Span, ...]:
    apart: list[Span] = []
    for begin, end in sorted(span for span in spans if span[0] < span[1]):
        if apart and begin <= apart[-1][1]:
            apart[-1] = apart[-1][0], max(end, apart[-1][1])
        else:
            apart.append((begin, end))
    return tuple(apart)


def without(spans: Sequence[Span], gaps: Sequence[Span]) -> list[Span]:
    """Both are in order."""
    left, at = [], 0
    for begin, end in spans:
        while at < len(gaps) and gaps[at][0] < end:
            left += [(begin, gaps[at][0])] * (begin < gaps[at][0])
            begin = max(begin, gaps[at][1])
            if gaps[at][1] > end:
                break
            at += 1
        left += [(begin, end)] * (begin < end)
    return left


def _shortest_period(period: Time, shifts: tuple[Span, ...]) -> tuple[Time, tuple[Span, ...]]:
    """Seven like days are one day."""
    count = len(shifts) - (len(shifts) > 1 and shifts[0][0] == 0 and shifts[-1][1] == period)
    for parts in range(count, 1, -1):
        if count % parts == 0 and period * 10**6 % parts == 0:
            part = exact(EXACT_ARITHMETIC.divide(period, parts))
            first = tuple((begin, min(end, part)) for begin, end in shifts if begin < part)
            if shifts == joined((begin + at * part, end + at * part) for at in range(parts) for begin, end in first):
                return part, first
    return period, shifts


@lru_cache(maxsize=2**14)
def joint(one: Calendar, other: Calendar) -> Calendar:
    """Open while both are."""
    if not (one and other) or one == other:
        return one or other
    if not (period := common_period(one, other)):
        return Calendar(closed=[*one.closed, *other.closed])
    shifts = _open_in_both(one.shifts, other.shifts, period)
    overtime: list[Span] = []
    if one.overtime or other.overtime:
        until = max(one.settled, other.settled)
        overtime = without(_open_in_both(one, other, until), list(Calendar(period, shifts).open_between(0, until)))
    if overtime and not shifts:
        raise InputError("they are open together only in overtime, and in no shift")
    return Calendar(period, shifts, [*one.closed, *other.closed], overtime)


@lru_cache(maxsize=2**12)
def either(one: Calendar, other: Calendar) -> Calendar:
    """Returns the calendar that is open while at least one of the two is."""

    def open_in_any(calendars: Iterable[Calendar], until: Time) -> tuple[Span, ...]:
        return joined(span for own in calendars for span in own.open_between(0, until))

    period, until = common_period(one, other) if one.period and other.period else 0, max(one.settled, other.settled)
    shifts = Calendar(period or None, open_in_any((one.shifts, other.shifts), period))
    usual, real = open_in_any([shifts], until), open_in_any((one, other), until)
    return Calendar(shifts.period, shifts.open, without(usual, real), without(real, usual))


def common_period(one: Calendar, other: Calendar) -> Time:
    """Returns the time after which the shifts of both repeat, or 0 if neither has shifts."""
    periods = [int(own.period * 10**MAX_DECIMALS) for own in (one, other) if own.period]
    period = exact(EXACT_ARITHMETIC.divide(math.lcm(*periods), 10**MAX_DECIMALS)) if periods else 0
    if sum(len(own.open) * (period // own.period) for own in (one, other) if own.period) > _MAX_JOINT_STRETCHES:
        raise InputError("their shifts take too long to repeat together; give them one period")
    return period


def _open_in_both(one: Calendar, other: Calendar, until: Time) -> list[Span]:
    return without(list(one.open_between(0, until)), list(other.closed_until(until)))


ALWAYS_OPEN = Calendar()
