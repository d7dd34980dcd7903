"""The solver behind `confirm`: beat the start schedule's first objective, or prove it a second time."""

import dataclasses
from collections.abc import Callable
from functools import partial
from typing import ClassVar

from fjsp_bench import Budget, Instance, Outcome, Report, Schedule, validate

from .bounds.arithmetic.makespan import Bound
from .bounds.arithmetic.weights import arithmetic_bound
from .bounds.table import sequencing_kernels
from .kernels.profile import Profile
from .memetic.evolution import MemeticSearch
from .memetic.solver import Searching
from .opinion import NO_OPINION, Opinion, second_opinion
from .runtime.incumbent import plan_of
from .runtime.phase_budget import PhaseBudget
from .runtime.preparation import Needed
from .runtime.threads import Workers

_SEARCH_SHARE_IF_ALONE = 0.1
_SEARCH_MOVES_PER_OPERATION_IF_ALONE = 2000


class SecondOpinion(Searching):
    """A better schedule needs no trust, as it is validated. So the tabu search looks for one beside the engines."""

    exact: ClassVar[bool] = True
    accepts_start: ClassVar[bool] = True

    def kernels(self, profile: Profile | None) -> list[Needed]:
        return super().kernels(profile) + sequencing_kernels(profile)

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        assert budget.start is not None, "the referee gives the schedule in question"
        strategy, incumbent, generators = self.begin(instance, budget, report)
        claimed = getattr(validate(budget.start, instance), budget.objectives[0]) or 0
        bound, opinions = arithmetic_bound(incumbent.shop, budget), [NO_OPINION]

        def is_settled() -> bool:
            return incumbent.value < claimed or bound.value >= claimed or opinions[-1].is_ruled_out

        def ask() -> None:
            if budget.objectives[0] != "makespan":
                opinions.append(Opinion("the second engines know only the makespan"))
                return
            opinions.append(second_opinion(instance, incumbent.value - 1, budget, is_settled))
            if rows := opinions[-1].rows:
                incumbent.offer(*plan_of(incumbent.shop, Schedule(rows)))

        with Workers(
            dataclasses.replace(budget, cancelled=lambda: budget.cancelled() or is_settled()), lambda: None
        ) as workers:
            phase = PhaseBudget(budget, 1.0, workers.halted)
            if len(generators) == 1:
                moves = _SEARCH_MOVES_PER_OPERATION_IF_ALONE * incumbent.shop.size
                phase = PhaseBudget(budget, _SEARCH_SHARE_IF_ALONE, workers.halted, at_most=moves)
            search = MemeticSearch(incumbent, phase, lambda: max(bound.value, claimed - 1), strategy.breeding)
            tasks: list[Callable[[], None]] = [partial(search.work, each) for each in generators[1:] or generators]
            if not is_settled():
                workers.run(lambda _, task: task(), [*tasks, ask])
        opinion = opinions[-1]
        if opinion.is_ruled_out and incumbent.value == claimed:
            bound = Bound(incumbent.value, opinion.engine)
        engine = opinion.engine if opinion.rows or incumbent.value == claimed else "the tabu search"
        if bound.value >= claimed and not opinion.is_ruled_out:
            engine = f"{'a certificate' if bound.certificate else 'arithmetic'} ({bound.method})"
        # Without a certificate, the arithmetic is the same as the other solvers', and so no second word on their bound.
        details = {"engine": engine, "is_independent": opinion.is_ruled_out or bool(bound.certificate)}
        return bound.as_outcome(schedule=incumbent.publish(), details=details)
