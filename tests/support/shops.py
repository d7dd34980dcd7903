"""Small shops, and their answers by brute force."""

import functools
import os
from pathlib import Path

from hypothesis import strategies as st

from fjsp_bench import Instance

ROOT = Path(__file__).parents[2]
MIRROR = Path(os.environ.get("FJSP_BENCH_MIRROR", "no-mirror")).absolute()

SHOP = Instance([[{1: 3, 2: 5}, {3: 4}], [{2: 2}, {1: 4, 3: 3}, {1: 2}]], name="shop")
SHOP_TEXT = "2 3\n2 2 1 3 2 5 1 3 4\n3 1 2 2 2 1 4 3 3 1 1 2\n"
ACTIVE = [(1, 1, 1, 0, 3), (1, 2, 3, 3, 7), (2, 1, 2, 0, 2), (2, 2, 1, 3, 7), (2, 3, 1, 7, 9)]


def shops(max_jobs=3, max_steps=2, max_machines=4, times=(0, 0, 1, 2, 3, 5, 8), max_choices=2):
    """With zero times, jobs that return to a machine, and machines that nothing uses."""

    def on(machines):
        operation = st.dictionaries(st.integers(1, machines), st.sampled_from(times), min_size=1, max_size=max_choices)
        jobs = st.lists(
            st.lists(operation, min_size=1, max_size=max_steps), min_size=min(2, max_jobs), max_size=max_jobs
        )
        return jobs.map(lambda chosen: Instance(chosen, machines))

    return st.integers(1, max_machines).flatmap(on)


tiny_shops = shops() | shops(max_jobs=2, max_steps=4)
small_shops = shops(max_jobs=6, max_steps=5, max_choices=3)


@functools.lru_cache(maxsize=4)
def all_objectives(instance):
    """(makespan, max load, total load) of every semi-active schedule."""
    idle = (0,) * instance.machines
    states = {((0,) * len(instance.jobs), (0,) * len(instance.jobs), idle, idle)}
    for _ in range(instance.operations):
        following = set()
        for done, ready, free, loads in states:
            for job, steps in enumerate(instance.jobs):
                for machine, time in steps[done[job]] if done[job] < len(steps) else ():
                    end, at = max(ready[job], free[machine - 1]) + time, machine - 1
                    changed = _put(done, job, done[job] + 1), _put(ready, job, end), _put(free, at, end)
                    following.add((*changed, _put(loads, at, loads[at] + time)))
        states = following
    return {(max(ready), max(loads), sum(loads)) for _, ready, _, loads in states}


def _put(values, at, value):
    return (*values[:at], value, *values[at + 1 :])


def optimum(instance):
    return min(all_objectives(instance))


def front(instance):
    points = all_objectives(instance)
    return sorted(
        p for p in points if not any(q != p and all(a <= b for a, b in zip(q, p, strict=True)) for q in points)
    )
