"""The subcontracted steps of a plan. They are waits to a solver, and rows with dates to a planner."""

from collections.abc import Iterator
from typing import NamedTuple

from .instance import Instance
from .remarks import OutsideStep
from .rules import Key
from .schedule import Schedule
from .times import Time


class TimeOutside(NamedTuple):
    before: Key
    """The operation that waits for it."""
    step: OutsideStep
    sent: Time
    back: Time
    state: str
    is_reported: bool


def times_outside(shop: Instance, schedule: Schedule) -> Iterator[TimeOutside]:
    """Unless a report says otherwise, the parts are sent as soon as the step before has ended."""
    ends = {entry[:2]: entry.end for entry in schedule.operations} if shop.remarks.outside else {}
    standing = schedule.standing
    for key, steps in shop.remarks.outside.items():
        known = {each.position: each for each in standing.history_of(key).outside} if standing else {}
        earlier = [end for each in shop.rules.predecessors(key) if (end := ends.get(each)) is not None]
        back = max(earlier, default=0)
        for position, step in enumerate(steps if earlier and key in ends else ()):
            sent, back = known[position][1:] if position in known else (back, back + step.time)
            if standing and (next_step := standing.done.get(key) or standing.begun.get(key)):
                back = min(back, next_step.start)
            state = "planned" if not standing or sent >= standing.now else "running" if back > standing.now else "done"
            yield TimeOutside(key, step, min(sent, back), back, state, position in known)
