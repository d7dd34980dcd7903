from itertools import pairwise

import numpy as np
import pytest
from fjsp_solvers.bounds.arithmetic.makespan import longest_job
from fjsp_solvers.kernels.building import build_shop
from fjsp_solvers.kernels.decoder import timed
from fjsp_solvers.lcg import state
from fjsp_solvers.lcg.question import Question
from fjsp_solvers.lcg.search import OPEN, REFUTED, SOLVED
from hypothesis import given
from support.planted import planted
from support.shops import optimum, tiny_shops
from support.trials import mixed_shop, random_shop

from fjsp_bench import Instance, Rules, read, solve
from fjsp_bench.model.instance import in_ticks


def answer(question, guide=None):
    while (found := question.advance(guide)) == OPEN:
        pass
    return found


def least_makespan(instance, seed=0):
    """One engine goes down from a loose makespan, and every other time follows its last schedule."""
    shop, guide = build_shop(instance), None
    least = longest_job(shop).value
    question = Question(shop, best := least + int(shop.option_time.sum()), np.random.default_rng(seed))
    while question.makespan >= least and (found := answer(question, guide)) == SOLVED:
        plan, makespan = question.solution()
        solution = timed(shop, plan)
        assert solution.objectives[0] <= makespan <= question.makespan
        best, guide = solution.objectives[0], None if guide else solution
        question.makespan = best - 1
    assert best == least or found == REFUTED
    return best


@given(tiny_shops)
def test_it_ends_at_the_optimum_of_brute_force(instance):
    assert least_makespan(instance) == optimum(instance)[0]


def test_so_it_does_with_times_of_every_size():
    for seed in range(60):
        assert least_makespan(shop := in_ticks(random_shop(seed)), seed) == optimum(shop)[0]


def test_on_larger_shops_it_agrees_with_cp_sat_also_when_asked_at_the_optimum():
    for seed in range(30):
        run = solve(instance := mixed_shop(seed, jobs=6), "cpsat", objective="makespan", time_limit=60)
        assert least_makespan(instance, seed) == run.makespan == run.lower_bound
        assert answer(Question(build_shop(instance), run.makespan, np.random.default_rng(seed))) == SOLVED


def all_that_holds(engine):
    """The bounds of a solved engine, with each operation fixed at its earliest start."""
    lower, machines = engine.lower.copy(), engine.machines
    start = lower[machines.side[::2]]
    for direction, earliest in enumerate([start, -start - machines.time[engine.placing.candidate]]):
        sides = machines.side[direction::2]
        lower[sides] = earliest + machines.offset[direction::2]
        lower[sides ^ 1] = -lower[sides]
    return lower


def rules_out(engine, lower):
    first, facts = engine.nogoods.first[1 : engine.counts[state.NOGOODS] + 1], engine.nogoods.facts
    holds = lower[facts.side[: first[-1]]] >= facts.value[: first[-1]]
    crosses_the_root = engine.root + lower[np.arange(len(lower)) ^ 1] > 0
    return crosses_the_root.any() or any(holds[begin:end].all() for begin, end in pairwise(first))


def test_nothing_that_is_learned_rules_out_a_schedule_that_another_seed_finds():
    """On the first five shops, a fact can seem to follow from facts that follow only from it."""
    for seed in [87, 491, 3077, 3084, 3219, *range(40)]:
        best = least_makespan(instance := mixed_shop(seed, jobs=5 + seed % 4), seed)
        questions = [Question(build_shop(instance), best, np.random.default_rng(each)) for each in range(8)]
        assert {answer(question) for question in questions} == {SOLVED}
        engines = [question._engine for question in questions]
        assert not any(rules_out(engine, found) for found in map(all_that_holds, engines) for engine in engines)
    assert least_makespan(mixed_shop(3084)) == 23


def test_under_rules_that_it_does_not_know_it_refutes_no_makespan_that_is_reached():
    for seed in range(60):
        instance, schedule, _ = planted(seed, most_operations=15)
        run = solve(instance, "memetic", objective="makespan", iterations=3, start=schedule)
        shop = build_shop(in_ticks(instance))
        assert answer(Question(shop, run.makespan, np.random.default_rng(seed))) == SOLVED


def test_releases_and_waits_count():
    shop = Instance([[{1: 2}, {2: 2}], [{1: 3}]], rules=Rules(release={1: 1}, wait={(1, 2): 4}))
    assert least_makespan(shop) == 9


def test_a_cycle_of_short_operations_does_not_creep_through_a_long_horizon():
    jobs = [[{1: 1}, {2: 1}, {3: 1}], [{3: 1}, {2: 1}, {1: 1}], [{2: 1}, {1: 1}, {3: 1}], [{4: 10**11}]]
    shop = build_shop(Instance(jobs))
    questions = [Question(shop, 10**11, np.random.default_rng(seed)) for seed in range(10)]
    assert {answer(question) for question in questions} == {SOLVED}
    assert any(question._engine.counts[state.CONFLICTS] for question in questions), "no cycle was met"


@pytest.mark.catalogue
@pytest.mark.parametrize(("name", "best"), [("fattahi19", 1055), ("la21_sdata", 1046), ("behnke46", 114)])
def test_a_long_search_that_thins_out_its_nogoods_keeps_the_optimum(name, best):
    below, at = (Question(build_shop(read(name)), each, np.random.default_rng(0)) for each in (best - 1, best))
    assert (answer(below), answer(at)) == (REFUTED, SOLVED)
    counts = [question._engine.counts for question in (below, at)]
    assert any(each[state.NOGOODS] - each[state.GIVEN_NOGOODS] < each[state.CONFLICTS] / 2 for each in counts)
