"""A user's functions in place of the genetic operators. They see jobs and machines by their numbers, from 1."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjsp_bench import InputError, Instance

from ..compiling.jit import Times
from ..kernels.populations import checked_genes, options_for
from ..kernels.shop import Shop
from . import generation
from .chromosome import Population, new_population
from .generation import Recipes


class Individual(NamedTuple):
    order: Times
    """Has each job's number once for each of its operations."""
    machines: Times
    """Has a machine for each operation, job by job."""


class OwnOperators(NamedTuple):
    instance: Instance
    crossover: Callable[..., Any] | None
    mutation: Callable[..., Any] | None
    selection: Callable[..., Any] | None
    first_population: Callable[..., Any] | None

    def founders(self, shop: Shop, size: int, generator: np.random.Generator) -> Population:
        assert self.first_population is not None
        founders = list(self.first_population(self.instance, size, generator))
        if len(founders) != size:
            raise InputError(f"first_population must return {size} individuals, not {len(founders)}")
        return _population_of(shop, founders, "first_population")

    def bred(
        self,
        shop: Shop,
        parents: Population,
        recipes: Recipes,
        generator: np.random.Generator,
        halted: Callable[[], bool],
    ) -> tuple[Population, Recipes]:
        """Adds the children of the user's operators to the parents, and returns recipes that take them as they are."""
        origin, mother = recipes.origin.copy(), recipes.mother.copy()
        for name, origins, sides in (
            ("crossover", (generation.ORDER_CHILD, generation.UNIFORM_CHILD), (recipes.mother, recipes.father)),
            ("mutation", (generation.MUTANT,), (recipes.mother,)),
        ):
            rows = np.flatnonzero(np.isin(origin, origins)) if getattr(self, name) else np.zeros(0, int)
            children = [
                getattr(self, name)(
                    self.instance, *(_individual(shop, parents, side[row]) for side in sides), generator
                )
                for row in rows
                if not halted()
            ]
            made = rows[: len(children)]
            origin[made], mother[made] = generation.SURVIVOR, len(parents.fitness) + np.arange(len(children))
            parents = parents.joined(_population_of(shop, children, name)) if children else parents
        return parents, recipes._replace(origin=origin, mother=mother)

    def survivors(self, fitness: Times, size: int, generator: np.random.Generator) -> NDArray[np.intp]:
        """Returns their rows, best first."""
        assert self.selection is not None
        rows = np.asarray(list(self.selection(fitness.copy(), size, generator)))
        if rows.shape != (size,) or rows.dtype.kind not in "iu" or not 0 <= rows.min() <= rows.max() < len(fitness):
            raise InputError(f"selection must return {size} row numbers from 0 to {len(fitness) - 1}")
        return np.asarray(rows[np.lexsort(fitness[rows].T[::-1])], np.intp)


def _individual(shop: Shop, population: Population, row: int) -> Individual:
    machines = shop.option_machine[population.machines[row]]
    return Individual(population.sequence[row].astype(np.int64) + 1, machines.astype(np.int64) + 1)


def _population_of(shop: Shop, individuals: Iterable[Any], operator: str) -> Population:
    try:
        orders, machines = zip(*individuals, strict=True)
    except (TypeError, ValueError):
        raise InputError(f"{operator} must return an individual as a pair: its order and its machines") from None
    population = new_population(shop, len(orders))
    try:
        population.sequence[:] = checked_genes(shop, orders) - 1
        population.machines[:] = options_for(shop, machines, len(orders))
    except InputError as error:
        raise InputError(f"{operator} returned a faulty individual: {error}") from None
    return population
