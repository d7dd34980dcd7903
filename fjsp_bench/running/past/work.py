"""An operation's work before the replay: what is a fact, and when the plan had the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from ...model.calendar import Calendar, Span, joined, length_of, with_closed
from ...model.history import NO_HISTORY, History, Log
from ...model.instance import Instance
from ...model.rules import Crew, Key
from ...model.times import Time, exact, from_ticks
from ...plans.carrying import PlannedRow
from ...validation.replay import NEVER

_CLOSED_TIMES_TRIED = 10


@dataclass
class Work:
    machine: int
    crew: Crew
    start: Time
    """It is a fact if the history is known until some time. Otherwise the work starts then or later."""
    turn: Time
    """It gives the place in the order of the machine and the crew."""
    rest: Time = 0
    """The open time that is needed after what is known."""
    planned: Sequence[Span] = ()
    """When the plan had that time, if it had."""
    history: History = NO_HISTORY
    end: Time | None = None
    """Only work that is known to be finished has one."""
    has_open_start: bool = False
    """The work is known to have begun, but not when."""
    pieces: Time = 1
    """The number that its times and shares are for."""
    interrupted_on: int = 0
    is_guessed: bool = False
    """The plan does not say when the work pauses, and no calendar gives its time between its start and end."""

    @property
    def is_known_to_have_begun(self) -> bool:
        return self.history.known_until is not None

    @property
    def assumed_from(self) -> Time:
        return self.start if self.history.known_until is None else self.history.known_until

    @property
    def next_worked(self) -> Time:
        return self.planned[0][0] if self.planned else self.assumed_from

    @property
    def first_start(self) -> Time:
        return min([self.start, *(log.start for log in self.history.logs)])

    @property
    def planned_end(self) -> Time:
        return self.end if self.end is not None else self.planned[-1][1] if self.planned else self.start

    @property
    def logs(self) -> tuple[Log, ...]:
        """A plan does not store the one log that a finished row tells by itself."""
        is_told_by_row = self.end is not None and not (self.history.logs or self.history.is_implied)
        return (Log(self.start, self.planned_end, self.pieces),) if is_told_by_row else self.history.logs

    def share_left(self, shop: Instance, key: Key, left: Time) -> Time:
        """Returns the share of the pieces that is left with this much of the rest. A setup makes none."""
        before, setup = self.history.share_before, shop.remarks.setup.get((key, self.machine), 0)
        making = self.rest - setup
        if before < 1:
            making = min(self.rest, before * (time_on(shop, key, self.machine, self.crew) - setup))
        return exact(round(before * (Decimal(left) / making if left < making else 1), 9))


def time_on(shop: Instance, key: Key, machine: int, crew: Crew) -> Time:
    """On a machine that its routing does not have, the shortest that it has."""
    choices = dict(shop.choices(key))
    return shop.time_of(key, machine, crew) if machine in choices else min(choices.values())


def open_from(calendar: Calendar, time: Time, until: Time = NEVER) -> Iterator[Span]:
    """Yields the open stretches from any instant on. Before time 0, only the shifts are known."""
    if time < 0:
        shift = (-time // calendar.period + 1) * calendar.period if calendar.period else -time
        spans = calendar.shifts.open_between(time + shift, min(0, until) + shift)
        yield from ((begin - shift, end - shift) for begin, end in spans)
    yield from calendar.open_between(time, until)


def as_planned(shop: Instance, key: Key, row: PlannedRow, crew: Crew, made_at: Time | None) -> Work:
    """`made_at` is the plan's own now."""
    history = row.history
    turn = max([row.start, *(log.start for log in history.logs[-1:])])
    work = Work(row.machine, crew, row.start, turn, history=history, interrupted_on=row.interrupted_on)
    if row.state == "done" and history.known_until is not None and not history.assumed_work:
        work.end = history.known_until
        return work
    ahead, work.is_guessed = ([], False) if row.state == "done" else _spans_ahead(shop, key, row, crew, made_at)
    work.planned = [span for span in (*history.assumed_work, *ahead) if span[0] < span[1]]
    work.rest = length_of(work.planned)
    return work


def _spans_ahead(
    shop: Instance, key: Key, row: PlannedRow, crew: Crew, made_at: Time | None
) -> tuple[Sequence[Span], bool]:
    """Returns when the plan has the operation at work, and whether that is a guess.

    Where the plan does not say, the calendar counts under which its start and end give the operation's time.
    """
    if row.at_work:
        return row.at_work, False
    start = max(row.start, made_at or 0) if row.state == "running" and row.rest is not None else row.start
    calendar = shop.rules.at_work(row.machine, crew, key)
    time = time_on(shop, key, row.machine, crew) if row.rest is None else row.rest
    end = calendar.after(start, time) if row.end is None else row.end
    if end - start == time:
        return [(start, end)], False
    for earlier in _earlier_calendars(calendar, start, end):
        if length_of(spans := list(open_from(earlier, start, end))) == time:
            return spans, False
    tick = min(end - start, from_ticks(1, shop.scale))
    spans = list(joined([(start, start + tick), *open_from(calendar, start, end), (end - tick, end)]))
    return spans, len(spans) > 1


def _earlier_calendars(calendar: Calendar, start: Time, end: Time) -> Iterator[Calendar]:
    """As it is, and as it was before one or all of the closed times within this span were known."""
    yield calendar
    within = [span for span in calendar.closed if span[0] < end and start < span[1]]
    for left_out in (*([span] for span in within[:_CLOSED_TIMES_TRIED]), within):
        yield with_closed(calendar, [span for span in within if span not in left_out])
