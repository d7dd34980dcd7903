"""Decoding, and a solution that can be looked into and changed move by move."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fjsp_bench import InputError, Schedule

from ..compiling.jit import Indices, Times, times
from ..kernels import decoder, moves
from ..kernels.graph import Graph
from ..kernels.occupancy import Occupancy
from ..kernels.populations import decoded
from ..kernels.randomness import new_random
from ..kernels.rules import MISSED, TIES
from ..kernels.shop import Plan, has_holds
from ..kernels.ties import tie_to_starts
from ..runtime.incumbent import schedule_of
from ..search.state import begin, new_state
from .shops import Built, ShopLike, Value, built, scale_of, schedule_in_units


class Move(NamedTuple):
    """An operation goes to this position in a machine's order. All four count from 1."""

    job: int
    operation: int
    machine: int
    position: int
    estimate: Value
    """Is the value that the solution would have after the move."""


class Solution:
    """A schedule as a disjunctive graph. Its arrays have an item for each operation, job by job."""

    def __init__(self, shop: Built, timed: decoder.Solution) -> None:
        self._built, self._shop, self._timed = shop, shop.shop, timed
        self._ticks = timed.objectives[0]
        self._undoing: list[tuple[int, int, int]] = []

    def __repr__(self) -> str:
        return f"<Solution of {self._built.instance.name}: {self._built.profile.objectives[0]} {self.value}>"

    @property
    def value(self) -> Value:
        """Is the objective, or infinity if a deadline, a pin or a longest wait is missed."""
        return self._built.value_of(self._ticks)

    @property
    def schedule(self) -> Schedule:
        return schedule_in_units(schedule_of(self._shop, self._now()), self._built.scaled_by[0])

    @property
    def order(self) -> Times:
        """Has each job's number once for each of its operations, in the order of their starts."""
        now = self._now()
        keys = np.argsort(now.plan.order) + self._shop.size * np.unique(now.start, return_inverse=True)[1]
        return self._shop.job[np.argsort(keys)].astype(np.int64) + 1

    @property
    def machines(self) -> Times:
        return self._shop.option_machine[self._now().plan.option].astype(np.int64) + 1

    @property
    def heads(self) -> NDArray[Any]:
        """Has the starts."""
        return self._in_units(self._now().start.copy())

    @property
    def tails(self) -> NDArray[Any]:
        """Has the longest path from each operation's end to the end of the schedule. It leaves out closed time."""
        return self._in_units((self._graph.tail - self._graph.time)[:-1])

    def critical_path(self, seed: int = 0) -> list[tuple[int, int]]:
        """Returns a chain of (job, operation) that fixes the makespan. If there are several, the seed chooses one."""
        return list(map(self._key_of, self._critical(seed).tolist()))

    def moves(self, seed: int = 0) -> list[Move]:
        """Returns the moves that make no cycle, the best first.

        For the makespan they are those of the operations on `critical_path(seed)`, and otherwise those of all.
        """
        is_makespan = self._built.profile.objectives[0] == "makespan"
        rows = self._listed(self._critical(seed) if is_makespan else moves.movable(self._shop))
        rows = rows[np.lexsort((rows[:, moves.PATH_LENGTH], rows[:, moves.VALUE]))]
        shop, operation = self._shop, rows[:, moves.OPERATION]
        job, machine = shop.job[operation].astype(np.int64), shop.option_machine[rows[:, moves.OPTION]]
        numbers = job, operation - shop.job_first[job], machine, rows[:, moves.SLOT] - shop.slot_first[machine]
        values = map(self._built.value_of, rows[:, moves.VALUE].tolist())
        return list(map(Move, *((column + 1).tolist() for column in numbers), values))

    def apply(self, move: Move) -> None:
        """Makes a move. Every operation then starts as early as the machines' orders allow."""
        shop, graph = self._shop, self._graph
        job, step, machine, position = move[:4]
        if not self._built.instance.choices((job, step)):
            raise InputError(f"job {job}, operation {step} is not an operation of this shop")
        operation = int(shop.job_first[job - 1]) + step - 1
        rows = self._listed(np.array([operation], np.uint32), has_values=False)
        machines = shop.option_machine[rows[:, moves.OPTION]]
        is_it = (machines == machine - 1) & (rows[:, moves.SLOT] - shop.slot_first[machines] == position - 1)
        if not is_it.any() or (shop.rules is not None and operation not in moves.movable(shop)):
            raise InputError(f"{move} is no move of this solution; moves() lists them anew after each change")
        self._undoing.append((operation, int(graph.option[operation]), int(graph.slot[operation])))
        self._move(operation, *rows[is_it.argmax(), [moves.OPTION, moves.SLOT]].tolist())

    def undo(self) -> None:
        """Takes back the latest move that has not been taken back."""
        if not self._undoing:
            raise InputError("there is no move to undo")
        self._move(*self._undoing.pop())

    def copy(self) -> "Solution":
        twin = Solution(self._built, self._now())
        twin._undoing = list(self._undoing)
        return twin

    @cached_property
    def _graph(self) -> Graph:
        state = new_state(self._shop)
        if has_holds(self._shop):
            tie_to_starts(self._shop, state.graph, self._timed.start)
        begin(self._shop, state, self._timed.plan)
        return state.graph

    def _now(self) -> decoder.Solution:
        if self._timed is None:
            graph, size = self._graph, self._shop.size
            end = graph.end[:size].copy()
            start = end - graph.time[:size] if self._shop.rules is None else graph.ruled.start[:size].copy()
            self._timed = decoder.Solution((self._ticks,), Plan(graph.order.copy(), graph.option.copy()), start, end)
        return self._timed

    def _move(self, operation: int, option: int, slot: int) -> None:
        self._ticks = moves.make_move(self._shop, self._graph, operation, option, slot, moves.new_tally(self._shop))
        vars(self)["_timed"] = None

    def _critical(self, seed: int) -> Indices:
        return self._graph.path[: moves.find_critical_path(self._shop, self._graph, new_random(seed % 2**63))].copy()

    def _listed(self, operations: Indices, has_values: bool = True) -> Times:
        profile = self._built.profile
        lacks = [name for name in (*profile.features, *profile.objectives) if name in ("resources", "changes", *TIES)]
        if lacks:
            raise InputError(f'single moves do not handle "{lacks[0]}"; improve() does')
        rows, tally = times(20 * len(operations) + 100, 5), moves.new_tally(self._shop)
        while (count := moves.list_moves(self._shop, self._graph, operations, rows, has_values, tally)) > len(rows):
            rows = times(count, 5)
        return rows[:count]

    def _key_of(self, operation: int) -> tuple[int, int]:
        job = int(self._shop.job[operation])
        return job + 1, operation - int(self._shop.job_first[job]) + 1

    def _in_units(self, ticks: Times) -> NDArray[Any]:
        return ticks if self._built.scaled_by[0] == 1 else ticks / self._built.scaled_by[0]


def decode(
    shop: ShopLike, order: ArrayLike, machines: ArrayLike | None = None, *, objective: str = "makespan"
) -> Solution:
    """Gives each operation in turn the earliest gap that holds it, so that the schedule is active.

    `order` has each job's number once for each of its operations. `machines` has a machine for each operation, job by
    job. Without it, each operation takes the machine on which it ends first.
    """
    own = built(shop, objective)
    _, plan, table = decoded(own.shop, [order], None if machines is None else [machines])
    if isinstance(table, Occupancy):
        return Solution(own, decoder.solution_in(own.shop, plan, table))
    return Solution(own, decoder.timed(own.shop, plan))


def evaluate(
    shop: ShopLike, orders: ArrayLike, machines: ArrayLike | None = None, *, objective: str = "makespan"
) -> NDArray[Any]:
    """Returns the value that `decode` gives each row. The values are floats if any is not a whole number."""
    own = built(shop, objective)
    values, scale = decoded(own.shop, orders, machines)[0], scale_of(objective, own.scaled_by)
    return values if scale == 1 and (values < MISSED).all() else np.where(values < MISSED, values / scale, np.inf)
