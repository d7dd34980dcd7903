"""What a real shop asks of each machine: open time, setups, that started operations stay, and windows."""

from collections.abc import Iterator, Mapping

from ..model.crews import called
from ..model.instance import Instance, label
from ..model.rules import Crew, Key
from ..model.times import Time, show
from .verdict import Violation
from .visits import Visit, describe, violation


def check_calendar(instance: Instance, visit: Visit, time: Time, crew: Crew) -> Iterator[Violation]:
    calendar = instance.rules.calendar(visit.machine, crew, visit.key)
    absent = called(instance, [each for each in crew if each in instance.rules.resource_calendars], " or ")
    subject, beside = (f"its machine or {absent}", f" together with {absent}") if absent else ("its machine", "")
    if not calendar.holds(time, unbroken=False):
        yield violation("closed", f"{describe(instance, visit)} is on a machine that is never open{beside}", visit)
    elif visit.start >= 0 and (opens := calendar.earliest(visit.start, time, unbroken=False)) > visit.start:
        message = f"{describe(instance, visit)} starts while {subject} is closed, until {instance.when(opens)}"
        yield violation("closed", message, visit)
    elif (end := calendar.after(visit.start, time)) > visit.start + time >= time and (
        visit.key in instance.rules.unbroken or visit.end == visit.start + time
    ):
        closes = instance.when(calendar.open_until(visit.start) or 0)
        remedy = "it may not pause" if visit.key in instance.rules.unbroken else f"it ends at {instance.when(end)}"
        message = f"{describe(instance, visit)} runs into the time that {subject} is closed, from {closes}; {remedy}"
        yield violation("closed", message, visit)
    elif visit.end != end:
        message = f"{describe(instance, visit)} takes {show(time)} of open time, and so ends at {instance.when(end)}"
        yield violation("wrong_duration", message, visit)


def setups_on(instance: Instance, timeline: list[Visit]) -> Iterator[tuple[Visit | None, Visit, Time]]:
    """Each visit that needs a setup, after the one before it and with the setup's length."""
    if timeline[0].machine in instance.rules.setups:
        for before, visit in zip([None, *timeline], timeline, strict=False):
            if setup := instance.rules.setup(visit.machine, before and before.key, visit.key):
                yield before, visit, setup


def check_setups(instance: Instance, timeline: list[Visit], blocked_until: Mapping[Key, Time]) -> Iterator[Violation]:
    rules = instance.rules
    for before, visit, setup in setups_on(instance, timeline):
        ended, calendar = blocked_until.get(before.key, before.end) if before else 0, rules.calendar(visit.machine)
        free = ended if visit.key in rules.started else max(ended, rules.now)
        if free <= visit.start and (room := calendar.worked(visit.start) - calendar.worked(free)) < setup:
            source = f"from {rules.family[before.key]} " if before else ""
            since = (
                f"after {describe(instance, before)}"
                if before and free == before.end
                else f"since {instance.when(free)}"
            )
            message = (
                f"{describe(instance, visit)} needs a setup of {show(setup)} {source}to {rules.family[visit.key]}, "
                f"but has only {show(room)}{' of open time' * bool(calendar)} {since}"
            )
            yield violation("setup", message, visit, *filter(None, [before]))


def check_started(instance: Instance, timeline: list[Visit]) -> Iterator[Violation]:
    rules = instance.rules
    if not (rules.now or rules.started):
        return
    last = max(
        (visit for visit in timeline if rules.started.get(visit.key) == (visit.machine, visit.start)), default=None
    )
    for visit in timeline:
        if place := rules.started.get(visit.key):
            if place != (visit.machine, visit.start):
                machine = label("machine", place[0], instance.machine_names)
                message = f"{describe(instance, visit)} has started on {machine} at {instance.when(place[1])}"
                yield violation("moved", f"{message}, and must stay there", visit)
        elif 0 <= visit.start < rules.now:
            message = f"{describe(instance, visit)} has not started, so cannot before now, {instance.when(rules.now)}"
            yield violation("release", message, visit)
        elif last is not None and visit.start < last.end and visit.end <= last.start:
            message = f"{describe(instance, visit)} must come after the started {describe(instance, last)}"
            yield violation("moved", message, visit, last)


def check_windows(instance: Instance, timeline: list[Visit]) -> Iterator[Violation]:
    rules = instance.rules
    for visit in timeline if rules.not_before or rules.deadline or rules.step_deadline or rules.pinned else ():
        if visit.start < (opens := rules.not_before.get(visit.key, visit.start)):
            message = f"{describe(instance, visit)} may not start before {instance.when(opens)}"
            yield violation("release", message, visit)
        if visit.end > (
            due := min(rules.deadline.get(visit.job, visit.end), rules.step_deadline.get(visit.key, visit.end))
        ):
            yield violation("deadline", f"{describe(instance, visit)} must end by {instance.when(due)}", visit)
        if (pin := rules.pinned.get(visit.key)) and pin != (visit.machine, visit.start):
            place = f"{label('machine', pin[0], instance.machine_names)} at {instance.when(pin[1])}"
            yield violation("moved", f"{describe(instance, visit)} is pinned to {place}", visit)
