"""The engine's variables and constraints, and how they are collected.

A variable has two *sides*: 2v is the variable itself and 2v + 1 is its negation, so that every bound is a lower bound.
A *fact* says that a side is at least some value. A *literal* is a side of a variable from 0 to 1, and stands for the
fact that this side has its higher value.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..compiling.jit import Indices, Times

TRUE, FALSE = 0, 1
NONE = 2**32 - 1


class Lists(NamedTuple):
    """List k has the items from first[k] up to first[k + 1]."""

    first: Indices
    items: Indices


class Arcs(NamedTuple):
    """If an arc's condition holds, its target is at least its source plus its length."""

    source: Indices
    target: Indices
    length: Times
    condition: Indices
    at: Lists
    """For each side, the arcs whose source or condition it is."""


class Rows(NamedTuple):
    """In each row, the sum of sides times their positive factors is at most a limit."""

    first: Indices
    side: Indices
    factor: Times
    limit: Times


class Choice(NamedTuple):
    """One of several alternatives."""

    taken: list[int]
    """A literal for each."""
    from_here: list[int]
    """For each, a literal that says that it or a later one is taken."""


def lists_of(keys: ArrayLike, items: ArrayLike, count: int) -> Lists:
    numbers = np.asarray(keys, np.int64)
    first = np.concatenate([[0], np.cumsum(np.bincount(numbers, minlength=count))])
    return Lists(first.astype(np.uint32), np.asarray(items, np.uint32)[np.argsort(numbers, kind="stable")])


class Formula:
    def __init__(self) -> None:
        self.lower = [1, -1]
        """The bound of each side."""
        self.literals: list[int] = []
        self.clauses: list[list[int]] = []
        self._arcs: list[tuple[int, int, int, int]] = []
        self._rows: list[tuple[list[tuple[int, int]], int]] = []

    def integer(self, low: int, high: int) -> int:
        self.lower += low, -high
        return len(self.lower) - 2

    def literal(self) -> int:
        self.literals.append(self.integer(0, 1))
        return self.literals[-1]

    def choice(self, count: int) -> Choice:
        from_here = [TRUE, *(self.literal() for _ in range(count - 1))]
        if count == 1:
            return Choice([TRUE], from_here)
        taken = [from_here[1] ^ 1]
        for here, beyond in pairwise(from_here[1:]):
            taken.append(own := self.literal())
            self.clauses += [own ^ 1, here], [own ^ 1, beyond ^ 1], [own, here ^ 1, beyond], [beyond ^ 1, here]
        return Choice([*taken, from_here[-1]], from_here)

    def arc(self, source: int, length: int, target: int, condition: int = TRUE) -> None:
        self._arcs += (source, target, length, condition), (target ^ 1, source ^ 1, length, condition)

    def row(self, sides: Iterable[int], weighted_literals: Iterable[tuple[int, int]], limit: int) -> None:
        """The sides, and the weights of those literals that hold, add up to at most the limit."""
        terms = [(side, 1) for side in sides]
        for literal, weight in sorted(weighted_literals, key=lambda term: -term[1]):
            if weight:
                terms.append((literal, weight))
                limit -= weight * (literal & 1)  # A negated side counts from -1.
        self._rows.append((terms, limit))

    def arcs(self, sides: int) -> Arcs:
        source, target, length, condition = np.array(self._arcs, np.int64).reshape(-1, 4).T.copy()
        at = lists_of(np.concatenate([source, condition]), np.tile(np.arange(len(source)), 2), sides)
        return Arcs(source.astype(np.uint32), target.astype(np.uint32), length, condition.astype(np.uint32), at)

    def rows(self) -> Rows:
        side, factor = np.array([term for terms, _ in self._rows for term in terms], np.int64).reshape(-1, 2).T.copy()
        limit = np.array([limit for _, limit in self._rows], np.int64)
        return Rows(firsts_of([terms for terms, _ in self._rows]), side.astype(np.uint32), factor, limit)


def firsts_of(lists: Sequence[Sequence[object]]) -> Indices:
    return np.cumsum([0, *map(len, lists)]).astype(np.uint32)
