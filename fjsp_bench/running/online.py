"""Letting a solver meet a scenario's future as it comes, so that it decides on the present alone."""

import dataclasses
from decimal import localcontext
from typing import Any

from ..model.instance import Instance
from ..model.schedule import Schedule, ends_of
from ..model.times import EXACT_ARITHMETIC, from_ticks
from .protocol import Budget, Outcome, Report
from .registry import Contestant
from .run import STEADY_FIGURES


def as_online(contestant: Contestant, future: Instance) -> Contestant:
    """Returns a contestant that ignores the shop which it is given, and goes through this future instead."""
    from .replanning import replanned

    assert future.forecast is not None
    episode = future.forecast.episode(future)
    scale = episode.real.scaled_by[0]

    def solve(_: Instance, budget: Budget, report: Report) -> Outcome:
        outcome = (contestant.run_episode or (lambda *given: replanned(contestant, *given)))(episode, budget)
        if outcome.schedule is None or scale == future.scale:
            return outcome
        rows = [(*entry[:3], from_ticks(entry.start, scale // future.scale)) for entry in outcome.schedule.operations]
        return dataclasses.replace(outcome, schedule=Schedule(rows, resources=outcome.schedule.resources))

    return dataclasses.replace(contestant, solve=solve, exact=False, first_answer=None)


def steady_figures(shop: Instance, schedule: Schedule, warm_up: int) -> dict[str, Any]:
    """Returns the means over the jobs after the warm-up, which are the first that the scenario lists."""
    ends, rules = {job: end for job, end in ends_of(schedule).items() if job > warm_up}, shop.rules
    with localcontext(EXACT_ARITHMETIC):
        lateness = [max(0, end - rules.due.get(job, end)) for job, end in ends.items()]
        flow_times = [end - rules.release.get(job, 0) for job, end in ends.items()]
    totals = sum(flow_times), sum(lateness), sum(map(bool, lateness))
    return {name: float(total) / len(ends) for name, total in zip(STEADY_FIGURES, totals, strict=True)}
