"""The calendar of work that is handed over: it begins while certain workers are there, and goes on with others."""

from dataclasses import dataclass, fields
from functools import cached_property, lru_cache

from .calendar import ALWAYS_OPEN, Calendar, common_period
from .limits import MAX_HORIZON
from .times import Time


@dataclass(frozen=True, init=False)
class HandedOver(Calendar):
    """It is open while the work can go on. The work can begin only while `starts` is open, which is a part of that."""

    starts: Calendar = ALWAYS_OPEN

    def __init__(self, at_work: Calendar, starts: Calendar) -> None:
        vars(self).update({each.name: getattr(at_work, each.name) for each in fields(Calendar)}, starts=starts)

    def __bool__(self) -> bool:
        return True

    def earliest(self, ready: Time, time: Time, unbroken: bool) -> Time:
        while True:
            start = self.starts.earliest(ready, time, unbroken=False)
            if (ready := super().earliest(start, time, unbroken)) == start:
                return start

    def holds(self, time: Time, unbroken: bool) -> bool:
        return self.starts.holds(time, unbroken=False) and super().holds(time, unbroken)

    def longest_stay(self, time: Time, unbroken: bool) -> Time:
        return common_period(self, self.starts) + super().longest_stay(time, unbroken=True)

    @cached_property
    def _longest_shift(self) -> Time:
        begins = (begin for begin, _ in self.starts.shifts.open_between(0, common_period(self, self.starts)))
        return max(((self.shifts.open_until(begin) or MAX_HORIZON) - begin for begin in begins), default=0)


@lru_cache(maxsize=2**14)
def handed_over(at_work: Calendar, starts: Calendar) -> Calendar:
    return at_work if at_work == starts else HandedOver(at_work, starts)


def starts_of(calendar: Calendar) -> Calendar:
    """Returns when work on this calendar can begin."""
    return calendar.starts if isinstance(calendar, HandedOver) else calendar
