"""The times that decoding gives a plan."""

from typing import Any, NamedTuple

from ..compiling.jit import Indices, Times, indices, times
from .rules import OBJECTIVES
from .shop import Shop, machine_count


class Timetable(NamedTuple):
    """The result of `decode`, and its working memory."""

    start: Times
    end: Times
    load: Times
    objectives: Times
    """Makespan, maximum load and total load; or those of the rules' goal."""
    slots: Indices
    slot_end: Indices
    spare_order: Indices
    digit_counts: Indices
    values: Any
    """Of all objectives. This and the next two are None without rules."""
    seen_open: Any
    given_start: Any
    """Where decoding begins: an operation leaves this start only for an earlier one that keeps all rules."""


def new_timetable(shop: Shop) -> Timetable:
    machines = machine_count(shop)
    return Timetable(
        start=times(shop.size + 1),
        end=times(shop.size + 1),
        load=times(machines),
        objectives=times(3 if shop.rules is None else len(shop.rules.goal)),
        slots=indices(len(shop.option_time)),
        slot_end=indices(machines),
        spare_order=indices(shop.size),
        digit_counts=indices(257),
        values=None if shop.rules is None else times(len(OBJECTIVES)),
        seen_open=None if shop.rules is None else times(machines, 2),
        given_start=None if shop.rules is None else times(shop.size),
    )
