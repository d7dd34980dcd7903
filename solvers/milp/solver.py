"""The `milp` solver. HiGHS cannot be stopped from within, so it runs in a child process."""

import math
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np

from fjsp_bench import Budget, Instance, Outcome, Report

from ..bounds.arithmetic.makespan import Bound, highest, next_possible
from ..bounds.arithmetic.weights import arithmetic_bound
from ..kernels.decoder import timed
from ..kernels.profile import Profile
from ..kernels.scaling import scaling_of
from ..kernels.shop import Plan, Shop
from ..linear import Result
from ..runtime.child import Unanswered, borrowed_child
from ..runtime.incumbent import Incumbent, initialise
from ..runtime.preparation import Needed, Prepared, basic_kernels
from .model import Problem

_TRUSTED_SUM = 10**6
"""HiGHS takes 1 - 1e-6 for 1, so against a larger horizon its rows would be off by a whole tick."""
_TOLERANCE = 1e-3
_MAX_PAIRS = 500_000
_NODES_PER_ITERATION = 100
_MAKESPAN_SHARE = 0.85
_SECONDS_TO_ANSWER = 0.5
"""Past the limit. HiGHS looks at the clock only between its steps, and is killed after this."""


@dataclass(frozen=True)
class Milp(Prepared):
    """Exact: the textbook mixed-integer model on HiGHS, on one thread. An iteration is 100 nodes."""

    exact: ClassVar[bool] = True
    accepts_start: ClassVar[bool] = True

    def kernels(self, profile: Profile | None) -> list[Needed]:
        return basic_kernels(has_rules=False)

    def load_libraries(self) -> None:
        super().load_libraries()
        with borrowed_child() as child:  # It is started anew after a fork or a kill.
            child.call(lambda: False, math.inf, f"{__package__}.model:load")

    def solve(self, instance: Instance, budget: Budget, report: Report) -> Outcome:
        incumbent = initialise(instance, budget, report, np.random.default_rng(budget.seed))
        shop = incumbent.shop
        bound, own_bound, proven = arithmetic_bound(shop, budget), None, 0
        pairs = sum(math.comb(count, 2) for count in np.diff(shop.slot_first).tolist())
        for stage in range(len(budget.objectives)):
            known = 0 if stage else bound.value
            if known < incumbent.objectives[stage] and pairs <= _MAX_PAIRS and not budget.should_stop():
                share = _MAKESPAN_SHARE if stage + 1 < len(budget.objectives) else 1.0
                found = _minimise(incumbent, stage, known, budget, share)
                known = max(known, found)
                if not stage:
                    bound, own_bound = highest(bound, Bound(found, "HiGHS")), found
            proven += proven == stage and known == incumbent.objectives[stage]
        details = {"highs_bound": own_bound} if pairs <= _MAX_PAIRS else {"not_modelled": f"over {_MAX_PAIRS:,} pairs"}
        return bound.as_outcome(schedule=incumbent.publish(), proven=budget.objectives[:proven], details=details)


def _minimise(incumbent: Incumbent, stage: int, known: int, budget: Budget, share: float) -> int:
    """Offer what HiGHS finds, and return its bound."""
    shop, reached, seconds = incumbent.shop, incumbent.objectives, share * budget.remaining()
    scaling = scaling_of(shop, reached[0], _TRUSTED_SUM)
    caps = [*map(scaling.cap, reached[: stage + 1]), *[int(scaling.shop.option_time.sum())] * (2 - stage)]
    options: dict[str, Any] = {"random_seed": budget.seed}
    if budget.iterations:
        options["mip_max_nodes"] = min(2**31 - 1, budget.iterations * _NODES_PER_ITERATION)
    deadline = budget.elapsed() + seconds + _SECONDS_TO_ANSWER
    bound = 0

    def take(result: Result) -> None:
        nonlocal bound
        if result.values is not None:
            incumbent.offer(_plan(scaling.shop, result.values))
            incumbent.publish()
        if math.isfinite(result.bound):  # The best plan obeys the caps, so "no solution" is a numerical fault.
            bound = max(bound, next_possible(shop, scaling.bound(math.ceil(result.bound - _TOLERANCE))))

    def should_stop() -> bool:
        return incumbent.objectives[stage] <= known or budget.cancelled() or budget.elapsed() > deadline

    with suppress(Unanswered), borrowed_child() as child:
        question = (
            f"{__package__}.model:minimise",
            _problem(scaling.shop, incumbent.best.plan),
            stage,
            caps,
            seconds,
            options,
        )
        take(child.call(should_stop, seconds, *question, on_news=take))
    return bound


def _problem(shop: Shop, plan: Plan) -> Problem:
    placed = list(zip(shop.option_machine[plan.option].tolist(), timed(shop, plan).start.tolist(), strict=True))
    pairs = list(zip(shop.option_machine.tolist(), shop.option_time.tolist(), strict=True))
    return Problem(
        shop.job.tolist(), [pairs[first:last] for first, last in pairwise(shop.option_first.tolist())], placed
    )


def _plan(shop: Shop, values: list[float]) -> Plan:
    chosen, starts = np.split(np.array(values[: len(shop.option_time) + shop.size]), [len(shop.option_time)])
    option = np.array([first + chosen[first:last].argmax() for first, last in pairwise(shop.option_first)], np.uint32)
    # Twice the middle of each operation: rounding errors cannot turn that order round, except within a job.
    middles = np.rint(2 * starts + shop.option_time[option])
    for first, last in pairwise(shop.job_first):
        np.maximum.accumulate(middles[first:last], out=middles[first:last])
    return Plan(np.argsort(middles, kind="stable").astype(np.uint32), option)
