"""One generation's compiled work: make each candidate, improve it, and score it."""

from typing import NamedTuple

import numpy as np

from ..compiling.jit import Flag, Indices, indices, kernel, new_flag
from ..compiling.steps import is_raised
from ..kernels.decoder import decode
from ..kernels.graph import new_graph
from ..kernels.graph_steps import copy, load_plan, save_plan
from ..kernels.places import new_lifted
from ..kernels.randomness import Random, new_random
from ..kernels.shop import Plan, Shop
from ..kernels.timetable import Timetable, new_timetable
from .chromosome import (
    Chromosome,
    Population,
    Scratch,
    mutate,
    name_operations,
    new_population,
    new_scratch,
    order_crossover,
    randomise,
    uniform_crossover,
)
from .vnd import VndState, move_one, move_two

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

    vnd_state: VndState
    table: Timetable
    scratch: Scratch


def new_workbench(shop: Shop, halt: Flag) -> Workbench:
    vnd_state = VndState(new_graph(shop), new_lifted(shop), new_random(), halt, new_flag())
    return Workbench(vnd_state, new_timetable(shop), new_scratch(shop))


def _no_recipes() -> Recipes:
    return Recipes(indices(0), indices(0), indices(0), np.zeros((0, 1), np.uint64))


@kernel(lambda shop: (shop, none := new_population(shop, 0), _no_recipes(), 0.0, none, (0, 0), new_scratch(shop)))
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


@kernel(lambda shop: (shop, _no_recipes(), 0, 0, new_population(shop, 0), (0, 0), new_workbench(shop, new_flag())))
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
    vnd_state = bench.vnd_state
    for row in range(rows[0], rows[1]):
        vnd_state.random[0] = recipes.random[row, 0]
        name_operations(shop, candidates.sequence[row], bench.scratch)
        plan = Plan(bench.scratch.operations, candidates.machines[row])
        decode(shop, plan, bench.table)
        if depth != NO_VND:
            load_plan(shop, vnd_state.graph, plan)
            moved = False
            while not is_raised(vnd_state.halt) and move_one(shop, vnd_state):
                moved = True
            if depth == BOTH_MOVES and move_two(shop, vnd_state, pairs):
                moved = True
            if moved:
                save_plan(shop, vnd_state.graph, plan)
                decode(shop, plan, bench.table)
        for position in range(shop.size):
            candidates.sequence[row, position] = shop.job[plan.order[position]]
        copy(bench.table.objectives, candidates.fitness[row])
        if is_raised(vnd_state.halt):
            return row + 1
    return rows[1]
