import numpy as np
from fjsp_solvers.kernels.construction import construct
from fjsp_solvers.kernels.incumbent import schedule_of
from fjsp_solvers.kernels.shop import Plan, build_shop
from fjsp_solvers.memetic.level_moves import level, new_scales
from fjsp_solvers.memetic.levelling import Leveller
from fjsp_solvers.memetic.memory import BEST_MAKESPAN, new_search
from fjsp_solvers.memetic.population import Member
from fjsp_solvers.memetic.sweeper import Loads
from fjsp_solvers.memetic.tabu import begin
from hypothesis import given
from hypothesis import strategies as st
from support.shops import small_shops

from fjsp_bench import Instance, validate


def loads(shop, option):
    return np.bincount(shop.option_machine[option], shop.option_time[option], len(shop.slot_first) - 1)


def member_of(shop, plan):
    search = new_search(shop)
    begin(shop, search, plan)
    return Member((int(search.counters[BEST_MAKESPAN]), 0), plan, (search.graph.end - search.graph.time)[:-1])


@given(small_shops, st.integers(0, 30), st.integers(0, 2**31))
def test_each_machines_room_stays_its_capacity_less_its_load(instance, capacity, seed):
    shop = build_shop(instance)
    scales = new_scales(shop, shop.option_time.astype(float), 50.0)
    scales.random[0], scales.option[:] = seed, shop.option_first[1:] - 1
    scales.room[:] = capacity - loads(shop, scales.option)
    steps = level(shop, scales, capacity + 1, 40, 0.5)
    assert scales.room.tolist() == (capacity - loads(shop, scales.option)).tolist()
    assert ((shop.option_first[:-1] <= scales.option) & (scales.option < shop.option_first[1:])).all()
    assert steps == 40 or scales.room.min() >= 0


@given(small_shops, st.integers(0, 2**31))
def test_a_levelled_plan_is_feasible_and_its_loads_fit(instance, seed):
    shop, generator = build_shop(instance), np.random.default_rng(seed)
    member = member_of(shop, construct(shop, generator, noise=1, power=0))
    leveller, target = Leveller(shop, generator, Loads(shop, int), lambda _: True), member.fitness[0] - 1
    if leveller.weigh(member, target) and (plan := leveller.levelled(target)) is not None:
        assert loads(shop, plan.option).max() <= target
        assert validate(schedule_of(shop, plan), instance).feasible


def levelled_loads(first, second, target):
    """Two like machines, and jobs of one operation."""
    shop = build_shop(Instance([[{1: time, 2: time}] for time in first + second]))
    machines = np.repeat([0, 1], [2 * len(first), 2 * len(second)])
    option = np.flatnonzero(shop.option_machine == machines).astype(np.uint32)
    leveller = Leveller(shop, np.random.default_rng(0), Loads(shop, int), lambda _: True)
    assert leveller.weigh(member_of(shop, Plan(np.arange(shop.size, dtype=np.uint32), option)), target)
    plan = leveller.levelled(target)
    return plan and loads(shop, plan.option).tolist()


def test_a_swap_levels_what_no_single_move_can():
    assert levelled_loads([10, 7, 6, 10], [10, 5, 6, 10], 32) == [32, 32]


def test_loads_that_cannot_be_levelled_give_no_plan():
    assert levelled_loads([10, 7, 10], [10, 5, 10], 26) is None
