"""A move shifts the starts of a job or of some operations, or changes an option. The starts then give the order."""

from ...compiling.jit import Indices, Times, inline, signed, step
from ...kernels.group_placing import ANY_OPTION
from ...kernels.randomness import Random, below, uniform
from ...kernels.shop import Plan, Shop

_JOB_SHIFT, _OPERATION_SHIFT, _WINDOW, _NOISE = 25, 12, 3, 2
"""In mean operations."""


@step
def sort_by(order: Indices, keys: Times) -> None:
    """Sorts an order that is nearly sorted already."""
    for at in range(1, len(order)):
        operation, place = order[at], at
        while place and keys[order[place - 1]] > keys[operation]:
            order[place], place = order[place - 1], place - 1
        order[place] = operation


@inline
def _spread(random: Random, reach: float) -> int:
    """Returns a random shift. Small ones are likelier than large ones."""
    return int((uniform(random) - uniform(random)) * 1.5 * reach)


@step
def disturb(shop: Shop, random: Random, plan: Plan, keys: Times, choice: Times, operation: int, unit: float) -> None:
    """Changes the plan around one operation. `keys` are its starts, and `unit` is the mean time of an operation."""
    kind, job, own = below(random, 100), shop.job[operation], keys[operation]
    options = signed(shop.option_first[operation + 1]) - shop.option_first[operation]
    if options > 1 and below(random, 3) == 0:  # Shorter options are likelier.
        plan.option[operation] = shop.option_first[operation] + min(below(random, options), below(random, options))
    elif kind < 40:
        shift, chosen = _spread(random, _JOB_SHIFT * unit), below(random, ANY_OPTION + 1)
        for member in range(signed(shop.job_first[job]), signed(shop.job_first[job + 1])):
            keys[member] += shift
            choice[member] = chosen
    elif kind < 60:
        for other in range(shop.size):
            if abs(keys[other] - own) < _WINDOW * unit:
                keys[other] += _spread(random, _NOISE * unit)
    else:
        choice[operation] = below(random, ANY_OPTION + 1)
        keys[operation] += _spread(random, _OPERATION_SHIFT * unit)
        keys[below(random, shop.size)] += _spread(random, _OPERATION_SHIFT * unit)
    sort_by(plan.order, keys)
