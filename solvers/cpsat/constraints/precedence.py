"""An operation starts after its predecessors have ended, and after its wait and its transport."""

import numpy as np

from ...compiling.jit import Times
from ...kernels.rules import LINK, WAIT
from ...kernels.shop import predecessors
from ..variables import Variables


def keep_precedences(variables: Variables) -> None:
    shop, model = variables.shop, variables.model
    for operation in range(shop.size):
        variables.checkpoint()
        for before in predecessors(shop, operation):
            model.add(variables.ends[before] + _least_lag(variables, before, operation) <= variables.starts[operation])


def allow_for_transport(variables: Variables) -> None:
    """`keep_precedences` allows for the shortest way between two operations; each longer one holds if it is taken."""
    shop, chosen = variables.shop, variables.chosen
    if shop.rules is None or not shop.rules.transport.any():
        return
    for operation in range(shop.size):
        for before in predecessors(shop, operation):
            lags = _lags(variables, before, operation)
            longer = np.argwhere(lags > lags.min()).tolist()
            variables.checkpoint(len(longer))
            for source, target in longer:
                both = chosen[variables.options_of[before][source]], chosen[variables.options_of[operation][target]]
                arrival = variables.ends[before] + int(lags[source, target])
                variables.model.add(arrival <= variables.starts[operation]).only_enforce_if(*both)


def _least_lag(variables: Variables, before: int, operation: int) -> int:
    rules = variables.shop.rules
    return int(_lags(variables, before, operation).min()) if rules is not None and rules.has_lags else 0


def _lags(variables: Variables, before: int, operation: int) -> Times:
    """From each option of the predecessor to each of the operation."""
    rules = variables.shop.rules
    sources, targets = (rules.option[variables.options_of[each], LINK] for each in (before, operation))
    return np.asarray(rules.transport[np.ix_(sources, targets)] + rules.operation[operation, WAIT])
