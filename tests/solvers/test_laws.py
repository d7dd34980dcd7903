"""The laws that hold for every shop, and the shops that have broken them."""

import random
from pathlib import Path

import pytest
from fjsp_solvers.kernels.building import build_shop
from fjsp_solvers.runtime.fewer_crews import with_fewer_crews
from support.laws import HELD, trial
from support.planted import CASES, PAIRS, planted

from fjsp_bench import Budget, Calendar, Instance, Rules, read, solve, validate
from fjsp_bench.model.calendar import joint
from fjsp_bench.model.crews import best_crew
from fjsp_bench.model.fields import FIELDS
from fjsp_bench.model.schedule import ALL_OBJECTIVES
from fjsp_bench.validation.completion import completed
from fjsp_bench.validation.delays import ends_alone

MIXED = Path(__file__).parents[1] / "samples/mixed"


@pytest.mark.parametrize("seeds", [range(14), range(20, 34)])
def test_the_laws_hold_on_a_seeded_sample(seeds):
    findings = [each for seed in seeds for each in trial([("iterations", 1)], seed, 60).values()]
    assert set(findings) <= set(HELD) and findings.count(HELD[1]) <= 2


def test_every_pair_of_fields_meets_under_every_objective():
    assert len(set(CASES)) == len(FIELDS) * (len(FIELDS) - 1) // 2 * len(ALL_OBJECTIVES)
    for pair in PAIRS:
        seed = next(at for at, case in enumerate(CASES) if case[0] == pair)
        shop, schedule, objectives = planted(seed, 12)
        assert all(getattr(shop.rules, name) for name in pair) and objectives[0] == CASES[seed][1]
        assert validate(schedule, shop).feasible


@pytest.mark.parametrize("solver", ["auto", "memetic", "cpsat"])
@pytest.mark.parametrize(
    ("name", "objective", "score"),
    [("started-and-planned", "makespan,changes", (4, 0)), ("started-and-planned-crash", "changes", (1,))],
)
def test_a_started_operation_is_no_change(solver, name, objective, score):
    assert solve(MIXED / f"{name}.json", solver, objective=objective, iterations=2).score == score


def test_an_operation_without_length_blocks_its_machine():
    verdict = validate(MIXED / "blocks-without-time-plan.csv", read(MIXED / "blocks-without-time.json"))
    assert [each.kind for each in verdict.violations] == ["blocked"]


def no_wait_assemblies(seed):
    """Three chains meet in each assembly. Each has a machine of its own, and a faster one that the others want too."""
    chance, jobs, after = random.Random(seed), [], {}
    for _ in range(4):
        for chain in range(3):
            times = [chance.randint(5, 40) for _ in range(5)]
            jobs.append([{1 + chain: time + 3, chance.randint(4, 5): time} for time in times])
        after[len(jobs), 4] = ((len(jobs), 3), (len(jobs) - 1, 5), (len(jobs) - 2, 5))
    waits = {(job, step): 0 for job in range(1, len(jobs) + 1) for step in range(2, 6)}
    return Instance(jobs, rules=Rules(after=after, max_wait=waits))


@pytest.mark.parametrize("objective", ["makespan", "flow_time,setup_time"])
def test_tied_assemblies_have_a_schedule_at_once(objective):
    for shop in [read(MIXED / "no-wait-assemblies.json"), *map(no_wait_assemblies, range(15))]:
        assert solve(shop, "dispatch", objective=objective).feasible


def workers_with_leave(count, needs):
    shift = (1440, [(360, 1320)])
    leave = {each: Calendar(*shift, [(300 * each, 300 * each + 1440)], [(each, 100)]) for each in range(1, count + 1)}
    crew = [range(1 + at, count + 1, needs) for at in range(needs)]
    jobs = [[{1: 400 + 90 * job, 2: 700}, {2: 650}] for job in range(3)]
    keys = [(job, step) for job in (1, 2, 3) for step in (1, 2)]
    rules = Rules(needs=dict.fromkeys(keys, crew), resource_calendars=leave, unbroken={(1, 1)})
    return Instance(jobs, rules=rules)


def test_many_workers_with_their_own_leave_get_few_clocks(monkeypatch):
    shop = workers_with_leave(90, 3)
    assert len(build_shop(shop).rules.clocks.clock) < 100
    assert solve(shop, "dispatch").feasible
    assert len(build_shop(with_fewer_crews(shop, Budget())).option_time) <= 64 * 9
    hurried = solve(shop, time_limit=0.5, objective="makespan")
    assert hurried.feasible and 0 < hurried.lower_bound <= hurried.makespan
    shop = workers_with_leave(6, 2)
    built_ahead = solve(shop, "cpsat", objective="flow_time", time_limit=60)
    monkeypatch.setattr("fjsp_solvers.kernels.building_clocks._MAX_JOINT_STRETCHES", 0)
    assert build_shop(shop).rules.joint_from
    for solver in ("cpsat", "auto"):
        run = solve(shop, solver, objective="flow_time", time_limit=60)
        assert (run.status, run.flow_time) == ("optimal", built_ahead.flow_time)


def test_the_referee_tries_few_of_many_crews():
    shop = workers_with_leave(90, 3)
    joint.cache_clear()
    assert validate(completed(shop, {}), shop).feasible
    assert len(ends_alone(shop)) == len(shop.jobs)
    assert joint.cache_info().misses < 3000


def test_the_best_crew_is_the_one_that_trying_all_would_find():
    compared = 0
    for seed in range(150):
        shop, ready = planted(seed, 12).shop, seed % 20
        rules = shop.rules
        for key, machine, least in [(step, *choice) for step in shop.steps() for choice in shop.choices(step)]:
            unbroken = key in rules.unbroken

            def end(crew, time, rules=rules, machine=machine, ready=ready, unbroken=unbroken):
                calendar = rules.calendar(machine, crew)
                return calendar.after(calendar.earliest(ready, time, unbroken), time)

            ways = rules.crews(key, machine, least)
            every = [(end(*way), *way) for way in ways if rules.calendar(machine, way[0]).holds(way[1], unbroken)]
            assert best_crew(rules, key, machine, least, end) == min(every, default=None)
            compared += len({each[0] for each in every}) > 1
    assert compared > 100
