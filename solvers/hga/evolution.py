"""The genetic algorithm's policy: who mates, who immigrates, who survives."""

from typing import NamedTuple

import numpy as np

from ..compiling.jit import Indices
from ..kernels.randomness import draw_seeds
from ..kernels.shop import Plan
from ..runtime.incumbent import Incumbent
from ..runtime.threads import Workers
from . import generation
from .chromosome import Population, new_population
from .generation import Recipes, breed, improve, new_workbench
from .own_operators import OwnOperators
from .selection import select


class Settings(NamedTuple):
    """A preset with the user's parameters laid over it. `HybridGA` describes each."""

    population: int
    generations: int
    crossover_rate: float
    uniform_rate: float
    uniform_share: float
    mutation_rate: float
    immigration_rate: float
    immigration: str
    elite: float
    pressure: float
    vnd: bool
    move_two: bool
    pairs: int
    restart_after: int


def plan_in(population: Population, row: int) -> Plan:
    order = np.argsort(np.argsort(population.sequence[row], kind="stable")).astype(np.uint32)
    return Plan(order, population.machines[row])


class Evolution:
    """A population, best first. All chance comes from one generator here, so threads do not change the result."""

    def __init__(
        self, settings: Settings, incumbent: Incumbent, workers: Workers, threads: int, seed: int, own: OwnOperators
    ) -> None:
        self._own = own
        self._settings, self._incumbent, self._workers = settings, incumbent, workers
        self._shop = incumbent.shop
        self._generator = np.random.default_rng(seed)
        self._benches = [new_workbench(self._shop, workers.halt) for _ in range(threads)]
        self.population = self._founders = new_population(self._shop, 0)
        self.identities = self._founder_identities = np.arange(0)
        """A number for each member that it keeps for life; VND changes a member without replacing it."""
        self._born = 0
        self._best_since_founding: tuple[int, ...] = ()
        self._stale_generations = 0

    def found(self) -> None:
        """Begin with a uniformly random population."""
        size, parents = self._settings.population, self.population
        origins, mothers = np.full(size, generation.STRANGER), np.zeros(size, int)
        if self._own.first_population:
            origins[:], mothers = generation.SURVIVOR, np.arange(size)
            parents = self._own.founders(self._shop, size, self._generator)
        founders = self._make(parents, self._recipes(origins, mothers), generation.NO_VND)
        if founders is not None:
            self._keep(founders, self._new_identities(len(origins)))
            self._founders, self._founder_identities = self.population, self.identities
            self._best_since_founding, self._stale_generations = tuple(self.population.fitness[0]), 0

    def advance(self) -> bool:
        """Run one generation; False if the budget ended first."""
        settings, size = self._settings, self._settings.population
        if settings.restart_after and self._stale_generations >= settings.restart_after:
            self.found()
        mothers: dict[int, np.ndarray] = {
            generation.SURVIVOR: np.arange(size),
            generation.ORDER_CHILD: self._draw(settings.crossover_rate),
            generation.UNIFORM_CHILD: self._draw(settings.uniform_rate),
            generation.MUTANT: self._draw(settings.mutation_rate),
        }
        parents, immigrants = self.population, self._draw(settings.immigration_rate)
        if settings.immigration == "fresh":
            mothers[generation.STRANGER] = immigrants
        else:
            immigrants = immigrants[~np.isin(self._founder_identities[immigrants], self.identities)]
            mothers[generation.RETURNER] = size + immigrants
            parents = parents.joined(self._founders)
        origins = np.repeat(list(mothers), [len(rows) for rows in mothers.values()])
        depth = generation.BOTH_MOVES if settings.move_two else generation.MOVE_ONE
        recipes = self._recipes(origins, np.concatenate(list(mothers.values())))
        if self._own.crossover or self._own.mutation:
            parents, recipes = self._own.bred(self._shop, parents, recipes, self._generator, self._workers.halted)
        candidates = self._make(parents, recipes, depth if settings.vnd else generation.NO_VND)
        if candidates is None:
            return False
        identities = np.concatenate([self.identities, self._new_identities(len(origins) - size)])
        if settings.immigration != "fresh":
            identities[origins == generation.RETURNER] = self._founder_identities[immigrants]
        self._keep(candidates, identities)
        best = tuple(self.population.fitness[0])
        self._stale_generations = 0 if best < self._best_since_founding else self._stale_generations + 1
        self._best_since_founding = min(best, self._best_since_founding)
        return True

    def _draw(self, rate: float) -> Indices:
        return np.flatnonzero(self._generator.random(self._settings.population) < rate).astype(np.uint32)

    def _new_identities(self, count: int) -> np.ndarray:
        self._born += count
        return np.arange(self._born - count, self._born)

    def _recipes(self, origins: np.ndarray, mothers: np.ndarray) -> Recipes:
        size = self._settings.population
        fathers = (mothers + self._generator.integers(1, size, len(mothers))) % size
        origins, mothers, fathers = (column.astype(np.uint32) for column in (origins, mothers, fathers))
        return Recipes(origins, mothers, fathers, draw_seeds(self._generator, len(origins))[:, np.newaxis].copy())

    def _make(self, parents: Population, recipes: Recipes, depth: int) -> Population | None:
        count = len(recipes.origin)
        candidates = new_population(self._shop, count)
        made = np.zeros(count, bool)

        def make(thread: int, rows: tuple[int, int]) -> None:
            bench, settings = self._benches[thread], self._settings
            breed(self._shop, parents, recipes, float(settings.uniform_share), candidates, rows, bench.scratch)
            stopped = improve(self._shop, recipes, depth, settings.pairs, candidates, rows, bench)
            made[rows[0] : stopped] = True

        batch = min(32, 1 + count // (8 * len(self._benches)))
        batches = [(first, min(first + batch, count)) for first in range(0, count, batch)]
        self._workers.run(make, batches)
        if not made.any() and self._incumbent.solution is None:
            make(0, batches[0])  # However short the budget, there is a schedule.
        if made.any():
            rows = np.flatnonzero(made)
            self._offer(candidates, rows[np.lexsort(candidates.fitness[rows].T[::-1])[0]])
        return None if self._workers.halt[0] else candidates

    def _offer(self, candidates: Population, row: int) -> None:
        if tuple(candidates.fitness[row]) < self._incumbent.objectives:
            self._incumbent.offer(plan_in(candidates, row))
            self._incumbent.publish_when_cheap()

    def _keep(self, candidates: Population, identities: np.ndarray) -> None:
        settings = self._settings
        if self._own.selection:
            rows = self._own.survivors(candidates.fitness, settings.population, self._generator)
        else:
            rows = select(candidates.fitness, settings.population, settings.elite, settings.pressure, self._generator)
        self.population = candidates.taken(rows)
        self.identities = identities[rows]
