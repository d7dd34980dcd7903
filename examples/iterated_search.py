"""An iterated local search, built from the parts. Run this file to compare it with two of our solvers."""

import math
import random

import fjsp_solvers as fs

import fjsp_bench as fb


def iterated_search(
    instance: fb.Instance, budget: fb.Budget, report: fb.Report, kicks: int = 4, heat: float = 0.003
) -> None:
    """Makes a few random moves, searches from there, and goes on from the result unless it is much worse."""
    chance = random.Random(budget.seed)
    order = [job for job, operations in enumerate(instance.jobs, 1) for _ in operations]
    chance.shuffle(order)
    current = best = fs.decode(instance, order)
    report(best.schedule)
    while not budget.should_stop():
        trial = current.copy()
        for _ in range(kicks):
            if moves := trial.moves(seed=chance.getrandbits(32)):
                trial.apply(chance.choice(moves))
        trial = fs.improve(trial, "tabu", iterations=2000, seed=chance.getrandbits(32))
        if float(trial.value) <= float(current.value) * (1 - heat * math.log(1 - chance.random())):
            current = trial
        if trial.value < best.value:
            best = trial
            report(best.schedule)


def main(instances: str = "mk0[5-9]", seconds: float = 2) -> None:
    campaign = {
        "title": "Iterated local search",
        "instances": [instances],
        "solvers": ["iterated", "hga", "memetic"],
        "seeds": [1, 2, 3],
        "time_limit": seconds,
        "threads": 1,
        "solver": {"iterated": {"use": f"{__file__}:iterated_search"}},
    }
    print(fb.bench(campaign, "runs-iterated"))


if __name__ == "__main__":
    main()
