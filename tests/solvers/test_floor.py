"""Priority rules, the environment and scenarios, which share one engine."""

import copy
import pickle
import random
from statistics import fmean

import fjsp_solvers as fs
import numpy as np
import pytest
from fjsp_solvers.kernels.formulas import TERMS
from support.planted import planted
from support.scenarios import mixed_scenario, other_future, scenario, simulated

import fjsp_bench as fb
from fjsp_bench.model.fields import FIELDS

BEYOND = {"deadline", "step_deadline", "pinned", "started", "now", "max_wait", "blocking", "needs", "worker_times"}
BEYOND |= {"capacity", "resource_calendars", "post", "planned_crew"}
assert {field.name for field in FIELDS} >= BEYOND


def dispatched(shop, rule, seed=0, **more):
    run = fb.solve(shop, "dispatch", parameters={"rule": rule, **more}, seed=seed)
    assert run.schedule is not None, run.problems
    return run


def rows_of(run):
    return sorted(map(tuple, run.schedule.operations))


def any_action(view):
    return (view.mask * (1 + view.random.random(view.mask.shape))).reshape(len(view.mask), -1).argmax(axis=1)


def by_all_features(view):
    """Whatever leaks into any table changes some decision."""
    shops, total = (
        len(view.mask),
        sum(np.abs(table, dtype=float).reshape(len(view.mask), -1).sum(axis=1) for table in view[1:8]),
    )
    lots = np.sin(total[:, np.newaxis] * 1e3 + np.arange(view.mask[0].size))
    return np.where(view.mask.reshape(shops, -1), lots, -2).argmax(axis=1)


@pytest.mark.parametrize("seed", range(12))
def test_the_simulator_agrees_with_plain_python_event_for_event(seed):
    drawn = mixed_scenario(seed, jobs=25)
    drawn = fb.Scenario(**vars(drawn) | {"flexibility": (1, 1), "warm_up": 5})
    rules = {
        "fifo": lambda *terms: terms[1],
        "spt": lambda *terms: terms[0],
        "PT + WINQ": lambda *terms: terms[0] + terms[2],
    }
    for rule, priority in rules.items():
        run = dispatched(drawn, rule, seed)
        assert rows_of(run) == simulated(drawn.future(seed), drawn.planned(seed), priority)
        figures = fs.simulate(drawn, rule, seed)
        for name in ("mean_flow_time", "mean_tardiness", "share_late", "makespan"):
            assert figures[name] == pytest.approx(float(getattr(run, name)))


@pytest.mark.parametrize(
    ("times", "machines", "load", "expected"),
    [("exponential 10", 1, 0.5, 20), ("exponential 10", 4, 0.7, 4 * 10 / 0.3), ("constant 10", 1, 0.8, 10 + 8 / 0.4)],
)
def test_mean_flow_times_are_those_of_queueing_theory(times, machines, load, expected):
    shop = scenario(
        jobs=50_000, warm_up=1000, machines=machines, operations=(machines, machines), times=times, load=load
    )
    assert fmean(fs.simulate(shop, "fifo", seed).mean_flow_time for seed in range(8)) == pytest.approx(expected, 0.02)


@pytest.mark.parametrize("seed", range(8))
def test_a_formula_and_a_function_give_the_same_schedule(seed):
    drawn, (first, second, third) = mixed_scenario(seed), random.Random(seed).sample(list(TERMS), 3)
    formula = f"max({first}, 2) - abs({second}) if {third} > PT else -{third} * 3"

    def function(terms):
        one, two, three = (getattr(terms, name) for name in (first, second, third))
        return max(one, 2) - abs(two) if three > terms.PT else -three * 3

    by_functions = dispatched(drawn, function, seed, machine=lambda WIQ, PT: WIQ + PT)
    assert rows_of(by_functions) == rows_of(dispatched(drawn, formula, seed, machine="WIQ + PT"))


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("PT +", "is no formula"),
        ("", "is no formula"),
        ("WINK", "Did you mean 'WINQ'"),
        ("__import__('os')", "cannot have"),
        ("PT.real", "cannot have"),
        ("max(PT)", "cannot have"),
        ("-" * 9000 + "PT", "nested too deeply|no formula"),
        ("PT+" * 9000 + "1", "up to 20,000"),
        (3, "a name, a formula or a function"),
    ],
    ids=range(9),
)
def test_a_bad_formula_is_an_input_error(formula, message):
    with pytest.raises(fb.InputError, match=message):
        fs.simulate("mk02", formula)


@pytest.mark.collections
def test_the_published_rules_give_the_published_means():
    shops = [fb.read(each["name"]) for each in fb.instances("sd2-10x5")]
    for rule, published in {"fifo": 569.41, "mor": 557.48, "spt": 514.39, "mwkr": 549.28}.items():  # Wang et al. (2023)
        mean = fmean(fs.simulate(shop, f"published-{rule}", seed).makespan for seed, shop in enumerate(shops * 3))
        assert mean == pytest.approx(published, 0.02)


ONLINE = {
    "every term": (
        "dispatch",
        {"rule": " + ".join(f"{at}.7 * {name}" for at, name in enumerate(TERMS)), "machine": "ECT + MRT"},
    ),
    "atc": ("dispatch", {"rule": "atcs"}),
    "published": ("dispatch", {"rule": "published-mwkr"}),
    "policy": (fs.solver_from(by_all_features), {}),
    "eager policy": (fs.solver_from(by_all_features, actions="any"), {}),
    "replan": ("replan", {"solver": "dispatch"}),
    "replan at times": ("replan", {"solver": "dispatch", "every": 5}),
}


@pytest.mark.parametrize("name", ONLINE)
@pytest.mark.parametrize("seed", range(4))
def test_no_one_sees_the_future(name, seed):
    (solver, parameters), chance = ONLINE[name], random.Random(seed)
    future = mixed_scenario(seed, jobs=8).future(seed)
    first = fb.solve(future, solver, parameters=parameters, seed=seed, iterations=1)
    assert first.online and fb.validate(first.schedule, mixed_scenario(seed, jobs=8).future(seed)).feasible
    moment = sorted(entry.start for entry in first.schedule.operations)[future.operations // 2]
    second = fb.solve(
        other_future(future, first.schedule, moment, chance), solver, parameters=parameters, seed=seed, iterations=1
    )
    early = [[row[:4] for row in rows_of(run) if row[3] <= moment] for run in (first, second)]
    assert early[0] == early[1] and rows_of(first) != rows_of(second)


def test_the_law_catches_a_solver_with_hindsight():
    def differs(seed):
        future = mixed_scenario(seed).future(seed)
        runs = [fb.solve(future, "cpsat", iterations=1, objective="flow_time", seed=seed)]
        moment = sorted(entry.start for entry in runs[0].schedule.operations)[future.operations // 2]
        other = other_future(future, runs[0].schedule, moment, random.Random(seed))
        runs.append(fb.solve(other, "cpsat", iterations=1, objective="flow_time", seed=seed))
        assert not runs[0].online
        return len({tuple(row[:4] for row in rows_of(run) if row[3] <= moment) for run in runs}) == 2

    assert any(map(differs, (1, 5, 9)))


@pytest.mark.parametrize("actions", ["non-delay", "active", "any"])
@pytest.mark.parametrize(
    "objective",
    ["makespan", "flow_time", "tardiness", "max_tardiness", "late_jobs", "setup_time", "max_load", "total_load"],
)
def test_every_episode_validates_and_its_rewards_add_up(objective, actions):
    chance = random.Random(objective + actions)
    shops = [planted(chance.randrange(10**4), 25, without=BEYOND).shop for _ in range(5)]
    shops = [shop for shop in shops if not any(getattr(shop.rules, name) for name in BEYOND)]
    env = fs.Environment(
        [*shops, *(mixed_scenario(chance.randrange(99), 6) for _ in range(3)), "mk02"], objective, actions
    )
    view, done = env.reset(seed=3), [False]
    total = -env.values()
    while not all(done):
        assert (view.mask.any(axis=(1, 2)) | done).all()
        view, reward, done = env.step(any_action(view))
        total += reward
    verdicts = list(map(fb.validate, env.schedules(), env.shops()))
    assert all(verdict.feasible for verdict in verdicts) and not view.mask.any()
    assert -total == pytest.approx([float(getattr(verdict, objective) or 0) for verdict in verdicts], abs=1e-6)


def test_the_view_describes_the_shop():
    env = fs.Environment([fb.Instance([[{1: 3, 2: 5}, {2: 4}], [{1: 2}]])])
    first = env.reset()
    assert first.mask.tolist() == [[[True, True], [True, False]]] and first.times.tolist() == [[[3, 5], [0, 4], [2, 0]]]
    assert first.feature("jobs", "work_left").tolist() == [[8, 2]]
    view, *_ = env.step([0])
    assert view.now == 3 and view.mask.tolist() == [[[False, True], [True, False]]] and first.mask[0, 0, 0]
    assert view.feature("pairs", "end").tolist() == [[[0, 7], [5, 0]]]
    assert view.feature("links", "job_successor").tolist() == [[1, -1, -1]]
    view, *_ = env.step([2])
    assert view.feature("links", "machine_predecessor").tolist() == [[-1, -1, 0]]


@pytest.mark.parametrize("twin_of", [fs.Environment.copy, copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_goes_its_own_way_and_a_masked_action_changes_nothing(twin_of):
    env = fs.Environment(["mk02", mixed_scenario(3)])
    view = env.step(any_action(env.reset(1)))[0]
    twin, actions = twin_of(env), any_action(view)
    for wrong in (-1, 10**9, int(view.mask[1].argmin())):
        with pytest.raises(fb.InputError, match="masked in shop 1"):
            env.step([actions[0], wrong])
    for ours, theirs in zip(env.step(actions)[0][:-1], twin.step(actions)[0][:-1], strict=True):
        assert np.array_equal(ours, theirs)
    assert np.array_equal(twin.reset(1).times, env.reset(1).times)


def test_what_the_engine_cannot_obey_is_declined_by_name():
    shop = fb.Instance([[{1: 1}, {2: 1}], [{2: 3}]], rules=fb.Rules(max_wait={(1, 2): 0}))
    for call in (fs.Environment, fs.simulate, lambda shop: fb.solve(shop, fs.solver_from(any_action))):
        with pytest.raises(fb.InputError, match=r"does not handle.*wait"):
            call(shop)


def test_more_samples_of_a_policy_never_harm():
    one, many = (fb.solve("mk02", fs.solver_from(any_action, samples)) for samples in (1, 50))
    assert many.makespan < one.makespan and many.solver == "any_action"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("instance", ["mk02", mixed_scenario(3)])
def test_gymnasium_accepts_the_adapter(instance):
    import gymnasium
    from gymnasium.utils.env_checker import check_env

    check_env((env := gymnasium.make("fjsp_solvers:FlexibleJobShop-v0", instance=instance)).unwrapped)
    before, is_done = env.reset(seed=1)[0], False
    after, reward, _, _, info = env.step(env.unwrapped.action_masks().argmin())
    assert np.array_equal(before, after) and reward == 0 and info["masked"]
    while not is_done:
        _, _, is_done, _, info = env.step(env.unwrapped.action_masks().argmax())
    shop = fb.read(instance) if instance == "mk02" else instance.future(1)
    assert float(fb.validate(env.unwrapped.schedule(), shop).makespan) == pytest.approx(info["value"])
