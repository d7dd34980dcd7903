"""From the rows of a report to facts: time logs that add up, scrap, and the dates of subcontracted steps."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from ...model.crews import called
from ...model.history import History, Log, Outside
from ...model.instance import Instance
from ...model.remarks import Reported
from ...model.revision import rounded_up
from ...model.rules import Crew, Key
from ...model.times import Time, exact, show
from ...validation.resources import fault_of_crew
from .work import Work, time_on


def crew_of(shop: Instance, key: Key, machine: int, planned: Crew, report: Reported | None = None) -> Crew:
    """Those who are reported, and in its other places the plan's or the only one. Empty if that is not enough."""
    reported, crew = list(report.workers if report else ()), []
    for at, candidates in enumerate(shop.rules.candidates(key, machine)):
        known = *reported, *planned[at : at + 1], *(candidates if len(candidates) == 1 else ())
        crew.append(taken := next((each for each in known if each in candidates), 0))
        if taken in reported:
            reported.remove(taken)
    if report and set(reported) - set(shop.rules.held(key, machine, tuple(crew))):
        raise report.error("worker", f"{shop.label(key)} has no place for {called(shop, reported)} among its needs")
    return () if crew and fault_of_crew(shop, key, machine, tuple(crew)) else tuple(crew)


def check_dates(shop: Instance, report: Reported, now: Time) -> None:
    step = shop.label(report.key) if report.outside is None else f"the step outside before {shop.label(report.key)}"
    if report.start is not None and report.start > now:
        raise report.error("start", f"{step} cannot have started at {shop.when(report.start)}, which is after now")
    if report.start is not None and report.end is not None and report.end < report.start:
        raise report.error(
            "end", f"{step} ends at {shop.when(report.end)}, before its start at {shop.when(report.start)}"
        )


def with_outside_report(
    shop: Instance, stored: Sequence[Outside], report: Reported, sent: Time, now: Time
) -> tuple[Outside, ...]:
    """Returns the known dates of the steps before an operation. `sent` is when the plan had the parts leave."""
    position = report.outside or 0
    known, time = {each.position: each for each in stored}, shop.remarks.outside[report.key][position].time
    sent = known[position].sent if position in known else known[position - 1].back if position - 1 in known else sent
    sent = min(sent, now, *filter(None, [report.end])) if report.start is None else report.start
    done = report.share_done if report.pieces is None else Decimal(report.pieces) / shop.remarks.quantity[report.key[0]]
    if report.end is not None:
        back = report.end
    elif report.remaining is not None:
        back = now + report.remaining
    elif done == 0 and report.start is None:
        sent, back = now, now + time
    else:
        back = min(now, sent + time) if done == 1 else max(now, sent + time) if done is not None else sent + time
    return tuple(sorted((known | {position: Outside(position, sent, back)}).values()))


class Report:
    """All new rows on one operation. `pieces` is the number that reaches it, and `planned` its work by the plan."""

    def __init__(self, key: Key, rows: Sequence[Reported], planned: Work | None, pieces: Time, now: Time) -> None:
        if planned and planned.history.is_implied:
            planned = replace(planned, end=None, history=History(logs=planned.history.logs))
        self._key, self._planned, self._pieces, self._now = key, planned, pieces, now
        self._stored = planned.logs if planned else ()
        timed = {row[:-1]: row for row in rows if None not in (row.start, row.end)}
        once = [*timed.values(), *(row for row in rows if None in (row.start, row.end))]
        self._has_repeats = len(once) < len(rows)
        self._rows = sorted(map(self._in_pieces, once), key=lambda row: (row.end is None, row.end or 0, row.start or 0))
        self._has_begun = any(
            row.pieces != 0 or row.scrap or (row.start, row.end) != (None, None) for row in self._rows
        )
        self.tells_progress = any((row.pieces, row.end, row.remaining) != (None, None, None) for row in self._rows)
        """It is False for a report that only names a start, a machine, a crew or scrap."""
        self.logs = self._merged_logs() if self._has_begun else ()
        self._left = pieces - sum(log.pieces + log.scrap for log in self.logs)

    def _in_pieces(self, row: Reported) -> Reported:
        """An end that was reported before has finished only the pieces that the order had then."""
        if row.share_done is not None:
            return row._replace(pieces=exact(round(row.share_done * self._pieces, 9)))
        made = sum(log.pieces + log.scrap for log in self._stored)
        if row.pieces is None and made < self._pieces and self._stored and row.end == self._stored[-1].end:
            covered = (log for log in self._stored if row.start is None or row.start < log.end)
            return row._replace(pieces=sum(log.pieces for log in covered))
        return row

    def _merged_logs(self) -> tuple[Log, ...]:
        """A new row replaces the stored logs that it overlaps. Without a start, it covers all that went before."""
        was_finished = self._planned is not None and self._planned.end is not None
        is_correction = was_finished and self.tells_progress and all(row.pieces is None for row in self._rows)
        kept, new = [] if is_correction else list(self._stored), list[Log]()
        first = min([self._now, *(own.start for own in (*self._stored, self._planned) if own)])
        for row in self._rows:
            end = self._now if row.end is None else min(row.end, self._now)
            if row.pieces is not None or row.end is not None:
                earlier = [log for log in kept if row.start is not None and log.start < row.start >= log.end]
                kept = earlier + [log for log in kept if row.pieces is not None and log.start >= end < log.end]
                start = max([min(first, end), *(log.end for log in new)]) if row.start is None else row.start
                new.append(Log(min(start, end), end, row.pieces or 0, row.scrap or 0))
            elif row.scrap:
                kept = [log._replace(scrap=0) for log in kept]
                new.append(Log(first, first, 0, row.scrap))
        scrap = sum(log.scrap for log in self._stored) - sum(log.scrap for log in kept)
        if scrap and all(row.scrap is None for row in self._rows):
            new[:1] = [(new[0] if new else Log(first, first, 0))._replace(scrap=scrap)]
        return tuple(sorted([*kept, *new], key=lambda log: (log.end, log.start)))

    def work(self, shop: Instance) -> Work:
        """The shop has the times for the pieces that reach the operation."""
        key, planned, machine = self._key, self._planned, self._machine(shop)
        named = next((row for row in reversed(self._rows) if row.workers), None)
        crew = crew_of(shop, key, machine, planned.crew if planned else (), named)
        is_known = planned and (self.logs, machine, crew) == (self._stored, planned.machine, planned.crew)
        if planned and is_known and planned.end is not None and self._rows[-1].end == planned.end:
            return planned
        start, has_open_start = self._start() if self._has_begun else (self._now, False)
        work = Work(machine, crew, start, start, time_on(shop, key, machine, crew), history=History(logs=self.logs))
        work.pieces, work.has_open_start = self._pieces, has_open_start
        if planned and machine == planned.machine and shop.rules.is_same_crew(key, machine, crew, planned.crew):
            work.turn = planned.turn
        if not self._has_begun:
            return work
        if not self.tells_progress:
            return self._going_on(work)
        return self._unfinished(shop, work) if (end := self._end(work)) is None else self._finished(work, end)

    def _machine(self, shop: Instance) -> int:
        if named := [row.machine for row in self._rows if row.machine]:
            return named[-1]
        if self._planned is None and len(shop.choices(self._key)) > 1:
            raise self._rows[0].error("step", f"{shop.label(self._key)} is in no plan, so its report needs the machine")
        return self._planned.machine if self._planned else shop.choices(self._key)[0][0]

    def _start(self) -> tuple[Time, bool]:
        """Returns the start, and whether it is only the earliest that there can have been."""
        planned, known = self._planned, [log.start for log in self.logs if log in self._stored]
        if known := known + [row.start for row in self._rows if row.start is not None]:
            return min(known), False
        ends = (row.end for row in self._rows if row.end is not None)
        start = min([self._now, *ends, *(own.start for own in (*self._stored, planned) if own)])
        return start, not (self._stored or (planned and planned.is_known_to_have_begun))

    def _going_on(self, work: Work) -> Work:
        """Only the start is known. If that is the plan's, the plan also tells how the work went on."""
        planned = self._planned
        if planned and planned.end is not None and work.start <= planned.end:
            return self._finished(work, planned.end)
        if planned and planned.planned and (work.machine, work.start) == (planned.machine, planned.start):
            history = planned.history._replace(known_until=planned.assumed_from, logs=self.logs)
            return replace(planned, crew=work.crew, history=history)
        if planned and planned.history.share_before < 1 and work.machine == planned.machine:
            work.rest, work.history = planned.rest, work.history._replace(share_before=planned.history.share_before)
            work.start = next((row.start for row in reversed(self._rows) if row.start is not None), work.start)
        return replace(work, has_open_start=False, history=work.history._replace(known_until=work.start))

    def _end(self, work: Work) -> Time | None:
        """Returns when the work was finished, or None if it is not."""
        last, now, planned = self._rows[-1], self._now, self._planned
        if last.remaining or (last.end is not None and last.end > now):
            return None
        if last.pieces is not None and last.remaining is None and self._left > 0:
            # An early log that arrives after the end was reported does not undo that.
            is_early = planned and planned.end is not None and last.end is not None and last.end < planned.end
            return planned.end if planned and is_early and len(self._stored) == 1 else None
        if last.end is not None:
            return self.logs[-1].end
        if last.pieces is None and last.remaining is None:
            return None
        return min(now, max(work.start, planned.planned_end)) if planned else now

    def _finished(self, work: Work, end: Time) -> Work:
        *earlier, last = self.logs or [Log(work.start, end, 0)]
        if earlier and last.end < end:
            earlier, last = [*earlier, last], Log(last.end, end, 0)
        last = last._replace(
            start=last.start if earlier else work.start, end=end, pieces=last.pieces + max(0, self._left)
        )
        return replace(work, end=end, history=History(known_until=end, logs=(*earlier, last)))

    def _unfinished(self, shop: Instance, work: Work) -> Work:
        """Work whose last log has ended is not running, and its rest starts anew."""
        last, now = self._rows[-1], self._now
        making = work.rest - shop.remarks.setup.get((self._key, work.machine), 0)
        share: Time = Decimal(max(0, self._left)) / (self._pieces or 1)
        if last.end is not None and last.end > now:
            calendar = shop.rules.at_work(work.machine, work.crew, self._key)
            work.rest = exact(calendar.worked(last.end) - calendar.worked(now) or last.end - now)
        else:
            work.rest = last.remaining or rounded_up(share * making, shop)
        if last.pieces is None:
            before = self._planned.history.share_before if self._planned else 1
            share = min(share, before, Decimal(work.rest) / making if making > 0 else share)
        history = History(share_before=exact(round(share, 9)), logs=self.logs)
        if last.end is not None and last.end <= now:
            return replace(work, start=now, has_open_start=False, history=history, interrupted_on=work.machine)
        logs = tuple(log for log in self.logs if log.pieces or log.scrap)
        return replace(work, history=history._replace(known_until=now, logs=logs))

    def notes(self, shop: Instance, work: Work) -> Iterator[str]:
        step, left = shop.label(self._key), exact(self._left)
        if self._has_repeats:
            yield f"{step} has the same time log twice, which counts once"
        if left < 0 and self._rows[-1].pieces is not None:
            yield f"{step} has more pieces reported than reach it, so it is finished"
        if left > 0 and work.end is not None and self._rows[-1].pieces is not None and self._rows[-1].remaining is None:
            yield f"{step} stays finished at {shop.when(work.end)}; to correct that, report its `done` without an end"
        if left > 0 and self.logs and not work.is_known_to_have_begun:
            amount = f"{show(left)} of its {show(self._pieces)} pieces" if self._pieces != 1 else f"{left:.0%}"
            yield f"{step} has stopped with {amount} still to do"
