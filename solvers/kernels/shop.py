"""An instance as flat arrays, and a solution as an order of operations with an option for each.

Operations are numbered from 0, job after job. An *option* is one (machine, time) alternative of an operation. The
index `shop.size` is a sentinel: no operation, with no time, head or tail.
"""

from typing import Any, NamedTuple

import numpy as np

from fjsp_bench import Instance

from .jit import Indices, Times, indices
from .rules import OBJECTIVES, build_rules, usable_choices


class Shop(NamedTuple):
    size: int
    job: Indices
    job_first: Indices
    """Job j has the operations job_first[j] up to job_first[j + 1]."""
    job_pred: Indices
    job_succ: Indices
    option_first: Indices
    """Operation o has the options option_first[o] up to option_first[o + 1], shortest first."""
    option_machine: Indices
    option_time: Times
    slot_first: Indices
    """Machine m owns the slots slot_first[m] up to slot_first[m + 1]: one for each operation that it can run."""
    rules: Any = None
    """None for chains of operations, ranked by makespan and loads. With `Rules`, those give the precedences."""


class Plan(NamedTuple):
    order: Indices
    """Every operation once, each after its predecessors. A machine runs its operations in this order."""
    option: Indices


def new_plan(shop: Shop) -> Plan:
    return Plan(indices(shop.size), indices(shop.size))


def machine_count(shop: Shop) -> int:
    return len(shop.slot_first) - 1


def shortest_times(shop: Shop) -> Times:
    return shop.option_time[shop.option_first[:-1]]


def build_shop(instance: Instance, objectives: tuple[str, ...] = (), with_rules: bool = False) -> Shop:
    """`with_rules` gives them even to a shop that needs none."""
    operations = usable_choices(instance)
    size = len(operations)
    job_first = _offsets([len(job) for job in instance.jobs])
    job_pred = np.arange(-1, size).astype(np.uint32)
    job_pred[job_first] = size
    job_succ = np.arange(1, size + 2, dtype=np.uint32)
    job_succ[job_first[1:] - 1] = job_succ[size] = size
    option_counts = [len(operation) for operation in operations]
    machines = np.array([machine - 1 for operation in operations for machine, _ in operation], np.uint32)
    durations = np.array([time for operation in operations for _, time in operation], np.int64)
    shortest_first = np.lexsort((durations, np.repeat(np.arange(size), option_counts)))
    shop = Shop(
        size=size,
        job=np.repeat(np.arange(len(instance.jobs), dtype=np.uint32), np.diff(job_first)),
        job_first=job_first,
        job_pred=job_pred,
        job_succ=job_succ,
        option_first=_offsets(option_counts),
        option_machine=machines[shortest_first],
        option_time=durations[shortest_first],
        slot_first=_offsets(np.bincount(machines).tolist()),
    )
    if not (with_rules or needs_rules(instance, objectives)):
        return shop
    return shop._replace(rules=build_rules(instance, shop, OBJECTIVES[:3] if _are_usual(objectives) else objectives))


def needs_rules(instance: Instance, objectives: tuple[str, ...]) -> bool:
    return bool(instance.features) or not _are_usual(objectives)


def _are_usual(objectives: tuple[str, ...]) -> bool:
    return objectives == OBJECTIVES[: min(3, len(objectives))]


def _offsets(counts: list[int]) -> Indices:
    return np.cumsum([0, *counts]).astype(np.uint32)
