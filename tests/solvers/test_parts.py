"""The public parts, held to the validator and to plain Python."""

import math
import random
import subprocess

import fjsp_solvers as fs
import numpy as np
import pytest
from support.commands import PROGRAM
from support.planted import planted

import fjsp_bench as fb


def shuffled_order(shop, chance):
    order = [job for job, steps in enumerate(shop.jobs, 1) for _ in steps]
    return chance.sample(order, len(order))


def drawn(seed):
    chance = random.Random(seed)
    times = chance.choice([(0, 1, 2), range(1, 30), (10**6, 3, 777_777), (0.5, 1.25, 3)])
    jobs = [
        [{at: chance.choice(times) for at in chance.sample(range(1, 5), chance.randint(1, 3))} for _ in range(length)]
        for length in chance.choices(range(1, 5), k=chance.randint(1, 6))
    ]
    shop = fb.Instance(jobs, 4)
    return shop, shuffled_order(shop, chance), [chance.choice(step)[0] for job in shop.jobs for step in job]


def naive_makespan(shop, order, machines):
    machine_of, busy, ends = dict(zip(shop.steps(), machines, strict=True)), {}, {}
    for at, job in enumerate(order):
        key = job, order[: at + 1].count(job)
        own, time, ready = (
            busy.setdefault(machine_of[key], []),
            dict(shop.choices(key))[machine_of[key]],
            ends.get(job, 0),
        )
        starts = sorted({ready, *(end for _, end in own if end > ready)})
        start = next(start for start in starts if all(start + time <= begin or end <= start for begin, end in own))
        own.append((start, start + time))
        ends[job] = start + time
    return max(ends.values())


def check(solution, shop, objective="makespan"):
    verdict = fb.validate(solution.schedule, shop)
    assert verdict.feasible and getattr(verdict, objective) == solution.value
    return verdict


@pytest.mark.parametrize("seed", range(40))
def test_decoding_paths_and_every_move_of_a_plain_shop(seed):
    shop, order, machines = drawn(seed)
    solution = fs.decode(shop, order, machines)
    assert check(solution, shop).active and solution.value == naive_makespan(shop, order, machines)
    assert solution.machines.tolist() == machines
    chosen = fs.decode(shop, order)
    assert check(chosen, shop).active and fs.decode(shop, chosen.order, chosen.machines).value <= chosen.value
    assert fs.evaluate(shop, [order], [machines])[0] == float(solution.value)
    assert fs.evaluate(shop, [order] * 2).tolist() == [float(chosen.value)] * 2
    entries = {entry[:2]: entry for entry in solution.schedule.operations}
    path = [entries[key] for key in solution.critical_path(seed)]
    assert path[0].start == 0 and [each.end for each in path] == [*(each.start for each in path[1:]), solution.value]
    lengths = solution.heads + solution.tails + [float(entries[key].end - entries[key].start) for key in shop.steps()]
    critical = {key for key, length in zip(shop.steps(), lengths, strict=True) if length == float(solution.value)}
    assert lengths.max() == float(solution.value) and critical >= {each[:2] for each in path}
    before, twin = solution.schedule, solution.copy()
    for move in solution.moves(seed):
        solution.apply(move)
        assert check(solution, shop) and solution.value == move.estimate and twin.schedule == before
        solution.undo()
    assert solution.schedule == before
    for method in ("tabu", "vnd"):
        better = fs.improve(solution, method, iterations=50, seed=seed)
        assert check(better, shop) and better.value <= solution.value and solution.schedule == before


@pytest.mark.parametrize("seed", range(60))
def test_on_shops_with_rules_the_value_is_the_validators_or_the_rule_is_declined(seed):
    shop, _, (objective, *_) = planted(seed, 30)
    solution = fs.decode(shop, order := shuffled_order(shop, random.Random(seed)), objective=objective)
    found = [solution.copy(), fs.improve(solution, "annealing", iterations=200, seed=seed)]
    assert fs.evaluate(shop, [order], objective=objective)[0] == float(solution.value) >= found[1].value
    try:
        for move in solution.moves()[:: 1 + seed % 7][:5]:
            found.append(solution.copy())
            found[-1].apply(move)
            assert found[-1].value == move.estimate
        found.append(fs.improve(solution, "tabu", iterations=30))
    except fb.InputError as error:
        assert "not handle" in str(error)
    for each in found:
        if each.value == math.inf:
            assert not fb.validate(each.schedule, shop).feasible
        else:
            check(each, shop, objective)


def test_the_searches_gain_and_repeat():
    shop = fb.read("mk05")
    start = fs.decode(shop, shuffled_order(shop, random.Random(1)))
    first, second = (fs.improve(start, iterations=3000, seed=1) for _ in range(2))
    assert first.schedule == second.schedule and first.value < fs.improve(start, "vnd").value < start.value


TWO = fb.Instance([[{1: 3, 2: 5}, {2: 4}], [{1: 2}]])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fs.decode(TWO, [1, 2]), "needs 3 numbers"),
        (lambda: fs.decode(TWO, [0, 1, 1]), "jobs count from 1 to 2"),
        (lambda: fs.decode(TWO, [1, 2, 2]), "job 1 1 times"),
        (lambda: fs.decode(TWO, [1, 1.5, 2]), "whole numbers"),
        (lambda: fs.decode(TWO, [1, 1, 2], [1, 1, 1]), "job 1, operation 2 cannot run on machine 1"),
        (lambda: fs.decode(TWO, [1, 1, 2], [1, 2, 2**40]), "cannot run on machine"),
        (lambda: fs.decode(TWO, [1, 1, 2], objective="speed"), "objective is one of"),
        (lambda: fs.evaluate(TWO, [[1, 1, 2], [1, 1, 3]]), "in row 2"),
        (lambda: fs.evaluate(TWO, [[1, 1, 2]] * 2, [[1, 2, 1]]), "2 orders, but 1"),
        (lambda: fs.decode(TWO, [1, 1, 2]).apply(fs.Move(1, 1, 2, 9, 0)), "is no move"),
        (lambda: fs.decode(TWO, [1, 1, 2]).apply(fs.Move(3, 1, 1, 1, 0)), "not an operation"),
        (lambda: fs.decode(TWO, [1, 1, 2]).undo(), "no move to undo"),
        (lambda: fs.improve(fs.decode(TWO, [1, 1, 2]), "luck"), "method is one of"),
    ],
)
def test_bad_input_is_an_input_error(call, message):
    with pytest.raises(fb.InputError, match=message):
        call()


def test_each_operator_of_hga_can_be_replaced():
    shop, calls = fb.read("mk02"), set()

    def first_population(instance, size, generator):
        calls.add("first")
        orders = (shuffled_order(instance, random.Random(at)) for at in range(size))
        return [(order, fs.decode(instance, order).machines) for order in orders]

    def crossover(instance, mother, father, generator):
        calls.add("crossover")
        return fs.Individual(mother.order, father.machines)

    def mutation(instance, parent, generator):
        calls.add("mutation")
        return generator.permutation(parent.order), parent.machines

    def selection(fitness, size, generator):
        calls.add("selection")
        return np.argsort(fitness[:, 0])[:size]

    own = {each.__name__: each for each in (first_population, crossover, mutation, selection)}
    run = fb.solve(shop, "hga", iterations=3, parameters={"population": 10, "vnd": False, **own})
    assert len(calls) == 4 and run.makespan <= min(
        fs.decode(shop, *each).value for each in first_population(shop, 10, 0)
    )
    run = fb.solve(shop, "hga", iterations=3, parameters={"crossover": lambda *_: ([1], [1])})
    assert run.failure and "crossover returned a faulty individual" in str(run.problems)


def test_a_shop_is_copied_with_changes():
    later = TWO.replace(release={2: 9})
    assert (fs.decode(later, [2, 1, 1]).value, fs.decode(TWO, [2, 1, 1]).value) == (11, 9)


def test_a_solver_of_parts_finds_them_loaded_when_its_clock_starts(here):
    (here / "mine.py").write_text(
        "from fjsp_solvers import decode\nfrom fjsp_solvers.kernels.moves import list_moves\n\n"
        "def mine(instance, budget, report):\n    assert list_moves.compiled\n"
        "    return decode(instance, [job for job, own in enumerate(instance.jobs, 1) for _ in own]).schedule\n"
    )
    assert subprocess.run([*PROGRAM, "solve", "tiny", "--solver", "mine.py:mine"]).returncode == 0
