"""The two-vector individual and its genetic operators.

The sequence vector holds job numbers: the k-th occurrence of a job is its k-th operation. The machine vector holds an
option for every operation, in job order.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import Indices, Times, indices, inline, step, times
from ..kernels.graph_steps import copy
from ..kernels.randomness import Random, below, shuffle, uniform
from ..kernels.shop import Shop


class Population(NamedTuple):
    """One row per individual."""

    sequence: Indices
    machines: Indices
    fitness: Times

    def taken(self, rows: NDArray[np.intp]) -> "Population":
        return Population._make(column[rows] for column in self)

    def joined(self, other: "Population") -> "Population":
        return Population._make(np.concatenate([ours, theirs]) for ours, theirs in zip(self, other, strict=True))


class Chromosome(NamedTuple):
    sequence: Indices
    machines: Indices


class Scratch(NamedTuple):
    next_of_job: Indices
    operations: Indices
    kept: Indices


def new_population(shop: Shop, size: int) -> Population:
    return Population(indices(size, shop.size), indices(size, shop.size), times(size, 3))


def new_scratch(shop: Shop) -> Scratch:
    return Scratch(indices(len(shop.job_first)), indices(shop.size), indices(shop.size))


@step
def name_operations(shop: Shop, sequence: Indices, scratch: Scratch) -> None:
    """Write the operations that a sequence of job numbers stands for to `scratch.operations`."""
    copy(shop.job_first, scratch.next_of_job)
    for position in range(shop.size):
        scratch.operations[position] = scratch.next_of_job[sequence[position]]
        scratch.next_of_job[sequence[position]] += 1


@inline
def _random_option(shop: Shop, operation: int, random: Random) -> int:
    first: int = shop.option_first[operation]
    return first + below(random, shop.option_first[operation + 1] - first)


@step
def randomise(shop: Shop, child: Chromosome, random: Random) -> None:
    copy(shop.job, child.sequence)
    shuffle(random, child.sequence)
    for operation in range(shop.size):
        child.machines[operation] = _random_option(shop, operation, random)


@step
def order_crossover(
    shop: Shop, mother: Chromosome, father: Chromosome, child: Chromosome, scratch: Scratch, random: Random
) -> None:
    """Keep a slice of the mother in place and fill the rest in the father's order. Operations keep their machines."""
    one, another = below(random, shop.size), below(random, shop.size)
    first, last = min(one, another), max(one, another)
    name_operations(shop, mother.sequence, scratch)
    for position in range(shop.size):
        operation = scratch.operations[position]
        scratch.kept[operation] = int(first <= position <= last)
        child.sequence[position] = mother.sequence[position]
        child.machines[operation] = mother.machines[operation]
    position = 0
    name_operations(shop, father.sequence, scratch)
    for operation in scratch.operations:
        if not scratch.kept[operation]:
            if position == first:
                position = last + 1
            child.sequence[position] = shop.job[operation]
            child.machines[operation] = father.machines[operation]
            position += 1


@step
def uniform_crossover(mother: Chromosome, father: Chromosome, child: Chromosome, share: float, random: Random) -> None:
    """Take each machine from the father with probability `share`; the rest, and the sequence, from the mother."""
    copy(mother.sequence, child.sequence)
    for operation in range(len(child.machines)):
        child.machines[operation] = (
            father.machines[operation] if uniform(random) < share else mother.machines[operation]
        )


@step
def mutate(shop: Shop, parent: Chromosome, child: Chromosome, random: Random) -> None:
    """Copy the parent, with either a new machine for one operation or two positions of the sequence swapped."""
    copy(parent.sequence, child.sequence)
    copy(parent.machines, child.machines)
    one, another = below(random, shop.size), below(random, shop.size)
    first, count = shop.option_first[one], shop.option_first[one + 1] - shop.option_first[one]
    if count > 1 and below(random, 2):
        other_option = first + below(random, count - 1)
        child.machines[one] = other_option + (other_option >= parent.machines[one])
    else:
        child.sequence[one], child.sequence[another] = child.sequence[another], child.sequence[one]
