"""Asking the second engines in turn.

The proofs of `auto` come from CP-SAT or from our own engine. So the word of HiGHS or of the SAT solver counts alone,
but those two count only if they agree: whichever of them made a claim, the other is independent of it.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from fjsp_bench import Budget, Instance

from .bounds.arithmetic.makespan import longest_job
from .confirmation.sat import engine_name
from .confirmation.steps import Rows, steps_of
from .cpsat.engine import Effort
from .cpsat.from_steps import is_trusted, refute_or_find
from .kernels.building import build_shop
from .kernels.decoder import timed
from .kernels.shop import Shop
from .lcg.question import Question, can_ask
from .lcg.search import OPEN, REFUTED, SOLVED
from .runtime.child import Unanswered, borrowed_child
from .runtime.incumbent import schedule_of

_LOADS_SHARE = 0.2
_CLAUSES_SHARE, _MOST_SECONDS_FOR_CLAUSES = 0.1, 20
"""If the two that must agree come after it. They are much faster on all but small shops."""


class Opinion(NamedTuple):
    engine: str
    is_ruled_out: bool = False
    rows: Rows | None = None
    """A schedule that is short enough."""


NO_OPINION = Opinion("none in the time")


def second_opinion(instance: Instance, makespan: int, budget: Budget, is_moot: Callable[[], bool]) -> Opinion:
    """Whether any schedule ends by `makespan`.

    Of the rules, the engines know only precedences. The others make schedules longer, so a refutation holds with them.
    """
    unknown = [feature for feature in instance.features if feature != "precedence"]

    def should_stop() -> bool:
        return budget.should_stop() or is_moot()

    def ask_child(function: str, seconds: float, *more: float) -> Any:
        deadline = budget.elapsed() + seconds
        with suppress(Unanswered), borrowed_child() as child:
            is_late = lambda: should_stop() or budget.elapsed() > deadline  # noqa: E731
            return child.call(is_late, seconds, f"{__package__}.confirmation.{function}", instance, makespan, *more)
        return "late"

    seconds = _LOADS_SHARE * budget.remaining()
    if ask_child("loads:loads_rule_out", seconds + 1, seconds) is True:  # HiGHS can overstay its own limit.
        return Opinion("HiGHS, on the machine loads", is_ruled_out=True)
    shop = None if unknown or not is_trusted(steps_of(instance)) else build_shop(instance)
    can_agree = shop is not None and can_ask(shop) and makespan >= longest_job(shop).value
    seconds = min(_MOST_SECONDS_FOR_CLAUSES, _CLAUSES_SHARE * budget.remaining()) if can_agree else budget.remaining()
    rows = ask_child("clauses:schedule_within", seconds)
    if rows not in ("late", "too large"):
        if rows and unknown:
            return Opinion(f"the second engines do not know these rules: {', '.join(unknown)}")
        return Opinion(f"{engine_name()}, on the whole shop", rows is None, rows)
    if shop is not None and can_agree:
        return agreed_opinion(instance, shop, makespan, Effort(budget.remaining(), should_stop, seed=budget.seed))
    return NO_OPINION if rows == "late" else Opinion("none: the shop is too large for the SAT solver")


def agreed_opinion(instance: Instance, shop: Shop, makespan: int, effort: Effort) -> Opinion:
    clock, question, state = effort.seconds_left(), Question(shop, makespan, np.random.default_rng(effort.seed)), OPEN
    while state == OPEN and not effort.is_over(clock)():
        state = question.advance()
    if state == SOLVED:
        found = schedule_of(shop, timed(shop, question.solution()[0]))
        return Opinion(
            "our own engine, on the whole shop", rows=[(*each[:3], int(each.start)) for each in found.operations]
        )
    if state != REFUTED:
        return NO_OPINION
    is_refuted, rows = refute_or_find(steps_of(instance), makespan, effort.rest(clock, 0.0))
    if rows:
        return Opinion("CP-SAT, on the whole shop", rows=rows)
    return Opinion("CP-SAT and our own engine, each on the whole shop", True) if is_refuted else NO_OPINION
