"""All that is known before the replay: the plan's work, as the reports correct it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from ...model.history import NO_HISTORY, History, Outside
from ...model.instance import Instance
from ...model.remarks import Reported
from ...model.revision import pieces_after, revised, time_for
from ...model.rules import Key
from ...model.soundness import in_precedence_order
from ...model.times import Time
from ...plans.carrying import Carried, PlannedRow
from .reports import Report, check_dates, crew_of, with_outside_report
from .work import Work, as_planned, time_on


class Evidence:
    def __init__(self, shop: Instance, plan: Carried, now: Time, reports: Sequence[Reported]) -> None:
        self.shop, self.now = shop, now
        """Once the reports are taken, the shop has the times that scrap and subcontractors leave."""
        self.rows = dict(plan.rows)
        for key, (machine, start) in shop.rules.started.items():
            if key not in plan.rows or plan.rows[key][:2] != (machine, start):
                self.rows[key] = PlannedRow(machine, start, None)
        self.works = {
            key: as_planned(shop, key, row, crew_of(shop, key, row.machine, plan.crews.get(key, ())), plan.now)
            for key, row in self.rows.items()
        }
        for work in map(self.works.__getitem__, shop.rules.started):
            work.history = work.history._replace(known_until=work.assumed_from)
        self.begun_at = {key: start for key, (_, start) in shop.rules.started.items()}
        """For each operation that is newly known to have begun, or whose parts were sent out, the time of that."""
        self.pieces: dict[Key, Time] = {}
        """The number that now reaches each operation."""
        self.reports: dict[Key, Report] = {}
        self.outside: dict[Key, tuple[Outside, ...]] = {key: work.history.outside for key, work in self.works.items()}
        self.notes: list[str] = []
        self._count_planned_pieces(may_have_changed=plan.is_of_same_shop is False)
        self._take([*self._edited_ends({each.key for each in reports}), *reports])

    def _count_planned_pieces(self, may_have_changed: bool) -> None:
        """A plan that does not give its quantities shows an old one by the times of all of an order's open steps."""
        shop, implied = self.shop, defaultdict[int, set[Time]](set)
        for key, work in self.works.items() if may_have_changed else ():
            setup, quantity = shop.remarks.setup.get((key, work.machine), 0), shop.remarks.quantity.get(key[0])
            making = time_on(shop, key, work.machine, work.crew) - setup
            if quantity and making > 0 and self.rows[key].rest is None and work.end is None:
                implied[key[0]].add(Decimal(quantity) * (work.rest - setup) / making)
        for key, work in self.works.items():
            pieces, *others = implied.get(key[0]) or [0]
            is_evident = pieces > 0 and pieces % 1 == 0 and not others
            if (stated := self.rows[key].pieces) is None:
                stated = int(pieces) if is_evident else shop.remarks.quantity.get(key[0], 1)
            work.pieces = stated

    def _edited_ends(self, reported: set[Key]) -> Iterator[Reported]:
        """An end that was typed into the plan is a report."""
        for key, row in self.rows.items():
            if key not in reported and row.is_edited and row.end is not None and row.start < self.now:
                crew, share = (
                    self.works[key].crew,
                    Decimal(self.works[key].pieces) / self.shop.remarks.quantity.get(key[0], 1),
                )
                time = row.rest or time_for(
                    self.shop, key, row.machine, time_on(self.shop, key, row.machine, crew), share
                )
                usual_end = self.shop.rules.at_work(row.machine, crew, key).after(row.start, time)
                if row.state in ("done", "running") or row.end != usual_end:
                    yield Reported(key, start=row.start, end=max(row.start, row.end))

    def _take(self, reports: Sequence[Reported]) -> None:
        shop, works, rows = self.shop, self.works, defaultdict[Key, list[Reported]](list)
        for report in sorted(reports, key=lambda each: each.outside or 0):
            check_dates(shop, report, self.now)
            if report.outside is None:
                rows[report.key].append(report)
            else:
                self._take_outside(report)
        histories: dict[Key, History] = {}
        for key in in_precedence_order(shop):
            self.pieces[key] = pieces_after(shop, key, self.pieces, histories)
            logs = (works[key].history if key in works else NO_HISTORY).logs
            if key in rows:
                self.reports[key] = Report(key, rows[key], works.get(key), self.pieces[key], self.now)
                logs = self.reports[key].logs
            elif key in works:
                _finish_if_logs_suffice(works[key], self.pieces[key])
            histories[key] = History(logs=logs, outside=self.outside.get(key, ()))
        self.shop = revised(shop, histories)
        for key, own in self.reports.items():
            works[key] = work = own.work(self.shop)
            self.notes += own.notes(shop, work)
            if work.is_known_to_have_begun or work.history.logs:
                self.begun_at[key] = work.first_start

    def _take_outside(self, report: Reported) -> None:
        shop, key = self.shop, report.key
        ends = [self.works[each].planned_end for each in shop.rules.predecessors(key) if each in self.works]
        planned = max(ends, default=self.now) + sum(step.time for step in shop.remarks.outside[key][: report.outside])
        self.outside[key] = with_outside_report(shop, self.outside.get(key, ()), report, planned, self.now)
        if (sent := self.outside[key][0].sent) < self.now or report.start is not None:
            self.begun_at[key] = sent


def _finish_if_logs_suffice(work: Work, pieces: Time) -> None:
    """Logs that fell short are enough once the scrap of an earlier step is known."""
    logs = work.history.logs
    if logs and (work.end is None or work.history.is_implied) and sum(log.pieces + log.scrap for log in logs) >= pieces:
        work.machine, work.interrupted_on = work.interrupted_on or work.machine, 0
        work.start, work.end, work.turn, work.pieces = logs[0].start, logs[-1].end, logs[-1].start, pieces
        work.history = History(work.end, logs=logs)
