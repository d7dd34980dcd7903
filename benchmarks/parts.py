"""The parts, the environment and scenarios: their speed beside other tools, and their results beside published ones.

speed needs JSSEnv and SimPy. rules takes a CSV file with the published means. ppo needs sb3-contrib.
"""

import csv
import inspect
import math
import random
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import fmean, median
from typing import Any

import fjsp_solvers as fs
import numpy as np
from fjsp_examples.my_solver import random_search
from measuring import print_table

import fjsp_bench as fb

SCENARIO = fb.read(Path(__file__).parent.parent / "examples/arrivals.toml")
RULE = "2*PT + WINQ + NPT"
Rows = Iterator[tuple[str, object]]


def seconds_of(work: Callable[[], object], repeats: int = 5) -> float:
    """Returns the least CPU time, so that compiling does not count."""
    taken = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        taken.append(time.process_time() - began)
    return min(taken)


def steps_per_second(episode: Callable[[], tuple[int, float]]) -> float:
    return max(steps / seconds for steps, seconds in (episode() for _ in range(8)))


def timed_episode(
    reset: Callable[[], object], choose: Callable[[], object], step: Callable[..., bool]
) -> tuple[int, float]:
    """The reset and the steps count, but not the random choice of an allowed action."""
    began = time.process_time()
    reset()
    steps, seconds, is_done = 0, time.process_time() - began, False
    while not is_done:
        action, began = choose(), time.perf_counter()
        is_done = step(action)
        steps, seconds = steps + 1, seconds + time.perf_counter() - began
    return steps, seconds


def environments() -> Rows:
    import gymnasium
    from JSSEnv.envs.jss_env import JssEnv

    chance = np.random.default_rng(0)
    theirs = JssEnv({"instance_path": str(Path(inspect.getfile(JssEnv)).parent / "instances/ta01")})
    ours: Any = gymnasium.make("fjsp_solvers:FlexibleJobShop-v0", instance="ta01").unwrapped
    views = [(batch := fs.Environment(["ta01"] * 64)).reset()]

    def step_batch(actions: Any) -> bool:
        views[:], done = (answer := batch.step(actions))[:1], answer[2]
        return bool(done[0])

    def single(env: Any, mask: Callable[[], Any]) -> float:
        return steps_per_second(
            lambda: timed_episode(
                env.reset, lambda: chance.choice(np.flatnonzero(mask())), lambda action: env.step(action)[2]
            )
        )

    anchor, adapter = single(theirs, theirs.get_legal_actions), single(ours, ours.action_masks)
    batched = 64 * steps_per_second(
        lambda: timed_episode(
            lambda: views.insert(0, batch.reset()),
            lambda: (views[0].mask.reshape(64, -1) * (1 + chance.random((64, 225)))).argmax(axis=1),
            step_batch,
        )
    )
    yield "JSSEnv on ta01", f"{anchor:,.0f} steps a second"
    yield "A batch of 64", f"{batched:,.0f} steps a second, {batched / anchor:.0f} times as many"
    yield "The Gymnasium adapter", f"{adapter:,.0f} steps a second, {adapter / anchor:.1f} times as many"


def in_plain_simpy(jobs: int) -> float:
    """The example's scenario and RULE as SimPy's manual would have it, with a process for each job."""
    import simpy

    env, chance, flow_times = simpy.Environment(), random.Random(1), []
    machines, work = [simpy.Resource(env) for _ in range(10)], [0.0] * 11

    def job(release: float) -> Iterator[Any]:
        route = [(machine, chance.uniform(1, 49)) for machine in chance.sample(range(10), 10)]
        for (machine, length), (following, next_length) in pairwise([*route, (10, 0)]):
            with machines[machine].request() as turn:
                turn.following, turn.fixed = following, 2 * length + next_length
                work[machine] += length
                yield turn
                work[machine] -= length
                yield env.timeout(length)
                machines[machine].queue.sort(key=lambda waiting: waiting.fixed + work[waiting.following])
        flow_times.append(env.now - release)

    def arrive() -> Iterator[Any]:
        for _ in range(jobs):
            yield env.timeout(chance.expovariate(0.85 / 25))
            env.process(job(env.now))

    env.process(arrive())
    env.run()
    return fmean(flow_times[500:])


def in_lean_simpy(jobs: int) -> float:
    """The example's scenario and RULE, with a process for each machine and half as many events."""
    import simpy

    env, chance, flow_times = simpy.Environment(), random.Random(1), []
    queues: list[list[tuple[float, list[tuple[int, float]]]]] = [[] for _ in range(10)]
    work, calls = [0.0] * 10, [env.event() for _ in range(10)]

    def join(release: float, route: list[tuple[int, float]]) -> None:
        machine, length = route[-1]
        queues[machine].append((release, route))
        work[machine] += length
        if not calls[machine].triggered:
            calls[machine].succeed()

    def priority(job: tuple[float, list[tuple[int, float]]]) -> float:
        route = job[1]
        return 2 * route[-1][1] + (work[route[-2][0]] + route[-2][1] if len(route) > 1 else 0)

    def serve(machine: int) -> Iterator[Any]:
        while True:
            if not queues[machine]:
                calls[machine] = env.event()
                yield calls[machine]
            queues[machine].remove(job := min(queues[machine], key=priority))
            length = job[1].pop()[1]
            work[machine] -= length
            yield env.timeout(length)
            if job[1]:
                join(*job)
            else:
                flow_times.append(env.now - job[0])

    def arrive() -> Iterator[Any]:
        for _ in range(jobs):
            yield env.timeout(chance.expovariate(0.85 / 25))
            join(env.now, [(machine, chance.uniform(1, 49)) for machine in chance.sample(range(10), 10)])

    for process in (*map(serve, range(10)), arrive()):
        env.process(process)
    env.run()
    return fmean(flow_times[500:])


def simulations() -> Rows:
    # They take turns, as the machine's speed varies.
    works = (
        partial(in_plain_simpy, 6000),
        partial(in_lean_simpy, 6000),
        partial(fs.simulate, replace(SCENARIO, jobs=6000), RULE, 1),
    )
    turns = [[seconds_of(work, 2) for work in works] for _ in range(15)]
    plain, lean, ours = map(median, zip(*turns, strict=True))
    yield "SimPy, 6,000 jobs", f"{1000 * plain:.0f} ms with resources, and {1000 * lean:.0f} ms with queues of its own"
    yield (
        "simulate, in turns with those",
        f"{1000 * ours:.1f} ms, {plain / ours:.0f} and {lean / ours:.0f} times as fast",
    )
    for jobs in (6000, 60_000):
        scenario = replace(SCENARIO, jobs=jobs)
        seconds = seconds_of(partial(fs.simulate, scenario, RULE, 1), 20)
        tracemalloc.start()
        fs.simulate(scenario, RULE, 1)
        peak = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
        yield f"simulate, {jobs:,} jobs", f"{1000 * seconds:.1f} ms and {peak:.1f} MiB"
    for rule in ("spt", RULE):
        means = [fs.simulate(SCENARIO, rule, seed).mean_flow_time for seed in range(200)]
        yield f"Mean flow time of {rule}, 200 futures", f"{fmean(means):.0f} ± {2 * np.std(means) / 200**0.5:.0f}"


def populations() -> Rows:
    shop, chance = fb.read("mk10"), np.random.default_rng(0)
    genes = [job for job, operations in enumerate(shop.jobs, 1) for _ in operations]
    orders = chance.permuted(np.tile(genes, (1000, 1)), axis=1)
    machines = np.tile(fs.decode(shop, genes).machines, (1000, 1))
    anchor = seconds_of(lambda: random_search(shop, fb.Budget(time_limit=1e6), lambda _: None, tries=1000), 3)
    yield "The example's decoder, 1,000 orders of mk10", f"{1000 * anchor:.0f} ms"
    for title, given in (("choosing machines", None), ("with given machines", machines)):
        seconds = seconds_of(partial(fs.evaluate, shop, orders, given), 20)
        yield f"evaluate, {title}", f"{1000 * seconds:.1f} ms, {anchor / seconds:.0f} times as fast"


def speed() -> Rows:
    for part in (environments, simulations, populations):
        yield from part()


def rules(published: str) -> Rows:
    for row in csv.DictReader(Path(published).read_text().splitlines()):
        shops = [fb.read(each["name"]) for each in fb.instances(row["family"])]
        cells = []
        for rule in ("fifo", "mor", "spt", "mwkr"):
            runs = [(shop, 1000 * seed + at) for at, shop in enumerate(shops) for seed in range(5)]
            mean = fmean(fs.simulate(shop, f"published-{rule}", seed).makespan for shop, seed in runs)
            cells.append(f"{rule} {mean:.1f} ({mean / float(row[rule]) - 1:+.1%})")
        yield row["family"], ", ".join(cells)


def replan(seconds: str = "4") -> Rows:
    names = [each["name"] for each in fb.instances("random-times-10x10")]
    for rule in ("spt", "mwkr", "mor", "fifo"):
        yield rule, f"{fmean(fs.simulate(name, rule).makespan for name in names):.1f}"
    runs = (fb.solve(name, "replan", time_limit=float(seconds), threads=1) for name in names)
    yield f"replan, {seconds} s", f"{fmean(float(run.makespan or math.inf) for run in runs):.1f}"


def ppo() -> Rows:
    import gymnasium
    from sb3_contrib import MaskablePPO
    from sb3_contrib.common.maskable.evaluation import evaluate_policy

    env = gymnasium.make("fjsp_solvers:FlexibleJobShop-v0", instance="mk01")
    model = MaskablePPO("MlpPolicy", env, seed=1)
    for steps in (0, 20_000):
        rewards = evaluate_policy(model.learn(steps), env, 50, deterministic=False)[0]
        yield f"MaskablePPO's mean return on mk01 after {steps:,} steps", f"{rewards:.1f}"


if __name__ == "__main__":
    print_table(sys.argv[1], {each.__name__: each for each in (speed, rules, replan, ppo)}[sys.argv[1]](*sys.argv[2:]))
