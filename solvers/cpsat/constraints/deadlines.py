"""An operation ends by its deadline. A pin is a deadline too, beside a release and a single machine."""

from ...kernels.rules import DEADLINE
from ..variables import Variables


def meet_deadlines(variables: Variables) -> None:
    rules = variables.shop.rules
    for operation in () if rules is None else rules.with_deadline.tolist():
        variables.model.add(variables.ends[operation] <= int(rules.operation[operation, DEADLINE]))
