"""A machine runs one operation at a time."""

from itertools import pairwise

from ..variables import Machine, Variables


def run_one_at_a_time(variables: Variables) -> None:
    model = variables.model
    for machine in () if variables.has_holds else variables.machines:
        variables.checkpoint()
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(start, variables.times[option], variables.chosen[option], "")
            for option, start in machine.starts.items()
        )


def kept_on(variables: Variables, machine: Machine) -> list[int]:
    """The options whose order a neighbourhood keeps, in that order."""
    kept = variables.kept
    return (
        []
        if kept is None
        else variables.in_hinted_order(each for each in machine.starts if kept[variables.owner[each]])
    )


def keep_order(variables: Variables) -> None:
    for machine in variables.machines:
        for before, after in pairwise(kept_on(variables, machine)):
            variables.model.add(machine.ends[before] <= machine.starts[after])
