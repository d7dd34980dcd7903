"""Solving again from a plan, of which a part stays."""

import dataclasses
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from decimal import ROUND_CEILING, Decimal, InvalidOperation
from typing import Any, NamedTuple

from ..errors import InputError, excerpt
from ..model.instance import Instance, changed
from ..model.limits import MAX_DECIMALS
from ..model.rules import Key
from ..model.schedule import Schedule
from ..model.soundness import checked_length, misplaced
from ..model.times import Time, decimals, exact, time_of
from ..notes import note
from ..validation.completion import completed
from ..validation.visits import when
from .run import Run

Places = Mapping[Key, tuple[int, Time]]
"""Each operation's machine and start."""
_NAMED = 10


class Remainder(NamedTuple):
    shop: Instance
    """With what stays as its started operations."""
    start: Schedule | None

    def as_run_of(self, whole: Instance, run: Run) -> Run:
        """Its schedule is one of the whole shop. Its bound and proofs hold only among those that keep the same."""
        if self.shop is whole:
            return run
        kept = {"now": float(self.shop.rules.now), "operations": len(self.shop.rules.started)}
        return dataclasses.replace(run, fingerprint=whole.fingerprint, details={**run.details, "kept": kept})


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
        raise InputError(f"{name} is before the shop's time 0, which is {when(shop, 0)}; --start-date sets that")
    time = time_of(moment, shop.unit or "", shop.start)
    # 11:20 is no exact number of hours. A moment later keeps all that has started, and starts nothing too early.
    return time if decimals(time) <= MAX_DECIMALS else exact(Decimal(time).quantize(Decimal("0.001"), ROUND_CEILING))


def remainder(shop: Instance, plan: Places, now: Time = 0, fixed: Collection[Key] = ()) -> Remainder:
    """What started before `now` stays, and so does what is fixed, with all that it follows in its job or machine."""
    rules, now = shop.rules, max(now, shop.rules.now)
    before: dict[Key, Key | None] = {}
    last_on: dict[int, Key] = {}
    for key in sorted(plan, key=lambda key: (plan[key][1], dict(shop.choices(key)).get(plan[key][0], 0))):
        before[key], last_on[plan[key][0]] = last_on.get(plan[key][0]), key
    staying = {key for key, (_, start) in plan.items() if start < now}
    staying |= {key for key in plan.keys() - staying if _is_being_set_up(shop, key, plan, before[key], staying, now)}
    wanted, count = list(fixed), len(staying | set(fixed))
    while wanted:
        if (key := wanted.pop()) in plan and key not in staying:
            staying.add(key)
            wanted += [*rules.predecessors(key), *filter(None, [before[key]])]
    if len(staying) > count:
        note(f"{len(staying) - count} more operations stay, as fixed ones follow them in their job or on their machine")
    places = {key: plan[key] for key in staying} | dict(rules.started)
    for key, cause in _unable_to_stay(shop, places):
        if key in fixed and plan[key][1] >= now:
            raise InputError(f"{shop.label(key)} is fixed, but cannot stay: {cause}")
        del places[key]
        if len(staying) - len(places) <= _NAMED:
            note(f"{shop.label(key)} starts again, as it cannot stay at {when(shop, plan[key][1])}: {cause}")
    rest = changed(shop, rules=dataclasses.replace(rules, now=now, started=places))
    return Remainder(rest, completed(rest, plan))


def _is_being_set_up(shop: Instance, key: Key, plan: Places, before: Key | None, started: set[Key], now: Time) -> bool:
    """A setup is taken to run just before its operation."""
    (machine, start), rules = plan[key], shop.rules
    room = rules.calendar(machine).worked(start) - rules.calendar(machine).worked(now)
    return room < rules.setup(machine, before, key) and started >= {*rules.predecessors(key), *filter(None, [before])}


def _unable_to_stay(shop: Instance, places: Places) -> Iterator[tuple[Key, str]]:
    """The shop's own started operations come first on their machines."""
    latest = dict(sorted(shop.rules.started.values()))
    early = [key for key, (on, start) in places.items() if key not in shop.rules.started and start < latest.get(on, 0)]
    rest = {key: place for key, place in places.items() if key not in early}
    yield from ((key, "an operation that has started is in its way") for key in early)
    yield from misplaced(shop, rest)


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
