"""An operation ends by its deadline. Without a crew, a pin is a deadline too, beside a release and one machine."""

from ...kernels.clocks import FOREVER
from ...kernels.rules import DEADLINE
from ..variables import Variables


def meet_deadlines(variables: Variables) -> None:
    rules = variables.shop.rules
    for operation in () if rules is None else rules.with_deadline.tolist():
        if (deadline := int(rules.operation[operation, DEADLINE])) < FOREVER:
            variables.model.add(variables.ends[operation] <= deadline)
