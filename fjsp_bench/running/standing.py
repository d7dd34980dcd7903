"""Where the work stands now: what was reported, and for the rest what the plan had meant to happen."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal, localcontext

from ..catalogue.carrying import Carried, PlannedRow
from ..errors import InputError
from ..model.calendar import Calendar, Span
from ..model.crews import best_crew, called
from ..model.future import rounded_up
from ..model.instance import Instance
from ..model.remarks import Reported
from ..model.rules import Crew, Key
from ..model.soundness import in_precedence_order
from ..model.standing import Begun, Done, Standing
from ..model.times import EXACT_ARITHMETIC, Time, exact
from ..notes import note
from ..validation.resources import fault_of_crew

_NOTED = 10
_Fact = Done | Begun | None


def standing_at(shop: Instance, plan: Carried, now: Time, reports: Mapping[Key, Reported]) -> Standing:
    if plan.now is not None and now < plan.now and any(row.state == "done" for row in plan.rows.values()):
        raise InputError(f"the plan has its facts up to {shop.when(plan.now)}, so now cannot be {shop.when(now)}")
    with localcontext(EXACT_ARITHMETIC):
        return _Stocktaking(shop, plan, now, reports).standing()


class _Stocktaking:
    def __init__(self, shop: Instance, plan: Carried, now: Time, reports: Mapping[Key, Reported]) -> None:
        self._shop, self._now, self._since, self._reports = shop, now, plan.now, reports
        started = {key: PlannedRow(*place, None, state="running") for key, place in shop.rules.started.items()}
        self._rows = plan.rows | {
            key: row for key, row in started.items() if plan.rows.get(key, row)[:2] != row[:2] or key not in plan.rows
        }
        self._order, self._notes = in_precedence_order(shop), list[str]()
        self._facts: dict[Key, _Fact] = {}
        self._crews = plan.crews

    def standing(self) -> Standing:
        for key in self._order:
            self._facts[key] = self._as_reported(key) if key in self._reports else self._as_planned(key)
        self._finish_predecessors()
        self._hold_back_the_blocked()
        self._keep_setups_under_way()
        begun = {
            key: own
            for key, fact in self._facts.items()
            if isinstance(fact, Begun) and (own := self._after_downtime(key, fact))
        }
        used = {fact.machine for fact in self._facts.values() if fact and (self._since or 0) <= fact.start < self._now}
        for key, row in self._rows.items():
            if key in begun and begun[key].start >= self._now and row.interrupted_on not in (0, *used):
                begun[key] = begun[key]._replace(interrupted_on=row.interrupted_on)
        for message in self._notes[:_NOTED]:
            note(message)
        if len(self._notes) > _NOTED:
            note(f"the like holds for {len(self._notes) - _NOTED} more operations")
        done = {key: fact for key, fact in self._facts.items() if isinstance(fact, Done)}
        standing = Standing(self._now, done, begun)
        pins = {key: row[:2] for key, row in self._rows.items() if row.is_fixed and standing.state_of(key) == "planned"}
        for key, (machine, start) in pins.items():
            if start < self._now or not machine:
                cause = "it has not begun in time" if machine else "its machine is gone"
                raise InputError(f"{self._shop.label(key)} is fixed, but {cause}; clear its mark")
        crews = {key: crew for key, own in (done | begun).items() if (crew := self._crew(key, own.machine))}
        return Standing(self._now, done, begun, pins, crews)

    def _crew(self, key: Key, machine: int) -> Crew:
        """Those who are reported, and in its other places the plan's or the only one. Empty if that is not enough."""
        shop, planned = self._shop, self._crews.get(key, ())
        reported = list(self._reports[key].workers if key in self._reports else ())
        crew = []
        for at, candidates in enumerate(shop.rules.candidates(key, machine)):
            known = *reported, *planned[at : at + 1], *(candidates if len(candidates) == 1 else ())
            crew.append(taken := next((each for each in known if each in candidates), 0))
            if taken in reported:
                reported.remove(taken)
        if reported:
            message = f"{shop.label(key)} has no place for {called(shop, reported)} among its needs"
            raise self._reports[key].error("worker", message)
        return () if crew and fault_of_crew(shop, key, machine, tuple(crew)) else tuple(crew)

    def _calendar(self, key: Key, machine: int) -> Calendar:
        return self._shop.rules.calendar(machine, self._crew(key, machine))

    def _time(self, key: Key, machine: int) -> Time:
        """On a machine that its routing does not have, the shortest that it has."""
        if machine not in (choices := dict(self._shop.choices(key))):
            return min(choices.values())
        return self._shop.time_of(key, machine, self._crew(key, machine))

    def _as_planned(self, key: Key) -> _Fact:
        if (row := self._rows.get(key)) is None:
            return None
        if row.start >= self._now and row.state != "done" and key not in self._shop.rules.started:
            was_interrupted = row.rest is not None and row.state != "running"
            return Begun(row.machine, row.start, row.rest or 0, row.share_left, False) if was_interrupted else None
        end = self._end_of(key, row)
        if end <= self._now or row.state == "done":
            return Done(row.machine, row.start, end)
        spans = self._at_work(key, row, end)
        left = _length(spans, self._now) or end - self._now
        return Begun(row.machine, row.start, exact(left), self._share_left(key, row, left, _length(spans, self._since)))

    def _end_of(self, key: Key, row: PlannedRow) -> Time:
        time = self._time(key, row.machine) if row.rest is None else row.rest
        start = max(row.start, self._since or 0) if row.state == "running" and row.rest is not None else row.start
        return self._calendar(key, row.machine).after(start, time) if row.end is None else row.end

    def _at_work(self, key: Key, row: PlannedRow, end: Time) -> Sequence[Span]:
        """Where the plan does not say, by the calendar under which its start and end give the operation's time."""
        if row.at_work:
            return row.at_work
        start = max(row.start, self._since or 0) if row.state == "running" and row.rest is not None else row.start
        calendar, time = (
            self._calendar(key, row.machine),
            self._time(key, row.machine) if row.rest is None else row.rest,
        )
        if end - start == time:
            return [(start, end)]
        for earlier in _earlier_calendars(calendar, start, end):
            if _length(spans := list(earlier.open_between(start, end))) == time:
                return spans
        if start >= 0:
            self._notes.append(
                f"{self._shop.label(key)} is taken to need its machine's open time until {self._shop.when(end)}, "
                "as its start and end in the plan do not give its time"
            )
        return list(calendar.open_between(start, end))

    def _share_left(self, key: Key, row: PlannedRow | None, left: Time, of: Time) -> Time:
        """A setup comes first, and makes no pieces."""
        is_fresh = row is None or row.rest is None
        making = of - (self._shop.remarks.setup.get((key, row.machine if row else 0), 0) if is_fresh else 0)
        share = Decimal(left) / making if left < making else Decimal(1)
        return exact(round((row.share_left if row else 1) * share, 9))

    def _as_reported(self, key: Key) -> _Fact:
        shop, now, report, row = self._shop, self._now, self._reports[key], self._rows.get(key)
        if report.share_done == 0 and report.start is None and report.end is None:
            return None
        choices = shop.choices(key)
        if not (machine := report.machine or (row.machine if row else choices[0][0] * (len(choices) == 1))) and not row:
            raise report.error("step", f"{shop.label(key)} is in no plan, so its report needs the machine")
        if report.start is not None and report.start > now:
            raise report.error(
                "start", f"{shop.label(key)} cannot have started at {shop.when(report.start)}, which is after now"
            )
        if report.start is not None and report.end is not None and report.end < report.start:
            raise report.error(
                "end",
                f"{shop.label(key)} ends at {shop.when(report.end)}, before its start at {shop.when(report.start)}",
            )
        start = (
            min(now, row.start if row else now, now if report.end is None else report.end)
            if report.start is None
            else report.start
        )
        if report.end is not None and report.end <= now:
            return Done(machine, start, report.end)
        planned = self._as_planned(key)
        if report.end is None and (report.remaining == 0 or (report.remaining is None and report.share_done == 1)):
            return Done(machine, start, max(start, planned.end) if isinstance(planned, Done) else now)
        return self._under_way(key, report, machine, start, planned)

    def _under_way(self, key: Key, report: Reported, machine: int, start: Time, planned: _Fact) -> _Fact:
        shop, now, row, time = self._shop, self._now, self._rows.get(key), self._time(key, machine)
        calendar, setup = self._calendar(key, machine), shop.remarks.setup.get((key, machine), 0)
        if report.end is not None:
            rest = calendar.worked(report.end) - calendar.worked(now) or report.end - now
        elif report.remaining is not None:
            rest = report.remaining
        elif report.share_done is not None:
            rest = rounded_up((1 - report.share_done) * (time - setup), shop)
        elif planned and row and (machine, start) == row[:2]:
            return planned
        else:  # It began at another time or place, and has gone at the routing's pace since.
            time = planned.rest if isinstance(planned, Begun) and not planned.is_running else time
            if (rest := time - calendar.worked(now) + calendar.worked(start)) <= 0:
                return Done(machine, start, calendar.after(start, time))
        if report.share_done is not None:
            return Begun(machine, start, exact(rest), exact(round(1 - report.share_done, 9)))
        share = min(row.share_left if row else 1, Decimal(rest) / (time - setup) if time > setup else 1)
        return Begun(machine, start, exact(rest), exact(round(share, 9)))

    def _finish_predecessors(self) -> None:
        """A report on a step implies that those before it are finished, unless their own reports say otherwise."""
        implied = {key for key in self._reports if self._facts[key]}
        for key in reversed(self._order):
            for before in self._shop.rules.predecessors(key) if key in implied else ():
                report, fact, successor = self._reports.get(before), self._facts[before], self._facts[key]
                if successor is None or (report and report[2:5] != (None, None, None)):
                    continue
                implied.add(before)
                if not isinstance(fact, Done) or (report and fact.end > successor.start):
                    place = fact or self._rows.get(before) or (self._shop.choices(before)[0][0], successor.start)
                    self._facts[before] = Done(place[0], min(place[1], successor.start), successor.start)
        self._implied = implied

    def _hold_back_the_blocked(self) -> None:
        """What waits for unfinished work, or for a machine that it still holds, cannot have gone as planned."""
        facts, held_since = self._facts, dict[int, tuple[Time, Key]]()
        for key, fact in facts.items():
            if isinstance(fact, Begun) and fact.is_running:
                held_since[fact.machine] = min((fact.start, key), held_since.get(fact.machine, (fact.start, key)))
        taken_since = {
            each: (fact.start, key)
            for key, fact in sorted(facts.items(), key=lambda item: -item[1].start if item[1] else 0)
            if isinstance(fact, Begun) and fact.is_running
            for each in self._crew(key, fact.machine)
            if each not in self._shop.rules.capacity
        }
        for key in self._order:
            fact, row = facts[key], self._rows.get(key)
            if (
                not (fact and row)
                or key in self._implied
                or row.state in ("done", "running")
                or fact.start >= self._now
            ):
                continue
            unfinished = [
                each
                for each in self._shop.rules.predecessors(key)
                if each in self._rows and not isinstance(facts[each], Done)
            ]
            since, holder = min(
                [
                    held_since.get(fact.machine, (self._now, key)),
                    *(taken_since[each] for each in self._crew(key, fact.machine) if each in taken_since),
                ]
            )
            if blocking := unfinished or [holder] * (since < fact.start):
                facts[key] = Begun(row.machine, row.start, row.rest, row.share_left, False) if row.rest else None
                self._notes.append(
                    f"{self._shop.label(key)} cannot have begun, as {self._shop.label(blocking[0])} is not finished"
                )

    def _keep_setups_under_way(self) -> None:
        """A setup is taken to run just before its operation."""
        rules, last_on = self._shop.rules, dict[int, Key]()
        for key, row in sorted(self._rows.items(), key=lambda item: item[1].start) if rules.setups else ():
            before, last_on[row.machine] = last_on.get(row.machine), key
            calendar, time = rules.calendar(row.machine), dict(self._shop.choices(key)).get(row.machine)
            if rules.candidates(key, row.machine):
                continue  # Its crew may yet be elsewhere.
            needed = [self._facts[each] for each in (*rules.predecessors(key), *filter(None, [before]))]
            if (
                self._facts[key]
                or key in self._reports
                or time is None
                or not all(isinstance(each, Done) for each in needed)
            ):
                continue
            room = calendar.worked(row.start) - calendar.worked(self._now)
            is_ready = rules.ready(key, row.machine, lambda each: self._facts[each][::2]) <= row.start  # type: ignore[index,arg-type,return-value]
            is_free = not any(isinstance(each, Begun) and each.machine == row.machine for each in self._facts.values())
            if row.start >= self._now and room < rules.setup(row.machine, before, key) and is_ready and is_free:
                self._facts[key] = Begun(row.machine, row.start, time, 1)

    def _after_downtime(self, key: Key, own: Begun) -> Begun | None:
        """Downtime that the plan did not know frees the rest for another machine. If it may not pause, it is lost."""
        shop, calendar, row = self._shop, self._calendar(key, own.machine), self._rows.get(key)
        if not own.machine or not calendar.holds(own.rest, unbroken=False):
            self._notes.append(f"the machine of {shop.label(key)} is gone, so its rest goes to another")
            return own._replace(machine=0, is_running=False)
        if own.is_running and shop.rules.candidates(key, own.machine) and not self._crew(key, own.machine):
            self._notes.append(f"who works on {shop.label(key)} is not known, so its rest is planned anew")
            return own._replace(is_running=False, interrupted_on=own.machine)
        begins = max(self._now, own.start)
        needed = list(
            Calendar(calendar.period, calendar.open, (), calendar.overtime).open_between(
                begins, calendar.after(begins, own.rest)
            )
        )
        is_known = row and row.at_work and key not in self._reports
        stops = [stop for stop in calendar.closed if _meets(stop, row.at_work if row and is_known else needed, begins)]
        if not (own.is_running and stops):
            return own
        if key in shop.rules.unbroken or own.start >= self._now:
            self._notes.append(f"{shop.label(key)} starts again, as its machine is down from {shop.when(stops[0][0])}")
            return None
        if not any(
            _can_work_in(shop, key, *each, (max(begins, stops[0][0]), stops[0][1])) for each in shop.choices(key)
        ):
            return own
        self._notes.append(
            f"{shop.label(key)} is interrupted from {shop.when(stops[0][0])}, so its rest may go to any of its "
            "machines, with that machine's setup"
        )
        return own._replace(is_running=False, interrupted_on=own.machine)


def _can_work_in(shop: Instance, key: Key, machine: int, least: Time, span: Span) -> bool:
    """Returns whether the machine and some crew for the operation are open together at any time in the span."""

    def is_closed(crew: Crew, _: Time) -> bool:
        calendar = shop.rules.calendar(machine, crew)
        return calendar.worked(span[1]) <= calendar.worked(span[0])

    best = best_crew(shop.rules, key, machine, least, is_closed)
    return best is not None and not best[0]


def _length(spans: Sequence[Span], since: Time | None = None) -> Time:
    return sum(max(0, end - (begin if since is None else max(begin, since))) for begin, end in spans)


def _meets(stop: Span, spans: Sequence[Span], since: Time) -> bool:
    return any(max(stop[0], begin, since) < min(stop[1], end) for begin, end in spans)


def _earlier_calendars(calendar: Calendar, start: Time, end: Time) -> Iterator[Calendar]:
    """As it is, and as it was before one or all of the closed times within this span were known."""
    yield calendar
    within = [span for span in calendar.closed if span[0] < end and start < span[1]]
    for left_out in (*([span] for span in within[:_NOTED]), within):
        yield Calendar(
            calendar.period, calendar.open, [span for span in within if span not in left_out], calendar.overtime
        )
