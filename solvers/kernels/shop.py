"""An instance as flat arrays, and a solution as an order of operations with an option for each.

Operations are numbered from 0, job after job. An *option* is one (machine, time) alternative of an operation. The
index `shop.size` is a sentinel: no operation, with no time, head or tail.
"""

from typing import Any, NamedTuple

import numpy as np

from ..compiling.jit import Indices, Times, indices
from .objectives import MAKESPAN, MAX_LOAD, TOTAL_LOAD
from .rules import Rules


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
    rules: Rules | Any = None
    """It is None for chains of operations that are ranked by makespan and loads. Rules give their own precedences.

    With `Any` in place of None, mypy checks every use of the rules, and asks no kernel to test for them first."""


class Plan(NamedTuple):
    order: Indices
    """Every operation once, each after its predecessors. A machine runs its operations in this order."""
    option: Indices


def new_plan(shop: Shop) -> Plan:
    return Plan(indices(shop.size), indices(shop.size))


def machine_count(shop: Shop) -> int:
    return len(shop.slot_first) - 1


def has_crews(shop: Shop) -> bool:
    return shop.rules is not None and shop.rules.crew.shape[1] > 0


def has_holds(shop: Shop) -> bool:
    """Returns whether the shop has crews or ties, so that the order on each machine does not give the times."""
    return shop.rules is not None and bool(shop.rules.crew.shape[1] or len(shop.rules.tied))


def shortest_times(shop: Shop) -> Times:
    return shop.option_time[shop.option_first[:-1]]


def owners(shop: Shop) -> Times:
    """Each option's operation."""
    return np.repeat(np.arange(shop.size), np.diff(shop.option_first))


def goal_of(shop: Shop) -> list[int]:
    """The objectives that rank plans, in order."""
    return [MAKESPAN, MAX_LOAD, TOTAL_LOAD] if shop.rules is None else shop.rules.goal.tolist()


def predecessors(shop: Shop, operation: int) -> list[int]:
    if (rules := shop.rules) is None:
        return [] if shop.job_pred[operation] == shop.size else [int(shop.job_pred[operation])]
    return list(rules.preds[rules.pred_first[operation] : rules.pred_first[operation + 1]].tolist())
