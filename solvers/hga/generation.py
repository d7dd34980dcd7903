"""One generation's compiled work: make each candidate, improve it, and score it."""

from typing import NamedTuple

from ..kernels.crew import Flag, is_raised, new_flag
from ..kernels.decoder import Timetable, decode, new_timetable
from ..kernels.graph import copy, load_plan, new_graph, save_plan
from ..kernels.jit import Indices, kernel
from ..kernels.places import new_lifted
from ..kernels.randomness import Random, new_random
from ..kernels.shop import Plan, Shop
from .chromosome import (
    Chromosome,
    Population,
    Scratch,
    mutate,
    name_operations,
    new_scratch,
    order_crossover,
    randomise,
    uniform_crossover,
)
from .vnd import Descent, move_one, move_two

SURVIVOR, ORDER_CHILD, UNIFORM_CHILD, MUTANT, STRANGER, RETURNER = range(6)
NO_VND, MOVE_ONE, BOTH_MOVES = range(3)


class Recipes(NamedTuple):
    """How each candidate is made. Its own random state makes it the same on whichever thread it is made."""

    origin: Indices
    mother: Indices
    father: Indices
    random: Random


class Workbench(NamedTuple):
    """One thread's working memory."""

    descent: Descent
    table: Timetable
    scratch: Scratch


def new_workbench(shop: Shop, halt: Flag) -> Workbench:
    descent = Descent(new_graph(shop), new_lifted(shop), new_random(), halt, new_flag())
    return Workbench(descent, new_timetable(shop), new_scratch(shop))


@kernel
def breed(
    shop: Shop,
    parents: Population,
    recipes: Recipes,
    uniform_share: float,
    candidates: Population,
    rows: tuple[int, int],
    scratch: Scratch,
) -> None:
    """Fill a range of rows of `candidates` by their recipes."""
    for row in range(rows[0], rows[1]):
        origin, random = recipes.origin[row], recipes.random[row]
        child = Chromosome(candidates.sequence[row], candidates.machines[row])
        if origin == STRANGER:
            randomise(shop, child, random)
            continue
        mother = Chromosome(parents.sequence[recipes.mother[row]], parents.machines[recipes.mother[row]])
        father = Chromosome(parents.sequence[recipes.father[row]], parents.machines[recipes.father[row]])
        if origin == ORDER_CHILD:
            order_crossover(shop, mother, father, child, scratch, random)
        elif origin == UNIFORM_CHILD:
            uniform_crossover(mother, father, child, uniform_share, random)
        elif origin == MUTANT:
            mutate(shop, mother, child, random)
        else:
            copy(mother.sequence, child.sequence)
            copy(mother.machines, child.machines)


@kernel
def improve(
    shop: Shop,
    recipes: Recipes,
    depth: int,
    pairs: int,
    candidates: Population,
    rows: tuple[int, int],
    bench: Workbench,
) -> int:
    """Decode, descend and score a range of rows. Return where it stopped: early if halted, but never at once."""
    descent = bench.descent
    for row in range(rows[0], rows[1]):
        descent.random[0] = recipes.random[row, 0]
        name_operations(shop, candidates.sequence[row], bench.scratch)
        plan = Plan(bench.scratch.operations, candidates.machines[row])
        decode(shop, plan, bench.table)
        if depth != NO_VND:
            load_plan(shop, descent.graph, plan)
            moved = False
            while not is_raised(descent.halt) and move_one(shop, descent):
                moved = True
            if depth == BOTH_MOVES and move_two(shop, descent, pairs):
                moved = True
            if moved:
                save_plan(descent.graph, plan)
                decode(shop, plan, bench.table)
        for position in range(shop.size):
            candidates.sequence[row, position] = shop.job[plan.order[position]]
        copy(bench.table.objectives, candidates.fitness[row])
        if is_raised(descent.halt):
            return row + 1
    return rows[1]
