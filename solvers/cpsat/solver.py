"""The exact solver: OR-Tools' CP-SAT, one objective after another."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fjsp_bench import Budget, Checked, FrontOutcome, Instance, Outcome, Report, parameter

from ..bounds.arithmetic.makespan import Bound, highest
from ..bounds.arithmetic.weights import arithmetic_bound
from ..kernels.building import build_shop
from ..kernels.construction import construct
from ..kernels.objectives import HANDLED
from ..kernels.profile import profile_of
from ..runtime.archive import Archive
from ..runtime.incumbent import initialise
from ..runtime.preparation import Prepared
from ..strategy import answers_before_compiling
from .conflicts import outcome_of
from .engine import effort_within
from .front import FrontSearch
from .loading import safe_workers
from .stages import settle


@dataclass(frozen=True)
class CpSat(Checked, Prepared):
    """Exact: CP-SAT, one objective after another. An iteration is 0.1 deterministic seconds on one worker."""

    stage_share: float = parameter(0.85, "share of the time left that a stage may take before the next", between=(0, 1))

    exact: ClassVar[bool] = True
    accepts_start: ClassVar[bool] = True
    handles: ClassVar[tuple[str, ...]] = HANDLED

    def first_answer(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        """Its few kernels are quick enough as Python, except on the largest shops."""
        if not answers_before_compiling(profile_of(instance, budget.objectives)):
            return Outcome()
        return self.solve(instance, budget, report)

    def front(self, instance: Instance, budget: Budget) -> FrontOutcome:
        archive, generator = Archive(build_shop(instance)), np.random.default_rng(budget.seed)
        for power in (0, 1, 3):
            archive.offer(construct(archive.shop, generator, power=power))
        boxes = FrontSearch(archive, budget)
        complete = boxes.run()
        schedules = archive.schedules()
        proven = [at for at, point in enumerate(schedules) if point in boxes.proven]
        return FrontOutcome(schedules=list(schedules.values()), proven=proven, complete=complete)

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        incumbent = initialise(instance, budget, report, np.random.default_rng(budget.seed))
        known, answers = arithmetic_bound(incumbent.shop, budget), []
        spent = 0.0
        for stage in range(len(budget.objectives)):
            share = self.stage_share if stage + 1 < len(budget.objectives) else 1.0
            effort = effort_within(budget, share, spent, incumbent.publish_when_cheap)
            answers.append(settle(incumbent, stage, effort, 0 if stage else known.value))
            spent += answers[-1].work
        proven = next((stage for stage, answer in enumerate(answers) if not answer.finished), len(answers))
        return outcome_of(
            instance,
            budget,
            highest(known, Bound(answers[0].bound)),
            schedule=incumbent.publish(),
            proven=budget.objectives[:proven],
            details={"workers": safe_workers(budget.threads) if budget.iterations is None else 1},
        )
