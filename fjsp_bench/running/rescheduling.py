"""Solving again from a plan, of which a part stays."""

import dataclasses
from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from ..catalogue.carrying import Carried
from ..errors import InputError, excerpt
from ..model.future import Future, Places
from ..model.instance import Instance
from ..model.remarks import Reported
from ..model.rules import Key
from ..model.schedule import Schedule, objectives_in
from ..model.soundness import checked_length
from ..model.times import Time, precise_enough, time_of
from ..validation.completion import completed
from ..validation.feasibility import inspect
from ..validation.objectives import applicable
from .run import Run
from .standing import standing_at


class Remainder(NamedTuple):
    shop: Instance
    """What is left to plan."""
    start: Schedule | None
    future: Future | None = None
    details: Mapping[str, Any] = {}

    def as_run_of(self, whole: Instance, run: Run) -> Run:
        """Its schedule is one of the whole shop. Its bound and proofs hold only among those that keep the same."""
        if self.future is None:
            return run
        rules = self.shop.rules
        kept = {"now": float(rules.now), "operations": len(rules.started) + len(self.future.standing.pinned)}
        return dataclasses.replace(
            run,
            fingerprint=whole.fingerprint,
            schedule=run.schedule and self.future.widened(run.schedule),
            details={**run.details, "kept": kept, **self.details},
        )


def instant(given: object, shop: Instance, name: str) -> Time:
    """From a number or a date, or the text of either. `name` is what the user calls it."""
    text = str(given)
    try:
        return checked_length("time", Decimal(text))
    except InvalidOperation:
        pass
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"{name} takes a number, or a date such as 2027-01-04T09:30, not {excerpt(text)}") from None
    if shop.start is None or moment.tzinfo:
        raise InputError(
            f"{name} has a time zone, and dates are local"
            if shop.start
            else f"{shop.name} has no dates, so {name} takes a number"
        )
    if moment < shop.start:
        raise InputError(f"{name} is before the shop's time 0, which is {shop.when(0)}; --start-date sets that")
    return precise_enough(time_of(moment, shop.unit or "", shop.start))


def remainder(
    shop: Instance, plan: Carried, now: Time = 0, reports: Mapping[Key, Reported] = {}, counts_changes: bool = False
) -> Remainder:
    """Reports that are given here go before those in the plan, and those before the shop's own."""
    standing = standing_at(shop, plan, max(now, shop.rules.now), {**shop.remarks.progress, **plan.reports, **reports})
    open_places = {
        key: place for key, place in plan.places.items() if key not in standing.done and key not in standing.begun
    }
    future = Future(shop, standing, open_places if counts_changes else None)
    # An interrupted operation goes on first, where it was.
    places = {key: (own.machine, own.start) for key, own in standing.begun.items()} | open_places
    in_order = completed(future.shop, places, plan.crews)
    found = inspect(future.shop, in_order)
    details = {
        "keeping_sequences": None
        if found.violations
        else {name: found.values[name] for name in applicable(future.shop)}
    }
    return Remainder(future.shop, None if found.violations else in_order, future, details if counts_changes else {})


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
