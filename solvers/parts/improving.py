"""Our local searches, from a solution of the user's."""

import numpy as np

from fjsp_bench import InputError

from ..compiling.jit import indices, new_flag, signed
from ..hga import generation
from ..hga.chromosome import new_population
from ..hga.evolution import plan_in
from ..kernels import decoder
from ..kernels.building import build_shop
from ..kernels.profile import Profile
from ..kernels.randomness import draw_seeds
from ..memetic.runner import VISITS_PER_SLICE
from ..search.local_search import LocalSearch
from ..search.state import TabuParameters
from ..strategy import LOCAL_SEARCHES, breeding_for
from .shops import Built
from .solution import Solution

_METHODS = ("tabu", "vnd", "annealing")
_TABU = TabuParameters(load_weight=1, order_tenure=4, machine_tenure=14)
_PAIRS = 100
"""The pairs that the paper's move-two tries."""
_COOLING_STEPS = 50


def improve(solution: Solution, method: str = "tabu", *, iterations: int = 1000, seed: int = 0) -> Solution:
    """Returns the best solution that a search finds from this one, which stays as it is.

    An iteration is a move of "tabu" or "annealing". The paper's "vnd" descends until it gains nothing more.
    """
    if not isinstance(solution, Solution):
        raise InputError("improve takes a solution, as decode returns it")
    if method not in _METHODS:
        raise InputError(f"method is one of {', '.join(_METHODS)}; not {method!r}")
    if not all(isinstance(each, int | np.integer) for each in (iterations, seed)) or iterations < 1 or seed < 0:
        raise InputError("iterations is a whole number from 1, and seed one from 0")
    built, given, generator = solution._built, solution._now(), np.random.default_rng(seed)
    if method == "vnd":
        found = _descended(built, given, iterations, generator)
    else:
        found = _searched(built, method, given, int(iterations), generator)
    return Solution(built, found if found.objectives[0] <= given.objectives[0] else given)


def annealing_for(profile: Profile) -> type[LocalSearch]:
    return LOCAL_SEARCHES[breeding_for(profile._replace(has_rules=True, rule_delay=np.inf)).polishing]


def _search_for(built: Built, method: str) -> type[LocalSearch]:
    profile, annealing = built.profile._replace(has_rules=True), annealing_for(built.profile)
    if method == "annealing":
        return annealing
    for search in (LOCAL_SEARCHES["tabu"], LOCAL_SEARCHES["job tabu"]):
        if search.supports(profile) and annealing is LOCAL_SEARCHES["annealing"]:
            return search
    raise InputError(
        f'tabu does not handle this shop\'s rules with the objective {profile.objectives[0]}; "annealing" does'
    )


def _searched(
    built: Built, method: str, given: decoder.Solution, iterations: int, generator: np.random.Generator
) -> decoder.Solution:
    shop, kind = built.shop, _search_for(built, method)
    if method == "annealing" and shop.rules is None:
        shop = build_shop(built.instance.in_ticks(), with_rules=True)
    search, done = kind(shop, generator), 0
    search.begin(given.plan, given.start)
    longest = min(
        1 + VISITS_PER_SLICE // search.visits, 1 + iterations // _COOLING_STEPS if search.anneals else iterations
    )
    while done < iterations:  # In slices, so that Ctrl-C is heard.
        asked = min(longest, iterations - done)
        if search.advance(_TABU, asked, 0, (done / iterations, (done + asked) / iterations)) < asked:
            break
        done += asked
    return decoder.timed(built.shop, search.best_plan, search.best_start)


def _descended(built: Built, given: decoder.Solution, rounds: int, generator: np.random.Generator) -> decoder.Solution:
    shop = built.shop
    if shop.rules is not None:
        lacks = (
            ", ".join(f'"{name}"' for name in built.profile.features) or f"the objective {built.profile.objectives[0]}"
        )
        raise InputError(f'vnd does not handle {lacks}; "tabu" or "annealing" does')
    one, bench, best = new_population(shop, 1), generation.new_workbench(shop, new_flag()), given.objectives[0]
    one.sequence[0], one.machines[0] = shop.job[given.plan.order], given.plan.option
    for _ in range(rounds):
        recipes = generation.Recipes(indices(1), indices(1), indices(1), draw_seeds(generator, 1)[:, np.newaxis].copy())
        generation.improve(shop, recipes, generation.BOTH_MOVES, _PAIRS, one, (0, 1), bench)
        if one.fitness[0, 0] >= best:
            break
        best = signed(one.fitness[0, 0])
    return decoder.timed(shop, plan_in(one, 0))
