"""A rule's figures on one future, quickly enough for training."""

from typing import Any

import numpy as np

from fjsp_bench import Scenario

from ..kernels.rules import DUE, JOB_RELEASE, WEIGHT
from ..priority_rules import rule_of, run_floor
from .shops import ShopLike, floor_shops, problem_of


class Figures(dict[str, float]):
    """Its keys are also attributes."""

    def __getattr__(self, name: str) -> float:
        if name not in self:
            raise AttributeError(name)
        return self[name]


def simulate(scenario: ShopLike, rule: Any = "mwkr", seed: int = 0, *, machine: Any = None) -> Figures:
    """Runs a priority rule on the future for this seed, as `dispatch` does, but makes and validates no schedule.

    It returns the `makespan`, and for the jobs after the warm-up their `mean_flow_time`, `mean_tardiness`,
    `share_late`, `mean_weighted_tardiness` and `max_tardiness`.
    """
    chosen, problem = rule_of(rule, machine), problem_of(scenario)
    shops = floor_shops(problem, seed, "simulate")
    floor, (ticks, weight_scale) = run_floor(shops, chosen, seed).floor, shops.scaled_by
    origin = problem if isinstance(problem, Scenario) else problem.forecast and problem.forecast.scenario
    ends = np.maximum.reduceat(floor.end[:-1], shops.real.job_first[:-1].astype(np.intp))
    counted = slice(origin.warm_up if origin else 0, None)
    jobs = shops.real.rules.job[counted]
    tardiness = np.maximum(0, ends[counted] - jobs[:, DUE]) / ticks
    return Figures(
        mean_flow_time=float((ends[counted] - jobs[:, JOB_RELEASE]).mean() / ticks),
        mean_tardiness=float(tardiness.mean()),
        share_late=float((tardiness > 0).mean()),
        mean_weighted_tardiness=float((tardiness * jobs[:, WEIGHT]).mean() / weight_scale),
        max_tardiness=float(tardiness.max()),
        makespan=float(ends.max() / ticks),
    )
