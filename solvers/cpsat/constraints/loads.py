"""The textbook model lacks these, and without them its bound does not see how full the machines are."""

from collections import defaultdict
from collections.abc import Sequence

from ...kernels.objectives import MAKESPAN, MAX_LOAD, TOTAL_LOAD
from ...kernels.rules import CAPACITY
from ..variables import Machine, Variables


def limit_loads(variables: Variables) -> None:
    model, objectives = variables.model, variables.objectives
    for machine in variables.machines:
        variables.checkpoint()
        if MAX_LOAD in objectives:
            model.add(variables.work(machine.options) <= objectives[MAX_LOAD])
        if MAKESPAN in objectives and machine.open:
            # An unused machine obeys this too: `idle` is at most one job's work around one operation.
            idle = least_of(variables, machine, variables.heads) + least_of(variables, machine, variables.tails)
            if idle or MAX_LOAD not in objectives:
                model.add(variables.work(machine.open) + idle <= objectives[MAKESPAN])
    if MAKESPAN in objectives and variables.has_holds:
        rules, takers = variables.shop.rules, defaultdict(list)
        for option in variables.chosen:
            for resource in filter(None, rules.crew[option].tolist()):
                takers[resource].append(option)
        for resource, options in takers.items():
            model.add(variables.work(options) <= int(rules.resource[resource, CAPACITY]) * objectives[MAKESPAN])
    if MAX_LOAD in objectives and MAKESPAN in objectives:
        model.add(objectives[MAX_LOAD] <= objectives[MAKESPAN])
    if TOTAL_LOAD in objectives:
        model.add(variables.work(list(variables.chosen)) <= objectives[TOTAL_LOAD])


def least_of(variables: Variables, machine: Machine, waits: Sequence[int]) -> int:
    """The least head or tail of the operations that may come to a machine."""
    return min(waits[variables.owner[option]] for option in machine.open)
