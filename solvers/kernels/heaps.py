"""Binary heaps that lie side by side in one array. Among equal keys, the lower item is on top."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import Indices, Times, indices, inline, signed, times, unsigned


class Heaps(NamedTuple):
    items: Indices
    keys: NDArray[np.float64]
    first: Indices
    size: Times


def new_heaps(first: Indices, end: int) -> Heaps:
    """Each heap has room up to the next one's first place, and the last one up to `end`."""
    return Heaps(indices(end), np.zeros(end), first, times(len(first)))


@inline
def push(heaps: Heaps, heap: int, key: float, item: int) -> None:
    heaps.size[heap] += 1
    _settle(heaps, signed(heap), heaps.size[heap] - 1, key, signed(item))


@inline
def remove(heaps: Heaps, heap: int, at: int) -> None:
    heaps.size[heap] -= 1
    last = heaps.first[heap] + heaps.size[heap]
    if at < heaps.size[heap]:
        _settle(heaps, signed(heap), signed(at), heaps.keys[last], signed(heaps.items[last]))


@inline
def _settle(heaps: Heaps, heap: int, at: int, key: float, item: int) -> None:
    """Fills a hole in a heap with an item, moving it up or down."""
    first, size, keys, items = signed(heaps.first[heap]), heaps.size[heap], heaps.keys, heaps.items
    while True:
        other = (at - 1) >> 1
        if at == 0 or (keys[first + other], signed(items[first + other])) < (key, item):
            other = 2 * at + 1
            if other + 1 < size:
                other += (keys[first + other + 1], items[first + other + 1]) < (
                    keys[first + other],
                    items[first + other],
                )
            if other >= size or (key, item) < (keys[first + other], signed(items[first + other])):
                break
        keys[first + at], items[first + at], at = keys[first + other], items[first + other], other
    keys[first + at], items[first + at] = key, unsigned(item)
