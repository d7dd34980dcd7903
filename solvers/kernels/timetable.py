"""The times that decoding gives a plan of a shop without rules."""

from typing import NamedTuple

from ..compiling.jit import Indices, Times, indices, times
from .shop import Shop, machine_count


class Timetable(NamedTuple):
    """The result of `decode`, and its working memory."""

    start: Times
    end: Times
    load: Times
    objectives: Times
    """Makespan, maximum load and total load."""
    slots: Indices
    slot_end: Indices
    spare_order: Indices
    digit_counts: Indices


def new_timetable(shop: Shop) -> Timetable:
    machines = machine_count(shop)
    return Timetable(
        start=times(shop.size + 1),
        end=times(shop.size + 1),
        load=times(machines),
        objectives=times(3),
        slots=indices(len(shop.option_time)),
        slot_end=indices(machines),
        spare_order=indices(shop.size),
        digit_counts=indices(257),
    )
