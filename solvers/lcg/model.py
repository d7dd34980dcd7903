"""A shop as a formula. Of the rules it knows precedences, releases and waits, so for the others it is a relaxation."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import Indices, Times, indices
from ..kernels.paths import in_turn, work_around
from ..kernels.rules import WAIT
from ..kernels.shop import Shop, machine_count, owners, predecessors, shortest_times
from .formula import NONE, Choice, Formula, firsts_of

KNOWN_FEATURES = ("precedence", "release", "wait")
_BUSY = 0.8
"""A group of machines gets a row if its own work fills this share of the time that it can use."""
_MAX_GROUPS = 32
_MAX_SUM = 2**61


class Machines(NamedTuple):
    """A *task* is an operation in one direction of time: 2o forwards, and 2o + 1 backwards from the makespan."""

    side: Indices
    offset: Times
    """A task's earliest start is its side's bound less its offset. Its latest end is minus that of its mirror image."""
    first: Indices
    """Machine m has the *candidates* from first[m] up to first[m + 1]. The next four say what each of them is."""
    machine: Indices
    operation: Indices
    time: Times
    taken: Indices
    row: Indices
    column: Indices
    order: Indices
    """The literal order[row[a] + column[b]] says that a goes before b, if they take the same machine."""


class Candidate(NamedTuple):
    operation: int
    time: int
    taken: int
    option: int


def sharing_groups(shop: Shop) -> Times:
    """Returns a number for each operation. Two that can meet on a machine have the same."""
    from scipy.sparse import coo_array, csgraph

    own, count = shop.option_machine[shop.option_first[:-1]], machine_count(shop)
    links = coo_array((np.ones(len(shop.option_machine)), (own[owners(shop)], shop.option_machine)), (count, count))
    return np.asarray(csgraph.connected_components(links, directed=False)[1][own], np.int64)


def pair_count(shop: Shop) -> int:
    sizes = np.bincount(sharing_groups(shop))
    return int((sizes * (sizes - 1)).sum()) // 2


class Model:
    """The makespan must be at least the longest path."""

    def __init__(self, shop: Shop, makespan: int) -> None:
        self.shop, self.formula, self._limit = shop, Formula(), makespan
        self._shortest: list[int] = shortest_times(shop).tolist()
        self._heads, self._tails = (work.tolist() for work in work_around(shop, shortest_times(shop)))
        self.makespan = self.formula.integer(0, makespan)
        self.on_machine: list[list[Candidate]] = [[] for _ in range(machine_count(shop))]
        self.choices: list[tuple[list[int], Choice]] = []
        """For each operation, its options and the choice among them."""
        self._side: list[int] = []
        self._offset: list[int] = []
        self._added_time: list[list[tuple[int, int]]] = []
        self._spans: dict[int, tuple[int, int]] = {}
        for operation in range(shop.size):
            self._add_operation(operation)
        self._add_precedences()
        if makespan * (len(self.on_machine) + shop.size) < _MAX_SUM:
            self._add_busy_groups()

    def _add_operation(self, operation: int) -> None:
        shop, formula, shortest = self.shop, self.formula, self._shortest[operation]
        head, latest_end = self._heads[operation], self._limit - self._tails[operation]
        fastest: dict[int, int] = {}  # With crews, a machine has several options.
        for option in range(shop.option_first[operation], shop.option_first[operation + 1]):
            if head + int(shop.option_time[option]) <= latest_end:
                fastest.setdefault(int(shop.option_machine[option]), option)
        options = list(fastest.values())
        times, choice = shop.option_time[options].tolist(), formula.choice(len(options))
        start = end = formula.integer(head, latest_end - shortest)
        if times[-1] > shortest:
            end = formula.integer(head + shortest, latest_end)
            for time, from_here in zip(times, choice.from_here, strict=True):
                formula.arc(start, time, end, from_here)
        for (machine, option), time, taken in zip(fastest.items(), times, choice.taken, strict=True):
            self.on_machine[machine].append(Candidate(operation, time, taken, option))
        self.choices.append((options, choice))
        self._side += start, end ^ 1
        self._offset += 0, shortest if end == start else 0
        steps = (longer - shorter for shorter, longer in pairwise(times))
        self._added_time.append(list(zip(choice.from_here[1:], steps, strict=True)))

    def _after(self, task: int, lag: int, side: int) -> None:
        """Keeps a side at least `lag` after a task's end."""
        self.formula.arc(self._side[task ^ 1] ^ 1, self._offset[task ^ 1] + lag, side)

    def _add_precedences(self) -> None:
        shop = self.shop
        for operation in range(shop.size):
            wait = 0 if shop.rules is None else int(shop.rules.operation[operation, WAIT])
            for before in predecessors(shop, operation):
                self._after(2 * before, wait, self._side[2 * operation])
            if not self._tails[operation]:
                self._after(2 * operation, 0, self.makespan)

    def _add_busy_groups(self) -> None:
        """The work that cannot leave a group must fit between its machines' first starts and last ends."""
        confined: dict[frozenset[int], list[int]] = defaultdict(list)
        for operation, (options, _) in enumerate(self.choices):
            confined[frozenset(self.shop.option_machine[options].tolist())].append(operation)
        commonest = sorted((group for group in confined if len(group) > 1), key=lambda group: -len(confined[group]))
        for group in dict.fromkeys([*commonest[:_MAX_GROUPS], *[frozenset().union(*confined)] * bool(commonest)]):
            operations = [operation for own, members in confined.items() if own <= group for operation in members]
            work = sum(self._shortest[operation] for operation in operations)
            if work >= _BUSY * sum(latest - earliest for earliest, latest in map(self._window, group)):
                # With a variable for the sum at each end, a nogood about one end holds whatever the other is like.
                sums = [self._sum_of(sides) for sides in zip(*map(self._span, sorted(group)), strict=True)]
                self.formula.row(sums, (term for each in operations for term in self._added_time[each]), -work)

    def _window(self, machine: int) -> tuple[int, int]:
        operations = [candidate.operation for candidate in self.on_machine[machine]]
        return min(self._heads[each] for each in operations), self._limit - min(
            self._tails[each] for each in operations
        )

    def _sum_of(self, sides: tuple[int, ...]) -> int:
        lower = self.formula.lower
        total = self.formula.integer(sum(lower[side] for side in sides), -sum(lower[side ^ 1] for side in sides))
        self.formula.row([*sides, total ^ 1], (), 0)
        return total

    def _span(self, machine: int) -> tuple[int, int]:
        """Returns a machine's first start in each direction. If it has no work, it ends where it starts."""
        if machine not in self._spans:
            formula, candidates = self.formula, self.on_machine[machine]
            sides = formula.integer(*self._window(machine)), formula.integer(*self._window(machine)) ^ 1
            formula.arc(sides[1] ^ 1, 0, sides[0], unused := formula.literal())
            formula.arc(sides[1] ^ 1, min(self._tails[each.operation] for each in candidates), self.makespan)
            formula.clauses += [[unused ^ 1, candidate.taken ^ 1] for candidate in candidates]
            formula.row(sides, ((candidate.taken, candidate.time) for candidate in candidates), 0)
            for direction, side in enumerate(sides):
                self._choose_first(candidates, direction, side, unused)
            self._spans[machine] = sides
        return self._spans[machine]

    def _choose_first(self, candidates: list[Candidate], direction: int, begin: int, unused: int) -> None:
        formula, waits = self.formula, (self._heads, self._tails)[direction]
        *firsts, nobody = formula.choice(len(candidates) + 1).taken
        formula.clauses.append([nobody ^ 1, unused])
        for candidate, is_first in zip(sorted(candidates, key=lambda each: waits[each.operation]), firsts, strict=True):
            task = 2 * candidate.operation + direction
            formula.clauses.append([is_first ^ 1, candidate.taken])
            formula.arc(begin, self._offset[task], self._side[task], candidate.taken)
            formula.arc(self._side[task], -self._offset[task], begin, is_first)

    def machines(self) -> tuple[Machines, Indices]:
        """Also returns the operation that goes first by each literal of an order. Those follow the formula's sides."""
        candidates = [candidate for own in self.on_machine for candidate in own]
        operation, time, taken, _ = np.array(candidates, np.int64).T.copy()
        counts = [len(own) for own in self.on_machine]
        row, column, order, earlier = self._orders()
        return Machines(
            np.array(self._side, np.uint32),
            np.array(self._offset, np.int64),
            firsts_of(self.on_machine),
            np.repeat(np.arange(len(counts), dtype=np.uint32), counts),
            operation.astype(np.uint32),
            time,
            taken.astype(np.uint32),
            row,
            column,
            order,
        ), earlier

    def _orders(self) -> tuple[Indices, Indices, Indices, Indices]:
        """A pair that the precedences order needs no variable: its literals are TRUE and FALSE."""
        groups, ancestors = sharing_groups(self.shop), self._ancestors()
        row, column, tables = indices(self.shop.size), indices(self.shop.size), []
        earlier = [np.full(len(self.formula.lower), NONE)]
        cells, sides = 0, len(self.formula.lower)
        for members in (np.flatnonzero(groups == group) for group in np.unique(groups)):
            size = len(members)
            row[members], column[members] = cells + size * np.arange(size), np.arange(size)
            table = ((ancestors[np.ix_(members, members >> 3)] >> (members & 7)) & 1).astype(np.uint32)
            one, other = np.nonzero(np.triu((table | table.T) == 0, 1))
            table[one, other] = sides + 2 * np.arange(len(one))
            table[other, one] = table[one, other] + 1
            tables.append(table.ravel())
            earlier.append(np.column_stack([members[one], members[other]]).ravel())
            cells, sides = cells + size * size, sides + 2 * len(one)
        return row, column, np.concatenate(tables), np.concatenate(earlier).astype(np.uint32)

    def _ancestors(self) -> NDArray[np.uint8]:
        """For each operation, a bit for each other that must end before it."""
        shop = self.shop
        bits = np.zeros((shop.size, shop.size // 8 + 1), np.uint8)
        for operation in range(shop.size) if shop.rules is None else in_turn(shop.rules).tolist():
            for before in predecessors(shop, operation):
                bits[operation] |= bits[before]
                bits[operation, before >> 3] |= 1 << (before & 7)
        return bits
