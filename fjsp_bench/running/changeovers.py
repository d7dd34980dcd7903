"""The changeovers that are under way. Each is taken to run just before its operation's planned start."""

from collections.abc import Iterator

from ..catalogue.carrying import Carried
from ..model.calendar import Calendar
from ..model.future import last_on_machines, setup_during
from ..model.instance import Instance
from ..model.rules import Key
from ..model.standing import Changeover, Standing
from ..model.times import Time
from ..validation.replay import NEVER
from .assumptions import Past


def changeovers_under_way(
    shop: Instance, plan: Carried, standing: Standing, past: Past, not_begun: set[Key]
) -> Iterator[tuple[int, Changeover]]:
    """Yields them with their machines. Nothing is assumed to have been prepared for the operations `not_begun`."""
    rules, now, last_on = shop.rules, standing.now, last_on_machines(standing)
    busy = {own.machine for own in standing.begun.values() if own.is_running}
    waiting = sorted(
        (row.start, key) for key, row in plan.rows.items() if standing.state_of(key) not in ("done", "running")
    )
    next_on = {plan.rows[key].machine: key for _, key in reversed(waiting)}
    for machine in sorted(rules.setups.keys() - busy):
        before, key, stored = last_on.get(machine), next_on.get(machine), plan.changeovers.get(machine)
        free = _free_since(standing, past, before)
        if stored and (free > (plan.now or 0) or standing.state_of(stored.key) in ("done", "running")):
            stored = None
        left = setup = key and setup_during(rules, machine, before, key, stored)
        if key and setup and key not in not_begun and free < now:
            calendar = rules.calendar(machine)
            since = max(free, plan.now or 0) if stored else free
            # Downtime that is entered afterwards must not make the changeover seem to have begun earlier.
            usual = (
                calendar if plan.is_of_same_shop else Calendar(calendar.period, calendar.open, (), calendar.overtime)
            )
            room = usual.worked(plan.rows[key].start) - usual.worked(now)
            left = max(0, setup - calendar.worked(now) + calendar.worked(since), min(setup, room))
        if key and left is not None and left != setup:
            yield machine, Changeover(key, left)
        elif stored:
            yield machine, stored


def _free_since(standing: Standing, past: Past, last: Key | None) -> Time:
    if last is None:
        return 0
    if last in standing.done:
        return past.leave(last, last)
    return standing.history_of(last).last_worked if last in standing.begun else NEVER
