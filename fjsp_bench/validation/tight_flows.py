"""Longest waits, and operations that block their machine until their part moves on."""

from collections.abc import Iterator, Mapping

from ..model.instance import Instance
from ..model.rules import Key
from ..model.times import Time, show
from .verdict import Violation
from .visits import Visit, describe, violation


def check_max_waits(instance: Instance, visits: Mapping[Key, Visit]) -> Iterator[Violation]:
    for key, longest in instance.rules.max_wait.items():
        for before in [visits[each] for each in instance.rules.predecessors(key) if each in visits and key in visits]:
            if (waited := visits[key].start - before.end) > longest:
                message = (
                    f"{describe(instance, visits[key])} starts {show(waited)} after the end of "
                    f"{describe(instance, before)}, but may wait at most {show(longest)}"
                )
                yield violation("max_wait", message, visits[key], before)


def blocked_until(instance: Instance, visits: Mapping[Key, Visit]) -> dict[Key, Time]:
    """For each operation that holds its machine beyond its end."""
    rules, until = instance.rules, dict[Key, Time]()
    for key, visit in visits.items() if rules.blocking else ():
        for before in rules.predecessors(key):
            if before in rules.blocking and before in visits and visit.start > until.get(before, visits[before].end):
                until[before] = visit.start
    return until


def check_blocked(instance: Instance, timeline: list[Visit], until: Mapping[Key, Time]) -> Iterator[Violation]:
    """Yields each visit that meets a blocked machine. Where the visits themselves overlap, that is reported instead."""

    def held_span(visit: Visit) -> tuple[Time, Time]:
        return visit.start, until.get(visit.key, visit.end)

    holder: Visit | None = None
    running: Visit | None = None
    for visit in sorted(timeline, key=held_span) if until else ():
        if holder and holder.end <= visit.start < until[holder.key]:
            yield _blocked(instance, visit, holder, until[holder.key])
        elif running and running.start == visit.start == visit.end and visit.key in until:
            # An operation of length 0 overlaps nothing that starts with it, but its part stays on the machine.
            yield _blocked(instance, running, visit, until[visit.key])
        if visit.key in until and not (holder and until[holder.key] >= until[visit.key]):
            holder = visit
        if visit.end > visit.start:
            running = visit


def _blocked(instance: Instance, visit: Visit, holder: Visit, until: Time) -> Violation:
    message = f"{describe(instance, visit)} starts while {describe(instance, holder)} blocks the machine"
    return violation("blocked", f"{message}, until {instance.when(until)}", visit, holder)
