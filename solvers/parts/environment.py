"""A batch of shops that a policy schedules, one decision at a time."""

import copy
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fjsp_bench import InputError, Instance, Scenario, Schedule

from ..kernels.episodes import Shops, side_by_side
from ..kernels.floor import Floor, new_floor
from ..kernels.objectives import OBJECTIVES
from ..kernels.observing import ACTIONS, Ledger, Tables, new_ledger, new_tables, take_step
from ..kernels.shop import Shop, machine_count
from ..runtime.step_by_step import schedule_on
from .shops import ShopLike, floor_shops, objective_named, problem_of, scale_of, schedule_in_units
from .view import View

_MAX_CELLS = 100_000_000


class Batch:
    """The state of one episode in each of several shops."""

    class _Arrays(NamedTuple):
        real: Shop
        known: Shop
        floor: Floor
        ledger: Ledger
        tables: Tables

    def __init__(self, shops: Sequence[Shops], sizes: tuple[int, int, int], objective: str, actions: str) -> None:
        """`sizes` are the most jobs, operations and machines that any shop has."""
        self._shops, self._is_online = shops, any(own.is_online for own in shops)
        known = side_by_side([own.known for own in shops])
        real = side_by_side([own.real for own in shops]) if any(own.is_uncertain for own in shops) else known
        counts = [(len(own.real.job_first) - 1, own.real.size, machine_count(own.real)) for own in shops]
        self._first_jobs, operations, machines = (list(accumulate(own, initial=0)) for own in zip(*counts, strict=True))
        floor = new_floor(real, known, machines[:-1], operations[:-1])
        ledger = new_ledger(known, self._first_jobs[:-1], OBJECTIVES.index(objective), ACTIONS.index(actions))
        for part, own in enumerate(shops):
            own.mark(floor, part)
            ledger.scale[part] = 1 / np.array([*own.scaled_by, scale_of(objective, own.scaled_by)])
        self._hold(Batch._Arrays(real, known, floor, ledger, new_tables(len(shops), *sizes)))
        take_step(real, known, floor, ledger, self.tables, True)
        self._times = self.tables.times.copy()
        self._times.flags.writeable = False

    def _hold(self, arrays: "Batch._Arrays") -> None:
        self._arrays, self.tables = arrays, arrays.tables
        self.step = take_step.bound_to(*arrays, False)
        """Takes `tables.actions`. It returns -1, or else the first shop whose action is masked."""

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("step", "tables")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._hold(self._arrays)

    def copy(self) -> "Batch":
        twin = object.__new__(Batch)
        real, known, floor, ledger, tables = self._arrays
        arrays = Batch._Arrays(real, known, *copy.deepcopy((floor, ledger, tables)))
        twin.__setstate__(self.__getstate__() | {"_arrays": arrays})
        return twin

    def view(self, random: np.random.Generator) -> View:
        own = self.tables
        tables = own.mask.copy(), own.operations.copy(), own.jobs.copy(), own.machines.copy(), own.pairs.copy()
        times = own.times.copy() if self._is_online else self._times
        return View(*tables, times, own.links.copy(), own.pair_operation.copy(), own.now.copy(), random)

    def take(self, actions: ArrayLike) -> None:
        given, tables = np.asarray(actions), self.tables
        if given.size != len(tables.done) or given.dtype.kind not in "iu":
            raise InputError(
                f"a step takes a whole number for each of the {len(tables.done)} shops, not {actions!r:.60}"
            )
        tables.actions[:] = given.reshape(-1)
        if (shop := self.step()) >= 0:
            job, machine = divmod(action := int(tables.actions[shop]), tables.mask.shape[2])
            raise InputError(
                f"action {action} (job {job}, machine {machine}) is masked in shop {shop}; all count from 0"
            )

    def values(self) -> NDArray[np.float64]:
        return self._arrays.ledger.value.copy()

    def schedule(self, shop: int) -> Schedule:
        """Returns a finished shop's schedule, in ticks."""
        if not self.tables.done[shop]:
            raise InputError(f"shop {shop} is not finished")
        jobs = range(self._first_jobs[shop], self._first_jobs[shop + 1])
        return schedule_on(self._arrays.real, self._arrays.floor, shop, jobs)

    def schedules(self) -> list[Schedule]:
        return [schedule_in_units(self.schedule(at), own.scaled_by[0]) for at, own in enumerate(self._shops)]


def checked_terms(objective: str, actions: str) -> tuple[str, str]:
    if objective_named(objective) == "changes":
        raise InputError("the environment does not handle the objective changes")
    if actions not in ACTIONS:
        raise InputError(f"actions is one of {', '.join(ACTIONS)}; not {actions!r}")
    return objective, actions


def checked_sizes(count: int, jobs: int, operations: int, machines: int) -> tuple[int, int, int]:
    if count * operations * machines > _MAX_CELLS:
        raise InputError(f"shops times operations times machines is over the limit of {_MAX_CELLS:,}; take fewer shops")
    return jobs, operations, machines


def _sizes_of(problem: Instance | Scenario) -> tuple[int, int, int]:
    if isinstance(problem, Instance):
        return len(problem.jobs), problem.operations, problem.machines
    if problem.shop is not None and not problem.draws_jobs:
        return _sizes_of(problem.shop)
    longest = problem.operations[1] if problem.shop is None else max(map(len, problem.shop.jobs))
    return problem.jobs, problem.jobs * longest, problem.machines


class Environment:
    """An action gives a job's next operation to a machine, as `job * view.mask.shape[2] + machine`.

    `actions` allows the pairs of an operation that waits and a machine that is idle ("non-delay"), those that start
    before any could end ("active"), or "any". The rewards of an episode add up to a constant less the objective.
    """

    def __init__(
        self, shops: ShopLike | Iterable[ShopLike], objective: str = "makespan", actions: str = "non-delay"
    ) -> None:
        self._terms = checked_terms(objective, actions)
        given = list(shops) if isinstance(shops, Iterable) and not isinstance(shops, str) else [shops]
        if not given:
            raise InputError("the environment needs at least one shop")
        # A shop that is given many times is read and built once.
        keys = [each if isinstance(each, str) else id(each) for each in given]
        read = {key: problem_of(each) for key, each in dict(zip(keys, given, strict=True)).items()}
        self._problems = [read[key] for key in keys]
        self._sizes = checked_sizes(len(given), *map(max, zip(*map(_sizes_of, self._problems), strict=True)))
        self._fixed = {
            id(problem): built
            for problem in read.values()
            for built in [floor_shops(problem, 0, "the environment")]
            if isinstance(problem, Instance) or problem.published_future is not None
        }
        self._seed, self._random = -len(given), np.random.default_rng(0)
        self._batch: Batch | None = None
        self._fresh: Batch | None = None

    def reset(self, seed: int | None = None) -> View:
        """Begins an episode in every shop. The scenario at place i gets the future for seed + i.

        Without a seed, the next futures are taken.
        """
        if seed is not None and not (isinstance(seed, int | np.integer) and seed >= 0):
            raise InputError(f"a seed is a whole number from 0, not {seed!r}")
        self._seed = self._seed + len(self._problems) if seed is None else int(seed)
        self._random = np.random.default_rng(self._seed)
        if self._fresh is None or any(id(problem) not in self._fixed for problem in self._problems):
            shops = [
                self._fixed.get(id(problem)) or floor_shops(problem, self._seed + at, "the environment")
                for at, problem in enumerate(self._problems)
            ]
            self._fresh = Batch(shops, self._sizes, *self._terms)
        self._batch = self._fresh.copy()
        return self._batch.view(self._random)

    def step(self, actions: ArrayLike) -> tuple[View, NDArray[np.float64], NDArray[np.bool_]]:
        """Takes an action for each shop, and returns the view, the rewards, and which shops are done.

        A finished shop ignores its action. If any action is masked, nothing changes in any shop.
        """
        (batch := self._running()).take(actions)
        return batch.view(self._random), batch.tables.reward.copy(), batch.tables.done.copy()

    def values(self) -> NDArray[np.float64]:
        """Returns each finished shop's objective, and for the others an estimate."""
        return self._running().values()

    def schedules(self) -> list[Schedule]:
        return self._running().schedules()

    def shops(self) -> list[Instance]:
        """Returns the shops of this episode, against which its schedules validate. A scenario gives its future."""
        self._running()
        return [
            own.future(self._seed + at) if isinstance(own, Scenario) else own for at, own in enumerate(self._problems)
        ]

    def copy(self) -> "Environment":
        twin = copy.copy(self)
        twin._batch, twin._random = self._batch and self._batch.copy(), copy.deepcopy(self._random)
        return twin

    def __getstate__(self) -> dict[str, Any]:
        fixed = [self._fixed.get(id(problem)) for problem in self._problems]
        return vars(self) | {"_fixed": fixed}

    def __setstate__(self, state: dict[str, Any]) -> None:
        pairs = zip(state["_problems"], state["_fixed"], strict=True)
        vars(self).update(state, _fixed={id(problem): own for problem, own in pairs if own})

    def _running(self) -> Batch:
        if self._batch is None:
            raise InputError("call reset() first")
        return self._batch
