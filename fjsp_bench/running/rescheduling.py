"""Solving again from a plan, of which a part stays."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..formats.writing.shop_json import name_in
from ..model.future import Future, Places
from ..model.instance import Instance
from ..model.remarks import Reported, latest_reports
from ..model.schedule import Schedule, ends_of, objectives_in, ranking
from ..model.times import Time
from ..notes import note
from ..plans.carrying import Carried
from ..validation.completion import completed
from ..validation.feasibility import inspect
from ..validation.late_starts import started_late
from ..validation.objectives import applicable
from .given_times import length
from .past.stocktaking import standing_at
from .referee import with_schedule
from .run import Run

_BROKEN = {"deadline": "the deadline", "moved": "the pin", "max_wait": "the longest wait"}
"""The rules that kept sequences can break, by the kind of violation."""


class Remainder(NamedTuple):
    shop: Instance
    """What is left to plan."""
    start: Schedule | None
    future: Future | None = None
    details: Mapping[str, Any] = {}
    unmoved: Schedule | None = None
    """The old plan, delayed only where it must be. A solver has to beat it."""
    has_news: bool = True
    margin: Time | None = None
    """With one, the plan is made backwards."""
    rush: int = 0
    """The job whose end is promised."""
    answer: Run | None = None
    """The best that was found before an interruption, after which no solver is to run."""

    def as_run_of(self, whole: Instance, run: Run) -> Run:
        """Its schedule is one of the whole shop. Its bound and proofs hold only among those that keep the same."""
        run = self._retimed(run) if run.schedule and run.feasible else run
        details = {**run.details, **({} if self.margin is None else {"start_late": self.margin})}
        if self.future is None:
            return dataclasses.replace(run, details=details)
        rules, schedule = self.shop.rules, run.schedule and self.future.widened(run.schedule)
        kept = {"now": float(rules.now), "operations": len(rules.started) + len(self.future.standing.pinned)}
        details |= {"kept": kept, **self.details}
        if schedule and schedule.standing:
            ends = ends_of(schedule)
            promised = {**schedule.standing.promised, **({self.rush: ends[self.rush]} if self.rush else {})}
            standing = dataclasses.replace(schedule.standing, promised=promised)
            schedule = Schedule(schedule.operations, standing=standing, resources=schedule.resources)
            details |= {"rush": details["rush"] | dated(whole, ends[self.rush])} if self.rush else {}
        return dataclasses.replace(run, fingerprint=whole.fingerprint, schedule=schedule, details=details)

    def _retimed(self, run: Run) -> Run:
        """Without news, only a better first objective is a reason to move anything."""
        assert run.schedule is not None
        if self.margin is not None:
            run = with_schedule(run, self.shop, started_late(self.shop, run.schedule, self.margin))
        if (unmoved := self.unmoved) is None:
            return run
        if self.margin is not None and self.has_news:
            unmoved = started_late(self.shop, unmoved, self.margin)
        names, values = ranking(run.minimised)[: None if self.has_news else 1], inspect(self.shop, unmoved).values
        is_as_good = [values[name] for name in names] <= [getattr(run, name) for name in names]
        return with_schedule(run, self.shop, unmoved) if is_as_good else run


def dated(shop: Instance, end: Time) -> dict[str, Any]:
    return {"end": end, **({"ends_at": shop.when(end)} if shop.start else {})}


def remainder(
    shop: Instance,
    plan: Carried,
    now: Time = 0,
    reports: Sequence[Reported] = (),
    counts_changes: bool = False,
    assumes: bool = True,
) -> Remainder:
    """Reports that are given here go before those in the plan, and those before the shop's own."""
    reports = latest_reports(shop.remarks.progress, plan.reports, reports)
    standing, overturned = standing_at(shop, plan, max(now, shop.rules.now), reports, assumes)
    open_places = {
        key: place for key, place in plan.places.items() if key not in standing.done and key not in standing.begun
    }
    future = Future(shop, standing, open_places if counts_changes else None, plan.crews)
    # An interrupted operation keeps its turn, which is the first on its machine unless a plan has given it another.
    places = {key: (own.machine, min(own.start, plan.places.get(key, own)[1])) for key, own in standing.begun.items()}
    places, crews = places | open_places, {**plan.crews, **standing.crews}
    in_order = completed(future.shop, places, crews)
    found = inspect(future.shop, in_order)
    rest = Remainder(future.shop, None if found.violations else in_order, future, margin=plan.margin)
    if not counts_changes:
        return rest
    details: dict[str, Any] = {
        "keeping_sequences": None
        if found.violations
        else {name: found.values[name] for name in applicable(future.shop)},
        "assumed": sum(standing.history_of(key).basis == "assumed" for key in (*standing.done, *standing.begun)),
        "overturned": overturned,
    }
    for fault in found.violations[:1]:
        details["keeping_sequences_breaks"] = (
            f"{_BROKEN.get(fault.kind, 'a rule')} of {shop.label(fault.operations[0])}"
        )
    unmoved = completed(future.shop, places, crews, may_gain=False)
    if inspect(future.shop, unmoved).violations:
        return rest._replace(details=details)
    is_same_shop = not reports if plan.is_of_same_shop is None else plan.is_of_same_shop
    has_news = not is_same_shop or any(
        (row := plan.rows.get(entry[:2])) is None or entry[2:4] != row[:2] or row.end not in (None, entry.end)
        for entry in future.widened(unmoved).operations
    )
    return rest._replace(start=rest.start or unmoved, details=details, unmoved=unmoved, has_news=has_news)


def with_margin(rest: Remainder, shop: Instance, given: object, name: str) -> Remainder:
    """Without one that is given, the old plan's holds. `off` ends that."""
    margin = rest.margin if given is None else None if given == "off" else length(given, shop, name)
    if margin == rest.margin:
        return rest
    if margin is not None and not shop.rules.due:
        note(f"no order has a due date, so with {name} each keeps its end and only begins later")
    return rest._replace(margin=margin, unmoved=None)


def promises_in(shop: Instance, schedule: Schedule) -> list[dict[str, Any]]:
    ends = ends_of(schedule)
    return [
        {"order": name_in(shop.job_names, job), "promised": end, "end": ends[job], "kept": ends[job] <= end}
        for job, end in sorted(schedule.standing.promised.items() if schedule.standing else ())
    ]


def default_objective(plans: str | None, handles_changes: bool) -> str:
    """The plan's own, with `changes` in second place."""
    names = objectives_in(plans or "lexicographic")
    return ",".join(names if "changes" in names or not handles_changes else (names[0], "changes", *names[1:]))


def moves(shop: Instance, plan: Places, schedule: Schedule) -> list[dict[str, Any]]:
    """The operations that have another machine or start than in the plan, or are new; in order of their new start."""
    return [
        {
            "job": entry.job,
            "operation": entry.operation,
            "old_machine": old[0] or None,
            "old_start": old[1],
            "machine": entry.machine,
            "start": entry.start,
        }
        for entry in sorted(schedule.operations, key=lambda entry: entry.start)
        if (old := plan.get(entry[:2], (0, None))) != entry[2:4]
    ]
