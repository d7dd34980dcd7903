"""The changeovers that are under way. Each is taken to run just before its operation's planned start."""

from collections.abc import Iterator

from ...model.calendar import Calendar, Span, with_closed
from ...model.changeovers import last_on_machines, setup_during
from ...model.instance import Instance
from ...model.rules import Key
from ...model.standing import Changeover, Standing
from ...model.times import Time
from ...plans.carrying import Carried
from ...validation.replay import NEVER
from .assumptions import Past


def changeovers_under_way(
    shop: Instance, plan: Carried, standing: Standing, past: Past, unprepared: set[Key]
) -> Iterator[tuple[int, Changeover]]:
    """Yields them with their machines. No changeover is assumed to have begun for the `unprepared` operations."""
    last_on, busy = last_on_machines(standing), {own.machine for own in standing.begun.values() if own.is_running}
    waiting = (key for key in plan.rows if standing.state_of(key) not in ("done", "running"))
    next_on = {
        plan.rows[key].machine: key for key in sorted(waiting, key=lambda key: plan.rows[key].start, reverse=True)
    }
    for machine in sorted(shop.rules.setups.keys() - busy):
        free, stored = _free_since(standing, past, last_on.get(machine)), plan.changeovers.get(machine)
        if stored and (free > (plan.now or 0) or standing.state_of(stored.key) in ("done", "running")):
            stored = None
        if (key := next_on.get(machine)) and key not in unprepared and free < standing.now:
            setup = setup_during(shop.rules, machine, last_on.get(machine), key, stored)
            span = max(free, plan.now or 0) if stored else free, plan.rows[key].start
            if (left := _left_of(setup, shop.rules.calendar(machine), span, standing.now, plan)) < setup:
                stored = Changeover(key, left)
        if stored:
            yield machine, stored


def _left_of(setup: Time, calendar: Calendar, span: Span, now: Time, plan: Carried) -> Time:
    """Returns what remains of a changeover that can begin at the span's begin, and is meant to end at its end."""
    # Downtime that is entered afterwards must not make the changeover seem to have begun earlier.
    usual = calendar if plan.is_of_same_shop else with_closed(calendar, ())
    room, passed = usual.worked(span[1]) - usual.worked(now), calendar.worked(now) - calendar.worked(span[0])
    return max(0, setup - passed, min(setup, room))


def _free_since(standing: Standing, past: Past, last: Key | None) -> Time:
    if last is None:
        return 0
    if last in standing.done:
        return past.leave(last, last)
    return standing.history_of(last).last_worked if last in standing.begun else NEVER
