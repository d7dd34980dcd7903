"""Work that is under way, and cannot simply go on: it meets downtime, has lost its place, or would overtake."""

import dataclasses
from collections.abc import Sequence

from ...model.calendar import Calendar, Span, overlaps, with_closed
from ...model.crews import best_crew
from ...model.history import History
from ...model.instance import Instance
from ...model.rules import Crew, Key
from ...model.soundness import in_precedence_order
from ...model.standing import Begun, Standing
from ...model.times import Time, exact
from .evidence import Evidence
from .work import time_on


class Interruptions:
    def __init__(self, evidence: Evidence, standing: Standing) -> None:
        self._shop, self._standing, self._notes = evidence.shop, standing, evidence.notes
        self._rows, self._reported = evidence.rows, evidence.reports
        self._begun, self._histories = dict(standing.begun), dict(standing.histories)

    def applied(self) -> Standing:
        for key in (key for key in in_precedence_order(self._shop) if key in self._begun):
            own = self._after_downtime(key, self._begun[key])
            if own is None:
                del self._begun[key]
                history = self._standing.history_of(key)
                spoilt = tuple(log._replace(pieces=0) for log in history.logs if log.scrap)
                self._histories[key] = History(logs=spoilt, outside=history.outside)
            else:
                self._begun[key] = self._in_one_piece(
                    key, self._behind_predecessors(key, own) if own.is_running else own
                )
        return dataclasses.replace(self._standing, begun=self._begun, histories=self._histories)

    def _in_one_piece(self, key: Key, own: Begun) -> Begun:
        """The rest of interrupted work that may not pause must fit a shift, whatever is reported."""
        shop, crew = self._shop, self._standing.crews.get(key, ())
        if (
            own.is_running
            or key not in shop.rules.unbroken
            or shop.rules.calendar(own.machine, crew, key).holds(own.rest, True)
        ):
            return own
        self._notes.append(f"{shop.label(key)} may not pause, and its rest fits no shift, so it gets its usual time")
        return own._replace(rest=min(own.rest, time_on(shop, key, own.machine, crew)))

    def _calendar(self, key: Key) -> Calendar:
        return self._shop.rules.at_work(self._begun[key].machine, self._standing.crews.get(key, ()), key)

    def _expected_end(self, key: Key, own: Begun) -> Time:
        return self._calendar(key).after(max(self._standing.now, own.start), own.rest)

    def _behind_predecessors(self, key: Key, own: Begun) -> Begun:
        """An unfinished step is not expected to end before its predecessor."""
        shop, now = self._shop, self._standing.now
        unfinished = {each: self._begun[each] for each in shop.rules.predecessors(key) if each in self._begun}
        for before, other in unfinished.items():
            if not other.is_running:
                self._notes.append(f"the rest of {shop.label(key)} waits for that of {shop.label(before)}")
                return own._replace(is_running=False, interrupted_on=own.machine)
            if (end := self._expected_end(before, other)) > self._expected_end(key, own):
                self._notes.append(f"{shop.label(key)} is not expected to end before {shop.label(before)}")
                calendar = self._calendar(key)
                own = own._replace(rest=exact(calendar.worked(end) - calendar.worked(now)))
                if self._expected_end(key, own) < end:
                    return self._begun[key]._replace(is_running=False, interrupted_on=own.machine)
        return own

    def _after_downtime(self, key: Key, own: Begun) -> Begun | None:
        """Downtime that the plan did not know frees the rest for another machine. If it may not pause, it is lost."""
        shop, calendar, row = self._shop, self._calendar(key), self._rows.get(key)
        if not own.machine or not calendar.holds(own.rest, unbroken=False):
            self._notes.append(f"the machine of {shop.label(key)} is gone, so its rest goes to another")
            return own._replace(machine=0, is_running=False)
        if own.is_running and shop.rules.candidates(key, own.machine) and key not in self._standing.crews:
            self._notes.append(f"who works on {shop.label(key)} is not known, so its rest is planned anew")
            return own._replace(is_running=False, interrupted_on=own.machine)
        begins = max(self._standing.now, own.start)
        usual = with_closed(calendar, ())
        needed: Sequence[Span] = list(usual.open_between(begins, calendar.after(begins, own.rest)))
        if row and row.at_work and key not in self._reported and row.start == own.start:
            needed = row.at_work
        stops = [stop for stop in calendar.closed if overlaps(stop, needed, begins)]
        if not (own.is_running and stops):
            return own
        if key in shop.rules.unbroken:
            self._notes.append(f"{shop.label(key)} starts again, as its machine is down from {shop.when(stops[0][0])}")
            return None
        stop = max(begins, stops[0][0]), stops[0][1]
        if not any(_can_work_in(shop, key, *each, stop) for each in shop.choices(key)):
            return own
        self._notes.append(
            f"{shop.label(key)} is interrupted from {shop.when(stops[0][0])}, so its rest may go to any of its "
            "machines, with that machine's setup"
        )
        return own._replace(is_running=False, interrupted_on=own.machine)


def _can_work_in(shop: Instance, key: Key, machine: int, least: Time, span: Span) -> bool:
    """Returns whether the machine and some crew for the operation are open together at any time in the span."""

    def is_closed(crew: Crew, _: Time) -> bool:
        calendar = shop.rules.at_work(machine, crew, key)
        return calendar.worked(span[1]) <= calendar.worked(span[0])

    best = best_crew(shop.rules, key, machine, least, is_closed)
    return best is not None and not best[0]
