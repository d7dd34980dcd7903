"""Where the work stands now: what was reported, and for the rest what the plan meant, as far as the facts allow."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal, localcontext
from typing import Any, NamedTuple

from ..catalogue.carrying import Carried, PlannedRow
from ..errors import InputError
from ..model.calendar import joined, without
from ..model.history import NO_HISTORY, History
from ..model.instance import Instance
from ..model.remarks import Reported
from ..model.revision import pieces_after, revised, rounded_up, time_for
from ..model.rules import Key
from ..model.soundness import in_precedence_order
from ..model.standing import Begun, Done, Standing
from ..model.times import EXACT_ARITHMETIC, Time, exact, from_ticks
from ..notes import note
from ..validation.replay import NEVER, Stay
from .assumptions import Past
from .changeovers import changeovers_under_way
from .interruptions import Interruptions
from .reports import Report, check_dates, crew_of, with_outside_report
from .work import Work, as_planned, length_of, time_on

_NOTED = 10


class Stock(NamedTuple):
    standing: Standing
    overturned: list[dict[str, Any]]
    """The assumptions that have moved, each with its cause."""


def standing_at(shop: Instance, plan: Carried, now: Time, reports: Sequence[Reported], assumes: bool = True) -> Stock:
    """Without `assumes`, what is not reported has not begun."""
    if plan.now is not None and now < plan.now and any(row.state == "done" for row in plan.rows.values()):
        raise InputError(f"the plan has its facts up to {shop.when(plan.now)}, so now cannot be {shop.when(now)}")
    with localcontext(EXACT_ARITHMETIC):
        return _Stocktaking(shop, plan, now, assumes).stock(reports)


def _finish_if_logs_suffice(work: Work, pieces: Time) -> None:
    """Logs that fell short are enough once the scrap of an earlier step is known."""
    logs = work.history.logs
    if logs and (work.end is None or work.history.is_implied) and sum(log.pieces + log.scrap for log in logs) >= pieces:
        work.machine = work.interrupted_on or work.machine
        work.start, work.end, work.turn, work.pieces = logs[0].start, logs[-1].end, logs[-1].start, pieces
        work.history = History(work.end, logs=logs)


class _Stocktaking:
    def __init__(self, shop: Instance, plan: Carried, now: Time, assumes: bool) -> None:
        self._shop, self._plan, self._now, self._assumes = shop, plan, now, assumes
        self._order, self._notes = in_precedence_order(shop), list[str]()
        self._rows = dict(plan.rows)
        for key, (machine, start) in shop.rules.started.items():
            if key not in plan.rows or plan.rows[key][:2] != (machine, start):
                self._rows[key] = PlannedRow(machine, start, None)
        self._works = {
            key: as_planned(shop, key, row, crew_of(shop, key, row.machine, plan.crews.get(key, ())), plan.now)
            for key, row in self._rows.items()
        }
        for key in shop.rules.started:
            work = self._works[key]
            work.history = work.history._replace(known_until=work.assumed_from)
        self._pieces: dict[Key, Time] = {}
        self._reports: dict[Key, Report] = {}
        self._implying = {key: start for key, (_, start) in shop.rules.started.items()}
        """For each operation that is newly known to have begun, or whose parts were sent out, the time of that."""

    def stock(self, reports: Sequence[Reported]) -> Stock:
        self._count_planned_pieces()
        self._take_reports([*self._edited_ends({each.key for each in reports}), *reports])
        past = Past(self._shop, self._works, self._now, self._assumes)
        while self._finish_predecessors(past) | self._forget_earlier_work(past):
            past = Past(self._shop, self._works, self._now, self._assumes)
        standing = self._standing(past)
        interruptions = Interruptions(self._shop, standing, self._rows, set(self._reports))
        standing = interruptions.applied()
        not_begun = set(self._reports) if self._assumes else set(self._rows)
        changeovers = dict(changeovers_under_way(self._shop, self._plan, standing, past, not_begun))
        standing = dataclasses.replace(standing, pinned=self._pins(standing), changeovers=changeovers)
        notes = self._notes + interruptions.notes
        for message in notes[:_NOTED]:
            note(message)
        if len(notes) > _NOTED:
            note(f"the like holds for {len(notes) - _NOTED} more operations")
        return Stock(standing, list(self._overturned(past, standing)))

    def _count_planned_pieces(self) -> None:
        """A plan that does not give its quantities shows a new one by the times of all of an order's open steps."""
        shop, implied = self._shop, defaultdict[int, set[Time]](set)
        for key, work in self._works.items():
            setup, quantity = shop.remarks.setup.get((key, work.machine), 0), shop.remarks.quantity.get(key[0])
            making = time_on(shop, key, work.machine, work.crew) - setup
            if quantity and making > 0 and self._rows[key].rest is None and work.end is None:
                implied[key[0]].add(Decimal(quantity) * (work.rest - setup) / making)
        for key, work in self._works.items():
            pieces, *others = implied.get(key[0]) or [0]
            is_plain = self._plan.is_of_same_shop is False and pieces > 0 and pieces % 1 == 0 and not others
            work.pieces = work.pieces or (int(pieces) if is_plain else shop.remarks.quantity.get(key[0], 1))

    def _edited_ends(self, reported: set[Key]) -> Iterator[Reported]:
        """An end that was typed into the plan is a report."""
        for key, row in self._rows.items():
            work, is_fresh = self._works[key], row.state not in ("done", "running")
            if key not in reported and row.is_edited and row.end is not None and row.start < self._now:
                time = time_on(self._shop, key, row.machine, work.crew) if row.rest is None else row.rest
                if not is_fresh or row.end != self._shop.rules.at_work(row.machine, work.crew, key).after(
                    row.start, time
                ):
                    yield Reported(key, start=row.start, end=max(row.start, row.end))

    def _take_reports(self, reports: Sequence[Reported]) -> None:
        shop, works, rows = self._shop, self._works, defaultdict[Key, list[Reported]](list)
        histories = {key: work.history for key, work in works.items()}
        for report in sorted(reports, key=lambda each: each.outside or 0):
            check_dates(shop, report, self._now)
            if report.outside is None:
                rows[report.key].append(report)
            else:
                histories[report.key] = self._with_outside(histories.get(report.key, NO_HISTORY), report)
        for key in self._order:
            self._pieces[key] = pieces_after(shop, key, self._pieces, histories)
            if key in rows:
                self._reports[key] = Report(key, rows[key], works.get(key), self._pieces[key], self._now)
                histories[key] = histories.get(key, NO_HISTORY)._replace(logs=self._reports[key].logs)
        self._shop, self._histories = revised(shop, histories), histories
        for key in works.keys() - self._reports.keys():
            _finish_if_logs_suffice(works[key], self._pieces[key])
        for key, own in self._reports.items():
            works[key] = work = own.work(self._shop)
            self._notes += own.notes(shop, work)
            if work.is_known_to_have_begun or work.history.logs:
                self._implying[key] = work.first_start

    def _with_outside(self, history: History, report: Reported) -> History:
        ends = [self._rows[each].end or 0 for each in self._shop.rules.predecessors(report.key) if each in self._rows]
        earlier = sum(step.time for step in self._shop.remarks.outside[report.key][: report.outside])
        history = with_outside_report(self._shop, history, report, max(ends, default=self._now) + earlier, self._now)
        if (sent := history.outside[0].sent) < self._now or report.start is not None:
            self._implying[report.key] = sent
        return history

    def _finish_predecessors(self, past: Past) -> bool:
        """A report on a step implies that those before it are finished, unless their own reports say otherwise.

        Returns whether the replay had left any of them unfinished.
        """
        has_changed = False
        for key in reversed(self._order):
            for before in self._shop.rules.predecessors(key):
                stay = past.stays.get(before, Stay(0, (), NEVER, NEVER))
                if self._is_implied(before, key) and stay.end > (latest := self._latest_end(before, key)):
                    self._finish(before, stay.start, latest, self._implying.get(key, latest))
                    has_changed = True
        return has_changed

    def _is_implied(self, before: Key, key: Key) -> bool:
        """An old report still implies what was taken as finished then, but nothing that has been added since."""
        own, work = self._works.get(before), self._works.get(key)
        if (own and own.end is not None) or (before in self._reports and self._reports[before].tells_progress):
            return False
        was_done = before in self._rows and self._rows[before].state == "done"
        return key in self._implying or bool(was_done and work and (work.is_known_to_have_begun or work.history.logs))

    def _latest_end(self, before: Key, key: Key) -> Time:
        own, work = self._works.get(before), self._works.get(key)
        if work and work.has_open_start:
            return work.assumed_from
        start = self._implying[key] if key in self._implying else self._works[key].first_start
        if own and own.is_known_to_have_begun and own.assumed_from > start:  # The two are known to overlap.
            return max(own.assumed_from, work.end) if work and work.end is not None else NEVER
        return start

    def _finish(self, key: Key, replayed_start: Time, latest: Time, likely: Time) -> None:
        """The work is taken to have ended as planned, or else when the next step is `likely` to have begun."""
        work = self._works.get(key) or Work(self._shop.choices(key)[0][0], (), likely, likely)
        work.start = min(latest, work.start if replayed_start > latest else replayed_start)
        end = min(latest, max(work.start, work.assumed_from, min(likely, work.planned_end)))
        work.end, work.pieces, work.has_open_start = end, self._pieces[key], False
        work.history = History(end, logs=work.history.logs, is_implied=True)
        work.turn = min(work.turn, work.start)
        self._works[key], self._implying[key] = work, work.start

    def _forget_earlier_work(self, past: Past) -> bool:
        """What was assumed before an interruption is not replayed. If the facts contradict it, it is to do again."""
        shop, has_changed = self._shop, False
        for key, work in self._works.items():
            if not (spans := joined(work.history.earlier_work)) or work.is_known_to_have_begun:
                continue
            first, last = spans[0][0], spans[-1][1]
            machine, rows = work.interrupted_on, self._rows
            preds = [each for each in shop.rules.predecessors(key) if each in rows]
            others = (each for each, stay in past.stays.items() if stay.machine == machine and each != key)
            awaited = [each for each in (*preds, *others) if each in rows and (rows[each].end or 0) <= first]
            if (
                without(spans, shop.rules.calendar(machine).closed) != list(spans)
                or first < max(shop.rules.release.get(key[0], first), shop.rules.not_before.get(key, first)) > 0
                or any(past.stays[each].end > first for each in awaited)
            ):
                done = sum(log.pieces + log.scrap for log in work.history.logs)
                share = exact(round(1 - Decimal(done) / (work.pieces or 1), 9))
                work.rest = time_for(shop, key, work.machine, time_on(shop, key, work.machine, work.crew), share)
                work.history, has_changed = work.history._replace(earlier_work=(), share_before=share), True
                self._notes.append(
                    f"{shop.label(key)} cannot have been at work until {shop.when(last)}, as was assumed"
                )
        return has_changed

    def _standing(self, past: Past) -> Standing:
        done, begun, histories = dict[Key, Done](), dict[Key, Begun](), dict[Key, History]()
        for key in self._order:
            state, history = self._state_of(key, past) if key in self._works else (None, NO_HISTORY)
            if (history := history._replace(outside=self._histories.get(key, NO_HISTORY).outside)) != NO_HISTORY:
                histories[key] = history
            if isinstance(state, Done):
                done[key] = state
            elif state:
                begun[key] = state
        crews = {key: crew for key in (*done, *begun) if (crew := past.stays[key].crew)}
        return Standing(self._now, done, begun, {}, crews, histories, promised=self._plan.promised)

    def _state_of(self, key: Key, past: Past) -> tuple[Done | Begun | None, History]:
        shop, work, stay, now = self._shop, self._works[key], past.stays[key], self._now
        worked = past.worked.get(key, []) if stay.start != NEVER else []
        if not self._assumes and work.end is None and worked and stay.end != NEVER:
            worked = without(worked, [(worked[-1][1] - from_ticks(1, shop.scale), NEVER)])
            stay = stay._replace(end=NEVER)
        history, left = (
            work.history._replace(assumed_work=tuple((exact(begin), exact(end)) for begin, end in worked)),
            exact(work.rest - length_of(worked)),
        )
        if len(history.logs) == 1 and work.has_open_start:
            history = history._replace(logs=(history.logs[0]._replace(start=min(stay.start, history.logs[0].end)),))
        if stay.end != NEVER:
            state: Done | Begun = Done(work.machine, exact(stay.start), exact(stay.end))
        elif stay.start != NEVER:
            share = work.share_left(shop, key, left)
            if work.is_guessed:
                self._notes.append(
                    f"{shop.label(key)} is taken to need its machine's open time until {shop.when(work.planned_end)}, "
                    "as its start and end in the plan do not give its time"
                )
            state = Begun(work.machine, exact(stay.start), left, share, True, work.interrupted_on)
        elif history.share_before < 1 or history.logs or history.earlier_work:
            state = Begun(work.machine, max(now, work.start), left, history.share_before, False, work.interrupted_on)
        else:
            return None, history
        return (state, history) if work.pieces == self._pieces[key] else self._with_new_quantity(key, state, history)

    def _with_new_quantity(self, key: Key, state: Done | Begun, history: History) -> tuple[Done | Begun, History]:
        """The pieces that are done stay done, and the rest follows the number that now reaches the operation."""
        shop, work, pieces = self._shop, self._works[key], self._pieces[key]

        def share_of_new(share: Time) -> Time:
            done = Decimal(1 - share) * work.pieces
            return exact(round(1 - done / pieces, 9)) if done < pieces else 0

        share = share_of_new(state.share_left if isinstance(state, Begun) else 0)
        if not share:
            end = state.end if isinstance(state, Done) else self._now
            return Done(state.machine, min(state.start, end), end), history
        time, setup = time_on(shop, key, state.machine, work.crew), shop.remarks.setup.get((key, state.machine), 0)
        if isinstance(state, Done):
            self._notes.append(f"{shop.label(key)} was finished, but its order now has more pieces")
            rest = time_for(shop, key, state.machine, time, share)
            reopened = Begun(state.machine, self._now, rest, share, False, state.machine)
            return reopened, history._replace(logs=work.logs).set_aside(share)
        setup_left = state.rest - work.pieces * state.share_left * Decimal(time - setup) / pieces
        rest = rounded_up((0 if setup_left < 0 else min(setup, setup_left)) + share * (time - setup), shop)
        return state._replace(rest=rest, share_left=share), history._replace(
            share_before=share_of_new(history.share_before)
        )

    def _pins(self, standing: Standing) -> dict[Key, tuple[int, Time]]:
        pins = {key: row[:2] for key, row in self._rows.items() if row.is_fixed and standing.state_of(key) == "planned"}
        for key, (machine, start) in pins.items():
            if start < self._now or not machine:
                cause = "it has not begun in time" if machine else "its machine is gone"
                raise InputError(f"{self._shop.label(key)} is fixed, but {cause}; clear its mark")
        return pins

    def _overturned(self, past: Past, standing: Standing) -> Iterator[dict[str, Any]]:
        for key, row in sorted(self._rows.items(), key=lambda item: item[1].start):
            work, state = self._works[key], standing.state_of(key)
            if key in self._reports or work.end is not None or row.start >= self._now:
                continue
            if not self._assumes and not work.is_known_to_have_begun:
                cause = "it is not reported"
            elif key in past.causes and past.worked[key] != without(joined(work.planned), [(self._now, NEVER)]):
                cause = past.causes[key].in_words(self._shop)
            else:
                continue
            if (
                key in self._shop.rules.unbroken
                and "it is not" not in cause
                and state == "planned"
                and past.causes[key].kind == "downtime"
            ):
                note(f"{self._shop.label(key)} may not pause, so it starts again: {cause}")
            yield {
                "job": key[0],
                "operation": key[1],
                "old_start": row.start,
                "old_end": row.end,
                "state": state,
                "cause": cause,
            }
