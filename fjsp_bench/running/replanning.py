"""Solving again as things happen. Between two decisions, the plan's sequences are carried out with the real times."""

import math

from ..model.instance import Instance
from ..model.scenario import Episode
from ..model.schedule import Schedule, ranking
from ..notes import notes_held
from ..validation.completion import completed
from .course import Course
from .protocol import Budget, Outcome
from .referee import SolverFailure, as_outcome, complete
from .registry import Contestant
from .scorecard import Scorecard

_SHARE_FOR_DECISIONS = 0.85
"""Of the time limit. After that, the sequences are kept, and jobs that still come go last."""
_LEAST_SECONDS = 0.005


def replanned(contestant: Contestant, episode: Episode, budget: Budget) -> Outcome:
    """If the decisions take more than their share of the time, each waits for more events."""
    course, decisions, events = Course(episode), 0, 1
    every = contestant.replans_every and max(1, round(contestant.replans_every * episode.real.scaled_by[0]))
    allowed = _SHARE_FOR_DECISIONS * budget.time_limit
    while course.reach_open_work(every):
        if budget.cancelled() or budget.elapsed() >= allowed:
            course.finish()
            return Outcome(schedule=course.schedule(), details={"decisions": decisions, "ran_out_of_time": True})
        shop, places, crews = course.present()
        pace = len(course.begun) / decisions if decisions else 1
        share = 1.0 if course.holds_no_surprise() else (len(course.begun) + max(1, pace)) / episode.real.operations
        seconds = allowed * min(1.0, share) - budget.elapsed()
        events = 2 * events if seconds < 0 else max(1, events // 2)
        plan = _better(contestant, shop, completed(shop, places, crews), budget, max(seconds, _LEAST_SECONDS))
        course.follow(plan, events, every)
        decisions += 1
    return Outcome(schedule=course.schedule(), details={"decisions": decisions})


def _better(contestant: Contestant, shop: Instance, kept: Schedule, budget: Budget, seconds: float) -> Schedule:
    """Returns the solver's plan, unless keeping the sequences is as good."""
    names = ranking(budget.objectives)
    card = Scorecard(shop, names, math.inf, lambda _: None)
    card.enter(kept, 0.0)
    terms = {key: vars(budget)[key] for key in ("iterations", "threads", "seed", "objectives", "cancelled")}
    own = Budget(time_limit=seconds, start=kept if contestant.accepts_start else None, **terms)

    def report(schedule: Schedule) -> None:
        card.enter(schedule, 0.0)

    with notes_held():
        if (answer := as_outcome(contestant.solve(shop, own, report), names).schedule) is not None:
            report(answer)
    if card.first_fault:
        raise SolverFailure("invalid", card.first_fault)
    return complete(shop, card.best or kept)
