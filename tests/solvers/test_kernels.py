"""The compiled steps against naive versions, on shops with zero times and jobs that return to a machine."""

from graphlib import TopologicalSorter
from itertools import pairwise

import numpy as np
from fjsp_solvers.compiling.jit import kernel, new_flag
from fjsp_solvers.hga.vnd import ALL_PAIRS, VndState, move_one, move_two
from fjsp_solvers.kernels.building import build_shop
from fjsp_solvers.kernels.places import new_lifted
from fjsp_solvers.kernels.shop import Plan
from fjsp_solvers.search.load_descent.moves import kick, shorten
from fjsp_solvers.search.state import OPERATION, SCALE, SCORE, TABU_PENALTY, TabuParameters, begin, new_state
from fjsp_solvers.search.tabu.iteration import advance
from hypothesis import given
from hypothesis import strategies as st
from support.kernels import schedule_for
from support.shops import small_shops

from fjsp_bench import Schedule, validate

seeds = st.integers(0, 2**31)


@kernel(lambda _: ())
def vnd_move(shop, vnd_state, pairs):
    return move_one(shop, vnd_state) or move_two(shop, vnd_state, pairs)


def random_plan(shop, seed):
    generator = np.random.default_rng(seed)
    order = np.argsort(np.argsort(generator.permutation(shop.job), kind="stable"))
    return Plan(
        order.astype(np.uint32), generator.integers(shop.option_first[:-1], shop.option_first[1:], dtype=np.uint32)
    )


def started(instance, seed):
    shop = build_shop(instance)
    search = new_state(shop)
    search.random[0] = seed
    begin(shop, search, random_plan(shop, seed))
    return shop, search


def checked_makespan(instance, shop, graph):
    """Recompute ends and tails from the machines' orders alone; a cycle raises."""
    chains = [range(*span) for span in pairwise(shop.job_first.tolist())]
    chains += [graph.slots[first:end].tolist() for first, end in zip(shop.slot_first, graph.slot_end, strict=False)]
    arcs = [arc for chain in chains for arc in pairwise(chain)]
    before = {each: [a for a, b in arcs if b == each] for each in range(shop.size)}
    time, end, tail = shop.option_time[graph.option].tolist(), [0] * shop.size, [0] * shop.size
    order = list(TopologicalSorter(before).static_order())
    for each in order:
        end[each] = time[each] + max((end[other] for other in before[each]), default=0)
    for each in reversed(order):
        tail[each] = time[each] + max((tail[b] for a, b in arcs if a == each), default=0)
    assert (graph.end.tolist(), graph.tail.tolist()) == ([*end, 0], [*tail, 0])
    assert all(graph.rank[a] < graph.rank[b] for a, b in arcs)
    steps = [(job, step) for job, own in enumerate(instance.jobs, 1) for step in range(1, len(own) + 1)]
    machines = (shop.option_machine[graph.option] + 1).tolist()
    rows = [(*steps[each], machines[each], end[each] - time[each]) for each in range(shop.size)]
    assert validate(Schedule(rows), instance).feasible
    return max(end)


@given(small_shops, seeds)
def test_every_decoded_plan_is_feasible_and_active(instance, seed):
    shop = build_shop(instance)
    assert validate(schedule_for(shop, random_plan(shop, seed)), instance).active


@given(small_shops, seeds, st.sampled_from([ALL_PAIRS, 20]))
def test_every_vnd_move_validates_and_never_lengthens(instance, seed, pairs):
    shop, search = started(instance, seed)
    vnd_state = VndState(search.graph, new_lifted(shop), search.random, new_flag(), new_flag())
    makespans = [checked_makespan(instance, shop, search.graph)]
    for _ in range(15):
        vnd_move(shop, vnd_state, pairs)
        makespans.append(checked_makespan(instance, shop, search.graph))
    assert makespans == sorted(makespans, reverse=True)


@given(small_shops, seeds)
def test_tabu_moves_keep_the_graph_right(instance, seed):
    shop, search = started(instance, seed)
    graph = search.graph
    for _ in range(30):
        option = graph.option.copy()
        moved = advance(shop, search, TabuParameters(0, 2, 2), 1, -1)
        checked_makespan(instance, shop, graph)
        if moved and (option != graph.option).any():
            operation = search.choice[OPERATION]
            through = graph.end[operation] + graph.tail[operation] - graph.time[operation]
            assert through <= search.choice[SCORE] % TABU_PENALTY // SCALE
    assert (
        search.load.tolist()
        == np.bincount(shop.option_machine[graph.option], graph.time[:-1], len(search.load)).tolist()
    )


@given(small_shops, seeds)
def test_load_moves_keep_the_graph_right_and_the_limits(instance, seed):
    shop, search = started(instance, seed)
    cap = int(search.load.max()) - seed % 2
    fits = kick(shop, search, 2, cap)
    makespan, total = checked_makespan(instance, shop, search.graph), search.load.sum()
    shorten(shop, search, new_lifted(shop), makespan, 0, shop.size)
    assert checked_makespan(instance, shop, search.graph) <= makespan
    assert search.load.sum() <= total and (search.load.max() <= cap or not fits)


@given(small_shops, seeds)
def test_a_block_moves_estimate_is_that_of_walking_the_reordered_operations(instance, seed):
    shop, search = started(instance, seed)
    graph = search.graph
    for _ in range(20):
        option, slots, end, tail = (array.copy() for array in (graph.option, graph.slots, graph.end, graph.tail))
        if advance(shop, search, TabuParameters(0, 2, 2), 1, -1) and (option == graph.option).all():
            changed = graph.slots[slots != graph.slots].tolist()
            now, heads = end[graph.machine_pred[changed[0]]], {}
            for each in changed:
                heads[each] = max(now, end[shop.job_pred[each]])
                now = heads[each] + graph.time[each]
            rest, longest = tail[graph.machine_succ[changed[-1]]], 0
            for each in reversed(changed):
                rest = max(rest, tail[shop.job_succ[each]]) + graph.time[each]
                longest = max(longest, heads[each] + rest)
            assert search.choice[SCORE] % TABU_PENALTY == SCALE * longest
