"""Asking the second engines in turn."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from fjsp_bench import Budget, Instance

from ..runtime.child import Unanswered, borrowed_child
from .sat import engine_name
from .steps import Rows

_LOADS_SHARE = 0.25


class Opinion(NamedTuple):
    engine: str
    is_ruled_out: bool = False
    rows: Rows | None = None
    """A schedule that is short enough."""


def second_opinion(instance: Instance, makespan: int, budget: Budget, is_moot: Callable[[], bool]) -> Opinion:
    """Whether any schedule ends by `makespan`.

    Of the rules, the engines know only precedences. The others make schedules longer, so a refutation holds with them.
    """
    unknown = [feature for feature in instance.features if feature != "precedence"]

    def should_stop() -> bool:
        return budget.should_stop() or is_moot()

    seconds = _LOADS_SHARE * budget.remaining()
    with suppress(Unanswered), borrowed_child() as child:
        deadline = budget.elapsed() + seconds + 1  # HiGHS can overstay its own limit.
        is_late = lambda: should_stop() or budget.elapsed() > deadline  # noqa: E731
        if child.call(is_late, seconds, f"{__package__}.loads:loads_rule_out", instance, makespan, seconds):
            return Opinion("HiGHS, on the machine loads", is_ruled_out=True)
    with suppress(Unanswered), borrowed_child() as child:
        question = f"{__package__}.clauses:schedule_within", instance, makespan
        rows = child.call(should_stop, budget.remaining(), *question)
        if rows == "too large":
            return Opinion("none: the shop is too large for the SAT solver")
        if rows and unknown:
            return Opinion(f"the second engines do not know these rules: {', '.join(unknown)}")
        return Opinion(f"{engine_name()}, on the whole shop", rows is None, rows)
    return Opinion("none in the time")
