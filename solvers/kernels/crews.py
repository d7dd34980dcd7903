"""The graph's sequences for workers and tools. Each is like a machine's, and a resource has one per unit of capacity.

An operation is in one sequence for each *member* of its crew. Sequence 0 stands for none, and stays empty.
"""

from typing import NamedTuple

import numpy as np

from ..compiling.jit import NEVER, Indices, Times, indices, inline, signed, step, times, unsigned
from .rules import COPY_FIRST, HOLDERS
from .shop import Shop

SEQUENCE, BEFORE, AFTER = range(3)


class Crews(NamedTuple):
    sequence: Indices
    """This table and the next three are by member and operation."""
    pred: Indices
    succ: Indices
    slot: Indices
    holder: Indices
    """Sequence s is holder[first[s]] up to holder[end[s]], with a sentinel on each side."""
    member: Indices
    """For each slot, the member of its holder's crew that it stands for."""
    first: Indices
    end: Indices
    target: Times
    """For each member, the SEQUENCE that an operation is about to join, and its neighbours BEFORE and AFTER."""
    left: Times
    """The same for the places that an operation has last left."""


def new_crews(shop: Shop) -> Crews:
    resource, width = shop.rules.resource, shop.rules.crew.shape[1]
    lengths = np.repeat(resource[:-1, HOLDERS], np.diff(resource[:, COPY_FIRST]))
    first = np.cumsum([1, 1, *(lengths + 1)]).astype(np.uint32)
    sequence, pred, succ, slot = (indices(width, shop.size + 1) for _ in range(4))
    holder, member = indices(first[-1]) + shop.size, indices(first[-1])
    return Crews(sequence, pred, succ, slot, holder, member, first, first.copy(), times(width, 3), times(width, 3))


@inline
def crew_free(crews: Crews, end: Times, operation: int) -> int:
    free = 0
    for member in range(len(crews.pred)):
        free = max(free, end[crews.pred[member, operation]])
    return free


@inline
def crew_tail(crews: Crews, tail: Times, operation: int) -> int:
    longest = 0
    for member in range(len(crews.succ)):
        longest = max(longest, tail[crews.succ[member, operation]])
    return longest


@inline
def empty_crews(shop: Shop, crews: Crews) -> None:
    for sequence in range(len(crews.first) - 1):
        crews.end[sequence], crews.holder[crews.first[sequence]] = crews.first[sequence], shop.size


@inline
def copies_of(shop: Shop, option: int, member: int) -> tuple[int, int]:
    """Returns the first sequence that can serve this member, and their number. Work of length 0 needs none."""
    resource, own = shop.rules.resource, shop.rules.crew[unsigned(option), unsigned(member)]
    count = resource[unsigned(own + 1), COPY_FIRST] - resource[own, COPY_FIRST] if shop.option_time[option] else 0
    return resource[own, COPY_FIRST], count


@inline
def set_target(crews: Crews, member: int, sequence: int, slot: int, operation: int) -> None:
    """Aims at the place just before a slot. The operation itself may still be in the sequence, and is passed over."""
    before, after = crews.holder[unsigned(slot - 1)], crews.holder[unsigned(slot)]
    crews.target[member, SEQUENCE] = sequence
    crews.target[member, BEFORE] = crews.holder[unsigned(slot - 2)] if before == operation else before
    crews.target[member, AFTER] = crews.holder[unsigned(slot + 1)] if after == operation else after


@step
def aim_at(shop: Shop, crews: Crews, start: Times, end: Times, move: tuple[int, int, int, int]) -> None:
    """Aims behind all that end by an instant. `move` is the operation, its option, that instant and its head.

    Of a resource's sequences, the one is taken in which the operation and its follower would wait least.
    """
    operation, option, instant, head = move
    for member in range(len(crews.target)):
        first, count = copies_of(shop, option, member)
        least, chosen, chosen_slot = NEVER, 0, 1
        for sequence in range(first, first + count):
            slot, waiting = _slot_behind(crews, end, sequence, instant), 0
            if count > 1:
                set_target(crews, member, sequence, slot, operation)
                begins, after = max(head, end[crews.target[member, BEFORE]]), crews.target[member, AFTER]
                waiting = begins + (
                    max(0, begins + shop.option_time[option] - start[after]) if after < shop.size else 0
                )
                for earlier in range(member):
                    waiting = NEVER if crews.target[earlier, SEQUENCE] == sequence else waiting
            if waiting < least:
                least, chosen, chosen_slot = waiting, sequence, slot
        set_target(crews, member, chosen, chosen_slot, operation)


@inline
def _slot_behind(crews: Crews, end: Times, sequence: int, instant: int) -> int:
    slot = signed(crews.first[sequence])
    count = crews.end[sequence] - slot
    while count > 0:
        half = count >> 1
        slot += (count - half) * (end[crews.holder[unsigned(slot + half)]] <= instant)
        count = half
    return slot


@inline
def aim_back(crews: Crews) -> None:
    for member in range(len(crews.target)):
        for column in range(3):
            crews.target[member, column] = crews.left[member, column]


@inline
def is_aimed_at_own_places(crews: Crews, operation: int) -> bool:
    is_own = True
    for member in range(len(crews.target)):
        is_own &= crews.target[member, SEQUENCE] == crews.sequence[member, operation]
        is_own &= crews.target[member, BEFORE] == crews.pred[member, operation]
    return bool(is_own)


@inline
def bypass(crews: Crews, member: int, operation: int, is_bypassed: bool) -> None:
    """Links an operation's two neighbours in a sequence to each other, or else to it."""
    slot, before, after = (
        signed(crews.slot[member, operation]),
        crews.pred[member, operation],
        crews.succ[member, operation],
    )
    if crews.sequence[member, operation]:
        crews.succ[crews.member[unsigned(slot - 1)], before] = after if is_bypassed else unsigned(operation)
        crews.pred[crews.member[unsigned(slot + 1)], after] = before if is_bypassed else unsigned(operation)


@step
def leave_crew(shop: Shop, crews: Crews, operation: int) -> None:
    for member in range(len(crews.left)):
        sequence = crews.sequence[member, operation]
        crews.left[member, SEQUENCE] = sequence
        crews.left[member, BEFORE], crews.left[member, AFTER] = (
            crews.pred[member, operation],
            crews.succ[member, operation],
        )
        if sequence:
            bypass(crews, member, operation, True)
            crews.end[sequence] -= 1
            for slot in range(signed(crews.slot[member, operation]), signed(crews.end[sequence]) + 1):
                _fill(crews, slot, crews.holder[unsigned(slot + 1)], crews.member[unsigned(slot + 1)])


@step
def join_crew(shop: Shop, crews: Crews, operation: int) -> None:
    """Puts an operation that is in no sequence where `target` says."""
    for member in range(len(crews.target)):
        sequence, before = crews.target[member, SEQUENCE], crews.target[member, BEFORE]
        crews.sequence[member, operation] = sequence
        crews.pred[member, operation], crews.succ[member, operation] = before, crews.target[member, AFTER]
        if sequence:
            slot = signed(crews.end[sequence])
            crews.end[sequence] += 1
            crews.holder[unsigned(slot + 1)] = shop.size
            while crews.holder[unsigned(slot - 1)] != before:
                _fill(crews, slot, crews.holder[unsigned(slot - 1)], crews.member[unsigned(slot - 1)])
                slot -= 1
            _fill(crews, slot, unsigned(operation), unsigned(member))
            bypass(crews, member, operation, False)


@inline
def _fill(crews: Crews, slot: int, operation: int, member: int) -> None:
    crews.holder[unsigned(slot)], crews.member[unsigned(slot)], crews.slot[member, operation] = operation, member, slot
