"""Seeded tiny shops with times of every size, and each prover's answer held against brute force."""

import random
from decimal import Decimal

from fjsp_bench import Instance, Rules, solve
from fjsp_bench.model.limits import MAX_HORIZON
from fjsp_bench.running.confirmation import confirm
from fjsp_bench.running.fronts import find_front
from fjsp_bench.running.progress import Progress
from fjsp_bench.running.registry import enter
from fjsp_bench.running.terms import Terms

from .shops import front, optimum

PROVERS = ("cpsat", "auto", "bound", "pareto", "pyjobshop", "milp", "confirm")
_TERMS = Terms(time_limit=20)


def random_shop(seed):
    """Half have times of 10^9 ticks and more, where CP-SAT goes wrong. Near ties are what rounding gets wrong."""
    chance = random.Random(seed)
    sizes = chance.choice([(2, 2, 2), (2, 2, 2), (3, 3), (3, 2, 2), (2, 2, 1, 1), (4, 3, 1)])
    machines, limit = chance.randint(2, 4), MAX_HORIZON // sum(sizes)
    top = min(limit, int(10 ** chance.uniform(*chance.choice([(0, 9), (9, 11.3)]))))

    def uniform():
        return chance.randint(1, top)

    def of_any_size():
        return int(top ** chance.random()) * (chance.random() > 0.05)

    def nearly_tied():
        return max(1, top // 4 * chance.randint(1, 4) - chance.randint(0, 3))

    def with_a_divisor():
        return max(1, top // 20) * chance.randint(1, 20)

    draw, places = (
        chance.choice([uniform] * 3 + [of_any_size, nearly_tied, with_a_divisor]),
        chance.choice([0, 0, 2, 6]),
    )

    def operation():
        eligible = chance.sample(range(1, machines + 1), chance.randint(1, min(3, machines)))
        return {machine: Decimal(draw()).scaleb(-places) for machine in eligible}

    return Instance([[operation() for _ in range(size)] for size in sizes], machines)


def mixed_shop(seed, jobs=5, tops=(3, 20, 1000, 10**5)):
    """Too large to enumerate. Half are lines whose stages are busy, and some have times of 0 or a precedence graph."""
    chance = random.Random(seed)
    top, least, steps = chance.choice(tops), chance.choice([0, 1, 1, 1]), chance.randint(2, 4)
    is_line, width = chance.random() < 0.5, chance.randint(1, 3)

    def operation(step):
        machines = range(step * width + 1, (step + 1) * width + 1)
        if not is_line:
            machines = chance.sample(range(1, 5), chance.randint(1, width))
        usual = chance.randint(least, top)
        return {machine: chance.choice([usual, chance.randint(least, top)]) for machine in machines}

    after = {(2, 2): ((1, 1), (2, 1)), (3, steps): ((2, 1),)} if chance.random() < 0.25 else {}
    return Instance([[operation(step) for step in range(steps)] for _ in range(jobs)], rules=Rules(after=after))


def trial(prover, seed):
    """`proven`, `unproven`, or what is wrong."""
    return {"pareto": _front, "confirm": _confirmation}.get(prover, _run)(random_shop(seed), prover, seed)


def _run(shop, solver, seed):
    objective = "makespan" if solver in ("bound", "pyjobshop") else "lexicographic"
    run, best = solve(shop, solver, time_limit=20, threads=1 + seed % 2, seed=seed, objective=objective), optimum(shop)
    if run.failure:
        return f"{run.failure}: {run.problems}"
    if run.lower_bound > best[0] or (run.proven and run.objectives[: len(run.proven)] != best[: len(run.proven)]):
        return f"it gives {run.objectives} and the bound {run.lower_bound}, but the optimum is {best}"
    return "proven" if run.status == "optimal" or (solver == "bound" and run.lower_bound == best[0]) else "unproven"


def _front(shop, *_):
    found, true = find_front(shop, enter("cpsat"), _TERMS), front(shop)
    points = [point.objectives for point in found.points]
    if found.problems or (found.complete and points != true):
        return f"it gives {points} {found.problems}, but the front is {true}"
    if any(point.proven and point.objectives not in true for point in found.points):
        return "it proves a dominated point"
    return "proven" if found.complete else "unproven"


def _confirmation(shop, *_):
    """Of a schedule that is often optimal, and often not."""
    run = solve(shop, "dispatch", parameters={"rule": "best"}, threads=1)
    second = confirm(shop, run.schedule, _TERMS, Progress(False))
    if second.run.failure or second.verdict == ("refuted" if run.makespan == optimum(shop)[0] else "confirmed"):
        return f"{second} {second.run.problems}, but the optimum is {optimum(shop)[0]}"
    return "unproven" if second.verdict == "unknown" else "proven"
