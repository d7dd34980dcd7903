"""A small neural network learns to dispatch, by an evolution strategy. Run this file to train and to test it."""

import time
from functools import cache
from pathlib import Path
from typing import Any

import fjsp_solvers as fs
import numpy as np
from numpy.typing import NDArray

import fjsp_bench as fb

WEIGHTS = Path("policy.npy")
INPUTS, HIDDEN = 11, 12
ACTIONS = "active"


def random_shop(chance: np.random.Generator, jobs: int = 10, machines: int = 5) -> fb.Instance:
    """Draws a shop as Song et al. (2023) describe them. No shop of their test set is used for training."""

    def operation() -> dict[int, int]:
        mean = chance.integers(1, 21)
        able = chance.choice(machines, chance.integers(1, machines + 1), replace=False)
        return {int(machine) + 1: max(1, round(mean * chance.uniform(0.8, 1.2))) for machine in able}

    return fb.Instance([[operation() for _ in range(chance.integers(4, 7))] for _ in range(jobs)], machines)


def actions_by(weights: NDArray[Any], view: fs.View) -> NDArray[Any]:
    """Scores each allowed pair of a job and a machine. Each row of `weights` decides in an equal share of the shops."""
    shop, job, machine = np.nonzero(view.mask)
    operation = view.pair_operation[shop, job, machine]
    time, start, idle = (view.feature("pairs", name)[shop, job, machine] for name in ("time", "start", "idle"))
    job_work, machine_work = view.feature("jobs", "work_left"), view.feature("machines", "work_left")
    inputs = [
        time,
        3 * (time - view.feature("operations", "least_time")[shop, operation]),
        start - view.now[shop].astype(np.float32),
        idle,
        (job_work[shop, job] - job_work.max(axis=1)[shop]) / 2,
        job_work[shop, job] / 4,
        3 * view.feature("jobs", "operations_left")[shop, job],
        10 / view.feature("operations", "machines")[shop, operation],
        (machine_work[shop, machine] - machine_work.mean(axis=1)[shop]) / 3,
        machine_work.mean(axis=1)[shop] / 15,
        np.full_like(time, 10),
    ]
    rows, scores = np.column_stack(inputs) / 10, np.full(view.mask.shape, -np.inf, np.float32)
    shares = np.split(rows, np.searchsorted(shop, np.arange(1, len(weights)) * (len(view.mask) // len(weights))))
    scores[view.mask] = np.concatenate(
        [np.tanh(share @ own[:-1]) @ own[-1] for share, own in zip(shares, weights, strict=True)]
    )
    return np.asarray(scores.reshape(len(scores), -1).argmax(axis=1))


def trained(seconds: float, members: int = 48, shops: int = 24) -> NDArray[Any]:
    """Tries mirrored changes of the weights on the same new shops, and steps towards those that did better."""
    chance, began = np.random.default_rng(1), time.monotonic()
    weights = chance.normal(0, 0.1, (INPUTS + 1, HIDDEN))
    while (share_left := 1 - (time.monotonic() - began) / seconds) > 0:
        noise = chance.normal(0, 0.1, (members // 2, *weights.shape))
        noise = np.concatenate([noise, -noise])
        tried = (weights + noise).astype(np.float32)
        env = fs.Environment([random_shop(chance) for _ in range(shops)] * members, actions=ACTIONS)
        view, done = env.reset(), np.array([False])
        while not done.all():
            view, _, done = env.step(actions_by(tried, view))
        ranks = env.values().reshape(members, shops).mean(axis=1).argsort().argsort()
        weights += 4 * share_left * np.tensordot(0.5 - ranks / (members - 1), noise, 1) / members
    return weights.astype(np.float32)


@cache
def stored_weights() -> NDArray[Any]:
    return np.asarray(np.load(WEIGHTS))[np.newaxis]


def policy(view: fs.View) -> NDArray[Any]:
    return actions_by(stored_weights(), view)


solver = fs.solver_from(policy, actions=ACTIONS)


def main(seconds: float = 300, instances: str = "sd1-10x5") -> None:
    np.save(WEIGHTS, trained(seconds))
    campaign = {
        "title": "A learned policy",
        "instances": [instances],
        "solvers": ["policy", "published-mwkr", "dispatch"],
        "solver": {
            "policy": {"use": f"{__file__}:solver"},
            "published-mwkr": {"use": "dispatch", "rule": "published-mwkr"},
        },
    }
    print(fb.bench(campaign, "runs-policy"))


if __name__ == "__main__":
    main()
